"""The nearest neighbour heuristic, which makes first tours."""

from typing import Any

import numpy as np

from metaheur import Initializer, Ints, Run, Stream, below, inline, kernel, param, uniform, unsigned
from metaheur_tsp.metric import Metric, distance
from metaheur_tsp.problem import TravellingSalesman

_NEIGHBOURS = 10
_NOT_FOUND = -1


class NearestNeighbour(Initializer[TravellingSalesman]):
    """The nearest neighbour heuristic: from a random city, a tour always goes on to the nearest unvisited one."""

    needs = ("tour_metric",)

    count: int = param(1, "Number of tours to make, each from a random city.", ge=1, le=10_000)

    def initialize(self, run: Run[TravellingSalesman, Any]) -> Ints:
        metric = run.problem.tour_metric()
        near = run.problem.neighbours(_NEIGHBOURS).cities
        tours = []
        for _ in range(self.count):
            tours.append(nearest_neighbour_tour(metric, near, 0.0, run.stream))
            if run.out_of_time:
                break
        return np.array(tours)


@kernel
def nearest_neighbour_tour(metric: Metric, near: Ints, skip_chance: float, stream: Stream) -> Ints:
    """Make a tour by nearest neighbour. To vary the tours, each listed neighbour is passed over with `skip_chance`."""
    # The array holds the tour so far, up to `step`, and then the unvisited cities.
    size = len(near)
    tour = np.empty(size, np.int32)
    position = np.empty(size, np.int32)
    for city in range(size):
        tour[city] = city
        position[city] = city

    next_position = below(stream, size)
    for step in range(size):
        city = tour[next_position]
        displaced = tour[step]
        tour[step] = city
        tour[next_position] = displaced
        position[displaced] = next_position
        position[city] = step

        next_position = _listed_neighbour(near[city], position, step, skip_chance, stream)
        if next_position == _NOT_FOUND:
            next_position = _nearest_unvisited(metric, tour, step)
    return tour


@inline
def _listed_neighbour(neighbours: Ints, position: Ints, step: int, skip_chance: float, stream: Stream) -> int:
    """Return the position of the first unvisited neighbour that is not skipped, or of the last if all are."""
    found = _NOT_FOUND
    for neighbour in neighbours:
        if position[neighbour] > step:
            found = position[neighbour]
            if uniform(stream) >= skip_chance:
                break
    return found


@inline
def _nearest_unvisited(metric: Metric, tour: Ints, step: int) -> int:
    """Return the position of the unvisited city that is nearest to the one at `step`, by trying them all."""
    city = unsigned(tour[step])
    found = _NOT_FOUND
    shortest = np.inf
    for position in range(step + 1, len(tour)):
        length = distance(metric, city, unsigned(tour[position]))
        if length < shortest:
            found = position
            shortest = length
    return found
