"""Whose code a module is: a library's, which counts by name and version, or the user's, which counts by content."""

import importlib.util
import os
import sys
import sysconfig
from contextlib import suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

import metaheur

PYTHON = "Python"
METAHEUR = f"metaheur {metaheur.__version__}"

_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib")).resolve()
_INSTALLATION_FOLDERS = {"site-packages", "dist-packages"}


def library_of(module: str | None) -> str | None:
    """The name and version of the library that a module belongs to, or None for the user's own. Imports nothing."""
    package = (module or "__main__").partition(".")[0]
    if package == "__main__":
        return None
    if package in _bundled_packages():
        return METAHEUR
    spec = locate(module or "")
    if spec is None or not (spec.origin or spec.submodule_search_locations):
        spec = locate(package)
    if spec is None:
        return None
    if spec.origin in ("built-in", "frozen"):
        return PYTHON
    if spec.origin:
        return _library_at(spec.origin, package)
    if spec.submodule_search_locations:  # a package without `__init__.py`
        first_folder = next(iter(spec.submodule_search_locations))
        return _library_at(first_folder, package)
    return None


def locate(module: str) -> ModuleSpec | None:
    """Where a module is, or would be imported from."""
    if module in sys.modules:
        return getattr(sys.modules[module], "__spec__", None)
    parent, _, name = module.rpartition(".")
    with suppress(ImportError, ValueError, KeyError):
        if not parent:
            return importlib.util.find_spec(name)
        package = locate(parent)
        if package and package.submodule_search_locations:
            return PathFinder.find_spec(module, list(package.submodule_search_locations))
    return None


@cache
def _bundled_packages() -> set[str]:
    """metaheur itself, and the plugin packages that are released with it."""
    try:
        entries = distribution("metaheur").entry_points
    except PackageNotFoundError:
        return {"metaheur"}
    plugin_packages = {entry.module.partition(".")[0] for entry in entries}
    return {"metaheur", *plugin_packages}


@cache
def _library_at(location: str, package: str) -> str | None:
    path = Path(location)
    is_installed = not _INSTALLATION_FOLDERS.isdisjoint(path.parts)
    if not is_installed and path.resolve().is_relative_to(_STANDARD_LIBRARY):
        return PYTHON

    for top in (path, *path.parents):
        if top.name.partition(".")[0] != package:
            continue
        release = _installed_at(top.parent, top.name)
        if release:
            return release
    return None


@cache
def _installed_at(folder: Path, name: str) -> str | None:
    """The release that put `name` into the folder. An editable installation puts none of its code there.

    `importlib.metadata.packages_distributions` would take longer than a small solve.
    """
    try:
        records = sorted(entry for entry in os.listdir(folder) if entry.endswith((".dist-info", ".egg-info")))
    except OSError:
        return None
    namesakes = [record for record in records if record.lower().startswith(f"{name.lower()}-")]
    if namesakes and folder.name in _INSTALLATION_FOLDERS:
        return Path(namesakes[0]).stem

    as_folder = os.fsencode(f"\n{name}/")
    as_file = os.fsencode(f"\n{name},")
    for record in records:
        with suppress(OSError):
            files = b"\n" + (folder / record / "RECORD").read_bytes()
            if as_folder in files or as_file in files:
                return Path(record).stem
    return None
