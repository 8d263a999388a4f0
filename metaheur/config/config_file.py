"""Reads a config file, and finds the files that a saved config names, even after its project has moved."""

import glob
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from metaheur.common.command import current_command
from metaheur.common.errors import brief
from metaheur.config.python_objects import PythonObject, leaves, map_leaves, object_file
from metaheur.core.settings import Settings
from metaheur.io.documents import read_settings
from metaheur.io.input_file import InputFile

CONFIG_VERSION = 2
_READABLE_VERSIONS = (1, 2)


class Origin(Settings):
    """The key `saved` of a config that metaheur wrote. `workspace` and `base` are absolute."""

    workspace: Path
    base: Path | None = None
    """The folder from which the config's relative paths start. By default, its own."""
    objects: str | None = None
    """The folder in the workspace that has those of the config's objects which do not lie beside it."""


@dataclass(frozen=True)
class Config:
    """The unchecked content of a config, and where its files are."""

    document: dict[str, Any]
    base: Path
    """The folder from which its relative paths start."""
    home: Path | None = None
    """Its own folder, if it is a saved config that lies beside its journal."""


def read_config(file: InputFile) -> Config:
    """Read a config that a user wrote, or one that metaheur saved."""
    document = read_settings(file)
    if not isinstance(document, dict):
        raise file.error("should be a mapping of keys to values")
    version = document.pop("version", CONFIG_VERSION)
    if version not in _READABLE_VERSIONS:
        raise file.error(f"has format version {brief(version)}, and this release reads up to {CONFIG_VERSION}")

    folder = file.path.parent
    if "saved" in document:
        origin = Origin.checked(document.pop("saved"), f"{file.path}: saved")
        return _restored(document, folder, origin)
    if file.path.name == "config.yaml" and _has_journal(folder):
        return _saved_without_origin(document, folder)
    return Config(document, folder)


def config_from(mapping: Mapping[str, Any]) -> Config:
    """Take a config that is given from Python, where it may have been read from a saved file."""
    document = dict(mapping)
    if "saved" not in document:
        return Config(document, Path())
    origin = Origin.checked(document.pop("saved"), "saved")
    return Config(document, origin.base or Path())


def named_files(document: Any, base: Path) -> set[Path]:
    """Return the existing files that the texts in a config may mean."""
    files = set()
    for leaf in leaves(document):
        if isinstance(leaf, str):
            text, _ = _split_class(leaf)
            path = base / os.path.expanduser(text)
            if os.path.isfile(path):
                files.add(path)
    return files


def _restored(document: dict[str, Any], folder: Path, origin: Origin) -> Config:
    """Load a saved config's objects, and point its paths to where the files are today."""
    workspace = _workspace_around(folder) or origin.workspace
    restore = partial(_restored_leaf, folder, origin, workspace)
    document = map_leaves(document, restore)

    base = folder
    if origin.base:
        # The workspace may have moved with its project, or alone. The right base is the one that finds more files.
        moved_base = _moved(origin.base, origin.workspace, workspace)
        base = max(moved_base, origin.base, key=lambda candidate: len(named_files(document, candidate)))

    if _has_journal(folder):
        return Config(document, base, home=folder)
    return Config(document, base)


def _restored_leaf(folder: Path, origin: Origin, workspace: Path, leaf: Any) -> Any:
    file_name = object_file(leaf)
    if file_name:
        if origin.objects and not os.path.isfile(folder / file_name):
            folder = workspace / origin.objects
        file = folder / file_name
        return current_command().once(file, lambda: PythonObject.read(file))  # what is named twice stays one object
    if isinstance(leaf, bytes):  # a file name that is not Unicode
        leaf = os.fsdecode(leaf)
    if isinstance(leaf, str) and os.path.isabs(leaf):
        path, class_suffix = _split_class(leaf)
        moved = _moved(Path(path), origin.workspace, workspace)
        if os.path.isfile(moved):
            return f"{moved}{class_suffix}"
    return leaf


def _saved_without_origin(document: dict[str, Any], folder: Path) -> Config:
    """Guess the base of a config that release 0.1.0 saved. It kept the original's paths, but not its folder."""
    real_folder = folder.resolve()
    if document.get("name") == real_folder.name and not _finds_instances(document, folder):
        workspace = real_folder.parent
        for base in (workspace.parent, workspace, Path()):
            if _finds_instances(document, base):
                return Config(document, base, home=folder)
    return Config(document, folder)


def _finds_instances(document: dict[str, Any], base: Path) -> bool:
    entries = leaves(document.get("instances"))
    patterns = [entry for entry in entries if isinstance(entry, str) and "\0" not in entry]
    if named_files(patterns, base):
        return True
    return any(glob.glob(pattern, root_dir=base, recursive=True) for pattern in patterns)


def _workspace_around(folder: Path) -> Path | None:
    """Return the workspace in which a saved config lies, if it lies in one."""
    folder = Path(os.path.abspath(folder))
    if _has_journal(folder):
        if folder.parent.name == "solve":  # single runs are kept one level deeper
            return folder.parent.parent
        return folder.parent
    for parent in folder.parents:
        if parent.name == "mlartifacts":
            return parent.parent
    return None


def _moved(path: Path, old_workspace: Path, workspace: Path) -> Path:
    """Return where a path is if it moved along with the workspace."""
    if workspace == old_workspace:
        return path
    relative = os.path.relpath(path, old_workspace)
    return Path(os.path.normpath(workspace / relative))


def _split_class(text: str) -> tuple[str, str]:
    """Split `file.py:Class` into `file.py` and `:Class`. Other text stays whole."""
    if ".py:" not in text:
        return text, ""
    path, colon, class_name = text.rpartition(":")
    return path, colon + class_name


def _has_journal(folder: Path) -> bool:
    return os.path.isfile(folder / "journal.jsonl")
