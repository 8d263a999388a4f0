"""A record of the 2-opt exchanges made on a tour, by which they can be taken back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaheur import Ints, inline, kernel
from metaheur_tsp.tour import Tour, exchange

_CAPACITY = 10_000


class Journal(NamedTuple):
    """The exchanges, oldest first."""

    cities: Ints
    """A row for each exchange, with the arguments of `exchange`."""
    used: NDArray[np.int64]
    """The number of rows in use, in an array of one so that kernels can change it."""


def new_journal() -> Journal:
    """Make an empty journal."""
    return Journal(np.zeros((_CAPACITY, 4), np.int32), np.zeros(1, np.int64))


@inline
def room_in(journal: Journal) -> int:
    """Return the number of exchanges that can still be recorded."""
    return len(journal.cities) - journal.used[0]


@inline
def exchange_on_record(tour: Tour, journal: Journal, a: int, b: int, c: int, d: int) -> None:
    """Replace the edges a-b and c-d by a-c and b-d, and record it."""
    exchange(tour, a, b, c, d)
    row = journal.used[0]
    journal.cities[row, 0] = a
    journal.cities[row, 1] = b
    journal.cities[row, 2] = c
    journal.cities[row, 3] = d
    journal.used[0] += 1


@kernel(allocates=False)
def take_back(tour: Tour, journal: Journal, kept: int) -> None:
    """Undo all exchanges but the first `kept`."""
    for row in range(journal.used[0] - 1, kept - 1, -1):
        cities = journal.cities[row]
        exchange(tour, cities[0], cities[2], cities[1], cities[3])
    journal.used[0] = kept
