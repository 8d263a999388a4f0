"""Writes the `.py` file that holds an object from Python for a saved config."""

import base64
import io
import json
import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle
from pydantic import BaseModel

from metaheur.common.errors import InputError
from metaheur.common.secrets import redact
from metaheur.config.python_objects import PYTHON_VERSION, PythonObject, plugin_entries, plugin_versions

MAX_PICKLE_BYTES = 20 * 2**20
FAILURE_MARK = "# Not saved: "


def has_password(text: object) -> bool:
    return isinstance(text, str) and "://" in text and redact(text) != text


def object_source(given: PythonObject) -> str:
    """The text of the object's file. Where it cannot be saved, the first line says why."""
    try:
        if given.failure:
            raise InputError(given.failure)
        content, packages = _pickled(given.value)
        plugins = plugin_versions(packages)
    except Exception as error:
        cause = redact(" ".join(str(error).split()))[:200]
        about: dict[str, Any] = {"name": given.name, "failure": f"{given.name} could not be saved ({cause})"}
        return f"{FAILURE_MARK}{about['failure']!a}\nABOUT = {about!a}\n"
    described = {key: value for key, value in vars(given).items() if key not in ("value", "failure")}
    about = json.loads(json.dumps(described, default=str))
    return (
        '"""An object that metaheur was given from Python, saved with cloudpickle for the config beside it."""\n\n'
        f"ABOUT = {about!a}\n"
        f"PYTHON = {PYTHON_VERSION!r}\n"
        f"PLUGINS = {plugins!a}\n"
        f'PICKLE = """\n{base64.encodebytes(content).decode()}"""\n'
    )


def _pickled(value: Any) -> tuple[bytes, set[str]]:
    """The pickle, and the top-level packages that it refers to."""
    file = _LimitedFile()
    pickler = _Pickler(file)
    with _by_value(_own_modules()):
        pickler.dump(value)
    return file.getvalue(), pickler.packages


class _LimitedFile(io.BytesIO):
    def write(self, chunk: Any) -> int:
        if self.tell() + memoryview(chunk).nbytes > MAX_PICKLE_BYTES:
            raise InputError(f"it is larger than the limit of {MAX_PICKLE_BYTES >> 20} MB")
        return super().write(chunk)


class _Pickler(cloudpickle.Pickler):
    """A pickle takes along all that its object refers to, so each piece is looked at for secrets."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.packages: set[str] = set()
        self._left_out: set[int] = set()

    def persistent_id(self, piece: Any) -> str | None:
        if has_password(piece):
            raise InputError("it holds a password")
        if piece is os.environ:
            raise InputError("it holds the environment, which may have passwords")
        if isinstance(piece, type | FunctionType | ModuleType):
            module = piece.__name__ if isinstance(piece, ModuleType) else str(piece.__module__)
            self.packages.add(module.partition(".")[0])
        if isinstance(piece, type) and issubclass(piece, BaseModel):
            # pydantic remembers every variable of the function in which a class was defined.
            if variables := vars(piece).get("__pydantic_parent_namespace__"):
                self._left_out.add(id(variables))
            return None
        return "left out" if id(piece) in self._left_out else None


@contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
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
        if type(module) is not ModuleType or module.__name__ != name or name.partition(".")[0] in installed:
            continue
        if _is_own_source(vars(module).get("__file__") or ""):
            own.append(module)
    return own


def _is_own_source(file: str) -> bool:
    if not file.endswith(".py") or "site-packages" in file or "dist-packages" in file:
        return False
    return not Path(file).is_relative_to(sysconfig.get_path("stdlib"))
