"""Gives every cell a machine and a part."""

from typing import Any

import numpy as np

from metaheur import Ints, Part, Run, kernel
from metaheur_cells.moves import Incidence


class WholeCells(Part):
    """Dissolves each cell that has only machines or only parts. Its items join the cells that suit them best."""

    needs = ("cell_incidence",)

    def repair(self, solutions: Ints, run: Run[Any, Any]) -> Ints:
        _dissolve(run.problem.cell_incidence(), run.problem.groups, solutions)
        return solutions


@kernel
def _dissolve(incidence: Incidence, cells: int, solutions: Ints) -> None:
    for cell_of in solutions:
        counts = np.zeros((cells, 2), np.int32)
        for item in range(len(cell_of)):
            counts[cell_of[item], int(item >= incidence.machines)] += 1
        for item in range(len(cell_of)):
            kind, home = int(item >= incidence.machines), cell_of[item]
            if counts[home, 1 - kind]:
                continue
            ones, best, most = np.zeros(cells, np.int32), -1, -np.inf
            for partner in incidence.partner[incidence.first[item] : incidence.first[item + 1]]:
                ones[cell_of[partner]] += 1
            for cell in range(cells):
                gain = 3 * ones[cell] - counts[cell, 1 - kind]  # at an efficacy of 1/2, a one is worth two zeros
                if counts[cell, 1 - kind] and gain > most:
                    best, most = cell, gain
            cell_of[item] = best
            counts[home, kind] -= 1
            counts[best, kind] += 1
