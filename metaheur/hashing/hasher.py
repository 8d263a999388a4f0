"""Walks all that a value can reach and hashes it, with the same result in every process."""

import hashlib
import io
import logging
import os
import sys
import threading
import weakref
from collections import ChainMap
from collections.abc import MappingView
from dataclasses import dataclass, field
from functools import cached_property
from types import CodeType, FunctionType, GetSetDescriptorType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np

from metaheur.hashing import contents, outside
from metaheur.hashing.bytecode import outline
from metaheur.hashing.functions import LibraryName, closure_of, library_name, references
from metaheur.hashing.origins import METAHEUR, library_of
from metaheur.io.input_file import InputFile

_ATOMS = {type(None), bool, int, float, complex, str, bytes, range, type(...), type(NotImplemented)}
_WITHOUT_EFFECT = (
    logging.Logger,
    logging.LoggerAdapter,
    logging.Handler,
    type(threading.Lock()),
    type(threading.RLock()),
    GetSetDescriptorType,
)
_HEAP_TYPE = 1 << 9  # the flag of a class that is made at run time


@dataclass
class Reach:
    """What a walk found."""

    digest: str = ""
    unknowns: list[str] = field(default_factory=list)
    """Why the digest may miss something that decides a result, in words for the user."""
    modules: set[str] = field(default_factory=set)
    """The modules whose code was followed."""
    functions: list[Any] = field(default_factory=list)
    """The functions that were followed, plain or compiled."""


def reach(value: Any) -> Reach:
    return Hasher().walk(value)


def is_compiled(value: Any) -> bool:
    """Whether this is a function that Numba compiles, as `@kernel`, `njit` and `vectorize` make."""
    return type(value).__module__.startswith("numba.") and hasattr(value, "__wrapped__")


