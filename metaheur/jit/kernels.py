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
"""Numba's options for a helper. `_nrt=False` turns off its counting of references."""

COMPILED_FUNCTION: type = type(numba.njit(lambda: None))
"""The class of the functions that Numba compiles."""

_registered: WeakSet[Any] = WeakSet()
"""The helpers that Numba has been told of in this process."""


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
    """Mark a function as a kernel, which Numba compiles on its first call and keeps in a cache on disk.

    Unlike Numba's own cache, this one notices an edit to any helper or constant that the function uses. The time
    of compilation is not counted in a run's budget. A division by zero gives infinity or NaN, as in NumPy.

    Args:
        function: A function in the subset of Python that `numba.njit` compiles.
        allocates: Whether it makes new arrays. With `@kernel(allocates=False)` it cannot, and is spared the cost of
            counting references to the arrays that it is given.

    Returns:
        The kernel, which can be called from Python and from other kernels.

    Example:
        >>> @kernel
        ... def triangle(count):
        ...     return count * (count + 1) // 2
        >>> triangle(4)
        10
    """
    if function is None:
        return lambda function: compile_copy(function, allocates)
    return compile_copy(function, allocates)


def inline(function: Function) -> Function:
    """Mark a function as a helper, which is compiled into each kernel that calls it.

    A call then costs nothing. The methods of a compiled neighbourhood are marked in this way too.

    Args:
        function: A function in the subset of Python that `numba.njit` compiles. It must make no arrays.

    Returns:
        The same function, which stays plain Python when it is called from Python.

    Example:
        >>> @inline
        ... def square(number):
        ...     return number * number
        >>> @metaheur.kernel
        ... def squared_length(x, y):
        ...     return square(x) + square(y)
        >>> squared_length(3, 4)
        25
    """
    vars(function)["metaheur_inline"] = True
    _registered.add(function)
    follow_package_of(function)
    return cast(Function, register_jitable(**INLINE_OPTIONS)(function))


def out_of_line(function: Function) -> Function:
    """As `inline`, for a rare step that is better kept out of its callers, which are then quicker to compile."""
    follow_package_of(function)
    options = {name: value for name, value in INLINE_OPTIONS.items() if name != "forceinline"}
    return cast(Function, register_jitable(**options)(function))


def _register_copy(function: FunctionType) -> bool:
    """Tell Numba of a helper that has reached a worker as a copy. Returns whether the function is one."""
    if function in _registered or "metaheur_inline" not in vars(function):
        return False
    inline(function)
    return True


internals.on_meeting_function(_register_copy)
