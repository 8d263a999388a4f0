"""How much the solutions of a batch or a population differ, by a distance that suits their encoding."""

from typing import Any

import numpy as np

from metaheur import Encoding, Gauge, Groupings, Integers, Ints, Population, Reals, Run, Solutions, Tours

_MOST_PARTITIONS = 20
"""Partitions are compared pair by pair, so only this many of them are."""


class Diversity(Gauge):
    """Logs `diversity`: the mean distance between two solutions, from 0 where all are the same to at most 1.

    It looks at the population if the algorithm keeps one, and otherwise at the batch. Tours differ by their edges, and
    groupings with interchangeable labels by the pairs of items that they put together. Numbers differ by a share of
    their range, and all other solutions by the share of positions with different values.
    """

    applies_to = "algorithms that have several solutions at a time"

    def measure(self, run: Run[Any, Any]) -> dict[str, float] | None:
        solutions = run.batch.solutions
        if isinstance(run.memory, Population) and len(run.memory.members) > 1:
            solutions = run.memory.members.solutions
        if len(solutions) < 2:
            return None
        return {"diversity": mean_distance(solutions[:, : run.encoding.size], run.encoding)}


def mean_distance(solutions: Solutions, encoding: Encoding) -> float:
    """The mean distance over all pairs of at least two solutions."""
    if isinstance(encoding, Tours):
        return _by_edges(solutions)
    if isinstance(encoding, Groupings) and encoding.interchangeable:
        return _by_pairs_of_items(solutions)
    if isinstance(encoding, Integers | Reals):
        return _by_difference(solutions, encoding)
    return _by_positions(solutions)


def _by_edges(tours: Ints) -> float:
    """Neither a tour's first item nor its direction matters."""
    successors = np.roll(tours, -1, axis=1)
    lower_ends = np.minimum(tours, successors).astype(np.int64)
    edges = lower_ends * tours.shape[1] + np.maximum(tours, successors)
    return max(0.0, _share_that_differs(edges))  # a tour of two items has its edge twice


def _by_positions(solutions: Solutions) -> float:
    size = solutions.shape[1]
    _, value_numbers = np.unique(solutions, return_inverse=True)
    return _share_that_differs(value_numbers.reshape(solutions.shape) * size + np.arange(size))


def _share_that_differs(features: Ints) -> float:
    """Each row lists a solution's features. The share of one's features that another lacks, on average."""
    count, size = features.shape
    pairs_of_solutions = count * (count - 1) // 2
    return 1 - _equal_pairs(features) / (pairs_of_solutions * size)


def _by_pairs_of_items(groupings: Ints) -> float:
    """Of the pairs of items that one solution puts together, the share that another keeps apart."""
    count = min(len(groupings), _MOST_PARTITIONS)
    evenly_spread = np.linspace(0, len(groupings) - 1, count).round().astype(int)
    groupings = groupings[evenly_spread].astype(np.int64)
    labels = groupings.max() + 1

    together_in_one = 0
    together_in_both = 0
    for row, grouping in enumerate(groupings):
        later = groupings[row + 1 :]
        own_range_of_codes = np.arange(len(later))[:, None] * labels
        together_in_one += (count - 1) * _equal_pairs(grouping)
        together_in_both += 2 * _equal_pairs((own_range_of_codes + later) * labels + grouping)
    if not together_in_one:
        return 0.0
    return 1 - together_in_both / together_in_one


def _equal_pairs(codes: Ints) -> int:
    _, counts = np.unique(codes, return_counts=True)
    return int(counts @ (counts - 1)) // 2


def _by_difference(solutions: Solutions, encoding: Integers | Reals) -> float:
    """The absolute difference as a share of the range, averaged over the variables that are not fixed."""
    ranges = encoding.high.astype(float) - encoding.low
    is_free = ranges > 0
    if not is_free.any():
        return 0.0
    ascending = np.sort(solutions[:, is_free].astype(float), axis=0)
    steps = np.diff(ascending, axis=0) / ranges[is_free]

    # A step lies between each solution below it and each above it.
    count = len(solutions)
    below = np.arange(1, count)
    pairs_across = below * (count - below)
    return float(pairs_across @ steps.mean(axis=1)) / (count * (count - 1) / 2)
