"""The neighbourhood of a grouping into cells. Its items are the machines and then the parts."""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, Move, Stream, below, inline, uniform, wide
from metaheur_cells.incidence import MACHINE, PART, Incidence, efficacy, incomplete, kind_of, opposite, partner_span
from metaheur_cells.limits import (
    NO_LIMIT,
    Limits,
    excess,
    has_limits,
    is_full,
    items_in,
    items_in_extra_cells,
    limit_violation,
    tally,
)

# A uniform number picks the type of a move: the first of these whose limit it is below.
_PAIR_LIMIT = 0.15  # an item and a partner go together to any cell
_SWAP_LIMIT = 0.25  # two items of one kind exchange their cells
_JOIN_LIMIT = 0.7  # an item joins a partner's cell. Above this, it joins the cell of any item

_TRUE_PARTNER_SHARE = 0.9

_PENALTY_IN_EXTRA_CELL = 2
"""The penalty for each item of an extra cell, which leads a search to empty that cell one item at a time.

It is above 1, so that a move pays even if it leaves the cell incomplete.
"""

# The entries of `CellMoves.totals`. The last four stay 0 without limits.
_ONES_INSIDE = 0
_AREA = 1
_INCOMPLETE_CELLS = 2
_EXCESS_MACHINES = 3
_USED_CELLS = 4
_LIMIT_VIOLATION = 5
_LIMIT_PENALTY = 6


class CellMoves(NamedTuple):
    """The neighbourhood in which the move (item, other, target) takes an item to the target cell.

    If `other` is the item itself, it moves alone. Another item of the same kind takes its place in the cell that it
    leaves. An item of the opposite kind goes along with it, which can open a cell or close one. No move adds to the
    penalty, which is the violation and, while there are too many cells, a charge for the items of the smallest.
    """

    incidence: Incidence
    limits: Limits
    cell_of: Ints
    """The current solution: each item's cell."""
    partners_in: Ints
    """partners_in[item, cell] is how many of the item's partners the cell holds."""
    counts: Ints
    """counts[cell, kind] is how many machines, or how many parts, the cell holds."""
    totals: Ints
    """The ones inside cells, the cells' area, the number of incomplete cells, and the figures of the limits."""

    @inline
    def load(self, solution: Ints) -> None:
        cells = len(self.counts)
        items = len(solution)
        for cell in range(cells):
            self.counts[cell, MACHINE] = 0
            self.counts[cell, PART] = 0
            for item in range(items):
                self.partners_in[item, cell] = 0
        for item in range(items):
            self.cell_of[item] = solution[item]
            _count_item(self, item, 1)

        ones_inside = 0
        for machine in range(self.incidence.machines):
            ones_inside += self.partners_in[machine, solution[machine]]
        area = 0
        incomplete_cells = 0
        for cell in range(cells):
            area += self.counts[cell, MACHINE] * self.counts[cell, PART]
            incomplete_cells += incomplete(self.counts, cell)
        _set_totals(self, ones_inside, area, incomplete_cells)

        if has_limits(self.limits):
            excess_machines, used_cells = tally(self.limits, self.counts)
            penalty = _limit_penalty(self, excess_machines, used_cells)
            _set_limit_totals(self, excess_machines, used_cells, penalty)

    @inline
    def store(self, solution: Ints) -> None:
        for item in range(len(solution)):
            solution[item] = self.cell_of[item]

    @inline
    def standing(self) -> tuple[float, float]:
        violation = float(self.totals[_INCOMPLETE_CELLS] + self.totals[_LIMIT_VIOLATION])
        cost = -efficacy(self.incidence, self.totals[_ONES_INSIDE], self.totals[_AREA])
        return violation, cost

    @inline
    def draw(self, stream: Stream) -> Move:
        items = len(self.cell_of)
        item = below(stream, items)
        move_type = uniform(stream)
        partner = _draw_partner(self.incidence, item, stream)

        if move_type < _PAIR_LIMIT:
            return item, partner, _draw_target_of_pair(self, stream)
        if move_type < _SWAP_LIMIT:
            other = _draw_partner(self.incidence, partner, stream)
            return item, other, wide(self.cell_of[other])
        host = partner if move_type < _JOIN_LIMIT else below(stream, items)
        target = wide(self.cell_of[host])
        return item, _draw_displaced(self, item, target, stream), target

    @inline
    def delta(self, move: Move) -> float:
        item, _, target = move
        if self.cell_of[item] == target:
            return np.inf

        ones_inside, area, incomplete_cells = _totals_after(self, move)
        penalty_change = incomplete_cells - self.totals[_INCOMPLETE_CELLS]
        if has_limits(self.limits):
            _, _, penalty = _limit_totals_after(self, move)
            penalty_change += penalty - self.totals[_LIMIT_PENALTY]
        if penalty_change > 0:
            return np.inf

        _, cost_before = self.standing()
        cost_after = -efficacy(self.incidence, ones_inside, area)
        return penalty_change + cost_after - cost_before

    @inline
    def allows(self, move: Move) -> bool:
        return True

    @inline
    def apply(self, move: Move) -> None:
        ones_inside, area, incomplete_cells = _totals_after(self, move)
        _set_totals(self, ones_inside, area, incomplete_cells)
        if has_limits(self.limits):
            excess_machines, used_cells, penalty = _limit_totals_after(self, move)
            _set_limit_totals(self, excess_machines, used_cells, penalty)

        item, other, target = move
        _relocate(self, other, _target_of_other(self, move))
        _relocate(self, item, target)

    @inline
    def adapt(self) -> None:
        """No move makes a feasible solution infeasible, so the penalty needs no adjusting."""


