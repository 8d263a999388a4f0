"""Keeps compiled code, on disk and in memory, in step with the Python that it was made from.

Numba checks only a function's own file, and never looks at a global again.
"""

import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

from numba.extending import is_jitted

from metaheur.hashing.hasher import Hasher, Reach
from metaheur.hashing.origins import METAHEUR, library_of
from metaheur.jit import numba_internals as internals
from metaheur.jit.kernel_lock import take_turn

METHODS: dict[str, Any] = {}
"""The methods of named tuples that compiled code can call, each with the overload that finds it."""

_packages_with_kernels: set[str] = set()
_digests: WeakKeyDictionary[Any, str] = WeakKeyDictionary()
"""For each function, the digest of what its compiled code in this process was made from."""
_watched: WeakSet[Any] = WeakSet()
"""The compiled functions that depend on the user's code."""


class _CompilerView(Hasher):
    """A hasher for what Numba compiles. It follows installed kernels too, which may change under one version."""

    def follows(self, module: str | None) -> bool:
        package = str(module).partition(".")[0]
        return package in _packages_with_kernels or self.library(module) in (None, METAHEUR)

    def class_parts(self, kind: type) -> list[Any]:
        if not issubclass(kind, tuple):
            return super().class_parts(kind)
        self.found.modules.add(kind.__module__)
        methods = [getattr(kind, name, None) for name in METHODS]
        fields = getattr(kind, "_fields", None)
        defaults = getattr(kind, "_field_defaults", None)
        return [kind.__name__, fields, defaults, methods]

    def note_readers(self, function: FunctionType, readers: list[str]) -> None:
        """What is read at run time is no part of the compiled code."""


class KernelCache:
    """A kernel's cache on disk, in place of Numba's own. Its files are named after all that the kernel can reach."""

    cache_path = None

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        self._name = kernel.py_func.__qualname__
        self._files: dict[Any, Any] = {}
        self.classes: dict[type, str] = {}
        """The named tuples that the kernel is compiled for, each with the digest of its methods."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The stored code for a signature, or None.

        Numba calls this before it compiles. By then the helpers below the kernel in its file are defined.
        """
        kernel = self._kernel
        _refresh(kernel)
        classes = list(internals.tuple_classes(signature))
        found = _CompilerView().walk([_digests[kernel], str(signature), classes])
        _watch(kernel, found)
        # The name goes into the files' names and the machine code's symbols, where two versions must not clash.
        kernel.py_func.__qualname__ = f"{self._name}_{found.digest[:16]}"

        files = None
        if all(map(_is_importable, classes)):
            files = internals.cache_files(kernel.py_func)
        self._files[signature] = files

        loaded = internals.load(files, signature, context) if files else None
        if files and loaded is None:
            take_turn(kernel.py_func, Path(files.cache_path) / f"{found.digest[:16]}.lock")
            loaded = internals.load(files, signature, context)  # another process may have stored it meanwhile
        if loaded is None:
            _refresh_all([kernel, classes])
            internals.forget_failures(kernel)
        self.classes |= {kind: digest_of(kind) for kind in classes}
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store the code that Numba has just compiled."""
        files = self._files.pop(signature, None)
        if files:
            with suppress(Exception):  # such as a full disk: the next process compiles again
                files.save_overload(signature, compiled)

    def has_changed_class(self) -> bool:
        """Whether a named tuple that the kernel is compiled for has been changed or defined again."""
        return any(_is_replaced(kind) or digest_of(kind) != digest for kind, digest in self.classes.items())

    def flush(self) -> None:
        """Files never go stale, as other code has other files."""


def follow_package_of(function: Any) -> None:
    """Let the code of this function's package count by content in the cache, even if the package is installed."""
    _packages_with_kernels.add(str(function.__module__).partition(".")[0])


