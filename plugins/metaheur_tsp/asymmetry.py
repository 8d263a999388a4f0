"""Turns asymmetric distances into symmetric ones between two cities a node, after Jonker and Volgenant."""

import numpy as np

from metaheur import Floats

_MOST_PASSES = 50


def two_cities_a_node(distances: Floats) -> tuple[Floats, float]:
    """Return the symmetric matrix, and the surcharge on its edges between nodes.

    The two cities of a node are no distance apart. The surcharge makes every tour that parts them longer than one
    that does not, and those that do not are ranked as their routes are.
    """
    arcs = _reduced_costs(distances)
    surcharge = 2 * float(arcs.max()) or 1.0
    arcs += surcharge
    np.fill_diagonal(arcs, 0)
    same_side = np.full_like(arcs, 4 * surcharge)
    np.fill_diagonal(same_side, 0)
    return np.ascontiguousarray(np.block([[same_side, arcs.T], [arcs, same_side]])), surcharge


def _reduced_costs(distances: Floats) -> Floats:
    """Subtract from each row and each column its dual value in the assignment problem.

    That shortens all routes by the same amount, and makes the nearest neighbours those that short routes use.
    """
    from scipy.optimize import linear_sum_assignment

    costs = distances.copy()
    np.fill_diagonal(costs, np.inf)
    nodes, successors = linear_sum_assignment(costs)
    costs -= costs[nodes, successors][:, np.newaxis]

    # The columns' values are shortest paths, by Bellman and Ford. Values that have not settled serve nearly as well.
    values = np.zeros(len(costs))
    changed = nodes
    for _ in range(_MOST_PASSES):
        offers = (costs[changed] + values[successors[changed], np.newaxis]).min(axis=0)
        changed = np.flatnonzero((offers < values)[successors])
        values = np.minimum(values, offers)
        if not changed.size:
            break

    costs -= values
    costs -= costs.min(axis=1, keepdims=True)
    np.fill_diagonal(costs, 0)
    return costs
