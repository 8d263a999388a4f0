"""The repair that gives every cell a machine and a part, and brings a grouping within its limits."""

from typing import Any, cast

import numpy as np

from metaheur import Ints, Repair, Run, inline, kernel
from metaheur_cells.incidence import MACHINE, PART, Incidence, kind_of, opposite, partner_span
from metaheur_cells.limits import NO_LIMIT, Limits, cell_range, excess, is_full, items_in, tally
from metaheur_cells.problem import CellFormation

_ZEROS_PER_ONE = 2
"""At an efficacy of 1/2, a further one inside a cell makes up for this many further zeros."""

_UNLIMITED = Limits(max_machines=NO_LIMIT, cells=NO_LIMIT)


class WholeCells(Repair[CellFormation]):
    """A repair that dissolves each cell with only machines or only parts. Its items join the cells that suit them.

    Under the settings `cells` and `max_machines`, it then closes the smallest cells or opens new ones, and moves
    machines out of the cells that hold too many. The result is always feasible.
    """

    needs = ("cell_incidence", "cell_limits")

    def repair(self, solutions: Ints, run: Run[CellFormation, Any]) -> Ints:
        cells = cast(int, run.problem.groups)
        incidence = run.problem.cell_incidence()
        _dissolve_incomplete_cells(incidence, cells, solutions)

        limits = run.problem.cell_limits()
        if limits != _UNLIMITED:
            fewest, most = cell_range(limits, *incidence.visits.shape)
            _bring_within_limits(incidence, limits, cells, fewest, most, solutions)
        return solutions


@kernel
def _dissolve_incomplete_cells(incidence: Incidence, cells: int, solutions: Ints) -> None:
    for cell_of in solutions:
        counts = _count_items(incidence, cells, cell_of)
        for item in range(len(cell_of)):
            kind = kind_of(incidence, item)
            if counts[cell_of[item], opposite(kind)] == 0:
                _rehouse(incidence, _UNLIMITED, cell_of, counts, item)


@kernel
def _bring_within_limits(
    incidence: Incidence, limits: Limits, cells: int, fewest: int, most: int, solutions: Ints
) -> None:
    """The solutions' cells must be complete, and each step keeps them so."""
    for cell_of in solutions:
        counts = _count_items(incidence, cells, cell_of)
        _, used_cells = tally(limits, counts)
        for _ in range(used_cells - most):
            _close_smallest_cell(incidence, cell_of, counts)

        ones_inside = _ones_inside(incidence, cell_of)
        for _ in range(fewest - used_cells):
            _open_cell(incidence, cell_of, counts, ones_inside)

        # There are now enough cells for all machines, so one has room while another holds too many.
        for cell in range(cells):
            for _ in range(excess(limits, counts, cell)):
                machine = _loosest_machine(incidence, cell_of, ones_inside, cell)
                _rehouse(incidence, limits, cell_of, counts, machine)


@kernel
def _count_items(incidence: Incidence, cells: int, cell_of: Ints) -> Ints:
    counts = np.zeros((cells, 2), np.int32)
    for item in range(len(cell_of)):
        counts[cell_of[item], kind_of(incidence, item)] += 1
    return counts


@kernel
def _ones_inside(incidence: Incidence, cell_of: Ints) -> Ints:
    """For each item, how many of its partners share its cell."""
    ones_inside = np.zeros(len(cell_of), np.int32)
    for item in range(len(cell_of)):
        start, end = partner_span(incidence, item)
        for partner in incidence.partner[start:end]:
            ones_inside[item] += cell_of[partner] == cell_of[item]
    return ones_inside


@kernel
def _close_smallest_cell(incidence: Incidence, cell_of: Ints, counts: Ints) -> None:
    smallest = cell_of[0]
    for cell in range(len(counts)):
        if 0 < items_in(counts, cell) < items_in(counts, smallest):
            smallest = cell

    for item in range(len(cell_of)):
        if cell_of[item] == smallest:
            _rehouse(incidence, _UNLIMITED, cell_of, counts, item)  # the cap is seen to afterwards


@inline
def _open_cell(incidence: Incidence, cell_of: Ints, counts: Ints, ones_inside: Ints) -> None:
    """Open a cell with a machine of the cell that has most, and a part that another cell can spare."""
    empty = 0
    fullest = 0
    for cell in range(len(counts)):
        if items_in(counts, cell) == 0:
            empty = cell
        if counts[cell, MACHINE] > counts[fullest, MACHINE]:
            fullest = cell

    machine = _loosest_machine(incidence, cell_of, ones_inside, fullest)
    part = _best_spare_part(incidence, cell_of, counts, ones_inside, machine)
    _move(incidence, cell_of, counts, machine, empty)
    _move(incidence, cell_of, counts, part, empty)


@inline
def _loosest_machine(incidence: Incidence, cell_of: Ints, ones_inside: Ints, cell: int) -> int:
    """The machine of a cell that has the fewest partners in it."""
    loosest = -1
    for machine in range(incidence.machines):
        if cell_of[machine] != cell:
            continue
        if loosest < 0 or ones_inside[machine] < ones_inside[loosest]:
            loosest = machine
    return loosest


@inline
def _best_spare_part(incidence: Incidence, cell_of: Ints, counts: Ints, ones_inside: Ints, machine: int) -> int:
    """Of the parts that are not the last of their cell, the one that loses the fewest ones alone with a machine."""
    best_part = -1
    best_gain = -np.inf
    for part in range(incidence.machines, len(cell_of)):
        gain = incidence.visits[machine, part - incidence.machines] - ones_inside[part]
        if counts[cell_of[part], PART] > 1 and gain > best_gain:
            best_part = part
            best_gain = gain
    return best_part


@kernel
def _rehouse(incidence: Incidence, limits: Limits, cell_of: Ints, counts: Ints, item: int) -> None:
    """Move an item to the other cell that suits it best."""
    partners_in = np.zeros(len(counts), np.int32)
    start, end = partner_span(incidence, item)
    for partner in incidence.partner[start:end]:
        partners_in[cell_of[partner]] += 1
    target = _best_cell(limits, partners_in, counts, kind_of(incidence, item), cell_of[item])
    _move(incidence, cell_of, counts, item, target)


@inline
def _move(incidence: Incidence, cell_of: Ints, counts: Ints, item: int, target: int) -> None:
    kind = kind_of(incidence, item)
    counts[cell_of[item], kind] -= 1
    counts[target, kind] += 1
    cell_of[item] = target


@inline
def _best_cell(limits: Limits, partners_in: Ints, counts: Ints, kind: int, source: int) -> int:
    """Of the other cells with the opposite kind and with room, the one where an item adds most to the efficacy."""
    best_cell = -1
    best_gain = -np.inf
    for cell in range(len(counts)):
        entries = counts[cell, opposite(kind)]
        ones = partners_in[cell]
        zeros = entries - ones
        gain = _ZEROS_PER_ONE * ones - zeros
        has_room = kind == PART or not is_full(limits, counts, cell)
        if entries > 0 and gain > best_gain and has_room and cell != source:
            best_cell = cell
            best_gain = gain
    return best_cell
