"""Local search on a tour."""

from abc import abstractmethod
from typing import Any, Literal

import numpy as np

from metaheur import Improver, Ints, Run, param
from metaheur_tsp.candidates import surrounding_neighbours
from metaheur_tsp.descent import USUAL_DEPTH, USUAL_NEIGHBOURS, Descent, new_descent, optimise
from metaheur_tsp.metric import tour_length
from metaheur_tsp.problem import TravellingSalesman
from metaheur_tsp.tour import Tour


class _TourImprover(Improver[TravellingSalesman]):
    """A descent that starts only at the cities where a tour differs from the shortest one that it has made so far.

    That saves most of the work after a small change, such as a kick.
    """

    needs = ("tour_metric",)

    @abstractmethod
    def _new_descent(self, run: Run[TravellingSalesman, Any]) -> Descent: ...

    def start(self, run: Run[TravellingSalesman, Any]) -> None:
        self.search = self._new_descent(run)
        # The shortest local optimum so far, and its length.
        self.settled: Tour | None = None
        self.shortest = np.inf

    def improve(self, solutions: Ints, run: Run[TravellingSalesman, Any]) -> Ints:
        for order in solutions:
            finished = optimise(self.search, order, run, self.settled)
            if not finished:
                break
            length = tour_length(self.search.metric, order)
            if length < self.shortest:
                self.shortest = length
                self.settled = Tour(order.copy(), self.search.tour.position.copy())
        return solutions


class ThreeOpt(_TourImprover):
    """Local search on a tour by 2-opt or 3-opt, which includes Or-opt.

    It makes the first improving move that it finds. It starts only at the cities where a tour differs from the
    shortest one that it has made so far.
    """

    edges: Literal[2, 3] = param(3, "The most edges that a move exchanges: 2 for 2-opt, or 3 for 3-opt.", tune=[2, 3])
    neighbours: int = param(10, "Number of nearest cities to which a move may join a city.", ge=1, le=200, tune=(4, 30))

    def _new_descent(self, run: Run[TravellingSalesman, Any]) -> Descent:
        near = run.problem.neighbours(self.neighbours)
        return new_descent(run.problem.tour_metric(), near, three_edges=self.edges == 3)


class LinKernighan(_TourImprover):
    """Local search on a tour by Lin-Kernighan moves, which are chains of 3-opt and Or-opt moves.

    It is stronger than 3-opt on large and clustered tours, and like it starts only where a tour has changed.
    """

    depth: int = param(USUAL_DEPTH, "The most 3-opt moves in a chain.", ge=1, le=200, tune=(2, 50), log=True)
    neighbours: int = param(
        USUAL_NEIGHBOURS, "Number of surrounding cities to which a move may join a city.", ge=1, le=200, tune=(4, 15)
    )

    def _new_descent(self, run: Run[TravellingSalesman, Any]) -> Descent:
        near = surrounding_neighbours(run, self.neighbours)
        return new_descent(run.problem.tour_metric(), near, depth=self.depth)
