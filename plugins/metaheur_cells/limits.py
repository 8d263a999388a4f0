"""The limits that a user may set on a grouping: the machines in a cell, and the number of cells.

A cell counts once it holds any item, so an incomplete one counts too.
"""

import math
from typing import NamedTuple

from metaheur import InputError, Ints, inline
from metaheur_cells.incidence import MACHINE, PART

NO_LIMIT = 0
"""It stands for a setting that is not given. With None, kernels would be compiled again for each combination."""


class Limits(NamedTuple):
    """The settings of the same names, each of which may be `NO_LIMIT`."""

    max_machines: int
    cells: int


def check_limits(limits: Limits, machines: int, parts: int) -> None:
    """Raise an InputError unless some grouping of so many machines and parts keeps to the limits."""
    max_machines, cells = limits
    for count, kind in ((machines, "machine"), (parts, "part")):
        if cells > count:
            raise InputError(f"problem.cells={cells} is too many: each cell needs a {kind}, and the matrix has {count}")

    needed = _cells_for_machines(limits, machines)
    cause = f"with problem.max_machines={max_machines}, the {machines} machines need at least {needed} cells"
    if needed > parts:
        raise InputError(f"{cause}, but each cell needs a part, and the matrix has {parts}")
    if cells != NO_LIMIT and cells < needed:
        raise InputError(f"problem.cells={cells} is too few: {cause}")


def cell_range(limits: Limits, machines: int, parts: int) -> tuple[int, int]:
    """Return the fewest and the most cells that a feasible grouping can have."""
    if limits.cells != NO_LIMIT:
        return limits.cells, limits.cells
    return _cells_for_machines(limits, machines), min(machines, parts)


def _cells_for_machines(limits: Limits, machines: int) -> int:
    if limits.max_machines == NO_LIMIT:
        return 1
    return math.ceil(machines / limits.max_machines)


@inline
def has_limits(limits: Limits) -> bool:
    """Say whether either limit is set."""
    return limits.max_machines != NO_LIMIT or limits.cells != NO_LIMIT


@inline
def is_full(limits: Limits, counts: Ints, cell: int) -> bool:
    """Say whether a cell has no room for a further machine."""
    return limits.max_machines != NO_LIMIT and counts[cell, MACHINE] >= limits.max_machines


@inline
def excess(limits: Limits, counts: Ints, cell: int) -> int:
    """Return how many machines a cell holds above the cap."""
    if limits.max_machines == NO_LIMIT:
        return 0
    return max(0, counts[cell, MACHINE] - limits.max_machines)


@inline
def items_in(counts: Ints, cell: int) -> int:
    """Return how many machines and parts a cell holds together."""
    return counts[cell, MACHINE] + counts[cell, PART]


@inline
def tally(limits: Limits, counts: Ints) -> tuple[int, int]:
    """Return the machines above the cap in all cells, and the number of cells."""
    excess_machines = 0
    used_cells = 0
    for cell in range(len(counts)):
        excess_machines += excess(limits, counts, cell)
        used_cells += int(items_in(counts, cell) > 0)
    return excess_machines, used_cells


@inline
def limit_violation(limits: Limits, excess_machines: int, used_cells: int) -> int:
    """Return the machines above the cap, plus the cells that are missing or extra."""
    if limits.cells == NO_LIMIT:
        return excess_machines
    return excess_machines + abs(used_cells - limits.cells)


@inline
def items_in_extra_cells(limits: Limits, counts: Ints, used_cells: int) -> int:
    """Return how many items must move to close the extra cells, if the smallest are closed."""
    if limits.cells == NO_LIMIT:
        return 0

    # A search may make no array to sort, so this takes the cells of one size after another.
    cells_to_close = used_cells - limits.cells
    items = 0
    size = 0
    while cells_to_close > 0:
        size += 1
        for cell in range(len(counts)):
            if cells_to_close > 0 and items_in(counts, cell) == size:
                cells_to_close -= 1
                items += size
    return items
