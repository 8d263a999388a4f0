"""Lets a kernel call any function through its address, so that the kernel is compiled once for all functions.

Each function is called as the C function `double f(void *data, void *solution, int64 size)`.
"""

import ctypes
import math
from collections.abc import Callable, Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from metaheur.common.arrays import Solutions

Pointers = tuple[int, int]
"""The address of a function, and that of the data which it is to be given."""

NO_FUNCTION: Pointers = (0, 0)

_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)
_WITHOUT_ARGUMENTS = ctypes.CFUNCTYPE(ctypes.c_double)


def call(function: int, data: int, solution: Solutions) -> float:
    """Call the function at an address, from a kernel or from Python. It returns NaN if it fails."""
    return _PROTOTYPE(int(function))(int(data), solution.ctypes.data, len(solution))


@overload(call, inline="always")
def _call_in_kernel(function: Any, data: Any, solution: Any) -> Any:
    def compiled(function: Any, data: Any, solution: Any) -> float:
        return _call_address(function, data, solution)

    return compiled


@intrinsic
def _call_address(_: Any, function: Any, data: Any, solution: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = ir.IntType(8).as_pointer()
        prototype = ir.FunctionType(ir.DoubleType(), [pointer, pointer, ir.IntType(64)])
        array = context.make_array(solution)(context, builder, arguments[2])
        target = builder.inttoptr(arguments[0], prototype.as_pointer())
        passed = [builder.inttoptr(arguments[1], pointer), builder.bitcast(array.data, pointer), array.nitems]
        return builder.call(target, passed)

    return types.float64(types.int64, types.int64, solution), generate


class PythonCallback:
    """A Python function without arguments, as kernels call it. What it raises is kept, and the call returns NaN.

    Args:
        function: Returns a number. It finds its input in arrays that it shares with the kernel.
    """

    def __init__(self, function: Callable[[], float]) -> None:
        self._errors: list[BaseException] = []
        answers = _answers(function, self._errors)
        next(answers)
        self._c_function = _WITHOUT_ARGUMENTS(answers.__next__)
        self.pointers: Pointers = (ctypes.cast(self._c_function, ctypes.c_void_p).value or 0, 0)

    def raise_error(self) -> None:
        """Raise what the function raised, if it has failed."""
        if self._errors:
            raise self._errors.pop()


def _answers(function: Callable[[], float], errors: list[BaseException]) -> Iterator[float]:
    """Each step calls the function. A generator resumes inside its `try`, so that not even Ctrl-C gets past it."""
    while True:
        try:
            yield math.nan
            while True:
                yield float(function())
        except GeneratorExit:
            return
        except BaseException as error:
            errors.append(error)
