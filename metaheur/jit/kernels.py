"""Numba decorators whose cache notices an edit to any helper or constant that the code uses."""

from collections.abc import Callable
from functools import wraps
from types import FunctionType
from typing import Any, TypeVar, cast, overload
from weakref import WeakSet

import numba
import numpy as np
from numba.extending import is_jitted, register_jitable

from metaheur.jit import numba_internals as internals
from metaheur.jit.cache import KernelCache, follow_package_of

Function = TypeVar("Function", bound=Callable[..., Any])

INLINE_OPTIONS = {"error_model": "numpy"} | internals.known_options(forceinline=True, _nrt=False, no_cfunc_wrapper=True)

_registered: WeakSet[Any] = WeakSet()


def compile_copy(function: Function, allocates: bool) -> Function:
    """A kernel made from a copy of the function, since the cache renames what it compiles."""
    copy = FunctionType(
        function.__code__, function.__globals__, function.__name__, function.__defaults__, function.__closure__
    )
    copy.__kwdefaults__ = function.__kwdefaults__
    options = internals.known_options(no_cfunc_wrapper=True, _nrt=allocates)
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(copy)
    if not is_jitted(dispatcher):
        return _interpreted(function)
    follow_package_of(function)
    dispatcher._cache = KernelCache(dispatcher)
    internals.widen_integers(dispatcher)
    return cast(Function, dispatcher)


def _interpreted(function: Function) -> Function:
    """A kernel under NUMBA_DISABLE_JIT. As in compiled code, NumPy's integers wrap around without a warning."""

    @wraps(function)
    def quiet(*arguments: Any, **keywords: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*map(_with_records, arguments), **keywords)

    return cast(Function, quiet)


def _with_records(value: Any) -> Any:
    """Compiled code reads the fields of a structured array as attributes, which in Python takes a record array."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view(np.recarray)
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_with_records, value))
    return value


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, allocates: bool) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, allocates: bool = True) -> Any:
    """Compile and cache a function. `allocates=False` forbids new arrays, and so drops all reference counting."""
    if function is None:
        return lambda function: compile_copy(function, allocates)
    return compile_copy(function, allocates)


def inline(function: Function) -> Function:
    """Mark a helper that makes no arrays, to be compiled into the kernels that call it."""
    vars(function)["metaheur_inline"] = True
    _registered.add(function)
    follow_package_of(function)
    return cast(Function, register_jitable(**INLINE_OPTIONS)(function))


def _register_copy(function: FunctionType) -> bool:
    """A helper from a notebook or a main script reaches a worker as a copy, which Numba has not been told of."""
    if function in _registered or "metaheur_inline" not in vars(function):
        return False
    inline(function)
    return True


internals.on_meeting_function(_register_copy)
