"""Finds the edges from each city to its neighbours in every direction, however far away those are."""

import numpy as np

from metaheur import Floats, Ints, kernel
from metaheur_tsp.cities import MAX_MATRIX_CITIES
from metaheur_tsp.metric import GEO, GREAT_CIRCLE, Metric, distance

_TRIANGULATED_A_SECOND = 30_000  # of the budget, of which that takes about a quarter
_LEAST_NEARNESS = 1e-6  # keeps a point on the far side of the globe on the map
_NO_EDGES = np.zeros((0, 2), np.int32)


def edges_all_round(metric: Metric, most: int, seconds: float) -> Ints:
    """Return a row for each edge, with each city's shorter ones first. There are none if the budget is too short."""
    size = len(metric.data)
    is_on_globe = metric.kind in (GEO, GREAT_CIRCLE)
    if is_on_globe or metric.kind < GEO:
        if size > _TRIANGULATED_A_SECOND * max(seconds, 1):
            return _NO_EDGES
        return _delaunay_edges(_stereographic(metric.data) if is_on_globe else metric.data)
    if size > MAX_MATRIX_CITIES:
        return _NO_EDGES
    return _half_space_edges(metric, most)


def _stereographic(points: Floats) -> Floats:
    """Project points of the unit sphere so that circles stay circles, around the point nearest their middle."""
    centre = points[np.argmax(points @ points.mean(axis=0))]
    across_and_up = np.linalg.svd(centre[None]).Vh[1:]
    nearness = np.maximum(1 + points @ centre, _LEAST_NEARNESS)
    return points @ across_and_up.T / nearness[:, None]


def _delaunay_edges(points: Floats) -> Ints:
    from scipy.spatial import Delaunay

    centred = points - points.mean(axis=0)
    if not centred.any():
        return _NO_EDGES
    first, others = Delaunay(centred, qhull_options="QJ").vertex_neighbor_vertices  # QJ copes with grids and lines
    cities = np.repeat(np.arange(len(points)), np.diff(first))
    shortest_first = np.argsort(np.hypot(*(points[cities] - points[others]).T), kind="stable")
    return np.column_stack([cities, others])[shortest_first]


@kernel
def _half_space_edges(metric: Metric, most: int) -> Ints:
    """Return the half-space proximal graph (Chávez et al., 2006), which needs distances alone.

    A city joins its nearest, drops all that lie nearer to that one than to itself, and does the same with the rest.
    """
    size = len(metric.data)
    edges = np.empty((size * most, 2), np.int32)
    found = 0
    others = np.empty(size, np.int32)
    lengths = np.empty(size)
    for city in range(size):
        for other in range(size):
            others[other] = other
            lengths[other] = distance(metric, city, other)
        lengths[city] = np.inf

        left = size
        for _ in range(most):
            if left == 0:
                break
            nearest = np.argmin(lengths[:left])
            if lengths[nearest] == np.inf:
                break
            joined = others[nearest]
            edges[found, 0] = city
            edges[found, 1] = joined
            found += 1

            kept = 0
            for index in range(left):
                if index != nearest and lengths[index] < distance(metric, joined, others[index]):
                    others[kept] = others[index]
                    lengths[kept] = lengths[index]
                    kept += 1
            left = kept
    return edges[:found]
