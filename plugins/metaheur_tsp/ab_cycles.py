"""AB-cycles: closed walks that alternate between edges of only one parent and edges of only the other."""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, Stream, below, inline, kernel, shuffle


class Cycles(NamedTuple):
    cities: Ints
    """All cycles, one after another. In each, the edge from an even place to the next is the first parent's."""
    starts: Ints
    unused: Ints
    """For each parent and city, the neighbours (or -1) whose edge no cycle has yet."""
    trail: Ints
    seen_at: Ints
    """Where a city stands on the trail, at an even and at an odd place."""
    origins: Ints


def new_cycles(size: int) -> Cycles:
    shapes = (2 * size, size + 1, (2, size, 2), 2 * size + 1, (size, 2), size)
    return Cycles(*(np.zeros(shape, np.int32) for shape in shapes))


@kernel(allocates=False)
def find_cycles(cycles: Cycles, first: Ints, second: Ints, wanted: int, stream: Stream) -> int:
    """Find up to `wanted` cycles at random, from both parents' links, and return how many."""
    differing = 0
    for city in range(len(first)):
        for side in range(2):
            ours, theirs = first[city, side], second[city, side]
            cycles.unused[0, city, side] = -1 if (ours == second[city, 0]) | (ours == second[city, 1]) else ours
            cycles.unused[1, city, side] = -1 if (theirs == first[city, 0]) | (theirs == first[city, 1]) else theirs
            cycles.seen_at[city, side] = -1
        cycles.origins[differing] = city
        differing += max(cycles.unused[0, city, 0], cycles.unused[0, city, 1]) >= 0
    shuffle(stream, cycles.origins[:differing])
    found = 0
    for origin in cycles.origins[:differing]:
        end, cycles.trail[0], cycles.seen_at[origin, 0] = 0, origin, 0
        while found < wanted:
            following = _take_edge(cycles.unused[end % 2], cycles.trail[end], stream)
            if following < 0:
                break
            end += 1
            cycles.trail[end], earlier = following, cycles.seen_at[following, end % 2]
            if earlier < 0:
                cycles.seen_at[following, end % 2] = end
            else:
                _close(cycles, found, earlier, end)
                found, end = found + 1, earlier
        cycles.seen_at[origin, 0] = -1
    return found


@inline
def _take_edge(unused: Ints, city: int, stream: Stream) -> int:
    side = below(stream, 2) if min(unused[city, 0], unused[city, 1]) >= 0 else int(unused[city, 0] < 0)
    other = unused[city, side]
    if other >= 0:
        unused[city, side] = unused[other, int(unused[other, 0] != city)] = -1
    return other


@inline
def _close(cycles: Cycles, number: int, first: int, end: int) -> None:
    start = cycles.starts[number]
    cycles.starts[number + 1] = start + end - first
    for place in range(first, end):
        cycles.cities[start + place - first] = cycles.trail[place + first % 2]
        if place > first:
            cycles.seen_at[cycles.trail[place], place % 2] = -1
