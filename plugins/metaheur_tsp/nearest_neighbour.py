"""New tours: by nearest neighbour, or by a kick."""

from typing import Any

import numpy as np

from metaheur import Ints, Part, Run, Stream, below, kernel, param, uniform, unsigned
from metaheur_tsp.metric import Metric, distance


class NearestNeighbour(Part):
    """From a random city, always on to the nearest that is free."""

    needs = ("tour_metric",)

    count: int = param(1, "Tours to make.", ge=1, le=10_000)

    def initialize(self, run: Run[Any, Any]) -> Ints:
        metric, near = run.problem.tour_metric(), run.problem.neighbours(10).cities
        tours: list[Ints] = []
        while len(tours) < self.count and not (tours and run.out_of_time):
            tours.append(nearest_neighbour_tour(metric, near, 0.0, run.stream))
        return np.array(tours)


@kernel
def nearest_neighbour_tour(metric: Metric, near: Ints, skip: float, stream: Stream) -> Ints:
    """Each free neighbour is passed over with the chance `skip`. The rest of the tour holds the free cities."""
    tour, place = np.empty(len(near), np.int32), np.empty(len(near), np.int32)
    for city in range(len(near)):
        tour[city] = place[city] = city
    chosen = below(stream, len(near))
    for step in range(len(near)):
        city, displaced = tour[chosen], tour[step]
        tour[step], tour[chosen], place[displaced], place[city] = city, displaced, chosen, step
        chosen, least = -1, np.inf
        for neighbour in near[city]:
            if place[neighbour] > step:
                chosen = place[neighbour]
                if uniform(stream) >= skip:
                    break
        for free in range(step + 1, len(near) if chosen < 0 else 0):
            length = distance(metric, unsigned(city), unsigned(tour[free]))
            if length < least:
                chosen, least = free, length
    return tour
