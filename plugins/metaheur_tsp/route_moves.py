"""The neighbourhood of a route that is open, is asymmetric or has to avoid missing edges."""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, Move, Stream, below, inline, kernel, wide
from metaheur_tsp.metric import Metric
from metaheur_tsp.routes import NO_SITE, Shape, decode, encode, leg, measure

# In place of a third node, a move may have one of these: a 2-opt move that cuts after its two nodes, or before them.
_REVERSE_AFTER = -1
_REVERSE_BEFORE = -2
_NO_CUT = -1
_LONGEST_SHORT_SEGMENT = 3

_MISSING, _LENGTH, _PENALTY = range(3)
_PENALTY_GROWTH = 1.01


class RouteMoves(NamedTuple):
    """The moves that lead from a node a to one of its nearest neighbours c, with their true lengths.

    A move (a, c, e) turns ... a b ... c ... e f ... into ... a c ... e b ... f ..., and so reverses nothing. Where
    distances are symmetric, there are 2-opt moves too. A cut is the position after which an edge is removed.

    The methods are those of `Neighbourhood`.
    """

    metric: Metric
    """The true distances between the sites."""
    shape: Shape
    near: Ints
    """Each site's nearest successors."""
    route: Ints
    position: Ints
    totals: Floats
    """The route's missing edges, its length, and the present penalty for a missing edge."""
    longest_edge: float

    @inline
    def load(self, solution: Ints) -> None:
        decode(self.shape, solution, self.route)
        for position in range(len(self.route)):
            self.position[self.route[position]] = position
        missing, length = measure(self.metric, self.shape, self.route)
        self.totals[_MISSING] = missing
        self.totals[_LENGTH] = length

    @inline
    def store(self, solution: Ints) -> None:
        encode(self.shape, self.route, solution)

    @inline
    def standing(self) -> tuple[float, float]:
        return self.totals[_MISSING], self.totals[_LENGTH]

    @inline
    def draw(self, stream: Stream) -> Move:
        return _draw(self.shape, self.near, self.route, self.position, stream)

    @inline
    def delta(self, move: Move) -> float:
        missing, length = _change(self.metric, self.shape, self.route, _cuts(self.position, move))
        return length + missing * self.totals[_PENALTY]

    @inline
    def allows(self, move: Move) -> bool:
        return True

    @inline
    def apply(self, move: Move) -> None:
        cuts = _cuts(self.position, move)
        missing, length = _change(self.metric, self.shape, self.route, cuts)
        self.totals[_MISSING] += missing
        self.totals[_LENGTH] += length
        low, middle, high = cuts
        if low != _NO_CUT:  # two segments trade places by three reversals
            _reverse(self.route, self.position, low + 1, middle)
        _reverse(self.route, self.position, middle + 1, high)
        if low != _NO_CUT:
            _reverse(self.route, self.position, low + 1, high)

    @inline
    def adapt(self) -> None:
        penalty = self.totals[_PENALTY]
        if self.totals[_MISSING] > 0:
            self.totals[_PENALTY] = min(penalty * _PENALTY_GROWTH, self.longest_edge * len(self.route))
        else:
            self.totals[_PENALTY] = max(penalty / _PENALTY_GROWTH, self.longest_edge)


def new_route_moves(metric: Metric, shape: Shape, near: Ints, longest_edge: float) -> RouteMoves:
    """Make the neighbourhood, with room for a route."""
    route = np.zeros(shape.nodes, np.int32)
    totals = np.array([0.0, 0.0, longest_edge])
    return RouteMoves(metric, shape, near, route, route.copy(), totals, longest_edge)


@kernel(allocates=False)
def _draw(shape: Shape, near: Ints, route: Ints, position: Ints, stream: Stream) -> Move:
    a = below(stream, shape.nodes)
    c = _successor(shape, near, a, stream)
    kind = below(stream, 2 if shape.is_directed else 4)
    if kind == 0:  # a short segment, as in Or-opt
        end = (position[c] + below(stream, _LONGEST_SHORT_SEGMENT)) % shape.nodes
        return a, c, wide(route[end])
    if kind == 1:  # a segment after which a neighbour of c's predecessor follows
        f = _successor(shape, near, wide(route[position[c] - 1]), stream)
        return a, c, wide(route[position[f] - 1])
    return a, c, _REVERSE_AFTER if kind == 2 else _REVERSE_BEFORE


@inline
def _successor(shape: Shape, near: Ints, node: int, stream: Stream) -> int:
    """Draw one of a node's neighbours. The gap is a neighbour of every site."""
    sites, neighbours = near.shape
    if node == shape.gap:
        return below(stream, sites)
    rank = below(stream, neighbours + shape.nodes - sites)
    if rank == neighbours:
        return shape.gap
    return wide(near[node, rank])


@inline
def _cuts(position: Ints, move: Move) -> tuple[int, int, int]:
    """Return a move's cuts, rising. The first is _NO_CUT for a 2-opt move."""
    a, c, e = move
    one = wide(position[a])
    other = wide(position[c])
    if e != _REVERSE_AFTER:
        other = (other - 1) % len(position)
    if e == _REVERSE_BEFORE:
        one = (one - 1) % len(position)
    third = wide(position[e]) if e >= 0 else _NO_CUT
    low = min(one, other, third)
    high = max(one, other, third)
    return low, one + other + third - low - high, high


@kernel(allocates=False)
def _change(metric: Metric, shape: Shape, route: Ints, cuts: tuple[int, int, int]) -> tuple[float, float]:
    """Return what a move adds to the missing edges and to the length. The latter is infinite if it cannot be made."""
    low, middle, high = cuts
    moves_first = shape.first != NO_SITE and (low == 0 or middle == 0)
    moves_last = shape.last != NO_SITE and high == shape.nodes - 1
    is_idle = low == middle or middle == high or (low == _NO_CUT and high == middle + 1)
    if moves_first or moves_last or is_idle:
        return 0.0, np.inf

    a, b = wide(route[low]), wide(route[low + 1])
    c, d = wide(route[middle]), wide(route[middle + 1])
    e, f = wide(route[high]), wide(route[(high + 1) % shape.nodes])
    if low == _NO_CUT:
        removed = ((c, d), (e, f), (a, b))
        added = ((c, e), (d, f), (a, b))
    else:
        removed = ((a, b), (c, d), (e, f))
        added = ((a, d), (e, b), (c, f))

    missing = 0.0
    length = 0.0
    for edge in range(2 if low == _NO_CUT else 3):
        for sign, (node, following) in ((-1.0, removed[edge]), (1.0, added[edge])):
            one_leg = leg(metric, shape, node, following)
            if one_leg == np.inf:
                missing += sign
            else:
                length += sign * one_leg
    return missing, length


@kernel(allocates=False)
def _reverse(route: Ints, position: Ints, start: int, end: int) -> None:
    while start < end:
        route[start], route[end] = route[end], route[start]
        position[route[start]] = start
        position[route[end]] = end
        start += 1
        end -= 1
