"""Numba decorators whose cache notices an edit to a helper in another file."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast, overload

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

INLINE_OPTIONS = {"forceinline": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

_digests: dict[str, str] = {}


def source_digest(function: Callable[..., Any]) -> str:
    """A hash of the function's file, and of every file of kernels that this file imports from."""
    if function.__module__ not in _digests:
        imported = {
            value.__name__ if isinstance(value, ModuleType) else str(getattr(value, "__module__", ""))
            for value in function.__globals__.values()
        }
        file = Path(function.__code__.co_filename)
        digest = hashlib.sha256(file.read_bytes() if file.is_file() else b"")
        for module in sorted(imported & _digests.keys()):
            digest.update(_digests[module].encode())
        _digests[function.__module__] = digest.hexdigest()[:10]
    return _digests[function.__module__]


def compile_copy(function: Function, variant: str, allocates: bool) -> Function:
    """Numba checks only a kernel's own file, but names its cache after the function: so rename a copy."""
    copy = FunctionType(
        function.__code__, function.__globals__, function.__name__, function.__defaults__, function.__closure__
    )
    copy.__qualname__ = f"{function.__qualname__}_{variant}{source_digest(function)}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": allocates}
    try:
        dispatcher = numba.njit(cache=True, **options)(copy)
    except RuntimeError:  # no folder for the cache is writable
        dispatcher = numba.njit(**options)(copy)
    # Numba would compile a kernel again for every literal and every width of integer that other kernels pass it.
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template_for(tuple(map(_widened, arguments)), keywords)
    return cast(Function, dispatcher)


def _widened(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else numba.types.unliteral(kind)


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, allocates: bool) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, allocates: bool = True) -> Any:
    """Compile and cache a function. `allocates=False` forbids new arrays, and so drops all reference counting."""
    if function is None:
        return lambda function: compile_copy(function, "", allocates)
    return compile_copy(function, "", allocates)


def inline(function: Function) -> Function:
    """Mark a helper that makes no arrays, to be compiled into the kernels that call it."""
    source_digest(function)
    return cast(Function, register_jitable(**INLINE_OPTIONS)(function))
