"""The repair that gives every cell a machine and a part."""

from typing import Any, cast

import numpy as np

from metaheur import Ints, Repair, Run, inline, kernel
from metaheur_cells.incidence import Incidence, kind_of, opposite, partner_span
from metaheur_cells.problem import CellFormation

_ZEROS_PER_ONE = 2
"""At an efficacy of 1/2, a further one inside a cell makes up for this many further zeros."""


class WholeCells(Repair[CellFormation]):
    """A repair that dissolves each cell with only machines or only parts. Its items join the cells that suit them."""

    needs = ("cell_incidence",)

    def repair(self, solutions: Ints, run: Run[CellFormation, Any]) -> Ints:
        cells = cast(int, run.problem.groups)
        _dissolve_incomplete_cells(run.problem.cell_incidence(), cells, solutions)
        return solutions


@kernel
def _dissolve_incomplete_cells(incidence: Incidence, cells: int, solutions: Ints) -> None:
    for cell_of in solutions:
        counts = np.zeros((cells, 2), np.int32)
        for item in range(len(cell_of)):
            counts[cell_of[item], kind_of(incidence, item)] += 1

        for item in range(len(cell_of)):
            kind = kind_of(incidence, item)
            source = cell_of[item]
            if counts[source, opposite(kind)] > 0:
                continue

            partners_in = np.zeros(cells, np.int32)
            start, end = partner_span(incidence, item)
            for partner in incidence.partner[start:end]:
                partners_in[cell_of[partner]] += 1
            target = _best_cell(partners_in, counts, kind)

            cell_of[item] = target
            counts[source, kind] -= 1
            counts[target, kind] += 1


@inline
def _best_cell(partners_in: Ints, counts: Ints, kind: int) -> int:
    """Of the cells that hold the opposite kind, the one in which an item would add most to the efficacy."""
    best_cell = -1
    best_gain = -np.inf
    for cell in range(len(counts)):
        entries = counts[cell, opposite(kind)]
        ones = partners_in[cell]
        zeros = entries - ones
        gain = _ZEROS_PER_ONE * ones - zeros
        if entries > 0 and gain > best_gain:
            best_cell = cell
            best_gain = gain
    return best_cell
