"""New tours: by nearest neighbour, or by a kick."""

import numpy as np

from metaheur import Incumbent, Ints, Part, Run, Stream, below, kernel, param, uniform, unsigned
from metaheur_tsp.metric import Metric, distance


class NearestNeighbour(Part):
    """From a random city, always on to the nearest that is free."""

    needs = ("tour_metric",)

    count: int = param(1, "Tours to make.", ge=1, le=10_000)

    def initialize(self, run: Run) -> Ints:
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


class DoubleBridge(Part):
    """Cuts three short, adjacent segments out of the incumbent, and puts them back in reverse order."""

    needs = ("tour_metric",)
    memory = Incumbent

    span: int = param(100, "The most cities that the three segments cover.", ge=4, le=10**6, tune=(10, 1000), log=True)

    def start(self, run: Run) -> None:
        run.memory = Incumbent(run.best)

    def build(self, run: Run) -> Ints:
        tour = run.memory.members.solutions[0]
        start = below(run.stream, len(tour))
        tour = np.concatenate([tour[start:], tour[:start]])
        a, b, c = sorted(1 + below(run.stream, min(self.span, len(tour) - 1)) for _ in range(3))
        return np.concatenate([tour[b:c], tour[a:b], tour[:a], tour[c:]])[None]
