"""Content hashes: what makes two runs the same run."""

import hashlib
import inspect
import json
import pickle
from importlib.metadata import EntryPoint
from typing import Any

import numpy as np

from metaheur.core import registry
from metaheur.core.files import InputFile
from metaheur.core.result import plain


def fingerprint(value: Any) -> str:
    """A hash in which files count by content, wherever they lie, and functions and classes by their source."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=_content).encode()).hexdigest()


def file_fingerprint(file: InputFile) -> str:
    """The identity of an instance file, or of a script that holds a part."""
    return file.digest


def parameter_identity(value: Any) -> Any:
    """A parameter's value as plain data: itself where it is plain already, and otherwise a hash."""
    return f"content {value.digest[:16]}" if isinstance(value, InputFile) else plain(value)


def plugin_version(entry: EntryPoint) -> str:
    """The identity of an installed plugin."""
    return registry.version(entry)


def run_id(job_key: str, seed: int) -> str:
    return hashlib.sha256(f"{job_key} {seed}".encode()).hexdigest()[:32]


def _content(value: Any) -> Any:
    if isinstance(value, InputFile):
        return value.digest
    if isinstance(value, np.generic):
        return value.item()
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        if array.dtype.kind not in "biuf":
            return array.tolist()
        return [array.shape, array.dtype.str, hashlib.sha256(array.tobytes()).hexdigest()]
    if inspect.isclass(value) or inspect.isfunction(value):
        return _definition(value, set())
    return _pickled(value)


def _definition(value: Any, seen: set[int]) -> Any:
    """The code of a class or function, with the bases, captured values and globals of its module that it uses."""
    if not (inspect.isclass(value) or inspect.isfunction(value)):
        return getattr(value, "__name__", None) if inspect.ismodule(value) or callable(value) else _pickled(value)
    if id(value) in seen:
        return value.__qualname__
    seen.add(id(value))
    if inspect.isclass(value):
        own = [base for base in value.__mro__ if base.__module__ == value.__module__]
        members = [
            m.__func__ if isinstance(m, classmethod | staticmethod) else m for b in own for m in vars(b).values()
        ]
        used = [member for member in members if inspect.isfunction(member) and member.__module__ == value.__module__]
        return [list(map(_source, own)), [_definition(function, seen) for function in used]]
    captured = [cell.cell_contents for cell in value.__closure__ or ()]
    named = [value.__globals__[name] for name in value.__code__.co_names if name in value.__globals__]
    local = [other for other in named if getattr(other, "__module__", value.__module__) == value.__module__]
    return [_source(value), [_definition(other, seen) for other in (*captured, *local, *(value.__defaults__ or ()))]]


def _source(value: Any) -> str:
    try:
        return inspect.getsource(value)
    except (OSError, TypeError):  # defined at a prompt or in a notebook
        return _pickled(value.__code__) if inspect.isfunction(value) else value.__qualname__


def _pickled(value: Any) -> str:
    import cloudpickle

    try:
        return hashlib.sha256(cloudpickle.dumps(value)).hexdigest()
    except (TypeError, pickle.PicklingError):  # such as an open file, which has no content to tell
        return type(value).__name__
