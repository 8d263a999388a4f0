"""Local search by 2-opt and 3-opt, with neighbour lists and don't-look bits."""

from typing import Any, Literal

import numpy as np

from metaheur import Improver, Ints, Run, kernel, param
from metaheur_tsp.dont_look_bits import Queue, activate, clear, is_empty, new_queue, pop
from metaheur_tsp.metric import Metric, Neighbours, tour_length
from metaheur_tsp.problem import TravellingSalesman
from metaheur_tsp.sequential_moves import improve_edge
from metaheur_tsp.tour import BACKWARD, FORWARD, Tour, new_tour, set_order

_MOVES_BETWEEN_BUDGET_CHECKS = 20_000


class ThreeOpt(Improver[TravellingSalesman]):
    """Local search on a tour by 2-opt or 3-opt, which includes Or-opt.

    It makes the first improving move that it finds. It starts only at the cities where a tour differs from the
    shortest one that it has made so far, which saves most of the work after a small change such as a kick.
    """

    needs = ("tour_metric",)

    edges: Literal[2, 3] = param(3, "The most edges that a move exchanges: 2 for 2-opt, or 3 for 3-opt.", tune=[2, 3])
    neighbours: int = param(10, "Number of nearest cities to which a move may join a city.", ge=1, le=200, tune=(4, 30))

    def start(self, run: Run[TravellingSalesman, Any]) -> None:
        self.search = TourSearch(run.problem, self.neighbours, three_edges=self.edges == 3)
        # The shortest local optimum so far, and its length.
        self.settled: Tour | None = None
        self.shortest = np.inf

    def improve(self, solutions: Ints, run: Run[TravellingSalesman, Any]) -> Ints:
        for order in solutions:
            finished = self.search.optimise(order, run, self.settled)
            if not finished:
                break
            length = tour_length(self.search.metric, order)
            if length < self.shortest:
                self.shortest = length
                self.settled = Tour(order.copy(), self.search.tour.position.copy())
        return solutions


class TourSearch:
    """A descent to a local optimum of 2-opt or 3-opt, with the working arrays that it uses for every tour."""

    def __init__(self, problem: TravellingSalesman, neighbours: int, three_edges: bool) -> None:
        self.metric = problem.tour_metric()
        self.neighbours = problem.neighbours(neighbours)
        self.three_edges = three_edges
        self.tour = new_tour(problem.size)
        self.queue = new_queue(problem.size)

    def optimise(self, order: Ints, run: Run[TravellingSalesman, Any], optimum: Tour | None = None) -> bool:
        """Improve a tour in place, and say whether the descent finished within the budget.

        Given an earlier local `optimum`, it starts only at the edges which that tour lacks.
        """
        if optimum is None:
            _load(self.tour, self.queue, order, self.tour, True)
        else:
            _load(self.tour, self.queue, order, optimum, False)

        while not is_empty(self.queue):
            allowed = run.allowance(_MOVES_BETWEEN_BUDGET_CHECKS)
            if not allowed:
                break
            scored = _descend(self.metric, self.neighbours, self.tour, self.queue, self.three_edges, allowed)
            run.spend(scored)

        order[:] = self.tour.order
        return bool(is_empty(self.queue))


@kernel(allocates=False)
def _load(tour: Tour, queue: Queue, order: Ints, optimum: Tour, activate_all: bool) -> None:
    """Take up a new tour, and activate the ends of all its edges, or of those that `optimum` lacks."""
    set_order(tour, order)
    clear(queue)
    size = len(order)
    for position in range(size):
        previous = order[position - 1]
        city = order[position]
        gap = abs(optimum.position[previous] - optimum.position[city])
        is_new_edge = gap != 1 and gap != size - 1
        if activate_all or is_new_edge:
            activate(queue, previous)
            activate(queue, city)


@kernel(allocates=False)
def _descend(metric: Metric, near: Neighbours, tour: Tour, queue: Queue, three_edges: bool, allowed: int) -> int:
    """Look at both edges of each active city until about `allowed` moves are scored, and return how many were."""
    scored = 0
    while scored < allowed and not is_empty(queue):
        t1 = pop(queue)
        for direction in (BACKWARD, FORWARD):
            scored += improve_edge(metric, near, tour, queue, t1, direction, three_edges)
    return scored
