"""The moves of groupings and bits: (i, i, label) changes a label, and (i, j, 0) swaps two."""

from typing import NamedTuple

from metaheur.common.arrays import Ints
from metaheur.core.encodings.moves import NO_MOVE
from metaheur.core.neighbourhood import Move
from metaheur.jit.kernels import inline
from metaheur.jit.random_stream import Stream, below

_CHANGE = 0


class LabelMoves(NamedTuple):
    """Gives an item another label, or lets two items swap theirs."""

    groups: int
    is_binary: bool

    def kinds(self) -> list[str]:
        return ["flip" if self.is_binary else "change", "swap"]

    @inline
    def propose(self, kind: int, item: int, other: int, solution: Ints, stream: Stream) -> Move:
        if kind == _CHANGE:
            if self.groups == 1:
                return NO_MOVE
            label = below(stream, self.groups - 1)
            return item, item, label + (label >= solution[item])
        if solution[item] == solution[other]:
            return NO_MOVE
        return min(item, other), max(item, other), 0

    @inline
    def perform(self, kind: int, move: Move, solution: Ints) -> None:
        item, other, label = move
        if kind == _CHANGE:
            solution[item] = label
        else:
            solution[item], solution[other] = solution[other], solution[item]
