"""The neighbourhood of a grouping into cells. Items are the machines and then the parts."""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, Move, Stream, below, inline, uniform, wide
from metaheur_cells.incidence import Incidence, efficacy

_PAIR_SHARE = 0.15
_SWAP_SHARE = 0.1


class CellMoves(NamedTuple):
    """(item, other, cell) moves an item to the cell. Another of its kind comes back; one of the other kind goes along.

    A machine and a part that go together can open a cell or close one. No move leaves a cell with only one kind.
    """

    incidence: Incidence
    cell: Ints
    ones_with: Ints
    """How many of each item's partners each cell holds."""
    counts: Ints
    """Each cell's machines and parts."""
    totals: Ints
    """The ones inside cells, the cells' area, and the cells with only one kind."""

    @inline
    def load(self, solution: Ints) -> None:
        for cell in range(len(self.counts)):
            self.counts[cell, 0] = self.counts[cell, 1] = 0
            for item in range(len(solution)):
                self.ones_with[item, cell] = 0
        for item in range(len(solution)):
            self.cell[item] = solution[item]
            _count(self, item, 1)
        self.totals[0] = self.totals[1] = self.totals[2] = 0
        for machine in range(self.incidence.machines):
            self.totals[0] += self.ones_with[machine, solution[machine]]
        for cell in range(len(self.counts)):
            self.totals[1] += self.counts[cell, 0] * self.counts[cell, 1]
            self.totals[2] += _lopsided(self.counts, cell)

    @inline
    def store(self, solution: Ints) -> None:
        for item in range(len(solution)):
            solution[item] = self.cell[item]

    @inline
    def standing(self) -> tuple[float, float]:
        return float(self.totals[2]), -efficacy(len(self.incidence.partner) // 2, self.totals[0], self.totals[1])

    @inline
    def draw(self, stream: Stream) -> Move:
        item, kind = below(stream, len(self.cell)), uniform(stream)
        partner = _draw_partner(self.incidence, item, stream)
        if kind < _PAIR_SHARE:
            return item, partner, below(stream, len(self.counts))
        if kind < _PAIR_SHARE + _SWAP_SHARE:
            other = _draw_partner(self.incidence, partner, stream)
            return item, other, wide(self.cell[other])
        return item, item, wide(self.cell[partner if kind < 0.7 else below(stream, len(self.cell))])

    @inline
    def delta(self, move: Move) -> float:
        if self.cell[move[0]] == move[2]:
            return np.inf
        inside, area, lopsided = _totals_after(self, move)
        if lopsided > self.totals[2]:
            return np.inf
        return lopsided - self.totals[2] - efficacy(len(self.incidence.partner) // 2, inside, area) - self.standing()[1]

    @inline
    def allows(self, move: Move) -> bool:
        return True

    @inline
    def apply(self, move: Move) -> None:
        self.totals[0], self.totals[1], self.totals[2] = _totals_after(self, move)
        for item, target in ((move[1], _target_of_other(self, move)), (move[0], move[2])):
            _count(self, item, -1)
            self.cell[item] = target
            _count(self, item, 1)

    @inline
    def adapt(self) -> None:
        """No move breaks a constraint, so there are no penalties."""


def new_moves(incidence: Incidence, cells: int) -> CellMoves:
    items = len(incidence.first) - 1
    return CellMoves(incidence, *(np.zeros(shape, np.int32) for shape in (items, (items, cells), (cells, 2), 3)))


@inline
def _kind(moves: CellMoves, item: int) -> int:
    return int(item >= moves.incidence.machines)


@inline
def _lopsided(counts: Ints, cell: int) -> int:
    return int((counts[cell, 0] == 0) != (counts[cell, 1] == 0))


@inline
def _count(moves: CellMoves, item: int, sign: int) -> None:
    moves.counts[moves.cell[item], _kind(moves, item)] += sign
    for partner in moves.incidence.partner[moves.incidence.first[item] : moves.incidence.first[item + 1]]:
        moves.ones_with[partner, moves.cell[item]] += sign


@inline
def _draw_partner(incidence: Incidence, item: int, stream: Stream) -> int:
    """An item of the other kind: mostly a linked one, but a cell may also be made of strangers."""
    first, linked = incidence.first[item], incidence.first[item + 1] - incidence.first[item]
    if linked and uniform(stream) < 0.9:
        return wide(incidence.partner[first + below(stream, linked)])
    machines, parts = incidence.visits.shape
    return machines + below(stream, parts) if item < machines else below(stream, machines)


@inline
def _target_of_other(moves: CellMoves, move: Move) -> int:
    return wide(moves.cell[move[0]]) if _kind(moves, move[0]) == _kind(moves, move[1]) else move[2]


@inline
def _recount(counts: Ints, kind: int, source: int, target: int) -> tuple[int, int]:
    """Move one item in the counts alone, and return the changes in area and in lopsided cells."""
    before = _lopsided(counts, source) + _lopsided(counts, target)
    counts[source, kind] -= 1
    counts[target, kind] += 1
    return counts[target, 1 - kind] - counts[source, 1 - kind], _lopsided(counts, source) + _lopsided(
        counts, target
    ) - before


@inline
def _totals_after(moves: CellMoves, move: Move) -> tuple[int, int, int]:
    item, other, target = move
    source, kind, ones_with = wide(moves.cell[item]), _kind(moves, item), moves.ones_with
    inside = moves.totals[0] + ones_with[item, target] - ones_with[item, source]
    area, lopsided = _recount(moves.counts, kind, source, target)
    if other != item:
        origin, goal, other_kind = wide(moves.cell[other]), _target_of_other(moves, move), _kind(moves, other)
        inside += ones_with[other, goal] - ones_with[other, origin]
        if other_kind != kind and moves.incidence.visits[min(item, other), max(item, other) - moves.incidence.machines]:
            inside += int(origin != target) + int(origin == source)
        more_area, more_lopsided = _recount(moves.counts, other_kind, origin, goal)
        area, lopsided = area + more_area, lopsided + more_lopsided
        _recount(moves.counts, other_kind, goal, origin)
    _recount(moves.counts, kind, target, source)
    return inside, moves.totals[1] + area, moves.totals[2] + lopsided
