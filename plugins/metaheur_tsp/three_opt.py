"""2-opt and 3-opt, with neighbour lists and don't-look bits."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaheur import Ints, Part, Run, inline, kernel, param, wide
from metaheur_tsp.metric import Metric, Neighbours, distance, tour_length
from metaheur_tsp.tour import Tour, after, between, exchange, follow, new_tour

_CHUNK = 20_000
_ROUNDING = 1 - 1e-12  # a gain has to exceed what rounding can produce


class Queue(NamedTuple):
    """The cities to look at. All others have their don't-look bit set."""

    cities: Ints
    holds: NDArray[np.bool_]
    ends: NDArray[np.int64]
    """How many cities were ever taken out and put in."""


class TourSearch:
    def __init__(self, problem: Any, neighbours: int, three_edges: bool) -> None:
        self.metric, self.neighbours, self.three_edges = (
            problem.tour_metric(),
            problem.neighbours(neighbours),
            three_edges,
        )
        self.tour = new_tour(problem.size)
        self.queue = Queue(np.zeros(problem.size, np.int32), np.zeros(problem.size, bool), np.zeros(2, np.int64))

    def optimise(self, order: Ints, run: Run[Any, Any], settled: Tour | None = None) -> bool:
        """Improve a tour in place, and say whether it got to the end. It passes over the edges of `settled`."""
        _begin(self.tour, self.queue, order, settled or self.tour, settled is None)
        while self.queue.ends[0] < self.queue.ends[1] and (count := run.allowance(_CHUNK)):
            run.spend(_descend(self.metric, self.neighbours, self.tour, self.queue, self.three_edges, count))
        order[:] = self.tour.order
        return bool(self.queue.ends[0] == self.queue.ends[1])


class ThreeOpt(Part):
    """2-opt or 3-opt (which includes Or-opt). It starts at the cities where a tour differs from its best so far."""

    needs = ("tour_metric",)

    edges: Literal[2, 3] = param(3, "The most edges that a move exchanges.", tune=[2, 3])
    neighbours: int = param(10, "Length of the neighbour lists.", ge=1, le=200, tune=(4, 30))

    def start(self, run: Run[Any, Any]) -> None:
        self.search = TourSearch(run.problem, self.neighbours, self.edges == 3)
        self.settled: Tour | None = None
        self.shortest = np.inf

    def improve(self, solutions: Ints, run: Run[Any, Any]) -> Ints:
        for order in solutions:
            if not self.search.optimise(order, run, self.settled):
                break
            if (length := tour_length(self.search.metric, order)) < self.shortest:
                self.shortest, self.settled = length, Tour(order.copy(), self.search.tour.place.copy())
        return solutions


@inline
def _wake(queue: Queue, city: int) -> None:
    if not queue.holds[city]:
        queue.holds[city], queue.cities[queue.ends[1] % len(queue.cities)] = True, city
        queue.ends[1] += 1


@kernel(allocates=False)
def _begin(tour: Tour, queue: Queue, order: Ints, settled: Tour, everywhere: bool) -> None:
    follow(tour, order)
    queue.ends[0] = queue.ends[1] = 0
    for city in range(len(order)):
        queue.holds[city] = False
    for place in range(len(order)):
        gap = abs(settled.place[order[place - 1]] - settled.place[order[place]])
        if everywhere or (gap != 1 and gap != len(order) - 1):
            _wake(queue, order[place - 1])
            _wake(queue, order[place])


@kernel(allocates=False)
def _descend(metric: Metric, near: Neighbours, tour: Tour, queue: Queue, three_edges: bool, count: int) -> int:
    """Look at queued cities until about `count` moves are scored, and return how many were."""
    scored = 0
    while scored < count and queue.ends[0] < queue.ends[1]:
        city = wide(queue.cities[queue.ends[0] % len(queue.cities)])
        queue.ends[0] += 1
        queue.holds[city] = False
        for step in range(-1, 2, 2):
            scored += _improve_edge(metric, near, tour, queue, city, step, three_edges)
    return scored


@inline
def _improve_edge(
    metric: Metric, near: Neighbours, tour: Tour, queue: Queue, t1: int, step: int, three_edges: bool
) -> int:
    """Make the first improving move that drops t1-t2. As in Lin and Kernighan, t2-t3 and t4-t5 are the new edges."""
    t2 = after(tour, t1, step)
    dropped, scored = distance(metric, t1, t2), 0
    for slot in range(near.cities.shape[1]):
        t3, added = wide(near.cities[t2, slot]), near.distances[t2, slot]
        if added >= dropped:
            break
        if t3 == t1 or t3 == after(tour, t2, step):
            continue
        for turn in range(-1, 2 if three_edges else 0, 2):
            t4 = after(tour, t3, turn * step)
            dropped_two = dropped + distance(metric, t3, t4)
            scored += turn < 0
            if turn < 0 and added + distance(metric, t4, t1) < dropped_two * _ROUNDING:
                exchange(tour, t1, t2, t4, t3)
                for city in (t1, t2, t3, t4):
                    _wake(queue, city)
                return scored
            for far_slot in range(near.cities.shape[1] if three_edges else 0):
                t5, added_two = wide(near.cities[t4, far_slot]), added + near.distances[t4, far_slot]
                if added_two >= dropped_two:
                    break
                inside = between(tour, t2, t5, t3, step)
                for side in range(-1, 2, 2):
                    t6 = after(tour, t5, side * step)
                    # After a 2-opt move only one neighbour of t5 closes the tour. Otherwise t5 has to cut t2 ... t3.
                    closes = inside == (side > 0) if turn < 0 else inside
                    if not closes or t5 == t3 or t5 == t1 or t6 == t4 or t6 == t1:
                        continue
                    scored += 1
                    if added_two + distance(metric, t6, t1) < (dropped_two + distance(metric, t5, t6)) * _ROUNDING:
                        _reconnect(tour, (t1, t2, t3, t4, t5, t6), turn, side)
                        for city in (t1, t2, t3, t4, t5, t6):
                            _wake(queue, city)
                        return scored
    return scored


@inline
def _reconnect(tour: Tour, cities: tuple[int, int, int, int, int, int], turn: int, side: int) -> None:
    t1, t2, t3, t4, t5, t6 = cities
    if turn < 0:
        exchange(tour, t1, t2, t4, t3)
        exchange(tour, t1, t4, t6, t5)
    elif side < 0:
        exchange(tour, t1, t2, t6, t5)
        exchange(tour, t2, t5, t3, t4)
    else:  # two segments trade places
        exchange(tour, t1, t2, t3, t4)
        exchange(tour, t1, t3, t6, t5)
        exchange(tour, t3, t5, t2, t4)
