"""The general destroy operators, which know only the encoding and the course of the search."""

from abc import abstractmethod
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from metaheur import Encoding, Floats, Groupings, Ints, Permutations, Problem, Run, Solutions, Tours, param
from metaheur_search.lns.operators import BUNDLED_ENCODINGS, DestroyOperator

_USUAL_COUNTS_IN_ORDERS = (2, 5)
_USUAL_COUNTS = (6, 10)
_NEIGHBOURS = 20
_FADING = 0.98
_ACTIVITY_OF_SETTLED_ITEMS = 0.02
"""As a share of the mean, so that an item that never changed is still removed now and then."""


class _Removal(DestroyOperator):
    """Removes a random number of items, from `least` to `most`."""

    encodings = BUNDLED_ENCODINGS

    least: int | None = param(None, "The fewest items to remove. By default 2 of a permutation, and else 6.", ge=1)
    most: int | None = param(
        None, "The most items to remove. By default 5 of a permutation, and else 10.", ge=1, tune=(2, 30), log=True
    )

    @model_validator(mode="after")
    def _must_be_a_range(self) -> Self:
        if self.least and self.most and self.least > self.most:
            raise ValueError(f"least, {self.least}, is above most, {self.most}")
        return self

    def destroy(self, solution: Solutions, run: Run[Problem, Any]) -> Ints:
        least, most = self._counts(run.encoding)
        count = least + int(run.rng.random() * (most - least + 1))
        indexes = self._indexes(solution, count, run)
        if isinstance(run.encoding, Permutations):
            return solution[indexes]
        return indexes

    def _counts(self, encoding: Encoding) -> tuple[int, int]:
        """A default gives way to the other limit, and to a short solution."""
        usual_least, usual_most = _USUAL_COUNTS
        if isinstance(encoding, Permutations):
            usual_least, usual_most = _USUAL_COUNTS_IN_ORDERS
        most = min(self.most or max(usual_most, self.least or 1), encoding.size)
        least = self.least or min(usual_least, (most + 1) // 2 + 1)
        return min(least, most), most

    @abstractmethod
    def _indexes(self, solution: Solutions, count: int, run: Run[Problem, Any]) -> Ints:
        """Where the items to remove stand in the solution, in the order in which they are to be put back."""


class RandomRemoval(_Removal):
    """Removes items at random."""

    label = "random"

    def _indexes(self, solution: Solutions, count: int, run: Run[Problem, Any]) -> Ints:
        return run.rng.permutation(len(solution))[:count]


class SegmentRemoval(_Removal):
    """Removes items that stand in a row. In a tour, the row may pass the end."""

    label = "segment"

    def _indexes(self, solution: Solutions, count: int, run: Run[Problem, Any]) -> Ints:
        size = len(solution)
        starts = size - count + 1
        if isinstance(run.encoding, Tours):
            starts = size
        return (run.rng.integers(starts) + run.rng.permutation(count)) % size


class RelatedRemoval(_Removal):
    """Removes items that could well take each other's places (Shaw).

    In a grouping or among bits, they come evenly from two groups. In a tour, they are the most visible from one item.
    In a permutation, or a tour without visibility, they stand near each other. Among numbers, their values are close.
    """

    label = "related"

    def start(self, run: Run[Problem, Any]) -> None:
        self._graph = None
        has_own_graph = type(run.problem).graph is not Problem.graph
        if isinstance(run.encoding, Tours) and (has_own_graph or run.encoding.visibility is not None):
            self._graph = run.problem.graph(_NEIGHBOURS)

    def _indexes(self, solution: Solutions, count: int, run: Run[Problem, Any]) -> Ints:
        rng = run.rng
        if isinstance(run.encoding, Groupings):
            return _from_two_groups(solution, count, rng)
        distances = self._distances(solution, int(rng.integers(len(solution))), run.encoding)
        blurred = distances * rng.random(len(solution))
        return rng.permutation(np.argsort(blurred, kind="stable")[:count])

    def _distances(self, solution: Solutions, index: int, encoding: Encoding) -> Floats:
        """How unrelated the item at each index is to the one at this index."""
        size = len(solution)
        if self._graph is not None:
            item = solution[index]
            most_visible_first = np.argsort(-self._graph.visibility[item], kind="stable")
            neighbours = self._graph.candidates[item, most_visible_first]
            ranks = np.full(size, float(size) ** 2)
            ranks[neighbours] = 1 + np.arange(len(neighbours))
            ranks[item] = 0
            return ranks[solution]
        if isinstance(encoding, Permutations):
            return (np.arange(size, dtype=float) - index) ** 2
        return 1e-300 + (solution.astype(float) - solution[index]) ** 2  # above 0, so that ties are blurred too


def _from_two_groups(labels: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Items from two groups in turn. If those are too few, others follow."""
    shuffled = rng.permutation(len(labels))
    shuffled_labels = labels[shuffled]
    in_first = shuffled_labels == shuffled_labels[0]
    in_second = shuffled_labels == shuffled_labels[in_first.argmin()]
    turns = np.full(len(labels), len(labels))
    turns[in_first] = np.arange(np.count_nonzero(in_first))
    turns[in_second] = np.arange(np.count_nonzero(in_second))
    return shuffled[np.argsort(turns, kind="stable")[:count]]


class UnsettledRemoval(_Removal):
    """Prefers the items that have changed lately from one incumbent to the next, since the others seem settled.

    An item has changed if it has another value or, in a permutation, another successor.
    """

    label = "unsettled"

    def start(self, run: Run[Problem, Any]) -> None:
        self._activity = np.zeros(run.encoding.size)
        self._last_seen: Solutions | None = None

    def _indexes(self, solution: Solutions, count: int, run: Run[Problem, Any]) -> Ints:
        is_order = isinstance(run.encoding, Permutations)
        self._note_changes(_successors(solution) if is_order else solution.copy())

        weights = self._activity + (_ACTIVITY_OF_SETTLED_ITEMS * self._activity.mean() or 1.0)
        if is_order:
            weights = weights[solution]
        # The first to arrive, with exponential waiting times, are a weighted sample without replacement.
        arrivals = run.rng.standard_exponential(len(solution)) / weights
        return np.argsort(arrivals)[:count]

    def _note_changes(self, values: Solutions) -> None:
        if self._last_seen is not None:
            has_changed = values != self._last_seen
            if has_changed.any():
                self._activity *= _FADING
                self._activity[has_changed] = 1.0
        self._last_seen = values


def _successors(order: Ints) -> Ints:
    successors = np.empty_like(order)
    successors[order[:-1]] = order[1:]
    successors[order[-1]] = order[0]
    return successors