class Hasher:
    """One walk. The user's code counts by its content, and a library's by its name and version."""

    def __init__(self) -> None:
        self.found = Reach()
        self._libraries: dict[str | None, str | None] = {}

    def walk(self, value: Any) -> Reach:
        self.found.digest = self._digest(value, ChainMap())
        return self.found

    def follows(self, module: str | None) -> bool:
        return self.library(module) is None

    def library(self, module: str | None) -> str | None:
        if module not in self._libraries:
            self._libraries[module] = library_of(module)
        return self._libraries[module]

    def _digest(self, root: Any, seen: ChainMap[int, tuple[int, Any]], count: int = 0) -> str:
        """`seen` numbers the objects, which ends cycles, and keeps them alive, so that no address is used twice."""
        digest = hashlib.sha256()
        waiting = [root]
        while waiting:
            value = waiting.pop()
            kind = type(value)
            if kind in _ATOMS or (kind in (tuple, list) and _ATOMS.issuperset(map(type, value))):
                token = repr(value)
            elif kind is LibraryName:
                token = repr(tuple(value))
            elif id(value) in seen:
                token = f"object {seen[id(value)][0]}"
            else:
                if kind not in (tuple, frozenset):  # whether equal ones are shared is up to the interpreter
                    count += 1
                    seen[id(value)] = (count, value)
                if isinstance(value, set | frozenset):
                    parts = [kind, sorted(self._digest(item, seen.new_child(), count) for item in value)]
                else:
                    parts = self._parts_if_known(value)
                token = f"{kind.__name__} of {len(parts)}"
                waiting.extend(reversed(parts))
            digest.update(token.encode() + b"\n")
        return digest.hexdigest()

    def _parts_if_known(self, value: Any) -> list[Any]:
        try:
            return self.parts(value)
        except Exception:  # an open file, a connection or a generator, and whatever else a foreign object may raise
            self.found.unknowns.append(f"it uses a {type(value).__name__} object, whose content cannot be read")
            return []

    def parts(self, value: Any) -> list[Any]:
        """The values that this one is made of, which the walk goes on with."""
        kind = type(value)
        if kind in (tuple, list) or isinstance(value, MappingView):
            return list(value)
        if kind in (dict, MappingProxyType):
            return [list(value), list(value.values())]
        if kind in (np.ndarray, np.memmap):
            return contents.array_contents(value)
        if named := library_name(value, self.follows):
            if outside.reads_outside(named.name):
                self.found.unknowns.append(f"it uses {named.name}")
            return [named]
        if isinstance(value, type):
            return self.class_parts(value)
        if isinstance(value, FunctionType):
            return self.function_parts(value)
        if isinstance(value, ModuleType):
            return self._module_parts(value)
        if is_compiled(value):
            return self._compiled_parts(value)
        return self._object_parts(value)

    def class_parts(self, kind: type) -> list[Any]:
        if not kind.__flags__ & _HEAP_TYPE:
            return [kind.__module__, kind.__qualname__]
        if compiled := getattr(kind, "class_type", None):  # a jitclass
            return [str(compiled.struct), compiled.jit_methods, compiled.jit_props, compiled.jit_static_methods]
        generic = vars(kind).get("__pydantic_generic_metadata__")
        if generic and generic["origin"]:
            return [generic["origin"], generic["args"]]
        self.found.modules.add(kind.__module__)
        return contents.class_contents(kind)

    def function_parts(self, function: FunctionType) -> list[Any]:
        code = outline(function.__code__)
        defaults = [function.__defaults__, function.__kwdefaults__]
        module = function.__globals__.get("__name__")
        if not self.follows(module):  # a library's wrapper, which holds the user's function
            captured = closure_of(function).values()
            kept = [value for value in captured if not isinstance(value, weakref.WeakKeyDictionary)]  # a cache
            return [self.library(module), code.digest, defaults, kept, getattr(function, "__wrapped__", None)]
        used = references(function, self.follows)
        self.found.functions.append(function)
        self.found.modules |= {module or "__main__", *used.modules}
        self.note_readers(function, used.readers)
        return [code.digest, defaults, used.values, vars(function)]

    def note_readers(self, function: FunctionType, readers: list[str]) -> None:
        for reader in readers:
            name = reader.removeprefix("builtins.").removeprefix("_io.").removeprefix("io.")
            self.found.unknowns.append(f"{function.__qualname__} uses {name}")

    def _module_parts(self, module: ModuleType) -> list[Any]:
        if not self.follows(module.__name__):
            return [self.library(module.__name__), module.__name__]
        self.found.modules.add(module.__name__)
        return sorted(item for item in vars(module).items() if not item[0].startswith("__"))

    def _compiled_parts(self, compiled: Any) -> list[Any]:
        self.found.functions.append(compiled)
        options = sorted(getattr(compiled, "targetoptions", {}).items())
        is_fixed = not getattr(compiled, "_can_compile", True)  # otherwise its signatures grow as it is called
        signatures = str(compiled.nopython_signatures) if is_fixed else None
        loops = compiled.types if getattr(compiled, "_frozen", False) else None
        return [compiled.__wrapped__, options, getattr(compiled, "locals", None), signatures, loops]

    def _object_parts(self, value: Any) -> list[Any]:
        kind = type(value)
        if isinstance(value, _WITHOUT_EFFECT) or value is sys.stdout or value is sys.stderr:
            return []
        if value is os.environ or (isinstance(value, io.IOBase) and not hasattr(value, "getvalue")):
            raise TypeError("its content lies outside the program")
        if isinstance(value, InputFile):
            return [value.digest]
        if isinstance(value, CodeType):
            return [outline(value).digest]
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, staticmethod | classmethod):
            return [value.__func__]
        if isinstance(value, property):
            return [kind, value.fget, value.fset, value.fdel]
        if isinstance(value, cached_property):
            return [value.func]
        if isinstance(value, weakref.ref):
            return [value()]
        if kind.__module__ == "functools" and hasattr(value, "cache_info"):
            return [value.__wrapped__]
        if kind.__module__.startswith("numba.core.types"):
            return [str(value)]
        is_users = self.library(kind.__module__) in (None, METAHEUR)
        return [kind, contents.table_contents(value) or contents.object_contents(value, is_users)]
