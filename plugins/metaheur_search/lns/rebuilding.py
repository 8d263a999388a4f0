"""The general rebuild operators, which know only the encoding and the cost."""

import itertools
import math
from functools import lru_cache
from typing import Any

import numpy as np

from metaheur import Groupings, InputError, Integers, Ints, Permutations, Problem, Run, Solutions, kernel, param
from metaheur_search.lns.operators import BUNDLED_ENCODINGS, RebuildOperator
from metaheur_search.lns.trials import PartialScorer, best_trial
from metaheur_search.lns.values import random_values, value_ranges, values_to_try

_MOST_ITEMS_IN_TRIALS = 2_000_000
"""Long solutions get fewer trials at once, to bound the memory."""


class RandomRebuild(RebuildOperator):
    """Puts each removed item back at a random place, or gives it a random value. It makes no evaluation."""

    label = "random"
    encodings = BUNDLED_ENCODINGS

    def rebuild(self, solution: Solutions, removed: Ints, run: Run[Problem, Any]) -> Solutions:
        if not isinstance(run.encoding, Permutations):
            solution[removed] = random_values(run.encoding, removed, 1, run.rng)[0]
            return solution
        order = _without(solution, removed).tolist()
        for item in removed.tolist():
            order.insert(run.rng.integers(len(order) + 1), item)
        return np.array(order, solution.dtype)


class GreedyRebuild(RebuildOperator):
    """Puts the removed items back one by one, each at its best place or with its best value.

    So that the cost is given only complete solutions, the items that still wait stand at the end of a permutation, and
    have random values in any other solution.
    """

    label = "greedy"
    encodings = BUNDLED_ENCODINGS

    tries: int = param(
        200,
        "The most places or values to try for an item. Where there are more, it tries the places around the old one, "
        "or a sample of 20 values or fewer.",
        ge=2,
        le=10_000,
    )
    partial: bool = param(
        False,
        "Whether to leave the waiting items out of a permutation. The cost and the constraints must then be able to "
        "score a sequence that lacks some items, as a flow shop's makespan can.",
    )

    def check_fit(self, problem: Problem) -> None:
        if self.partial and (problem.groups or not isinstance(problem.encoding, Permutations)):
            raise InputError("partial: only a permutation or a tour can leave items out")

    def start(self, run: Run[Problem, Any]) -> None:
        self._partial_scorer = PartialScorer()

    def rebuild(self, solution: Solutions, removed: Ints, run: Run[Problem, Any]) -> Solutions:
        if isinstance(run.encoding, Permutations):
            return self._insert_each(solution, removed.astype(solution.dtype), run)
        return self._assign_each(solution, removed, run)

    def _insert_each(self, order: Ints, removed: Ints, run: Run[Problem, Any]) -> Ints:
        old_places = np.argsort(order)[removed].tolist()
        placed = len(order) - len(removed)
        order = np.concatenate([_without(order, removed), removed])
        for old_place in old_places:
            places = self._places(placed, old_place, run)
            if self.partial and placed + 1 < len(order):
                trials = _insertions(order[: placed + 1], placed, places)
                order[: placed + 1] = self._partial_scorer.best_trial(trials, run)
            else:
                order = best_trial(_insertions(order, placed, places), run).copy()
            placed += 1
        return order

    def _places(self, placed: int, old_place: int, run: Run[Problem, Any]) -> Ints:
        """The places to try among the items that are placed, shuffled so that ties are broken at random."""
        count = min(placed + 1, _within_memory(self.tries, run))
        first = min(max(0, old_place - count // 2), placed + 1 - count)
        return first + run.rng.permutation(count)

    def _assign_each(self, solution: Solutions, removed: Ints, run: Run[Problem, Any]) -> Solutions:
        old_values = solution[removed]
        solution[removed] = random_values(run.encoding, removed, 1, run.rng)[0]
        for item, old_value in zip(removed, old_values, strict=True):
            values = values_to_try(run.encoding, item, old_value, _within_memory(self.tries, run), run.rng)
            trials = np.repeat(solution[None], len(values), axis=0)
            trials[:, item] = values
            solution = best_trial(trials, run)
        return solution


class ExhaustiveRebuild(RebuildOperator):
    """Tries every other way to fill the gaps, and takes the best. Where there are too many, it tries a sample.

    In a permutation, the removed items change places among themselves, and all others stay where they are.
    """

    label = "exhaustive"
    encodings = BUNDLED_ENCODINGS

    tries: int = param(1024, "The most ways to try.", ge=1, le=100_000, tune=(16, 4096), log=True)

    def rebuild(self, solution: Solutions, removed: Ints, run: Run[Problem, Any]) -> Solutions:
        if len(removed) == 0:
            return solution
        tries = _within_memory(self.tries, run)
        if isinstance(run.encoding, Permutations):
            gaps = np.argsort(solution)[removed]
            fillings = removed[_orders(len(removed), tries, run.rng)]
        else:
            gaps = removed
            fillings = _assignments(removed, tries, run)

        trials = _other_solutions(solution, gaps, fillings.astype(solution.dtype))
        if len(trials) == 0:
            return solution
        return best_trial(trials, run)


def _orders(count: int, tries: int, rng: np.random.Generator) -> Ints:
    if math.factorial(count) <= tries:
        return _all_orders(count)
    return rng.permuted(np.tile(np.arange(count), (tries, 1)), axis=1)


def _assignments(items: Ints, tries: int, run: Run[Problem, Any]) -> Solutions:
    if isinstance(run.encoding, Groupings | Integers):
        low, high = value_ranges(run.encoding, items)
        widths = tuple((high - low + 1).tolist())
        if math.prod(widths) <= tries:
            return low + _all_choices(widths)
    return random_values(run.encoding, items, tries, run.rng)


@lru_cache(maxsize=8)
def _all_orders(count: int) -> Ints:
    return np.array(list(itertools.permutations(range(count))))


@lru_cache(maxsize=16)
def _all_choices(widths: tuple[int, ...]) -> Ints:
    """Row r holds the digits of r, where each column has a base of its own."""
    bases = np.array(widths)
    place_values = np.cumprod(bases) // bases
    return np.arange(math.prod(widths))[:, None] // place_values % bases


def _within_memory(tries: int, run: Run[Problem, Any]) -> int:
    return min(tries, max(2, _MOST_ITEMS_IN_TRIALS // run.encoding.size))


def _without(order: Ints, removed: Ints) -> Ints:
    is_kept = np.ones(len(order), bool)
    is_kept[removed] = False
    return order[is_kept[order]]


@kernel
def _insertions(order: Ints, source: int, places: Ints) -> Ints:
    """For each place, the order with the item at `source` moved forward to it."""
    trials = np.empty((len(places), len(order)), order.dtype)
    for row in range(len(places)):
        for index in range(len(order)):
            trials[row, index] = order[index]
        for index in range(places[row], source):
            trials[row, index + 1] = order[index]
        trials[row, places[row]] = order[source]
    return trials


@kernel
def _other_solutions(solution: Solutions, gaps: Ints, fillings: Solutions) -> Solutions:
    """The solution with each filling in its gaps, but for the filling that it has now."""
    trials = np.empty((len(fillings), len(solution)), solution.dtype)
    count = 0
    for row in range(len(fillings)):
        for index in range(len(solution)):
            trials[count, index] = solution[index]
        differs = False
        for gap in range(len(gaps)):
            trials[count, gaps[gap]] = fillings[row, gap]
            differs |= fillings[row, gap] != solution[gaps[gap]]
        count += differs
    return trials[:count]
