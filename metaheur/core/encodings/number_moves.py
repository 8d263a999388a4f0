"""The moves of bounded numbers. A move holds only whole numbers, so reals move on a very fine grid."""

import math
from typing import NamedTuple

import numpy as np

from metaheur.common.arrays import Floats, Ints, Solutions
from metaheur.core.encodings.moves import NO_MOVE
from metaheur.core.neighbourhood import Move
from metaheur.jit.kernels import inline
from metaheur.jit.random_stream import Stream, below, uniform

_NAMES = ("change", "transfer", "swap")
_CHANGE, _TRANSFER, _SWAP = range(len(_NAMES))

_GRID_OF_REALS = 2.0**50

# A step is (the steps in the whole range) ** exponent. Each kind draws the exponent from a band of its own.
_BANDS_OF_INTEGERS = [(0.0, 0.0), (0.0, 0.5), (0.5, 1.0)]
_BANDS_OF_REALS = [(0.2, 0.6), (0.6, 0.8), (0.8, 0.92), (0.92, 1.0)]


def number_moves(low: Solutions, high: Solutions) -> "NumberMoves":
    """Changes and transfers with steps of several sizes, and swaps."""
    if low.dtype.kind == "i":
        bands = _BANDS_OF_INTEGERS
        origins = np.zeros(len(low))
        units = np.ones(len(low))
    else:
        bands = _BANDS_OF_REALS
        origins = low
        units = np.maximum((high - low) / _GRID_OF_REALS, np.finfo(float).tiny)
    operators = [_CHANGE] * len(bands) + [_TRANSFER] * len(bands) + [_SWAP]
    log_steps = np.log1p((high - low) / units)
    return NumberMoves(
        np.array(operators), np.array([*bands, *bands, (0.0, 0.0)]), low, high, origins, units, log_steps
    )


class NumberMoves(NamedTuple):
    """(i, i, value) changes a number, (i, j, amount) adds to one what it takes from another, and (i, j, 0) swaps."""

    operators: Ints
    """The operator of each kind."""
    bands: Floats
    """Each kind's least and greatest exponent."""
    low: Solutions
    high: Solutions
    origins: Floats
    """The number that a move's value 0 stands for."""
    units: Floats
    """The spacing of each item's grid."""
    log_steps: Floats
    """The logarithm of the number of points on each item's grid."""

    def kinds(self) -> list[str]:
        return [_NAMES[operator] for operator in self.operators]

    @inline
    def propose(self, kind: int, item: int, other: int, solution: Solutions, stream: Stream) -> Move:
        operator = self.operators[kind]
        if operator == _SWAP:
            fits = _holds(self, item, solution[other]) and _holds(self, other, solution[item])
            if not fits or solution[item] == solution[other]:
                return NO_MOVE
            return min(item, other), max(item, other), 0

        step = _step(self, kind, item, stream)
        changed = _clipped(self, item, solution[item] + step * self.units[item])
        if changed == solution[item]:
            return NO_MOVE
        if operator == _CHANGE:
            return item, item, round((changed - self.origins[item]) / self.units[item])

        amount = changed - solution[item]
        if item == other or not _holds(self, other, solution[other] - amount):
            return NO_MOVE
        return item, other, round(amount / self.units[item])

    @inline
    def perform(self, kind: int, move: Move, solution: Solutions) -> None:
        operator = self.operators[kind]
        item, other, steps = move
        amount = steps * self.units[item]
        if operator == _CHANGE:
            solution[item] = _clipped(self, item, self.origins[item] + amount)
        elif operator == _TRANSFER:
            solution[item] = _clipped(self, item, solution[item] + amount)
            solution[other] = _clipped(self, other, solution[other] - amount)
        else:
            solution[item], solution[other] = solution[other], solution[item]


@inline
def _step(moves: NumberMoves, kind: int, item: int, stream: Stream) -> int:
    """A random number of points on the item's grid, up or down."""
    least = moves.bands[kind, 0]
    greatest = moves.bands[kind, 1]
    exponent = least + uniform(stream) * (greatest - least)
    sign = 2 * below(stream, 2) - 1
    return sign * int(math.exp(exponent * moves.log_steps[item]))


@inline
def _holds(moves: NumberMoves, item: int, value: float) -> bool:
    return moves.low[item] <= value <= moves.high[item]


@inline
def _clipped(moves: NumberMoves, item: int, value: float) -> float:
    return min(max(value, moves.low[item]), moves.high[item])
