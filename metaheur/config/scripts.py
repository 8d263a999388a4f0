"""Imports a script: a user's Python file that a config names. A worker needs only the file's bytes for that."""

import importlib.util
import os
import sys
import tempfile
import traceback
from collections import Counter
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from metaheur.common.command import current_command
from metaheur.common.errors import suggestion
from metaheur.config.user_modules import drop_namesakes, note_imports, reload_outdated, search_first
from metaheur.core.roles import Part
from metaheur.hashing.hasher import reach
from metaheur.hashing.sources import digests, imported_by, outline_of_file, sources
from metaheur.io.input_file import InputFile
from metaheur.jit.cache import refresh_among

SCRIPT_PREFIX = "metaheur_script_"
"""How the name of a script's module starts."""


class ScriptState(NamedTuple):
    """What a script depended on when it was imported, beside its own bytes."""

    modules: dict[str, str]
    """The digest of each of the user's modules that it imports."""
    values: str
    """The digest of all that its parts and its cost function reach, such as data that it loaded."""
    unknowns: list[str]
    """Why those digests may miss something, in words for the user."""
    folders: list[str]
    """The folders that it adds to `sys.path`."""


class _Script(NamedTuple):
    module: ModuleType
    state: ScriptState
    imports: dict[str, ModuleType]
    """The user's modules that it imported. Another script may have others under the same names."""


_scripts: dict[tuple[str, str], _Script] = {}


def load_from_script(file: InputFile, name: str) -> Any:
    """Import a Python file, and return what it defines under a name.

    A problem's `read` uses this for an instance that is a `.py` file. The file's code and the data that it loads on
    import then count in a run's identity, and a worker needs no copy of the file.

    Args:
        file: The Python file.
        name: The name of a function, a class or any other value at the top level of the file.

    Returns:
        The value that has this name.

    Raises:
        InputError: If the file fails on import, or does not define the name.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("first.py").write_text("def cost(order): return order[0]")
        >>> cost = metaheur.load_from_script(metaheur.InputFile.open("first.py"), "cost")
        >>> cost([2, 0, 1])
        2
    """
    module = script_module(file)
    if not hasattr(module, name):
        defined = [key for key, value in vars(module).items() if getattr(value, "__module__", None) == module.__name__]
        raise file.error(f"has no {name!r}. {suggestion(name, defined)}")
    return getattr(module, name)


def script_state(file: InputFile) -> ScriptState:
    """What a script depends on. It is imported afresh once a command, since only that shows what data it loads."""
    state = current_command().once(_key(file), lambda: _import(file, reload_data=True).state)
    vars(file)["planned"] = state  # it travels with the file, for the worker to compare with
    return state


def planned_state(file: InputFile) -> ScriptState | None:
    """The state that a script had when its runs were planned. It is None for any other file."""
    return vars(file).get("planned")


def adopt_plan(file: InputFile) -> ModuleType:
    """On a worker: a script's module, whose planned state stands for the rest of the command."""
    current_command().once(_key(file), lambda: planned_state(file))
    return script_module(file)


def script_module(file: InputFile) -> ModuleType:
    """A script's module, with the modules that it imports in place. Raises if their code is not as planned."""
    script = _scripts.get(_key(file))
    if script is None or _edited_import(file, script):
        script = _import(file, reload_data=planned_state(file) is None)  # a worker is sent the planned data
    if edited := _edited_import(file, script):
        raise file.error(f"imports {edited}, which differs from the one that the command began with. Run it again")
    _activate(script)
    return script.module


def check_module_names(files: list[InputFile]) -> None:
    """Raise if two imported scripts that are to run together have different modules under one name."""
    first_importers: dict[str, InputFile] = {}
    imported = [file for file in files if file.path.suffix == ".py" and _key(file) in _scripts]
    for file in imported:
        for name, module in _scripts[_key(file)].imports.items():
            other = first_importers.setdefault(name, file)
            if _scripts[_key(other)].imports[name].__file__ != module.__file__:
                raise file.error(f"imports another module named {name} than {other.path} does. Rename one")


def entry_points(module: ModuleType) -> dict[str, Any]:
    """A script's parts and its cost function. If it has neither, any of its names may be asked for."""
    names = {name: value for name, value in vars(module).items() if not name.startswith("__")}
    parts = {name: value for name, value in names.items() if isinstance(value, type) and issubclass(value, Part)}
    if "cost" in names:
        parts["cost"] = names["cost"]
    return parts or names


def _key(file: InputFile) -> tuple[str, str]:
    """Equal files in two folders are two scripts, since each may load what lies beside it."""
    return file.digest, os.path.realpath(file.path)


