"""Changes to the order of one closed path, and the detours that they make. A stop is an index of the path."""

import math

from metaheur import Ints, inline
from metaheur_tagv.vehicles.network import Network, distance
from metaheur_tagv.vehicles.planning import reverse

_LONGEST_SHIFT = 3
SHIFT_DETAILS = 4 * _LONGEST_SHIFT
"""A shift's detail tells how many stops move, whether they turn round, and on which side of the other stop they go."""


@inline
def _extent_of_shift(size: int, first: int, other: int, detail: int) -> tuple[int, int, bool]:
    """The number of stops that move, the number that they pass, and whether they turn round."""
    count = 1 + detail // 4
    goes_in_front = detail % 2
    passed = (other - first) % size + 1 - count - goes_in_front
    return count, passed, detail % 4 >= 2


@inline
def shift(path: Ints, first: int, other: int, detail: int) -> None:
    """Move a few stops, from `first` on, next to another."""
    count, passed, turns = _extent_of_shift(len(path), first, other, detail)
    if not turns:
        reverse(path, first, count)
    reverse(path, first + count, passed)
    reverse(path, first, count + passed)


@inline
def detour_of_shift(network: Network, path: Ints, first: int, other: int, detail: int) -> float:
    """Return how much longer `shift` makes a path, or infinity where those stops make no shift."""
    size = len(path)
    count, passed, turns = _extent_of_shift(size, first, other, detail)
    if passed <= 0 or passed + count >= size:
        return math.inf

    head = path[first]
    tail = path[(first + count - 1) % size]
    before = path[first - 1]
    after = path[(first + count) % size]
    new_before = path[(first + count + passed - 1) % size]
    new_after = path[(first + count + passed) % size]
    removed = distance(network, before, head) + distance(network, tail, after)
    removed += distance(network, new_before, new_after)
    if turns:
        head, tail = tail, head
    added = distance(network, new_before, head) + distance(network, tail, new_after)
    return added + distance(network, before, after) - removed


@inline
def reverse_between(path: Ints, stop: int, last: int) -> None:
    """Reverse the stops after `stop`, up to `last`. If those are the same, the whole path turns round."""
    reverse(path, stop + 1, (last - stop - 1) % len(path) + 1)


@inline
def detour_of_reversal(network: Network, path: Ints, stop: int, last: int) -> float:
    """Return how much longer `reverse_between` makes a path, or infinity where it changes nothing."""
    size = len(path)
    if size < 3 or last == (stop + 1) % size:
        return math.inf
    if last == stop:
        return 0.0
    first = path[(stop + 1) % size]
    after = path[(last + 1) % size]
    removed = distance(network, path[stop], first) + distance(network, path[last], after)
    return distance(network, path[stop], path[last]) + distance(network, first, after) - removed
