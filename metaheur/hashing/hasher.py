"""A hash of a value and all that it can reach, which is the same in every process."""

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
from typing import Any, NamedTuple

import numpy as np

from metaheur.hashing import contents, outside
from metaheur.hashing.bytecode import outline
from metaheur.hashing.functions import LibraryName, closure_of, library_name, references
from metaheur.hashing.origins import METAHEUR, library_of
from metaheur.io.input_file import InputFile

_ATOMS = {type(None), bool, int, float, complex, str, bytes, range, type(...), type(NotImplemented)}
_WITHOUT_EFFECT_ON_RESULTS = (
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
    """The hash of a value, and what was met on the walk through all that the value can reach."""

    digest: str = ""
    unknowns: list[str] = field(default_factory=list)
    """Why the digest may miss something that decides a result, in words for the user."""
    modules: set[str] = field(default_factory=set)
    """The modules whose code was followed."""
    functions: list[Any] = field(default_factory=list)
    """The functions that were followed, plain or compiled."""


class _Seen(NamedTuple):
    """An object that a walk has met."""

    number: int
    """It stands for the object when that is met again, which ends cycles."""
    value: Any
    """The object is kept alive, so that no other gets its `id`."""


def reach(value: Any) -> Reach:
    """Hash a value and all that it can reach."""
    return Hasher().walk(value)


def is_compiled(value: Any) -> bool:
    """Whether this is a function that Numba compiles, as `@kernel`, `njit` and `vectorize` make."""
    return type(value).__module__.startswith("numba.") and hasattr(value, "__wrapped__")


def _is_flat(value: Any) -> bool:
    """Whether `repr` says all about the value."""
    if type(value) in (tuple, list):
        return _ATOMS.issuperset(map(type, value))
    return type(value) in _ATOMS


class Hasher:
    """One walk through all that a value can reach.

    The user's code counts by its content, and a library's by its name and version.
    """

    def __init__(self) -> None:
        self.found = Reach()
        self._libraries: dict[str | None, str | None] = {}

    def walk(self, value: Any) -> Reach:
        """Hash the value. A hasher serves for one walk only."""
        self.found.digest = self._digest(value, ChainMap())
        return self.found

    def follows(self, module: str | None) -> bool:
        """Whether the code of a module counts by its content."""
        return self.library(module) is None

    def library(self, module: str | None) -> str | None:
        """The name and version of a module's library, or None for the user's own."""
        if module not in self._libraries:
            self._libraries[module] = library_of(module)
        return self._libraries[module]

    def _digest(self, root: Any, seen: ChainMap[int, _Seen], count: int = 0) -> str:
        """Hash one token for each value, depth first. `seen` holds objects by `id`, and `count` is their number."""
        digest = hashlib.sha256()
        waiting = [root]
        while waiting:
            value = waiting.pop()
            kind = type(value)
            if _is_flat(value):
                token = repr(value)
            elif kind is LibraryName:
                token = repr(tuple(value))
            elif id(value) in seen:
                token = f"object {seen[id(value)].number}"
            else:
                if kind not in (tuple, frozenset):  # whether equal ones are shared is up to the interpreter
                    count += 1
                    seen[id(value)] = _Seen(count, value)
                if isinstance(value, set | frozenset):
                    # Each item is hashed apart, since their order differs from process to process.
                    item_digests = [self._digest(item, seen.new_child(), count) for item in value]
                    parts = [kind, sorted(item_digests)]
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
        """What a class is made of."""
        if not kind.__flags__ & _HEAP_TYPE:
            return [kind.__module__, kind.__qualname__]
        jitclass = getattr(kind, "class_type", None)
        if jitclass:
            return [str(jitclass.struct), jitclass.jit_methods, jitclass.jit_props, jitclass.jit_static_methods]
        generic = vars(kind).get("__pydantic_generic_metadata__")
        if generic and generic["origin"]:
            return [generic["origin"], generic["args"]]
        self.found.modules.add(kind.__module__)
        return contents.class_contents(kind)

    def function_parts(self, function: FunctionType) -> list[Any]:
        """What a function is made of: its code, its defaults and all that it refers to."""
        code = outline(function.__code__)
        defaults = [function.__defaults__, function.__kwdefaults__]
        module = function.__globals__.get("__name__")
        if not self.follows(module):  # a library's wrapper, which holds the user's function
            captured = closure_of(function).values()
            kept = [value for value in captured if not isinstance(value, weakref.WeakKeyDictionary)]  # a cache
            wrapped = getattr(function, "__wrapped__", None)
            return [self.library(module), code.digest, defaults, kept, wrapped]

        used = references(function, self.follows)
        self.found.functions.append(function)
        self.found.modules |= {module or "__main__", *used.modules}
        self.note_readers(function, used.readers)
        return [code.digest, defaults, used.values, vars(function)]

    def note_readers(self, function: FunctionType, readers: list[str]) -> None:
        """Note the calls by which a function reads what no hash can cover."""
        for reader in readers:
            name = reader.removeprefix("builtins.").removeprefix("_io.").removeprefix("io.")
            self.found.unknowns.append(f"{function.__qualname__} uses {name}")

    def _module_parts(self, module: ModuleType) -> list[Any]:
        if not self.follows(module.__name__):
            return [self.library(module.__name__), module.__name__]
        self.found.modules.add(module.__name__)
        return sorted((name, value) for name, value in vars(module).items() if not name.startswith("__"))

    def _compiled_parts(self, compiled: Any) -> list[Any]:
        self.found.functions.append(compiled)
        options = sorted(getattr(compiled, "targetoptions", {}).items())
        # Signatures count only where they were declared. Otherwise they grow as the function is called.
        signatures = None
        if not getattr(compiled, "_can_compile", True):
            signatures = str(compiled.nopython_signatures)
        loops = None
        if getattr(compiled, "_frozen", False):  # the same for `vectorize`
            loops = compiled.types
        return [compiled.__wrapped__, options, getattr(compiled, "locals", None), signatures, loops]

    def _object_parts(self, value: Any) -> list[Any]:
        kind = type(value)
        if isinstance(value, _WITHOUT_EFFECT_ON_RESULTS) or value is sys.stdout or value is sys.stderr:
            return []
        is_open_file = isinstance(value, io.IOBase) and not hasattr(value, "getvalue")
        if is_open_file or value is os.environ:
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
        if kind.__module__ == "functools" and hasattr(value, "cache_info"):  # an `lru_cache`
            return [value.__wrapped__]
        if kind.__module__.startswith("numba.core.types"):
            return [str(value)]
        is_users = self.library(kind.__module__) in (None, METAHEUR)
        return [kind, contents.table_contents(value) or contents.object_contents(value, is_users)]
