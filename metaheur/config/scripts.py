"""Loads a part from a user's Python file, here or on a worker that has only the file's bytes."""

import importlib.util
import logging
import sys
import tempfile
import traceback
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from metaheur.common.command import current_command
from metaheur.common.errors import suggestion
from metaheur.core.roles import Part
from metaheur.hashing.sources import Source, digests, imported_by, outline_of_file, sources
from metaheur.hashing.hasher import reach
from metaheur.io.input_file import InputFile
from metaheur.jit.cache import refresh_among

log = logging.getLogger("metaheur")


class ScriptState(NamedTuple):
    """What a script depended on when it was imported, beside its own bytes."""

    modules: dict[str, str]
    """The digest of each of the user's modules that it imports."""
    values: str
    """The digest of all that its parts and its cost function reach, such as data that it loaded."""
    unknowns: list[str]


class _Script(NamedTuple):
    module: ModuleType
    state: ScriptState


_scripts: dict[str, _Script] = {}
_imported_for_scripts: set[str] = set()
_module_digests: dict[str, str] = {}
_accepted: set[tuple[str, str]] = set()
"""Scripts, each with planned values that it was found not to have here."""


def load_from_script(file: InputFile, name: str) -> Any:
    """What a Python file defines under this name."""
    module = _as_planned(file).module
    if not hasattr(module, name):
        own = [key for key, value in vars(module).items() if getattr(value, "__module__", None) == module.__name__]
        raise file.error(f"has no {name!r}. {suggestion(name, own)}")
    return getattr(module, name)


def script_state(file: InputFile) -> ScriptState:
    """Import a script afresh, once a command: only that shows what it would load on a worker."""
    state = current_command().once(("script", file.digest, file.path.absolute()), lambda: _import(file).state)
    vars(file)["planned"] = state  # it travels with the file, for the worker to compare with
    return state


def _as_planned(file: InputFile) -> _Script:
    planned: ScriptState | None = vars(file).get("planned")
    script = _scripts.get(file.digest)
    if script and (planned in (None, script.state) or (planned and (file.digest, planned.values) in _accepted)):
        return script
    script = _import(file)
    if planned is None:
        return script
    for name, digest in script.state.modules.items():
        if planned.modules.get(name, digest) != digest:
            raise file.error(f"imports {name}, which differs from the one that the command began with. Run it again")
    if planned.values != script.state.values:
        _accepted.add((file.digest, planned.values))
        log.warning("%s gives other values on this import than it gave when the command began.", file.path)
    return script


def _import(file: InputFile) -> _Script:
    imports = imported_by(outline_of_file(file.content), None)
    module_name = f"metaheur_script_{file.digest[:16]}"
    path = _on_disk(file)
    spec = importlib.util.spec_from_file_location(module_name, path)
    assert spec is not None
    earlier = _scripts.pop(file.digest, None)
    module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
    imported_before = set(sys.modules)
    try:
        reload_outdated(sources(imports))
        # Compiled from the bytes: Python's own cache misses an edit of equal length within one second.
        exec(compile(file.content, path, "exec"), vars(module))
    except Exception as error:
        del sys.modules[module_name]
        raise _import_error(file, path, error) from error
    found = reach(_entry_points(module))
    modules = digests(sources([*imports, *(found.modules - {module_name})]))
    _imported_for_scripts.update(modules.keys() - imported_before)
    for name, digest in modules.items():
        _module_digests.setdefault(name, digest)
    script = _Script(module, ScriptState(modules, found.digest, found.unknowns))
    if earlier and earlier.state == script.state and earlier.module.__file__ == module.__file__ and not found.unknowns:
        script = earlier  # its kernels are loaded already
    else:
        refresh_among(found.functions)
    sys.modules[module_name] = script.module
    _scripts[file.digest] = script
    return script


def reload_outdated(modules: dict[str, Source], edited_only: bool = False) -> None:
    """Run modules again that were edited, or that a script brought in and that may have loaded data."""
    edited = [name for name, digest in digests(modules).items() if _module_digests.get(name, digest) != digest]
    _module_digests.update(digests(modules))
    for name in edited:
        with suppress(OSError):  # Python's own cache may miss the edit, here and on workers
            Path(importlib.util.cache_from_source(str(modules[name].path))).unlink()
    if edited_only and not edited:
        return
    for name in list(sys.modules):  # in which a module comes after those that it imports
        if name in modules and modules[name].path.suffix == ".py" and (edited or name in _imported_for_scripts):
            _reload(name, modules[name].path)


def _reload(name: str, path: Path) -> None:
    code = compile(path.read_bytes(), path, "exec")
    current_command().once(("reload", name), lambda: exec(code, vars(sys.modules[name])))


def _entry_points(module: ModuleType) -> dict[str, Any]:
    """A script's parts and its cost function. If it has neither, any of its names may be asked for."""
    names = {name: value for name, value in vars(module).items() if not name.startswith("__")}
    parts = {name: value for name, value in names.items() if isinstance(value, type) and issubclass(value, Part)}
    if "cost" in names:
        parts["cost"] = names["cost"]
    return parts or names


def _import_error(file: InputFile, path: Path, error: Exception) -> Exception:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
    line = lines[-1] if lines else getattr(error, "lineno", None)
    cause = f"fails on import: {type(error).__name__}: {error}"
    if isinstance(error, ModuleNotFoundError) and path.with_name(f"{error.name}.py").exists():
        cause += ". A part is one file, so that workers get all of it: move that code in, or make a package"
    return file.error(cause, line)


def _on_disk(file: InputFile) -> Path:
    """Tracebacks and Numba's cache need the source in a file."""
    if file.path.is_file() and file.path.read_bytes() == file.content:
        return file.path.resolve()
    copy = Path(_scratch().name) / file.digest[:16] / file.path.name
    copy.parent.mkdir(exist_ok=True)
    copy.write_bytes(file.content)
    return copy


@cache
def _scratch() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="metaheur-")
