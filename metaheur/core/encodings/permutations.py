"""Orders of items: by position, and as closed tours."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metaheur.common.arrays import Ints
from metaheur.core.encodings.base import Encoding, coin_flips
from metaheur.core.encodings.moves import Moves
from metaheur.core.encodings.permutation_moves import NO_NEIGHBOURS, permutation_moves
from metaheur.core.encodings.visibility import checked_visibility, graph_of, most_visible
from metaheur.core.graph import Graph

_UNSET = -1
_NEIGHBOURS = 12
"""How many of its most visible items a guided move may put an item beside."""


class Permutations(Encoding):
    """Orders of the items 0 to size − 1, in which it matters where each item stands, as in a schedule.

    Args:
        size: The number of items.
        visibility: For the ants: `visibility[position, item]` says how good that item looks at that position.
    """

    key = "permutation"
    noun = "permutations"
    has_fixed_items = False

    def __init__(self, size: int, visibility: ArrayLike | None = None) -> None:
        super().__init__(size)
        self.visibility = checked_visibility(visibility, size, size)

    def random(self, count: int, rng: np.random.Generator) -> Ints:
        items = np.arange(self.size, dtype=np.int32)
        return rng.permuted(np.tile(items, (count, 1)), axis=1)

    def check(self, solution: Ints) -> None:
        super().check(solution)
        if not np.array_equal(np.sort(solution), np.arange(self.size)):
            raise ValueError("a solution must hold each item exactly once")

    def moves(self) -> Moves:
        return permutation_moves(self.size, is_tour=False)

    def cross(self, first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
        """Uniform crossover of permutations: each position takes one parent's item, if that is still free.

        What the parents share is kept. The items left over fill the gaps at random.
        """
        from_first = (first == second) | coin_flips(self.size, rng)
        is_taken = np.isin(second, first[from_first])
        free_of_second = np.where(is_taken, _UNSET, second)
        child = np.where(from_first, first, free_of_second)

        left_over = np.setdiff1d(first, child)
        child[child == _UNSET] = rng.permutation(left_over)
        return child

    def graph(self, candidates: int | None) -> Graph:
        return graph_of("matching", self.size, self.size, self.visibility, candidates)


class Tours(Permutations):
    """Orders of the items 0 to size − 1, in which it matters which items are neighbours, as in a round trip.

    Args:
        size: The number of items.
        visibility: `visibility[item, other]` says how good it looks to go from one to the other, such as
            1 / distance. It guides the ants and the moves. Its diagonal is ignored.
    """

    noun = "tours"

    def __init__(self, size: int, visibility: ArrayLike | None = None) -> None:
        super().__init__(size)
        self.visibility = checked_visibility(visibility, size, size, is_tour=True)
        self._neighbours = NO_NEIGHBOURS
        if self.visibility is not None:
            self._neighbours = most_visible(self.visibility, min(_NEIGHBOURS, size - 1), is_tour=True)

    def moves(self) -> Moves:
        return permutation_moves(self.size, is_tour=True, neighbours=self._neighbours)

    def cross(self, first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
        """Order crossover: a segment of the first tour, then the other items as the second goes on from its end."""
        shift = rng.integers(self.size)
        length = rng.integers(1, max(2, self.size))
        segment = np.roll(first, shift)[:length]
        in_segment = np.zeros(self.size, bool)
        in_segment[segment] = True

        end_in_second = np.flatnonzero(second == segment[-1])[0]
        second_from_there = np.roll(second, -end_in_second)
        rest = second_from_there[~in_segment[second_from_there]]
        return np.concatenate([segment, rest])

    def graph(self, candidates: int | None) -> Graph:
        return graph_of("tour", self.size, self.size, self.visibility, candidates)

    def shorthand(self) -> dict[str, Any]:
        return super().shorthand() | {"cyclic": True}