def new_moves(incidence: Incidence, limits: Limits, cells: int) -> CellMoves:
    """Make a neighbourhood for up to `cells` cells, which holds no solution until one is loaded."""
    items = len(incidence.first) - 1
    return CellMoves(
        incidence,
        limits,
        cell_of=np.zeros(items, np.int32),
        partners_in=np.zeros((items, cells), np.int32),
        counts=np.zeros((cells, 2), np.int32),
        totals=np.zeros(7, np.int32),
    )


@inline
def _set_totals(moves: CellMoves, ones_inside: int, area: int, incomplete_cells: int) -> None:
    moves.totals[_ONES_INSIDE] = ones_inside
    moves.totals[_AREA] = area
    moves.totals[_INCOMPLETE_CELLS] = incomplete_cells


@inline
def _set_limit_totals(moves: CellMoves, excess_machines: int, used_cells: int, penalty: int) -> None:
    moves.totals[_EXCESS_MACHINES] = excess_machines
    moves.totals[_USED_CELLS] = used_cells
    moves.totals[_LIMIT_VIOLATION] = limit_violation(moves.limits, excess_machines, used_cells)
    moves.totals[_LIMIT_PENALTY] = penalty


@inline
def _limit_penalty(moves: CellMoves, excess_machines: int, used_cells: int) -> int:
    violation = limit_violation(moves.limits, excess_machines, used_cells)
    return violation + _PENALTY_IN_EXTRA_CELL * items_in_extra_cells(moves.limits, moves.counts, used_cells)


@inline
def _count_item(moves: CellMoves, item: int, change: int) -> None:
    """Count an item into its cell, with a change of 1, or out of it, with -1."""
    cell = moves.cell_of[item]
    moves.counts[cell, kind_of(moves.incidence, item)] += change
    start, end = partner_span(moves.incidence, item)
    for partner in moves.incidence.partner[start:end]:
        moves.partners_in[partner, cell] += change


@inline
def _relocate(moves: CellMoves, item: int, target: int) -> None:
    _count_item(moves, item, -1)
    moves.cell_of[item] = target
    _count_item(moves, item, 1)


@inline
def _draw_partner(incidence: Incidence, item: int, stream: Stream) -> int:
    """Draw an item of the opposite kind: mostly a true partner, but a cell may also be made of unrelated items."""
    start, end = partner_span(incidence, item)
    partner_count = end - start
    if partner_count and uniform(stream) < _TRUE_PARTNER_SHARE:
        return wide(incidence.partner[start + below(stream, partner_count)])

    machines, parts = incidence.visits.shape
    if item < machines:
        return machines + below(stream, parts)
    return below(stream, machines)


@inline
def _draw_target_of_pair(moves: CellMoves, stream: Stream) -> int:
    """Draw any cell, or one that is in use if no further cell may be opened."""
    wanted_cells = moves.limits.cells
    if wanted_cells == NO_LIMIT or moves.totals[_USED_CELLS] < wanted_cells:
        return below(stream, len(moves.counts))
    any_item = below(stream, len(moves.cell_of))
    return wide(moves.cell_of[any_item])