def _edited_import(file: InputFile, script: _Script) -> str | None:
    """The name of a module that the script imported with other code than was planned."""
    planned = planned_state(file) or script.state
    for name, digest in script.state.modules.items():
        if planned.modules.get(name, digest) != digest:
            return name
    return None


def _activate(script: _Script) -> None:
    """Let an import inside one of the script's functions find the script's own modules."""
    search_first(script.state.folders)
    sys.modules.update(script.imports)
    sys.modules[script.module.__name__] = script.module


def _import(file: InputFile, reload_data: bool) -> _Script:
    """Run a script. With `reload_data`, the modules that scripts brought in are run again even if not edited."""
    earlier = _scripts.pop(_key(file), None)
    folders = []
    if earlier:
        _activate(earlier)
        folders = list(earlier.state.folders)
    elif planned := planned_state(file):
        folders = list(planned.folders)

    path = _on_disk(file)
    try:
        search_first(folders)
        reload_outdated(sources(_imported_names(file)), edited_only=not reload_data)
        script, functions = _execute_with_own_modules(file, path, folders)
    except Exception as error:
        sys.modules.pop(_module_name(file), None)
        raise _import_error(file, path, error) from error

    if earlier and _is_unchanged(earlier, script):
        script = earlier  # its kernels are loaded already
    else:
        refresh_among(functions)
    _activate(script)
    _scripts[_key(file)] = script
    return script


def _execute_with_own_modules(file: InputFile, path: Path, folders: list[str]) -> tuple[_Script, list[Any]]:
    """The script, and the functions that it reaches. Only running it shows where it looks for its modules."""
    names = _imported_names(file)
    imported_before = set(sys.modules)
    failure = None
    try:
        module = _execute(file, path, folders)
    except Exception as error:
        failure = error
    modules = sources(names)
    note_imports(modules, imported_before)

    if drop_namesakes(modules.keys() & imported_before, folders):
        imported_before = set(sys.modules)
        module = _execute(file, path, folders)
    elif failure:
        raise failure

    found = reach(entry_points(module))
    modules = sources([*names, *(found.modules - {module.__name__})])
    note_imports(modules, imported_before)
    state = ScriptState(digests(modules), found.digest, found.unknowns, folders)
    imports = {name: sys.modules[name] for name in modules if name in sys.modules}
    return _Script(module, state, imports), found.functions


def _execute(file: InputFile, path: Path, folders: list[str]) -> ModuleType:
    """Run the script as a new module, and add to `folders` those that it puts on `sys.path`."""
    spec = importlib.util.spec_from_file_location(_module_name(file), path)
    assert spec is not None
    module = importlib.util.module_from_spec(spec)
    sys.modules[spec.name] = module
    path_before = Counter(sys.path)
    try:
        # Compiled from the bytes: Python's own cache misses an edit of equal length within one second.
        exec(compile(file.content, path, "exec"), vars(module))
    finally:
        added = Counter(sys.path) - path_before
        folders.extend(folder for folder in added if folder not in folders)
        search_first(folders)
    return module


def _imported_names(file: InputFile) -> list[str]:
    return imported_by(outline_of_file(file.content), None)


def _module_name(file: InputFile) -> str:
    return SCRIPT_PREFIX + file.digest[:16]


def _is_unchanged(earlier: _Script, script: _Script) -> bool:
    """Whether the earlier import can stand for the new one. It cannot if it holds objects of reloaded modules."""
    if script.imports or script.state.unknowns:
        return False
    if earlier.state != script.state or earlier.module.__file__ != script.module.__file__:
        return False
    return reach(entry_points(earlier.module)).digest == script.state.values  # a run may have changed its globals


def _import_error(file: InputFile, path: Path, error: Exception) -> Exception:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
    line = lines[-1] if lines else getattr(error, "lineno", None)
    cause = f"fails on import: {type(error).__name__}: {error}"
    if isinstance(error, ModuleNotFoundError) and path.with_name(f"{error.name}.py").exists():
        cause += ". A part is one file, so that workers get all of it: move that code in, or make a package"
    return file.error(cause, line)


def _on_disk(file: InputFile) -> Path:
    """A path that has the script's bytes. Tracebacks and Numba's cache need the source in a file."""
    if file.path.is_file() and file.path.read_bytes() == file.content:
        return file.path.resolve()
    copy = Path(_scratch_folder().name) / file.digest[:16] / file.path.name
    copy.parent.mkdir(exist_ok=True)
    copy.write_bytes(file.content)
    return copy


@cache
def _scratch_folder() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="metaheur-")
