"""The user's delta functions, and the choice of the moves that a search makes."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from metaheur.common.arrays import Ints, Solutions
from metaheur.common.errors import InputError, brief, suggestion
from metaheur.core.neighbourhood import Move
from metaheur.jit.callbacks import PythonCallback
from metaheur.jit.compiled_callback import CompiledCallback, compiled_callback
from metaheur.jit.kernels import inline

Deltas = Mapping[str, Callable[..., float]]

_NUMBERS_PASSED = {"flip": (0,), "change": (0, 2), "swap": (0, 1), "insert": (0, 1), "reverse": (0, 1)}
"""Which of a move's three numbers its delta function takes. That of any other move takes all three."""
_ALL_NUMBERS = (0, 1, 2)

_ROUNDING_IN_SINGLE = 1e-5
_ROUNDING_IN_DOUBLE = 1e-7
"""This is wide, since a delta may be worked out in single precision even so."""
_ROUNDING_OF_WHOLE_NUMBERS = 1e-13
_WHOLE_IN_SINGLE = 2**24


def chosen_kinds(names: Sequence[str], wanted: Sequence[str] | None, deltas: Deltas) -> list[int]:
    """The indexes of the kinds to use: those that are wanted, or else those with a delta, or else all."""
    known = list(dict.fromkeys(names))
    for setting, given in (("deltas", deltas), ("moves", wanted or ())):
        for name in given:
            if name not in known:
                raise InputError(f"{setting}: this encoding has no move {brief(name)}. {suggestion(name, known)}")
    for name, function in deltas.items():
        if not callable(function):
            raise InputError(f"deltas.{name}: should be a function, not {brief(function)}")
    used = wanted or deltas or known
    return [index for index, name in enumerate(names) if name in used]


def arguments(name: str, move: Move) -> list[int]:
    """What the delta function of a move is given after the solution."""
    return [int(move[index]) for index in _NUMBERS_PASSED.get(name, _ALL_NUMBERS)]


def delta_callback(name: str, function: Any, current: Solutions, numbers: Ints) -> CompiledCallback | PythonCallback:
    """A delta function as kernels call it: on the solution in `current`, and the move in `numbers`."""
    passed = _NUMBERS_PASSED.get(name, _ALL_NUMBERS)
    compiled = compiled_callback(function, current.dtype.type, numbers, passed)
    if compiled:
        return compiled

    def in_python() -> float:
        move = numbers.tolist()
        return function(current, *[move[index] for index in passed])

    return PythonCallback(in_python)


@inline
def rounding_in(expected: float, actual: float) -> float:
    """The share of a cost that rounding may spoil, to judge by the precision that two of its values seem to have."""
    is_whole = expected == np.floor(expected) and actual == np.floor(actual)
    if np.float32(actual) == actual and not (is_whole and abs(actual) < _WHOLE_IN_SINGLE):
        return _ROUNDING_IN_SINGLE
    return _ROUNDING_OF_WHOLE_NUMBERS if is_whole else _ROUNDING_IN_DOUBLE
