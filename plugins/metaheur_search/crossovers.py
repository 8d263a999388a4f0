"""Crossover operators."""

from collections.abc import Callable

import numpy as np

from metaheur import Ints, Problem


def _crossover_for(problem: Problem) -> Callable[[Ints, Ints, np.random.Generator], Ints]:
    if problem.groups:
        return cross_groupings if problem.interchangeable_labels else cross_labels
    return cross_tours if problem.cyclic else cross_permutations


def cross_labels(first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
    """Uniform crossover: each item takes the label that one of its parents gives it."""
    return np.where(rng.random(len(first)) < 0.5, first, second)


def cross_permutations(first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
    """Each place takes one parent's item if that is still free. The items left over fill the gaps at random."""
    from_first = (first == second) | (rng.random(len(first)) < 0.5)
    child = np.where(from_first, first, np.where(np.isin(second, first[from_first]), -1, second))
    child[child < 0] = rng.permutation(np.setdiff1d(first, child))
    return child


def cross_tours(first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
    """Order crossover: a stretch of the first tour, then the other items as the second tour goes on from its end."""
    stretch = np.roll(first, rng.integers(len(first)))[: rng.integers(1, len(first))]
    onward, taken = np.roll(second, -np.flatnonzero(second == stretch[-1])[0]), np.zeros(len(first), bool)
    taken[stretch] = True
    return np.concatenate([stretch, onward[~taken[onward]]])


def cross_groupings(first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
    """Half the groups come whole from the first parent. The other items follow the second, whose labels are matched."""
    count = int(max(first.max(), second.max())) + 1
    pairs, shared = np.unique(second.astype(np.int64) * count + first, return_counts=True)
    relabelled, taken = np.full(count, -1), np.zeros(count, bool)
    for theirs, ours in zip(*np.divmod(pairs[np.argsort(-shared, kind="stable")], count), strict=True):
        if relabelled[theirs] < 0 and not taken[ours]:
            relabelled[theirs], taken[ours] = ours, True
    relabelled[relabelled < 0] = np.flatnonzero(~taken)
    kept = rng.random(count) < 0.5
    return np.where(kept[first] | kept[relabelled[second]], first, relabelled[second])
