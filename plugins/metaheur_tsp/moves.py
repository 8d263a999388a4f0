"""The neighbourhood of a tour, for annealing and tabu search."""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, Move, Stream, below, inline, wide
from metaheur_tsp.metric import Metric, distance, tour_length
from metaheur_tsp.tour import Tour, after, exchange, follow


class TourMoves(NamedTuple):
    """A move (a, c, kind) puts a beside its near neighbour c: by 2-opt (kind ±1) or by moving a alone (±2)."""

    metric: Metric
    near: Ints
    tour: Tour
    length: Floats

    @inline
    def load(self, solution: Ints) -> None:
        follow(self.tour, solution)
        self.length[0] = tour_length(self.metric, solution)

    @inline
    def store(self, solution: Ints) -> None:
        for place in range(len(solution)):
            solution[place] = self.tour.order[place]

    @inline
    def standing(self) -> tuple[float, float]:
        return 0.0, self.length[0]

    @inline
    def draw(self, stream: Stream) -> Move:
        city, kind = below(stream, len(self.near)), below(stream, 4) - 2
        return city, wide(self.near[city, below(stream, self.near.shape[1])]), kind + (kind >= 0)

    @inline
    def delta(self, move: Move) -> float:
        a, c, kind = move
        step, metric = 1 if kind > 0 else -1, self.metric
        before, b, d = after(self.tour, a, -step), after(self.tour, a, step), after(self.tour, c, step)
        if d == a or b == c:
            return np.inf
        change = distance(metric, a, c) - distance(metric, a, b) - distance(metric, c, d)
        if abs(kind) == 1:
            return change + distance(metric, b, d)
        return change + distance(metric, a, d) + distance(metric, before, b) - distance(metric, before, a)

    @inline
    def allows(self, move: Move) -> bool:
        return True

    @inline
    def apply(self, move: Move) -> None:
        a, c, kind = move
        step = 1 if kind > 0 else -1
        before, b, d = after(self.tour, a, -step), after(self.tour, a, step), after(self.tour, c, step)
        self.length[0] += self.delta(move)
        if abs(kind) == 1:
            exchange(self.tour, a, b, c, d)
        else:
            exchange(self.tour, before, a, c, d)
            exchange(self.tour, before, c, b, a)

    @inline
    def adapt(self) -> None:
        """A tour has no constraints, and so no penalties."""
