"""Writes configs that run again from where they lie. `config/saved.py` reads them."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from metaheur.config.base import BaseConfig
from metaheur.config.python_objects import PythonObject, leaves, map_leaves, object_file
from metaheur.storage.object_files import FAILURE_MARK, has_password, object_source
from metaheur.storage.outputs import Outputs
from metaheur.storage.workspace import find_workspace
from metaheur.storage.yaml_writing import yaml_text

CONFIG_FILE = "config.yaml"
_PASSWORD = PythonObject(None, "url", failure="it holds a password")


def workspace_of(campaign: BaseConfig, given: str | Path | None) -> Path:
    """Unless another is asked for, a saved config resumes in the workspace in which it lies."""
    home = campaign.home and Path(os.path.abspath(campaign.home))
    if home and home.name == campaign.name:
        return find_workspace(given, default=home.parent)
    return find_workspace(given)


def with_references(document: Any) -> Any:
    """The document as plain data, in which each object from Python is the name of its file."""

    def reference(leaf: Any) -> Any:
        found = _as_object(leaf)
        return {"python": found.file_name} if found else leaf

    return map_leaves(document, reference)


def object_files(document: Any) -> dict[str, str]:
    """The files that `with_references` names, with their content."""
    objects = {found.file_name: found for found in map(_as_object, leaves(document)) if found}
    return {name: object_source(found) for name, found in objects.items()}


def config_files(document: Mapping[str, Any], folder: Path, base: Path | None = None) -> dict[str, str | bytes]:
    """config.yaml, and the files of its objects, which are taken from the journal's folder."""
    document = with_references(document)
    objects: dict[str, str | bytes] = {}
    failures = []
    for name in dict.fromkeys(filter(None, map(object_file, leaves(document)))):
        source = f"{FAILURE_MARK}{name} is missing"
        with suppress(OSError, UnicodeError):
            source = (folder / name).read_text("ascii")
            objects[name] = source
        if source.startswith(FAILURE_MARK):
            failures.append(f"{source.splitlines()[0]}. Pass it again from Python.\n")
    workspace = Path(os.path.abspath(folder)).parent
    origin = {"workspace": str(workspace.parent if workspace.name == "solve" else workspace)}
    if base is not None:
        origin["base"] = os.path.realpath(base) if ".." in base.parts else os.path.abspath(base)
    return {CONFIG_FILE: "".join(failures) + yaml_text({**document, "saved": origin})} | objects


def save_objects(outputs: Outputs, document: Any) -> None:
    """A file's name stands for its content, so one that may not be replaced serves as it is."""
    outputs.write_all({name: source for name, source in object_files(document).items() if outputs.is_free(name)})


def save_config(
    outputs: Outputs, name: str, document: Mapping[str, Any], base: Path | None = None, heading: str = ""
) -> list[str]:
    """Write a config with its objects. Returns the files' names, the config's first."""
    save_objects(outputs, document)
    files = config_files(document, outputs.folder, base)
    comment = "".join(f"# {line}\n" for line in heading.splitlines())
    path = outputs.write(name, comment + str(files.pop(CONFIG_FILE)))
    return [path.name, *files]


def save_campaign(outputs: Outputs, campaign: BaseConfig, written: Mapping[str, Any]) -> list[str]:
    """Write the config of an experiment or a study, unless that very file is being run as it stands."""
    own = outputs.folder / CONFIG_FILE
    if campaign.file and campaign.home and not campaign.is_overridden and own.resolve() == campaign.file.resolve():
        return list(config_files(written, outputs.folder))
    heading = ""
    if getattr(campaign, "storage", None):
        heading = "Not saved: storage, which may hold a password. Pass it again with --set storage=URL."
    return save_config(outputs, CONFIG_FILE, written, campaign.base, heading)


def _as_object(leaf: Any) -> PythonObject | None:
    if has_password(leaf):
        return _PASSWORD
    return leaf if isinstance(leaf, PythonObject) else None
