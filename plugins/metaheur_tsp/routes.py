"""Routes through sites, and how a closed tour of the searches' cities stands for one.

A site is a stop, or several at one address. An open path has one more node, the gap, which joins its two ends. Where
distances are asymmetric, each node has two cities: node i is entered at city i, and left at city i + nodes.

Every permutation of the cities stands for a route that keeps to the given ends, so no search can return a wrong one.
"""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, inline, kernel, wide
from metaheur_tsp.metric import Metric, distance

NO_SITE = -1


class Shape(NamedTuple):
    """The form of an instance's routes, as kernels take it."""

    nodes: int
    """The number of sites, and one more if there is a gap."""
    gap: int
    """The last node for an open path, and NO_SITE for a round trip."""
    first: int
    """The site at which an open path has to start, or NO_SITE."""
    last: int
    """The site at which an open path has to end, or NO_SITE."""
    is_directed: bool
    within_sites: float
    """The length of all legs between stops at one address. It is 0 except by TSPLIB's GEO, where each is 1."""


@inline
def leg(metric: Metric, shape: Shape, node: int, following: int) -> float:
    """Return the true distance from one node to the next, which is infinite for a missing edge."""
    if node == shape.gap or following == shape.gap:
        return 0.0
    return distance(metric, node, following)


@kernel(allocates=False)
def decode(shape: Shape, tour: Ints, route: Ints) -> None:
    """Fill `route` with the nodes in the order of travel, starting with the gap if there is one."""
    size = len(tour)
    start = 0
    entries = 0
    for position in range(size):
        if not 0 <= tour[position] < size:
            raise ValueError("a tour visits a city that does not exist")
        entries += tour[position] < shape.nodes
        if tour[position] == shape.gap:
            start = position
    if entries != shape.nodes:
        raise ValueError("a tour visits a city twice")

    step = 1 if _runs_forward(shape, tour, start) else size - 1
    filled = 0
    position = start
    for _ in range(size):
        if tour[position] < shape.nodes:
            route[filled] = tour[position]
            filled += 1
        position += step
        if position >= size:
            position -= size
    _move_ends(shape, route)


@inline
def _runs_forward(shape: Shape, tour: Ints, start: int) -> bool:
    """Tell the direction of travel: by the order of most nodes' two cities, or else by the given ends."""
    if shape.is_directed:
        votes = 0
        for position in range(len(tour)):
            difference = wide(tour[position]) - wide(tour[position - 1])
            if abs(difference) == shape.nodes:
                votes += difference
        return votes >= 0
    return tour[start - 1] != shape.first and tour[(start + 1) % len(tour)] != shape.last


@inline
def _move_ends(shape: Shape, route: Ints) -> None:
    """Move the given first and last sites to their places, and leave the others in their order."""
    if shape.first != NO_SITE:
        for position in range(len(route) - 1, 1, -1):
            if route[position] == shape.first:
                route[position] = route[position - 1]
                route[position - 1] = shape.first
    if shape.last != NO_SITE:
        for position in range(1, len(route) - 1):
            if route[position] == shape.last:
                route[position] = route[position + 1]
                route[position + 1] = shape.last


@kernel(allocates=False)
def encode(shape: Shape, route: Ints, tour: Ints) -> None:
    """Fill `tour` with the cities that stand for a route."""
    for position in range(len(route)):
        if shape.is_directed:
            tour[2 * position] = route[position]
            tour[2 * position + 1] = route[position] + shape.nodes
        else:
            tour[position] = route[position]


@kernel(allocates=False)
def measure(metric: Metric, shape: Shape, route: Ints) -> tuple[float, float]:
    """Return the number of missing edges that a route needs, and the length of all its other legs."""
    missing = 0.0
    length = shape.within_sites
    for position in range(len(route)):
        one_leg = leg(metric, shape, wide(route[position - 1]), wide(route[position]))
        if one_leg == np.inf:
            missing += 1
        else:
            length += one_leg
    return missing, length


@kernel
def measure_tours(metric: Metric, shape: Shape, tours: Ints) -> tuple[Floats, Floats]:
    """Return the length and the number of missing edges of the route that each row stands for."""
    lengths = np.empty(len(tours))
    missing = np.empty(len(tours))
    route = np.empty(shape.nodes, np.int32)
    for row in range(len(tours)):
        decode(shape, tours[row], route)
        missing[row], lengths[row] = measure(metric, shape, route)
    return lengths, missing
