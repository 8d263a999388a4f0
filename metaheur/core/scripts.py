"""Loads a part from a user's Python file, here or on a worker that has only the file's bytes."""

import importlib.util
import logging
import sys
import tempfile
import traceback
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from metaheur.core.errors import suggestion
from metaheur.core.files import InputFile

log = logging.getLogger("metaheur")


def load_from_script(file: InputFile, name: str) -> Any:
    module = _import(file)
    if not hasattr(module, name):
        own = [key for key, value in vars(module).items() if getattr(value, "__module__", None) == module.__name__]
        raise file.error(f"has no {name!r}. {suggestion(name, own)}")
    return getattr(module, name)


def _import(file: InputFile) -> ModuleType:
    module_name = f"metaheur_script_{file.digest[:16]}"
    if module_name in sys.modules:
        return sys.modules[module_name]
    path = _on_disk(file)
    spec = importlib.util.spec_from_file_location(module_name, path)
    assert spec is not None
    module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
    imported_before = set(sys.modules)
    try:
        # Compiled from the bytes: Python's own cache misses an edit of equal length within one second.
        exec(compile(file.content, path, "exec"), vars(module))
    except Exception as error:
        del sys.modules[module_name]
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        beside = isinstance(error, ModuleNotFoundError) and path.with_name(f"{error.name}.py").exists()
        hint = ". A part is one file, so that workers get all of it: move that code in, or make a package" * beside
        raise file.error(f"fails on import: {type(error).__name__}: {error}{hint}", line) from error
    for other in sys.modules.keys() - imported_before:
        if Path(getattr(sys.modules[other], "__file__", None) or "/").parent == path.parent:
            log.warning(
                "%s imports %s, whose edits do not count as a new algorithm: earlier runs are reused.", file.path, other
            )
    return module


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