def refresh_compiled(source: Any = None) -> None:
    """Drop compiled code whose helpers or constants have changed. `source` may be a function that is about to run."""
    for function in list(_watched):
        if _is_stale(function, digest_of(function)):
            _refresh_all(function)
    if callable(source):
        refresh_among(Hasher().walk(source).functions)


def refresh_among(functions: Iterable[Any]) -> None:
    """Drop what is out of date of those functions that are compiled, whether by `@kernel` or by Numba itself."""
    _refresh_all([function for function in functions if is_jitted(function)])


def _refresh_all(root: Any) -> None:
    """Refresh all that `root` reaches. Nothing is compiled again until all that is stale is gone."""
    functions = _CompilerView().walk(root).functions
    for function in functions:
        if isinstance(function, FunctionType):
            _refresh_helper(function)

    callees_first = [function for function in reversed(functions) if is_jitted(function)]
    declared_signatures = {function: _refresh(function) for function in callees_first}
    for function, signatures in declared_signatures.items():
        if signatures:
            internals.compile_again(function, signatures, _digests[function])


def _refresh(function: Any) -> list[Any]:
    """Forget a compiled function's code if it is stale. Returns the signatures that it will not compile by itself."""
    found = _CompilerView().walk(function)
    _watch(function, found)
    is_stale = _is_stale(function, found.digest)
    had_stale_files = _drop_stale_files(function, found.digest)
    _digests[function] = found.digest
    if not is_stale and not had_stale_files:
        return []

    if cache := _cache_of(function):
        cache.classes.clear()
    return internals.forget(function)


def _refresh_helper(function: FunctionType) -> None:
    """Forget the code of a plain function that kernels call, if it is stale."""
    digest = digest_of(function)
    if _digests.get(function) == digest:
        return

    is_forgotten = internals.forget_helper(function)
    if function.__name__ in METHODS:
        internals.forget_helper(METHODS[function.__name__])
    if not is_forgotten and function in _digests:
        raise RuntimeError(f"{function.__name__} has changed, and this Numba cannot compile it again. Restart Python")
    _digests[function] = digest


def digest_of(value: Any) -> str:
    """A hash of all that Numba would compile for a function or a class."""
    return _CompilerView().walk(value).digest


def _is_stale(function: Any, digest: str) -> bool:
    if function not in _digests:  # what it was compiled from before it was first seen is not known
        return bool(function.stats.cache_misses)
    if _digests[function] != digest:
        return True
    cache = _cache_of(function)
    return cache is not None and cache.has_changed_class()


def _drop_stale_files(function: Any, digest: str) -> bool:
    """Empty the cache of a user's own `cache=True` function if it is stale. Returns whether it was.

    A note beside Numba's files says what they were compiled from.
    """
    folder = function.stats.cache_path
    code = function.py_func.__code__
    if folder is None or library_of(function.py_func.__module__):
        return False
    file_name = Path(code.co_filename).stem
    note = Path(folder) / f"{file_name}.{code.co_name}-{code.co_firstlineno}.digest"
    with suppress(OSError):
        if note.read_bytes() == digest.encode():
            return False
    with suppress(OSError):
        internals.empty_cache(function)
        note.write_bytes(digest.encode())
    return True


def _watch(function: Any, found: Reach) -> None:
    """Check the function at the start of each run, if it uses any of the user's modules."""
    if not all(map(library_of, found.modules)):
        _watched.add(function)


def _cache_of(function: Any) -> KernelCache | None:
    cache = getattr(function, "_cache", None)
    return cache if isinstance(cache, KernelCache) else None


def _by_name(kind: type) -> Any:
    return getattr(sys.modules.get(kind.__module__), kind.__qualname__, None)


def _is_importable(kind: type) -> bool:
    """Numba finds cached code again only for a class that it can store by name."""
    return kind.__module__ != "__main__" and _by_name(kind) is kind


def _is_replaced(kind: type) -> bool:
    """Numba picks code by a tuple's name and fields, so it would take a class that is defined again for the old one."""
    return _by_name(kind) not in (None, kind)
