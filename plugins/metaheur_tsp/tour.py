"""The array representation of a tour, and the 2-opt exchange from which all moves are made."""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, inline, kernel, unsigned, wide

# The two directions of travel, as steps through `Tour.order`. The opposite of `direction` is `-direction`.
FORWARD = 1
BACKWARD = -1


class Tour(NamedTuple):
    """A tour as an array and its inverse, so that a city's neighbours are found in constant time."""

    order: Ints
    """The city at each position."""
    position: Ints
    """The position of each city."""


def new_tour(size: int) -> Tour:
    """Make the tour that visits the cities in the order of their numbers."""
    order = np.arange(size, dtype=np.int32)
    return Tour(order, position=order.copy())


@inline
def set_order(tour: Tour, order: Ints) -> None:
    """Make the tour visit the cities in this order."""
    for position in range(len(order)):
        city = order[position]
        tour.order[position] = city
        tour.position[city] = position


@inline
def next_city(tour: Tour, city: int, direction: int) -> int:
    """Return the city's successor (FORWARD) or predecessor (BACKWARD)."""
    position = tour.position[city] + direction
    if position == len(tour.order):  # at the other end, the index -1 wraps around by itself
        position = 0
    return wide(tour.order[position])


@inline
def between(tour: Tour, first: int, city: int, last: int, direction: int) -> bool:
    """Say whether the city lies on the way from `first` to `last`, both included."""
    return _steps(tour, first, city, direction) <= _steps(tour, first, last, direction)


@inline
def _steps(tour: Tour, start: int, end: int, direction: int) -> int:
    steps = (tour.position[end] - tour.position[start]) * direction
    if steps < 0:
        steps += len(tour.order)
    return steps


@kernel(allocates=False)
def exchange(tour: Tour, a: int, b: int, c: int, d: int) -> None:
    """Make a 2-opt move: replace the edges a-b and c-d, which run the same way round, by a-c and b-d."""
    if next_city(tour, a, FORWARD) != b:
        a, b = b, a
        c, d = d, c

    # The tour is a b ... c d ... a. Reversing b ... c or d ... a gives the same edges, so reverse the shorter.
    size = len(tour.order)
    first = wide(tour.position[b])
    last = wide(tour.position[c])
    length = (last - first) % size + 1
    if 2 * length > size:
        first = wide(tour.position[d])
        last = wide(tour.position[a])
        length = size - length
    _reverse(tour, first, last, length)


@inline
def _reverse(tour: Tour, left: int, right: int, length: int) -> None:
    """Reverse the `length` cities from one position to another. They may wrap around the end of the array."""
    size = len(tour.order)
    for _ in range(length // 2):
        # Unsigned indexes spare Numba's test for a negative index, in the hottest loop of the search.
        left_city = tour.order[unsigned(left)]
        right_city = tour.order[unsigned(right)]
        tour.order[unsigned(left)] = right_city
        tour.order[unsigned(right)] = left_city
        tour.position[unsigned(right_city)] = left
        tour.position[unsigned(left_city)] = right

        left += 1
        if left == size:
            left = 0
        if right == 0:
            right = size
        right -= 1