@inline
def _draw_displaced(moves: CellMoves, item: int, target: int, stream: Stream) -> int:
    """Draw the machine that makes room for another in a full cell. Where none has to, return the item itself."""
    if not is_full(moves.limits, moves.counts, target):
        return item
    if kind_of(moves.incidence, item) == PART or moves.cell_of[item] == target:
        return item
    while True:
        machine = below(stream, moves.incidence.machines)
        if moves.cell_of[machine] == target:
            return machine


@inline
def _target_of_other(moves: CellMoves, move: Move) -> int:
    item, other, target = move
    if kind_of(moves.incidence, item) == kind_of(moves.incidence, other):
        return wide(moves.cell_of[item])
    return target


@inline
def _are_partners(incidence: Incidence, item: int, other: int) -> bool:
    if kind_of(incidence, item) == kind_of(incidence, other):
        return False
    machine = min(item, other)
    part = max(item, other) - incidence.machines
    return incidence.visits[machine, part] != 0


@inline
def _shift_count(counts: Ints, kind: int, source: int, target: int) -> tuple[int, int]:
    """Move one item in the counts alone, and return the changes in area and in incomplete cells."""
    incomplete_before = incomplete(counts, source) + incomplete(counts, target)
    counts[source, kind] -= 1
    counts[target, kind] += 1
    incomplete_after = incomplete(counts, source) + incomplete(counts, target)
    area_change = counts[target, opposite(kind)] - counts[source, opposite(kind)]
    return area_change, incomplete_after - incomplete_before


@inline
def _totals_after(moves: CellMoves, move: Move) -> tuple[int, int, int]:
    """The totals that a move would give. It is tried out on the counts, which are then put back."""
    item, other, target = move
    partners_in = moves.partners_in
    source = wide(moves.cell_of[item])
    kind = kind_of(moves.incidence, item)

    ones_change = partners_in[item, target] - partners_in[item, source]
    area_change, incomplete_change = _shift_count(moves.counts, kind, source, target)

    if other != item:
        other_source = wide(moves.cell_of[other])
        other_target = _target_of_other(moves, move)
        other_kind = kind_of(moves.incidence, other)

        ones_change += partners_in[other, other_target] - partners_in[other, other_source]
        if _are_partners(moves.incidence, item, other):
            # Their shared one ends up inside the target, but each item's change took the other to stay where it was.
            if other_source != target:
                ones_change += 1
            if other_source == source:  # both changes counted it as lost
                ones_change += 1

        more_area, more_incomplete = _shift_count(moves.counts, other_kind, other_source, other_target)
        area_change += more_area
        incomplete_change += more_incomplete
        _shift_count(moves.counts, other_kind, other_target, other_source)

    _shift_count(moves.counts, kind, target, source)
    return (
        moves.totals[_ONES_INSIDE] + ones_change,
        moves.totals[_AREA] + area_change,
        moves.totals[_INCOMPLETE_CELLS] + incomplete_change,
    )


@inline
def _shift_within_limits(moves: CellMoves, kind: int, source: int, target: int) -> tuple[int, int]:
    """Move one item in the counts alone, and return the changes in excess machines and in used cells."""
    limits = moves.limits
    counts = moves.counts
    excess_before = excess(limits, counts, source) + excess(limits, counts, target)
    counts[source, kind] -= 1
    closes_source = items_in(counts, source) == 0
    opens_target = items_in(counts, target) == 0
    counts[target, kind] += 1
    excess_after = excess(limits, counts, source) + excess(limits, counts, target)
    return excess_after - excess_before, int(opens_target) - int(closes_source)


@inline
def _limit_totals_after(moves: CellMoves, move: Move) -> tuple[int, int, int]:
    """The excess machines, used cells and penalty that a move would give. A search without limits skips this."""
    item, other, target = move
    source = wide(moves.cell_of[item])
    kind = kind_of(moves.incidence, item)
    other_source = wide(moves.cell_of[other])
    other_target = _target_of_other(moves, move)
    other_kind = kind_of(moves.incidence, other)

    excess_change, used_change = _shift_within_limits(moves, kind, source, target)
    if other != item:
        more_excess, more_used = _shift_within_limits(moves, other_kind, other_source, other_target)
        excess_change += more_excess
        used_change += more_used

    excess_machines = moves.totals[_EXCESS_MACHINES] + excess_change
    used_cells = moves.totals[_USED_CELLS] + used_change
    penalty = _limit_penalty(moves, excess_machines, used_cells)

    if other != item:
        _shift_count(moves.counts, other_kind, other_target, other_source)
    _shift_count(moves.counts, kind, target, source)
    return excess_machines, used_cells, penalty
