"""Edge recombination, the crossover that builds a child from its parents' edges."""

import numpy as np

from metaheur import Ints, Permutations, Stream, below, kernel
from metaheur_search.evolution.operators import AnyRun, BatchCrossover

_NONE = -1
_MOST_NEIGHBOURS = 4
"""An item has two neighbours in each parent."""


class EdgeRecombination(BatchCrossover):
    """Edge recombination (ERX): the child goes on to the neighbour, in either parent, with the fewest neighbours left.

    It reads the parents as closed tours without direction. At a dead end it goes on to a random item.
    """

    encodings = (Permutations,)

    def cross_rows(self, first: Ints, second: Ints, run: AnyRun) -> Ints:
        size = first.shape[1]
        children = np.empty_like(first)
        spare_orders = run.rng.permuted(first, axis=1)
        for row, child in enumerate(children):
            neighbours = np.full((size, _MOST_NEIGHBOURS), _NONE, first.dtype)
            _add_edges(first[row], neighbours)
            _add_edges(second[row], neighbours)
            _follow_edges(first[row, 0], neighbours, spare_orders[row], np.zeros(size, bool), child, run.stream)
        return children


@kernel(allocates=False)
def _add_edges(tour: Ints, neighbours: Ints) -> None:
    """List each item's neighbours in the tour, unless they are listed already."""
    size = len(tour)
    for position in range(size):
        item = tour[position]
        for step in (1, size - 1):
            neighbour = tour[(position + step) % size]
            place = 0
            while neighbours[item, place] != _NONE and neighbours[item, place] != neighbour:
                place += 1
            neighbours[item, place] = neighbour


@kernel(allocates=False)
def _follow_edges(item: int, neighbours: Ints, spare_order: Ints, is_used: Ints, child: Ints, stream: Stream) -> None:
    """Fill the child, from this item on. A dead end takes the next unused item of `spare_order`."""
    spare = 0
    for position in range(len(child)):
        while item == _NONE or is_used[item]:
            item = spare_order[spare]
            spare += 1
        child[position] = item
        is_used[item] = True
        item = _loneliest_neighbour(item, neighbours, is_used, stream)


@kernel(allocates=False)
def _loneliest_neighbour(item: int, neighbours: Ints, is_used: Ints, stream: Stream) -> int:
    """The unused neighbour with the fewest unused neighbours of its own. Ties are broken at random."""
    chosen = _NONE
    fewest = _MOST_NEIGHBOURS + 1
    ties = 0
    for neighbour in neighbours[item]:
        if neighbour == _NONE or is_used[neighbour]:
            continue
        left = 0
        for other in neighbours[neighbour]:
            left += other != _NONE and not is_used[other]
        if left < fewest:
            fewest = left
            ties = 0
        if left == fewest:
            ties += 1
            if below(stream, ties) == 0:
                chosen = neighbour
    return chosen
