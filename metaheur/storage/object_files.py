"""Writes the `.py` file that holds an object from Python for a saved config."""

import base64
import inspect
import io
import json
import os
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from pkgutil import resolve_name
from types import FunctionType, ModuleType
from typing import Any, TypeVar

import cloudpickle
from numba.extending import is_jitted
from pydantic import BaseModel

from metaheur.common.errors import InputError
from metaheur.common.secrets import redact
from metaheur.config.pickling import CodePickler
from metaheur.config.python_objects import PYTHON_VERSION, PythonObject, plugin_entries, plugin_versions
from metaheur.core.counting import CountedMethod
from metaheur.core.problem import Problem
from metaheur.storage.exported_names import exported_name

_MAX_PICKLE_MEGABYTES = 20
MAX_PICKLE_BYTES = _MAX_PICKLE_MEGABYTES * 2**20
_MAX_CAUSE_LENGTH = 200
FAILURE_MARK = "# Not saved: "


def has_password(text: object) -> bool:
    """Whether this is text that holds a URL with a password."""
    return isinstance(text, str) and "://" in text and redact(text) != text


def object_source(given: PythonObject) -> str:
    """The text of the object's file. Where it cannot be saved, the first line says why."""
    try:
        if given.failure:
            raise InputError(given.failure)
        content, packages = _pickled(given.value)
        plugins = plugin_versions(packages)
    except Exception as error:
        return _failure_source(given.name, error)

    fields = dict(vars(given))
    del fields["value"]
    del fields["failure"]
    about = json.loads(json.dumps(fields, default=str))  # only literals can be read back
    return (
        '"""An object that metaheur was given from Python, saved with cloudpickle for the config beside it."""\n\n'
        f"ABOUT = {about!a}\n"
        f"PYTHON = {PYTHON_VERSION!r}\n"
        f"PLUGINS = {plugins!a}\n"
        f'PICKLE = """\n{base64.encodebytes(content).decode()}"""\n'
    )


def _failure_source(name: str, error: Exception) -> str:
    one_line = " ".join(str(error).split())
    cause = redact(one_line)[:_MAX_CAUSE_LENGTH]
    failure = f"{name} could not be saved ({cause})"
    about = {"name": name, "failure": failure}
    return f"{FAILURE_MARK}{failure!a}\nABOUT = {about!a}\n"


def _pickled(value: Any) -> tuple[bytes, set[str]]:
    """The pickle, and the top-level packages that it refers to."""
    file = _LimitedFile()
    pickler = _Pickler(file)
    with _by_value(_own_modules()):
        pickler.dump(value)
    return file.getvalue(), pickler.packages


class _LimitedFile(io.BytesIO):
    """A file in memory that stops the pickling as soon as it grows too large."""

    def write(self, chunk: Any) -> int:
        if self.tell() + memoryview(chunk).nbytes > MAX_PICKLE_BYTES:
            raise InputError(f"it is larger than the limit of {_MAX_PICKLE_MEGABYTES} MB")
        return super().write(chunk)


class _Pickler(CodePickler):
    """A pickler whose pickles hold no secrets, and still load after a later release has moved its modules.

    A pickle takes along all that its object refers to, so each piece is looked at.
    """

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.packages: set[str] = set()
        self._left_out: set[int] = set()
        self._exporting_packages = {"metaheur", *plugin_entries()}

    def reducer_override(self, piece: Any) -> Any:
        """How to rebuild a piece. What belongs to metaheur or a plugin is rebuilt from exported names if it can be."""
        if isinstance(piece, CountedMethod):
            return _reduce_counted_method(piece)
        if not isinstance(piece, type | FunctionType | TypeVar) and not is_jitted(piece):
            return super().reducer_override(piece)

        package = _top_package(str(piece.__module__))
        if package not in self._exporting_packages:
            return super().reducer_override(piece)
        if isinstance(piece, TypeVar):  # pydantic notes those of a generic base, and any stand-in will do
            return TypeVar, (piece.__name__,)
        name = exported_name(piece)
        if name is None:
            return super().reducer_override(piece)
        self.packages.add(package)
        return resolve_name, (name,)

    def persistent_id(self, piece: Any) -> str | None:
        """Pickle calls this for every piece. It saves the piece if the answer is None, and else only the answer."""
        if has_password(piece):
            raise InputError("it holds a password")
        if piece is os.environ:
            raise InputError("it holds the environment, which may have passwords")

        if isinstance(piece, ModuleType):
            self.packages.add(_top_package(piece.__name__))
        elif isinstance(piece, type | FunctionType):
            self.packages.add(_top_package(str(piece.__module__)))

        if isinstance(piece, type) and issubclass(piece, BaseModel):
            # pydantic remembers every variable of the function in which a class was defined.
            variables = vars(piece).get("__pydantic_parent_namespace__")
            if variables:
                self._left_out.add(id(variables))
        if id(piece) in self._left_out:
            return "left out"
        return None


class _CallOnLoad:
    """Stands in a pickle for the result of a call, which is made when the pickle is loaded."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.function = function
        self.arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


def _reduce_counted_method(method: CountedMethod) -> tuple[Any, ...]:
    """The wrapper of a problem's `cost` or `score` is not exported, so a new subclass of Problem wraps it again."""
    namespace = {"__module__": "__main__", method.name: method.definition}
    subclass = _CallOnLoad(type, "SavedProblem", (Problem,), namespace)
    return inspect.getattr_static, (subclass, method.name)


@contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    """Have cloudpickle save the code of these modules, and not only their names."""
    registered = cloudpickle.list_registry_pickle_by_value()
    added = {module for module in modules if module.__name__ not in registered}
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _own_modules() -> list[ModuleType]:
    """The user's modules. A run from another folder could not import them, so their code goes into the pickle."""
    installed = {"metaheur", "__main__", *plugin_entries()}
    own = []
    for name, module in list(sys.modules.items()):
        is_ordinary = type(module) is ModuleType and module.__name__ == name
        if not is_ordinary or _top_package(name) in installed:
            continue
        file = vars(module).get("__file__") or ""
        if _is_own_source(file):
            own.append(module)
    return own


def _is_own_source(file: str) -> bool:
    if not file.endswith(".py"):
        return False
    if "site-packages" in file or "dist-packages" in file:
        return False
    return not Path(file).is_relative_to(sysconfig.get_path("stdlib"))


def _top_package(module_name: str) -> str:
    package, _, _ = module_name.partition(".")
    return package
