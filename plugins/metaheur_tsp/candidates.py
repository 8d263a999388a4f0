"""The neighbour lists of Lin-Kernighan moves."""

import math
from typing import Any

import numpy as np

from metaheur import Ints, Run
from metaheur_tsp.metric import Neighbours, sorted_by_distance
from metaheur_tsp.problem import TravellingSalesman
from metaheur_tsp.surroundings import edges_all_round

_SURE_NEAREST = 3
_FEWEST_TO_SURROUND = 50


def surrounding_neighbours(run: Run[TravellingSalesman, Any], count: int) -> Neighbours:
    """Return lists with each city's very nearest, then its neighbours in every direction, then the next nearest.

    In a cluster, the nearest cities all lie inside it, and moves need the edges between clusters too.
    """
    metric = run.problem.tour_metric()
    reduction = getattr(run.problem, "reduction", None)
    if reduction and reduction.metric is not metric:  # a user's problem has a metric of its own
        reduction = None
    twins = int(bool(reduction and reduction.shape.is_directed))  # the other city of a stop takes no neighbour's place
    nearest = run.problem.neighbours(count + twins)
    size, count = nearest.cities.shape
    if size < _FEWEST_TO_SURROUND:
        return nearest

    around = edges_all_round(reduction.site_metric if reduction else metric, count, run.budget.seconds or math.inf)
    if not len(around):
        return nearest
    if reduction:
        around = reduction.between_cities(around)

    very_nearest, next_nearest = np.hsplit(nearest.cities, [_SURE_NEAREST + twins])
    by_preference = np.concatenate([_edges_to(very_nearest), around, _edges_to(next_nearest)])
    return sorted_by_distance(metric, _first_of_each_city(by_preference, size, count), count)


def _edges_to(lists: Ints) -> Ints:
    return np.column_stack([np.repeat(np.arange(len(lists)), lists.shape[1]), lists.ravel()])


def _first_of_each_city(edges: Ints, size: int, count: int) -> Ints:
    """For each city, the other ends of its first `count` different edges."""
    _, first_rows = np.unique(edges[:, 0].astype(np.int64) * size + edges[:, 1], return_index=True)
    edges = edges[np.sort(first_rows)]
    cities, others = edges[np.argsort(edges[:, 0], kind="stable")].T
    starts = np.searchsorted(cities, np.arange(size))
    return others[starts[:, None] + np.arange(count)]
