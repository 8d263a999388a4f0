"""Gives a user's Numba function, with the data that is bound to it, an address that kernels can call.

Only a small wrapper is compiled for the function. The data lies outside the code, so all instances share a wrapper.
"""

import inspect
import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import literal_unroll, types
from numba.extending import is_jitted, overload

from metaheur.common.arrays import Ints
from metaheur.jit import numba_internals as internals
from metaheur.jit.cache import digest_of, refresh_among
from metaheur.jit.callbacks import Pointers
from metaheur.jit.lent_data import LentData, borrow, can_lend

_KEPT_WRAPPERS = 64
_NO_NUMBERS = np.zeros(0, np.int64)

_PICKERS = [
    lambda numbers, at: (),
    lambda numbers, at: (numbers[at[0]],),
    lambda numbers, at: (numbers[at[0]], numbers[at[1]]),
    lambda numbers, at: (numbers[at[0]], numbers[at[1]], numbers[at[2]]),
]
"""Each takes some items of an array as a tuple, whose length Numba must know when it compiles."""


class _Binding(NamedTuple):
    """A compiled function, and the data that goes before and after its free arguments."""

    function: Any
    before: tuple[Any, ...]
    after: tuple[Any, ...]


class CompiledCallback:
    """The addresses of a wrapped function and of its data. They are valid for as long as this object lives."""

    def __init__(self, wrapper: Any, data: tuple[Any, ...]) -> None:
        self._wrapper = wrapper
        self._data = LentData(data)
        self.pointers: Pointers = (wrapper.address, self._data.address)


def compiled_callback(
    function: Any, dtype: type, numbers: Ints = _NO_NUMBERS, passed: tuple[int, ...] = (), is_violation: bool = False
) -> CompiledCallback | None:
    """Wrap a Numba function, or a `functools.partial` of one. Returns None if it has to be called from Python.

    Args:
        function: Takes a solution, and then some whole numbers.
        dtype: The type of a solution's items.
        numbers: The array in which the caller puts the whole numbers before each call.
        passed: The indexes in `numbers` of those that the function takes.
        is_violation: Whether it returns amounts, of which the positive ones are to be added up.
    """
    binding = _binding(function, free_arguments=1 + len(passed))
    if binding is None:
        return None
    refresh_among([binding.function])
    data = (binding.before, numbers, binding.after)
    try:
        data_type = numba.typeof(data)
    except Exception:  # Numba knows no type for some of the data
        return None
    if not can_lend(data_type):
        return None

    version = digest_of(binding.function)  # an edit to a helper or a constant needs a new wrapper
    declared = declared_dtype(function, dtype)
    wrapper = _wrapper(binding.function, version, data_type, dtype, declared, passed, is_violation)
    if wrapper is None:
        return None
    return CompiledCallback(wrapper, data)


def is_numba_function(function: Any) -> bool:
    """Whether this is a function that Numba compiles, or a `functools.partial` of one."""
    return is_jitted(function.func if isinstance(function, partial) else function)


def declared_dtype(function: Any, dtype: type) -> type:
    """The type of items that a Numba function was declared to take. It is `dtype` if that will do."""
    binding = _binding(function, free_arguments=1)
    if binding is None or not issubclass(dtype, np.integer):
        return dtype
    signatures = internals.declared_signatures(binding.function)
    taken = [signature.args[len(binding.before)] for signature in signatures]
    item_types = [np.dtype(str(array.dtype)).type for array in taken if isinstance(array, types.Array)]
    # A narrower type could not hold every solution.
    lossless = [item for item in item_types if np.can_cast(dtype, item) or item is np.float64]
    if dtype in item_types or not lossless:
        return dtype
    return lossless[0]


def _binding(function: Any, free_arguments: int) -> _Binding | None:
    """Sort the function's bound and default arguments by their positions."""
    if not is_numba_function(function):
        return None
    if not isinstance(function, partial):
        function = partial(function)
    free = [None] * free_arguments
    try:
        bound = inspect.signature(function.func.py_func).bind(*function.args, *free, **function.keywords)
    except TypeError:
        return None
    bound.apply_defaults()
    if bound.kwargs:
        return None
    first_free = len(function.args)
    return _Binding(function.func, bound.args[:first_free], bound.args[first_free + free_arguments :])


@lru_cache(maxsize=_KEPT_WRAPPERS)
def _wrapper(
    function: Any,
    version: str,
    data_type: Any,
    dtype: type,
    declared: type,
    passed: tuple[int, ...],
    is_violation: bool,
) -> Any:
    """The function as a C function, or None if that does not compile. Called from Python, it will then say why."""
    is_converted = declared is not dtype
    pick = numba.njit(inline="always")(_PICKERS[len(passed)])

    def wrapped(data: Any, items: Any, size: int) -> float:
        before, numbers, after = borrow(data, data_type)
        given = numba.carray(items, size, dtype)
        solution = given.astype(declared) if is_converted else given
        arguments = (*before, solution, *pick(numbers, passed), *after)
        try:
            value = function(*arguments)
        except Exception:  # a C function cannot raise. The caller learns the cause by calling it from Python
            return math.nan
        if is_violation:
            return _sum_of_positive(value)
        return np.float64(value)

    try:
        return numba.cfunc(types.float64(types.voidptr, types.voidptr, types.int64))(wrapped)
    except Exception:
        return None


def _sum_of_positive(amounts: Any) -> float:
    """The violation that a number, an array or a tuple of numbers stands for. It is NaN if any amount is."""
    raise NotImplementedError("only for compiled code")


@overload(_sum_of_positive)
def _sum_of_positive_in_kernel(amounts: Any) -> Callable[[Any], float]:
    def of_number(amounts: Any) -> float:
        return 0.0 if amounts <= 0 else np.float64(amounts)

    def of_tuple(amounts: Any) -> float:
        total = 0.0
        for amount in literal_unroll(amounts):
            total += _sum_of_positive(amount)
        return total

    def of_sequence(amounts: Any) -> float:
        total = 0.0
        for amount in amounts:
            total += _sum_of_positive(amount)
        return total

    if isinstance(amounts, types.Number):
        return of_number
    if isinstance(amounts, types.BaseTuple):
        return of_tuple
    return of_sequence
