"""The neighbour lists of Lin-Kernighan moves."""

import numpy as np

from metaheur import Floats, Ints
from metaheur_tsp.metric import Neighbours, flat_map, sorted_by_distance
from metaheur_tsp.problem import TravellingSalesman

_SURE_NEAREST = 3
_FEWEST_TO_TRIANGULATE = 50
_MOST_TO_TRIANGULATE = 30_000  # for more, it would take a good part of a usual budget


def surrounding_neighbours(problem: TravellingSalesman, count: int) -> Neighbours:
    """Return lists with each city's very nearest, then its neighbours in the Delaunay triangulation, then the next.

    In a cluster, the nearest cities all lie inside it. The triangulation also has the edges between clusters. Cities
    that are neither in a plane nor on the globe get their nearest alone.
    """
    metric = problem.tour_metric()
    nearest = problem.neighbours(count)
    size, count = nearest.cities.shape
    points = flat_map(metric)
    if points is None or not _FEWEST_TO_TRIANGULATE <= size <= _MOST_TO_TRIANGULATE:
        return nearest

    edges = _delaunay_edges(points)
    edges = edges[np.argsort(np.hypot(*(points[edges[:, 0]] - points[edges[:, 1]]).T), kind="stable")]
    by_preference = [_edges_to(nearest.cities[:, :_SURE_NEAREST]), edges, _edges_to(nearest.cities[:, _SURE_NEAREST:])]
    return sorted_by_distance(metric, _first_of_each_city(np.concatenate(by_preference), size, count), count)


def _delaunay_edges(points: Floats) -> Ints:
    from scipy.spatial import Delaunay

    centred = points - points.mean(axis=0)
    if not centred.any():
        return np.zeros((0, 2), np.int32)
    first, others = Delaunay(centred, qhull_options="QJ").vertex_neighbor_vertices  # QJ copes with grids and lines
    return np.column_stack([np.repeat(np.arange(len(centred)), np.diff(first)), others])


def _edges_to(lists: Ints) -> Ints:
    return np.column_stack([np.repeat(np.arange(len(lists)), lists.shape[1]), lists.ravel()])


def _first_of_each_city(edges: Ints, size: int, count: int) -> Ints:
    """For each city, the other ends of its first `count` different edges."""
    _, first_rows = np.unique(edges[:, 0].astype(np.int64) * size + edges[:, 1], return_index=True)
    edges = edges[np.sort(first_rows)]
    cities, others = edges[np.argsort(edges[:, 0], kind="stable")].T
    starts = np.searchsorted(cities, np.arange(size))
    return others[starts[:, None] + np.arange(count)]
