"""Reads a config file, and finds what a saved one names, even after its project has moved."""

import glob
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from metaheur.common.errors import brief
from metaheur.config.python_objects import PythonObject, leaves, map_leaves, object_file
from metaheur.core.settings import Settings
from metaheur.io.documents import read_settings
from metaheur.io.input_file import InputFile

CONFIG_VERSION = 2
_READABLE_VERSIONS = (1, 2)


class Origin(Settings):
    """The key `saved` of a config that metaheur wrote. Both paths are absolute."""

    workspace: Path
    base: Path | None = None
    """The folder from which the config's relative paths start. By default, its own."""


@dataclass(frozen=True)
class Config:
    document: dict[str, Any]
    base: Path
    """The folder from which its relative paths start."""
    home: Path | None = None
    """Of a saved config that lies beside its journal: that folder."""


def read_config(file: InputFile) -> Config:
    document = read_settings(file)
    if not isinstance(document, dict):
        raise file.error("should be a mapping of keys to values")
    if (version := document.pop("version", CONFIG_VERSION)) not in _READABLE_VERSIONS:
        raise file.error(f"has format version {brief(version)}, and this release reads up to {CONFIG_VERSION}")
    folder = file.path.parent
    if "saved" in document:
        return _restored(document, folder, Origin.checked(document.pop("saved"), f"{file.path}: saved"))
    if file.path.name == "config.yaml" and _has_journal(folder):
        return _saved_without_origin(document, folder)
    return Config(document, folder)


def config_from(mapping: Mapping[str, Any]) -> Config:
    """A config given from Python, which may have been read from a saved file."""
    document = dict(mapping)
    if "saved" not in document:
        return Config(document, Path())
    return Config(document, Origin.checked(document.pop("saved"), "saved").base or Path())


def named_files(document: Any, base: Path) -> set[Path]:
    """The existing files that the texts of a config may mean."""
    texts = {_split_class(leaf)[0] for leaf in leaves(document) if isinstance(leaf, str)}
    return {base / os.path.expanduser(text) for text in texts if os.path.isfile(base / os.path.expanduser(text))}


def _restored(document: dict[str, Any], folder: Path, origin: Origin) -> Config:
    workspace = _workspace_around(folder) or origin.workspace
    document = map_leaves(document, partial(_restored_leaf, folder, origin.workspace, workspace))
    base = folder
    if origin.base:
        # The workspace may have moved with its project, or alone.
        bases = [_moved(origin.base, origin.workspace, workspace), origin.base]
        base = max(bases, key=lambda candidate: len(named_files(document, candidate)))
    return Config(document, base, folder if _has_journal(folder) else None)


def _restored_leaf(folder: Path, old_workspace: Path, workspace: Path, leaf: Any) -> Any:
    if name := object_file(leaf):
        return PythonObject.read(folder / name)
    if isinstance(leaf, bytes):  # a file name that is not Unicode
        leaf = os.fsdecode(leaf)
    if isinstance(leaf, str) and os.path.isabs(leaf):
        path, class_name = _split_class(leaf)
        moved = _moved(Path(path), old_workspace, workspace)
        if os.path.isfile(moved):
            return f"{moved}{class_name}"
    return leaf


def _saved_without_origin(document: dict[str, Any], folder: Path) -> Config:
    """Release 0.1.0 kept the paths of the original config, and did not say where that was."""
    if document.get("name") == folder.resolve().name and not _finds_instances(document, folder):
        workspace = folder.resolve().parent
        for base in (workspace.parent, workspace, Path()):
            if _finds_instances(document, base):
                return Config(document, base, folder)
    return Config(document, folder)


def _finds_instances(document: dict[str, Any], base: Path) -> bool:
    patterns = [leaf for leaf in leaves(document.get("instances")) if isinstance(leaf, str) and "\0" not in leaf]
    matches = (glob.glob(pattern, root_dir=base, recursive=True) for pattern in patterns)
    return bool(named_files(patterns, base)) or any(matches)


def _workspace_around(folder: Path) -> Path | None:
    """The workspace in which a saved config lies, if it lies in one."""
    folder = Path(os.path.abspath(folder))
    if _has_journal(folder):
        return folder.parent.parent if folder.parent.name == "solve" else folder.parent
    return next((parent.parent for parent in folder.parents if parent.name == "mlartifacts"), None)


def _moved(path: Path, old_workspace: Path, workspace: Path) -> Path:
    """Where a path is if it moved along with the workspace."""
    if workspace == old_workspace:
        return path
    return Path(os.path.normpath(workspace / os.path.relpath(path, old_workspace)))


def _split_class(text: str) -> tuple[str, str]:
    """`file.py:Class` as `file.py` and `:Class`. Other text stays whole."""
    if ".py:" not in text:
        return text, ""
    path, colon, class_name = text.rpartition(":")
    return path, colon + class_name


def _has_journal(folder: Path) -> bool:
    return os.path.isfile(folder / "journal.jsonl")
