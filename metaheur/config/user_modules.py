"""Keeps the user's modules in `sys.modules` in step with their files, and with the script that imports them."""

import importlib.util
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from weakref import WeakSet

from metaheur.common.command import current_command
from metaheur.hashing.sources import Source

_imported_for_scripts: WeakSet[ModuleType] = WeakSet()
"""The modules that a script was the first to import. Unlike the user's own imports, they may be run again."""
_file_digests: dict[Path, str] = {}
"""The digest that the code of each module's file had when it was last seen."""


def note_imports(modules: dict[str, Source], imported_before: set[str]) -> None:
    """Remember the code of a script's modules, and which of them it was the first to import."""
    for name, source in modules.items():
        _file_digests.setdefault(source.path, source.code.digest)
        if name in sys.modules and name not in imported_before:
            _imported_for_scripts.add(sys.modules[name])
            current_command().once(("reload", sys.modules[name]), lambda: None)  # it is as fresh as a reload


def reload_outdated(modules: dict[str, Source], edited_only: bool = False) -> None:
    """Run modules again that were edited, or that a script brought in and that may have loaded data."""
    any_edited = False
    for source in modules.values():
        if _file_digests.get(source.path, source.code.digest) != source.code.digest:
            any_edited = True
            with suppress(OSError):  # Python's own cache may miss the edit, here and on workers
                Path(importlib.util.cache_from_source(str(source.path))).unlink()
        _file_digests[source.path] = source.code.digest
    if edited_only and not any_edited:
        return

    for name, module in list(sys.modules.items()):  # in which a module comes after those that it imports
        if name not in modules or modules[name].path.suffix != ".py":
            continue
        if any_edited or module in _imported_for_scripts:
            _reload(module, modules[name].path)


def _reload(module: ModuleType, path: Path) -> None:
    code = compile(path.read_bytes(), path, "exec")
    current_command().once(("reload", module), lambda: exec(code, vars(module)))


def search_first(folders: list[str]) -> None:
    """Put these folders at the front of `sys.path`, once each."""
    others = [folder for folder in sys.path if folder not in folders]
    sys.path[:] = [*folders, *others]


def drop_namesakes(names: Iterable[str], folders: list[str]) -> bool:
    """Forget modules of other scripts that have taken the names which a script imports. Returns whether any had.

    Python keeps one module under each name, so two scripts with a `helper.py` each would share the first.
    `folders` are those that the script adds to `sys.path`.
    """
    has_namesake = False
    for name in sorted(sys.modules.keys() & names):
        module = sys.modules[name]
        if module in _imported_for_scripts:
            has_namesake |= _file_on_path(name, sys.path) != _file_of(module)
            continue
        own_file = _file_on_path(name, folders)
        if own_file and own_file != _file_of(module):
            raise ImportError(f"{own_file} has the name of {_file_of(module)}, which is imported already. Rename one")

    if has_namesake:  # the other modules of those scripts may hold values from the namesake, so they go too
        for name, module in list(sys.modules.items()):
            if isinstance(module, ModuleType) and module in _imported_for_scripts:
                _forget(name)
    return has_namesake


def _forget(name: str) -> None:
    del sys.modules[name]
    package, _, member = name.rpartition(".")
    if package in sys.modules:  # a folder without `__init__.py`, where `from package import member` would find it
        vars(sys.modules[package]).pop(member, None)


def _file_on_path(name: str, folders: list[str]) -> Path | None:
    """The file that an import of this name would find in the folders."""
    *packages, module = name.split(".")
    spec = PathFinder.find_spec(module, [os.path.join(folder, *packages) for folder in folders])
    if spec is None or spec.origin is None:
        return None
    return Path(spec.origin).resolve()


def _file_of(module: ModuleType) -> Path | None:
    file = getattr(module, "__file__", None)
    return Path(file).resolve() if file else None
