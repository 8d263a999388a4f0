"""The nearest neighbour heuristic, which makes first tours."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaheur import Initializer, Ints, Run, Stream, below, inline, kernel, param, uniform, unsigned
from metaheur_tsp.metric import EXPLICIT, Metric, distance
from metaheur_tsp.problem import TravellingSalesman

_NEIGHBOURS = 10
_NOT_FOUND = -1
_MOST_TRIED = 1000
_BEFORE, _AFTER = range(2)


class NearestNeighbour(Initializer[TravellingSalesman]):
    """The nearest neighbour heuristic: from a random city, a tour always goes on to the nearest unvisited one."""

    needs = ("tour_metric",)

    count: int = param(1, "Number of tours to make, each from a random city.", ge=1, le=10_000)

    def initialize(self, run: Run[TravellingSalesman, Any]) -> Ints:
        metric = run.problem.tour_metric()
        near = run.problem.neighbours(_NEIGHBOURS).cities
        order = spatial_order(metric)
        tours = []
        for _ in range(self.count):
            tours.append(nearest_neighbour_tour(metric, near, order, 0.0, run.stream))
            if run.out_of_time:
                break
        return np.array(tours)


def spatial_order(metric: Metric) -> Ints:
    """Return the cities in an order in which those that are near each other tend to be so too."""
    size = len(metric.data)
    if metric.kind == EXPLICIT or size <= _MOST_TRIED:
        return np.arange(size, dtype=np.int32)
    from scipy.spatial import KDTree

    return KDTree(metric.data, balanced_tree=False).indices.astype(np.int32)


@kernel
def nearest_neighbour_tour(metric: Metric, near: Ints, order: Ints, skip_chance: float, stream: Stream) -> Ints:
    """Make a tour by nearest neighbour. To vary the tours, each listed neighbour is passed over with `skip_chance`.

    `order` is the cities' `spatial_order`.
    """
    size = len(near)
    tour = np.empty(size, np.int32)
    is_free = np.ones(size, np.bool_)
    ring = np.empty((size, 2), np.int32)  # links each free city to the free ones before and after it in the order
    for index in range(size):
        ring[order[index], _BEFORE] = order[index - 1]
        ring[order[index - 1], _AFTER] = order[index]

    city = below(stream, size)
    for step in range(size):
        tour[step] = city
        is_free[city] = False
        ring[ring[city, _BEFORE], _AFTER] = ring[city, _AFTER]
        ring[ring[city, _AFTER], _BEFORE] = ring[city, _BEFORE]

        following = _listed_neighbour(near[city], is_free, skip_chance, stream)
        if following == _NOT_FOUND:
            following = _nearest_free(metric, ring, city, size - step - 1)
        city = following
    return tour


@inline
def _listed_neighbour(neighbours: Ints, is_free: NDArray[np.bool_], skip_chance: float, stream: Stream) -> int:
    """Return the first free neighbour that is not skipped, or the last if all are."""
    found = _NOT_FOUND
    for neighbour in neighbours:
        if is_free[neighbour]:
            found = neighbour
            if uniform(stream) >= skip_chance:
                break
    return found


@inline
def _nearest_free(metric: Metric, ring: Ints, city: int, free: int) -> int:
    """Return the nearest free city. Among very many, only those around the city in the spatial order are tried."""
    tried = free if metric.kind == EXPLICIT else min(free, _MOST_TRIED)
    found = _NOT_FOUND
    shortest = np.inf
    for side in (_BEFORE, _AFTER):
        other = city
        for _ in range((tried + 1) // 2):
            other = ring[unsigned(other), side]
            length = distance(metric, city, unsigned(other))
            if length < shortest:
                found = other
                shortest = length
    return found
