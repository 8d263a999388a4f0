"""Crossover operators, one for each kind of solution. Each takes two parents and returns one child."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from metaheur import Ints, Problem

_UNSET = -1


def crossover_for(problem: Problem) -> Callable[[Ints, Ints, np.random.Generator], Ints]:
    """Return the operator that suits a problem's solutions."""
    if problem.groups and problem.interchangeable_labels:
        return cross_groupings
    if problem.groups:
        return cross_labels
    if problem.cyclic:
        return cross_tours
    return cross_permutations


def cross_labels(first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
    """Uniform crossover: each item takes the label that one of its parents gives it."""
    from_first = _coin_flips(len(first), rng)
    return np.where(from_first, first, second)


def cross_permutations(first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
    """Uniform crossover of permutations: each position takes one parent's item, if that is still free.

    What the parents share is kept. The items left over fill the gaps at random.
    """
    from_first = (first == second) | _coin_flips(len(first), rng)
    is_taken = np.isin(second, first[from_first])
    free_of_second = np.where(is_taken, _UNSET, second)
    child = np.where(from_first, first, free_of_second)

    left_over = np.setdiff1d(first, child)
    child[child == _UNSET] = rng.permutation(left_over)
    return child


def cross_tours(first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
    """Order crossover: a segment of the first tour, then the other items as the second tour goes on from its end."""
    size = len(first)
    shift = rng.integers(size)
    length = rng.integers(1, size)
    segment = np.roll(first, shift)[:length]
    in_segment = np.zeros(size, bool)
    in_segment[segment] = True

    end_in_second = np.flatnonzero(second == segment[-1])[0]
    second_from_there = np.roll(second, -end_in_second)
    rest = second_from_there[~in_segment[second_from_there]]
    return np.concatenate([segment, rest])


def cross_groupings(first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
    """Group crossover: about half the groups come whole from the first parent, and other items follow the second.

    Labels are only names here, so the second parent's are first matched to those of the first.
    """
    labels = int(max(first.max(), second.max())) + 1
    second = _match_labels(first, second, labels)[second]

    is_kept = _coin_flips(labels, rng)
    # A kept group neither loses an item nor gains one.
    from_first = is_kept[first] | is_kept[second]
    return np.where(from_first, first, second)


def _match_labels(first: Ints, second: Ints, labels: int) -> Ints:
    """For each label of the second parent, one of the first. The groups that share most items are matched first."""
    # Each item's two labels are coded as one number, so that the pairs can be counted.
    pair_of_item = second.astype(np.int64) * labels + first
    pairs, overlaps = np.unique(pair_of_item, return_counts=True)
    largest_first = np.argsort(-overlaps, kind="stable")
    second_labels, first_labels = np.divmod(pairs[largest_first], labels)

    matched = np.full(labels, _UNSET)
    is_taken = np.zeros(labels, bool)
    for second_label, first_label in zip(second_labels, first_labels, strict=True):
        if matched[second_label] == _UNSET and not is_taken[first_label]:
            matched[second_label] = first_label
            is_taken[first_label] = True

    matched[matched == _UNSET] = np.flatnonzero(~is_taken)
    return matched


def _coin_flips(count: int, rng: np.random.Generator) -> NDArray[np.bool_]:
    return rng.random(count) < 0.5
