"""The scores of groupings into cells: their efficacy, and the constraints that they break."""

import numpy as np

from metaheur import Floats, Ints, kernel
from metaheur_cells.incidence import MACHINE, PART, Incidence, efficacy, incomplete, kind_of, partner_span
from metaheur_cells.limits import NO_LIMIT, Limits, has_limits, limit_violation, tally


@kernel
def score_groupings(incidence: Incidence, limits: Limits, cells: int, solutions: Ints) -> tuple[Floats, Floats]:
    """Return each solution's efficacy, and its violation. `cells` is the number of labels."""
    efficacies = np.zeros(len(solutions))
    violations = np.zeros(len(solutions))
    for row, cell_of in enumerate(solutions):
        counts = np.zeros((cells, 2), np.int32)
        for item in range(len(cell_of)):
            if not 0 <= cell_of[item] < cells:
                raise ValueError("a grouping uses a cell that does not exist")
            counts[cell_of[item], kind_of(incidence, item)] += 1

        ones_inside = 0
        for machine in range(incidence.machines):
            start, end = partner_span(incidence, machine)
            for part in incidence.partner[start:end]:
                ones_inside += cell_of[part] == cell_of[machine]  # an `if` would be mispredicted often

        area = 0
        for cell in range(cells):
            area += counts[cell, MACHINE] * counts[cell, PART]
            violations[row] += incomplete(counts, cell)
        efficacies[row] = efficacy(incidence, ones_inside, area)

        if has_limits(limits):
            excess_machines, used_cells = tally(limits, counts)
            violations[row] += limit_violation(limits, excess_machines, used_cells)
    return efficacies, violations


def named_violations(limits: Limits, machine_cells: Ints, part_cells: Ints) -> dict[str, float]:
    """Return the constraints that one grouping breaks. Their amounts add up to its violation."""
    with_machines = set(machine_cells.tolist())
    with_parts = set(part_cells.tolist())
    amounts = {"incomplete_cells": len(with_machines ^ with_parts)}
    if limits.max_machines != NO_LIMIT:
        above_cap = np.bincount(machine_cells) - limits.max_machines
        amounts["excess_machines"] = np.maximum(0, above_cap).sum()
    if limits.cells != NO_LIMIT:
        used_cells = len(with_machines | with_parts)
        amounts["missing_cells"] = limits.cells - used_cells
        amounts["extra_cells"] = used_cells - limits.cells
    return {name: float(amount) for name, amount in amounts.items() if amount > 0}
