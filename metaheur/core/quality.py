"""How much a solution is worth to the ants: the amount of pheromone that it lays."""

import math

import numpy as np

from metaheur.common.arrays import Floats
from metaheur.core.batch import Batch

_INFEASIBLE_SHARE = 1e-3
"""Once a feasible solution is known, an infeasible one is worth at most this share of any feasible one in its batch."""

_LEAST_SHARE = 1e-12


def quality(batch: Batch, best: Batch, maximize: bool) -> Floats:
    """A positive worth for each solution: by its objective if it is feasible, and otherwise by 1 / violation."""
    if not np.count_nonzero(batch.violation):
        return _worth_of_costs(batch.cost, best.cost.item(0), maximize)

    feasible = batch.violation == 0
    least_violation = batch.violation[~feasible].min()
    unit = quality_of_best(best, maximize)
    worth = np.empty(len(batch))
    worth[feasible] = _worth_of_costs(batch.cost[feasible], best.cost.item(0), maximize)
    if best.violation.item(0) == 0:
        unit = _INFEASIBLE_SHARE * worth[feasible].min(initial=unit)
    else:
        least_violation = min(least_violation, best.violation.item(0))

    if least_violation == math.inf:  # all are forbidden, so none is nearer than another
        worth[~feasible] = unit
    else:
        nearness = least_violation / batch.violation[~feasible]
        worth[~feasible] = unit * np.maximum(nearness, _LEAST_SHARE)
    return worth


def quality_of_best(best: Batch, maximize: bool) -> float:
    """The unit in which pheromone is laid."""
    if best.cost.item(0) == math.inf:
        return 1.0
    return _worth_of_costs(best.cost, best.cost.item(0), maximize).item(0)


def _worth_of_costs(costs: Floats, lowest: float, maximize: bool) -> Floats:
    if maximize and lowest < 0:
        return np.maximum(-costs, -lowest * 1e-9)
    if not maximize and lowest > 0:
        return 1 / np.maximum(costs, lowest * 1e-3)
    # Objectives of the other sign have no ratio, so the distance to the best stands in.
    return 1 / (1 + np.maximum(costs - lowest, 0) / (abs(lowest) or 1.0))
