"""The neighbourhood of a tour, for annealing and tabu search."""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, Move, Stream, below, inline, wide
from metaheur_tsp.metric import Metric, distance, tour_length
from metaheur_tsp.tour import BACKWARD, FORWARD, Tour, exchange, next_city, set_order

# The kind of a move is one of these, times its direction.
_TWO_OPT = 1
_INSERTION = 2
_KINDS = 4


class TourMoves(NamedTuple):
    """The 2-opt moves and insertions that put a city beside one of its nearest neighbours.

    A move is (a, c, kind). In its direction, the tour is ... before a b ... c d ..., and the move makes it:

        2-opt:      ... before a c ... b d ...
        insertion:  ... before b ... c a d ...

    The methods are those of `Neighbourhood`.
    """

    metric: Metric
    near: Ints
    """Each city's nearest neighbours."""
    tour: Tour
    length: Floats
    """The tour's length, in an array of one so that kernels can change it."""

    @inline
    def load(self, solution: Ints) -> None:
        set_order(self.tour, solution)
        self.length[0] = tour_length(self.metric, solution)

    @inline
    def store(self, solution: Ints) -> None:
        for position in range(len(solution)):
            solution[position] = self.tour.order[position]

    @inline
    def standing(self) -> tuple[float, float]:
        return 0.0, self.length[0]

    @inline
    def draw(self, stream: Stream) -> Move:
        cities, neighbours = self.near.shape
        city = below(stream, cities)
        kind = below(stream, _KINDS) - _INSERTION
        kind += kind >= 0  # skips 0, to give -2, -1, 1 or 2, without a branch that would be mispredicted
        rank = below(stream, neighbours)
        return city, wide(self.near[city, rank]), kind

    @inline
    def delta(self, move: Move) -> float:
        a, c, kind = move
        before, b, d = _adjacent_cities(self.tour, move)
        if d == a or b == c:  # a is beside c already
            return np.inf

        metric = self.metric
        change = distance(metric, a, c)
        change -= distance(metric, a, b)
        change -= distance(metric, c, d)
        if abs(kind) == _TWO_OPT:
            return change + distance(metric, b, d)
        change += distance(metric, a, d)
        change += distance(metric, before, b)
        return change - distance(metric, before, a)

    @inline
    def allows(self, move: Move) -> bool:
        return True

    @inline
    def apply(self, move: Move) -> None:
        a, c, kind = move
        before, b, d = _adjacent_cities(self.tour, move)
        self.length[0] += self.delta(move)
        if abs(kind) == _TWO_OPT:
            exchange(self.tour, a, b, c, d)
        else:  # an insertion is two 2-opt moves
            exchange(self.tour, before, a, c, d)
            exchange(self.tour, before, c, b, a)

    @inline
    def adapt(self) -> None:
        """Do nothing: a tour has no constraints, and so no penalties."""


@inline
def _adjacent_cities(tour: Tour, move: Move) -> tuple[int, int, int]:
    """Return the cities before a, after a and after c, in the move's direction."""
    a, c, kind = move
    direction = FORWARD if kind > 0 else BACKWARD
    before = next_city(tour, a, -direction)
    b = next_city(tour, a, direction)
    d = next_city(tour, c, direction)
    return before, b, d
