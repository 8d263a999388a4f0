"""Don't-look bits, kept as a queue of the cities at which local search still has to look for a move."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaheur import Ints, inline, wide

_POPPED, _PUSHED = range(2)


class Queue(NamedTuple):
    """The active cities, first in, first out. All others have their don't-look bit set."""

    cities: Ints
    """A ring buffer. It cannot overflow, since no city is in it twice."""
    is_active: NDArray[np.bool_]
    """For each city, whether it is in the queue."""
    counts: NDArray[np.int64]
    """How many cities were popped and pushed so far. It is an array so that kernels can change it."""


def new_queue(size: int) -> Queue:
    """Make an empty queue for this many cities."""
    return Queue(
        cities=np.zeros(size, np.int32),
        is_active=np.zeros(size, bool),
        counts=np.zeros(2, np.int64),
    )


@inline
def clear(queue: Queue) -> None:
    """Set the don't-look bit of every city."""
    queue.counts[_POPPED] = 0
    queue.counts[_PUSHED] = 0
    for city in range(len(queue.is_active)):
        queue.is_active[city] = False


@inline
def is_empty(queue: Queue) -> bool:
    """Say whether every city has its don't-look bit set."""
    return queue.counts[_POPPED] == queue.counts[_PUSHED]


@inline
def activate(queue: Queue, city: int) -> None:
    """Clear the city's don't-look bit: put it at the end of the queue, unless it is in it already."""
    if queue.is_active[city]:
        return
    tail = queue.counts[_PUSHED] % len(queue.cities)
    queue.is_active[city] = True
    queue.cities[tail] = city
    queue.counts[_PUSHED] += 1


@inline
def pop(queue: Queue) -> int:
    """Take the first city out of the queue, and set its don't-look bit."""
    head = queue.counts[_POPPED] % len(queue.cities)
    city = wide(queue.cities[head])
    queue.counts[_POPPED] += 1
    queue.is_active[city] = False
    return city
