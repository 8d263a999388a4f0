"""AB-cycles: closed walks that take an edge of parent A and an edge of parent B in turn.

They are found by a random walk on the edges that only one of the parents has. The walk leaves its even positions by
an edge of A, and its odd positions by an edge of B. When it meets a city again at a position of the same parity, the
part in between is an AB-cycle. That part is cut off, and the walk goes on.
"""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, Stream, below, inline, kernel, shuffle
from metaheur_tsp.links import replace_link

_PARENT_A, _PARENT_B = range(2)
_NONE = -1


class Cycles(NamedTuple):
    """The AB-cycles of two parents, and the working arrays of the walk that finds them."""

    cities: Ints
    """The cities of all cycles, one cycle after another. Each cycle begins with an edge of A."""
    starts: Ints
    """Where each cycle starts in `cities`, and where the last one ends."""
    unused: Ints
    """For each parent, the links that the walk may still take. The others are -1."""
    walk: Ints
    """The cities of the walk so far."""
    seen_at: Ints
    """For each city, its even and its odd position in the walk, or -1."""
    origins: Ints
    """The cities at which the parents differ, from which walks start."""


def new_cycles(size: int) -> Cycles:
    """Make room for the AB-cycles of two tours with this many cities."""
    return Cycles(
        cities=np.zeros(2 * size, np.int32),
        starts=np.zeros(size + 1, np.int32),
        unused=np.zeros((2, size, 2), np.int32),
        walk=np.zeros(2 * size + 1, np.int32),
        seen_at=np.zeros((size, 2), np.int32),
        origins=np.zeros(size, np.int32),
    )


@kernel(allocates=False)
def find_cycles(cycles: Cycles, links_a: Ints, links_b: Ints, wanted: int, stream: Stream) -> int:
    """Find up to `wanted` AB-cycles of two parents at random, and return how many were found."""
    differing = _find_differing_edges(cycles, links_a, links_b)
    origins = cycles.origins[:differing]
    shuffle(stream, origins)

    found = 0
    for origin in origins:
        found = _walk_from(cycles, origin, found, wanted, stream)
    return found


@inline
def _find_differing_edges(cycles: Cycles, links_a: Ints, links_b: Ints) -> int:
    """Mark as unused the edges that only one parent has, and list their cities as origins. Return how many cities."""
    unused = cycles.unused
    differing = 0
    for city in range(len(links_a)):
        for side in range(2):
            neighbour_in_a = links_a[city, side]
            neighbour_in_b = links_b[city, side]
            unused[_PARENT_A, city, side] = _unless_linked(links_b, city, neighbour_in_a)
            unused[_PARENT_B, city, side] = _unless_linked(links_a, city, neighbour_in_b)
            cycles.seen_at[city, side] = _NONE

        # This runs for every city of every pair, so it has no branch: the next city overwrites one that is not counted.
        larger_link = max(unused[_PARENT_A, city, 0], unused[_PARENT_A, city, 1])
        cycles.origins[differing] = city
        differing += larger_link >= 0
    return differing


@inline
def _unless_linked(links: Ints, city: int, neighbour: int) -> int:
    """Return the neighbour, or -1 if these links join it to the city too."""
    is_linked = (neighbour == links[city, 0]) | (neighbour == links[city, 1])  # `or` would be a branch
    return _NONE if is_linked else neighbour


@inline
def _walk_from(cycles: Cycles, origin: int, found: int, wanted: int, stream: Stream) -> int:
    """Walk until the origin has no edge left, or enough cycles are found. Return the new number of cycles."""
    end = 0
    cycles.walk[end] = origin
    cycles.seen_at[origin, 0] = end
    while found < wanted:
        parent = end % 2
        city = _take_edge(cycles.unused[parent], cycles.walk[end], stream)
        if city < 0:
            break
        end += 1
        cycles.walk[end] = city

        parity = end % 2
        earlier = cycles.seen_at[city, parity]
        if earlier < 0:
            cycles.seen_at[city, parity] = end
        else:
            _cut_off_cycle(cycles, found, earlier, end)
            found += 1
            end = earlier
    cycles.seen_at[origin, 0] = _NONE
    return found


@inline
def _take_edge(unused: Ints, city: int, stream: Stream) -> int:
    """Use up one of the city's unused edges at random. Return the city at its other end, or -1 if there is none."""
    first = unused[city, 0]
    second = unused[city, 1]
    has_both = min(first, second) >= 0
    only_side = int(first < 0)
    side = below(stream, 2) if has_both else only_side

    other = unused[city, side]
    if other >= 0:
        unused[city, side] = _NONE
        replace_link(unused, other, city, _NONE)
    return other


@inline
def _cut_off_cycle(cycles: Cycles, number: int, first: int, end: int) -> None:
    """Store the walk's positions from `first` to `end` as a cycle, and forget that the walk was there."""
    start = cycles.starts[number]
    cycles.starts[number + 1] = start + end - first
    shift = first % 2  # from an odd position, the cycle is stored one city later, to begin with an edge of A
    for position in range(first, end):
        cycles.cities[start + position - first] = cycles.walk[position + shift]
        if position > first:
            city = cycles.walk[position]
            cycles.seen_at[city, position % 2] = _NONE
