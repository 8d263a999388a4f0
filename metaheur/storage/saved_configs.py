"""Writes configs that run again from where they lie, with the files of the objects that came from Python."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metaheur.config.base import BaseConfig
from metaheur.config.python_objects import PythonObject, leaves, map_leaves, object_file
from metaheur.io.yaml_writing import yaml_text
from metaheur.storage.object_files import FAILURE_MARK, has_password, object_source
from metaheur.storage.outputs import Outputs
from metaheur.storage.workspace import find_workspace

CONFIG_FILE = "config.yaml"
_PASSWORD = PythonObject(None, "url", failure="it holds a password")
"""Stands in a saved config for a URL with a password, which must be passed again."""


def workspace_of(config: BaseConfig, given: str | Path | None) -> Path:
    """The workspace of an experiment or a study. Unless another is given, a saved config resumes where it lies."""
    if config.home:
        home = Path(os.path.abspath(config.home))
        if home.name == config.name:
            return find_workspace(given, default=home.parent)
    return find_workspace(given)


def with_references(document: Any) -> Any:
    """The document as plain data, in which each object from Python is the name of its file."""
    return map_leaves(document, _as_reference)


def object_files(document: Any) -> dict[str, str]:
    """The files that `with_references` names, with their content."""
    objects = {}
    for leaf in leaves(document):
        python_object = _as_object(leaf)
        if python_object:
            objects[python_object.file_name] = python_object
    return {name: object_source(python_object) for name, python_object in objects.items()}


def config_files(
    document: Mapping[str, Any], folder: Path, base: Path | None = None, most_bytes: float = math.inf
) -> dict[str, str | bytes]:
    """The content of config.yaml and of its objects' files, by name. Those are taken from the journal's `folder`.

    A file of more than `most_bytes` is left out, and the config says where it lies.
    """
    document = with_references(document)
    objects: dict[str, str | bytes] = {}
    origin = _origin(folder, base)
    comments = ""
    for name in _object_file_names(document):
        try:
            if (folder / name).stat().st_size > most_bytes:
                origin["objects"] = os.path.relpath(folder, origin["workspace"])
                continue
            source = (folder / name).read_text("ascii")
            objects[name] = source
        except (OSError, UnicodeError):
            source = f"{FAILURE_MARK}{name} is missing"
        if source.startswith(FAILURE_MARK):
            failure = source.splitlines()[0]
            comments += f"{failure}. Pass it again from Python.\n"

    text = yaml_text({**document, "saved": origin})
    return {CONFIG_FILE: comments + text, **objects}


def save_objects(outputs: Outputs, document: Any) -> None:
    """Write the file of each object from Python that the document holds.

    A file's name stands for its content, so one that may not be replaced serves as it is.
    """
    files = object_files(document)
    outputs.write_all({name: source for name, source in files.items() if outputs.is_free(name)})


def save_config(
    outputs: Outputs, name: str, document: Mapping[str, Any], base: Path | None = None, heading: str = ""
) -> list[str]:
    """Write a config with its objects. Returns the files' names, the config's first."""
    save_objects(outputs, document)
    files = config_files(document, outputs.folder, base)
    text = str(files.pop(CONFIG_FILE))
    comment = "".join(f"# {line}\n" for line in heading.splitlines())
    path = outputs.write(name, comment + text)
    return [path.name, *files]


def save_main_config(outputs: Outputs, config: BaseConfig, document: Mapping[str, Any]) -> list[str]:
    """Write the config.yaml of an experiment or a study, and return the names of its files.

    The file stays as it is if it is the very one that is being run, with no overrides.
    """
    if _is_run_unchanged(config, outputs.folder / CONFIG_FILE):
        return list(config_files(document, outputs.folder))
    heading = ""
    if getattr(config, "storage", None):
        heading = "Not saved: storage, which may hold a password. Pass it again with --set storage=URL."
    return save_config(outputs, CONFIG_FILE, document, config.base, heading)


def _is_run_unchanged(config: BaseConfig, saved_file: Path) -> bool:
    if not config.file or not config.home or config.is_overridden:
        return False
    return saved_file.resolve() == config.file.resolve()


def _object_file_names(document: Any) -> list[str]:
    """The files that a document refers to, each once."""
    names = [object_file(leaf) for leaf in leaves(document)]
    return [name for name in dict.fromkeys(names) if name]


def _origin(folder: Path, base: Path | None) -> dict[str, str]:
    """A config's key `saved`: where the workspace is, and the folder from which relative paths start."""
    workspace = Path(os.path.abspath(folder)).parent
    if workspace.name == "solve":  # the folder of a solve lies one level deeper
        workspace = workspace.parent
    origin = {"workspace": str(workspace)}
    if base is None:
        return origin

    if ".." in base.parts:  # it may lead out of a link, which only the file system can follow
        origin["base"] = os.path.realpath(base)
    else:
        origin["base"] = os.path.abspath(base)
    return origin


def _as_reference(leaf: Any) -> Any:
    python_object = _as_object(leaf)
    if python_object:
        return {"python": python_object.file_name}
    return leaf


def _as_object(leaf: Any) -> PythonObject | None:
    if has_password(leaf):
        return _PASSWORD
    if isinstance(leaf, PythonObject):
        return leaf
    return None
