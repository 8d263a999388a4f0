"""The moves of permutations and tours. Each is (i, j, length), where i and j are positions."""

import math
from typing import NamedTuple

import numpy as np

from metaheur.common.arrays import Ints, unsigned, wide
from metaheur.core.encodings.moves import NO_MOVE
from metaheur.core.neighbourhood import Move
from metaheur.jit.kernels import inline
from metaheur.jit.random_stream import Stream, below, uniform

_NAMES = ("swap", "insert", "reverse", "shift")
_SWAP, _INSERT, _REVERSE, _SHIFT = range(len(_NAMES))

_GUIDED = 0
"""The reach of a move that puts an item beside one of its most visible neighbours."""

NO_NEIGHBOURS = np.zeros((0, 0), np.int32)


def permutation_moves(size: int, is_tour: bool, neighbours: Ints = NO_NEIGHBOURS) -> "PermutationMoves":
    """Each operator, at any distance and nearby. With neighbours, it is guided by them too."""
    reaches = [size, max(2, math.isqrt(size))]
    if neighbours.size:
        reaches.append(_GUIDED)
    operators = np.arange(len(_NAMES))
    return PermutationMoves(np.tile(operators, len(reaches)), np.repeat(reaches, len(_NAMES)), neighbours, is_tour)


class PermutationMoves(NamedTuple):
    """Swaps two items, inserts one elsewhere, reverses a stretch, or shifts a stretch elsewhere."""

    operators: Ints
    """The operator of each kind."""
    reaches: Ints
    """For each kind, the most by which j differs from i."""
    neighbours: Ints
    """The most visible items from each item, best first."""
    is_tour: bool

    def kinds(self) -> list[str]:
        return [_NAMES[operator] for operator in self.operators]

    @inline
    def propose(self, kind: int, item: int, other: int, solution: Ints, stream: Stream) -> Move:
        operator = self.operators[kind]
        size = len(solution)
        length = 1
        if operator == _SHIFT:
            length = min(_stretch_length(size, stream), size - item)

        if self.reaches[kind] == _GUIDED:
            neighbour = _position_of_neighbour(self.neighbours, solution, item, stream)
            item, target = _beside(operator, item, neighbour, length, stream)
        else:
            target = _within_reach(item, self.reaches[kind], size - length, stream)

        first = min(item, target)
        last = max(item, target) + length - 1
        if item == target or first < 0 or last >= size:
            return NO_MOVE
        if self.is_tour and operator != _SWAP and last - first == size - 1:  # it would only turn the tour
            return NO_MOVE
        if operator == _SWAP or operator == _REVERSE:
            return first, last, length
        return item, target, length

    @inline
    def perform(self, kind: int, move: Move, solution: Ints) -> None:
        operator = self.operators[kind]
        item, target, length = move
        if operator == _SWAP:
            solution[item], solution[target] = solution[target], solution[item]
        elif operator == _REVERSE:
            _reverse(solution, item, target + 1)
        elif length == 1:
            _insert(solution, item, target)
        elif item < target:
            _exchange_stretches(solution, item, item + length, target + length)
        else:
            _exchange_stretches(solution, target, item, item + length)


@inline
def _stretch_length(size: int, stream: Stream) -> int:
    """From 2 to about half the size, and mostly short."""
    share = uniform(stream)
    return 2 + int(share**4 * size / 2)


@inline
def _within_reach(item: int, reach: int, last: int, stream: Stream) -> int:
    """Another position from 0 to `last`."""
    lowest = max(0, item - reach)
    highest = min(last, item + reach)
    target = lowest + below(stream, highest - lowest)
    return target + (target >= item)


@inline
def _position_of_neighbour(neighbours: Ints, solution: Ints, item: int, stream: Stream) -> int:
    """The position of a random neighbour of the item at a position. The more visible ones are likelier."""
    rank = int(uniform(stream) ** 2 * neighbours.shape[1])
    neighbour = neighbours[solution[item], rank]
    position = 0
    for index in range(len(solution)):
        position += index * (solution[index] == neighbour)  # without a branch, it compiles to vector code
    return position


@inline
def _beside(operator: int, item: int, neighbour: int, length: int, stream: Stream) -> tuple[int, int]:
    """The i and j of a move after which the items at two positions stand side by side."""
    is_after = below(stream, 2)
    if operator == _SWAP:
        return item, neighbour + 2 * is_after - 1
    if operator == _REVERSE:
        return min(item, neighbour) + is_after, max(item, neighbour) + is_after - 1
    if operator == _SHIFT:
        is_after = 1  # the item leads the stretch
    if item < neighbour:
        return item, neighbour + is_after - length
    return item, wide(neighbour + is_after)


@inline
def _insert(solution: Ints, source: int, target: int) -> None:
    moved = solution[source]
    for position in range(source, target):
        solution[unsigned(position)] = solution[unsigned(position + 1)]
    for position in range(source, target, -1):
        solution[unsigned(position)] = solution[unsigned(position - 1)]
    solution[target] = moved


@inline
def _reverse(solution: Ints, start: int, end: int) -> None:
    for step in range((end - start) // 2):
        left = unsigned(start + step)
        right = unsigned(end - 1 - step)
        solution[left], solution[right] = solution[right], solution[left]


@inline
def _exchange_stretches(solution: Ints, start: int, middle: int, end: int) -> None:
    """Let two adjacent stretches change places. Three reversals do that without a second array."""
    _reverse(solution, start, middle)
    _reverse(solution, middle, end)
    _reverse(solution, start, end)
