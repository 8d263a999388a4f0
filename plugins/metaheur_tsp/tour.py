"""A tour as an array, with each city's place in it."""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, inline, kernel, unsigned, wide


class Tour(NamedTuple):
    order: Ints
    place: Ints


def new_tour(size: int) -> Tour:
    return Tour(np.arange(size, dtype=np.int32), np.arange(size, dtype=np.int32))


@inline
def follow(tour: Tour, order: Ints) -> None:
    for place in range(len(order)):
        tour.order[place], tour.place[order[place]] = order[place], place


@inline
def after(tour: Tour, city: int, step: int) -> int:
    """The next city, going forwards (step 1) or backwards (step -1)."""
    place = tour.place[city] + step
    return wide(tour.order[0 if place == len(tour.order) else place])


@inline
def between(tour: Tour, first: int, city: int, last: int, step: int) -> bool:
    """Whether the city lies on the way from `first` to `last`, both included."""
    size, start = len(tour.order), tour.place[first]
    to_city, to_last = (tour.place[city] - start) * step, (tour.place[last] - start) * step
    return to_city + (size if to_city < 0 else 0) <= to_last + (size if to_last < 0 else 0)


@kernel(allocates=False)
def exchange(tour: Tour, a: int, b: int, c: int, d: int) -> None:
    """Replace the edges a-b and c-d, which run the same way round, by a-c and b-d. The shorter side is reversed."""
    order, place, size = tour.order, tour.place, len(tour.order)
    if after(tour, a, 1) != b:
        a, b, c, d = b, a, d, c
    low, high = wide(place[b]), wide(place[c])
    length = (high - low) % size + 1
    if 2 * length > size:
        low, high, length = wide(place[d]), wide(place[a]), size - length
    for _ in range(length // 2):
        left, right = order[unsigned(low)], order[unsigned(high)]
        order[unsigned(low)], order[unsigned(high)] = right, left
        place[unsigned(right)], place[unsigned(left)] = low, high
        low, high = 0 if low + 1 == size else low + 1, high - 1 if high else size - 1
