"""The updates that choose the next population from the members and a generation of children."""

from typing import Literal

import numpy as np

from metaheur import (
    Batch,
    Encoding,
    Groupings,
    InputError,
    Population,
    Problem,
    Run,
    Solutions,
    Tours,
    Update,
    param,
)
from metaheur_search.evolution.draws import taken


class Generational(Update[Population]):
    """Generational replacement: the children take the place of all members but the best few, the elites.

    If there are too many children, the best of them survive. If there are too few, they replace the worst members.
    """

    elites: int = param(1, "Number of best members that always survive.", ge=0, le=10_000, tune=(0, 5))

    def start(self, run: Run[Problem, Population]) -> None:
        if self.elites >= run.memory.size:
            raise InputError(
                f"update.elites: {self.elites} leave no room for a child in a population of {run.memory.size}"
            )

    def update(self, batch: Batch, run: Run[Problem, Population]) -> None:
        population = run.memory
        elites = min(self.elites, len(population.members))
        children = batch.best(population.size - elites)
        population.members = population.members.best(population.size - len(children)) + children


class Plus(Update[Population]):
    """(μ + λ) survival, or truncation: the best of the members and the children together survive.

    A child wins a tie, so that the population can drift across a plateau. Duplicates survive only to fill it up.
    """

    distinct: Literal["solutions", "scores"] | None = param(
        "solutions",
        "What makes a duplicate: the same solution, or even the same score. With null, duplicates are kept.",
        tune=["solutions", "scores"],
    )

    def update(self, batch: Batch, run: Run[Problem, Population]) -> None:
        population = run.memory
        pool = batch + population.members
        ranking = pool.ranking()
        if self.distinct is not None:
            is_duplicate = _repeats_an_earlier_row(self._marks(pool, run.encoding)[ranking])
            ranking = ranking[is_duplicate.argsort(kind="stable")]
        population.members = pool[ranking[: population.size]]

    def _marks(self, pool: Batch, encoding: Encoding) -> Solutions:
        """A row for each solution, which is the same for duplicates."""
        if self.distinct == "scores":
            return np.column_stack([pool.violation, pool.cost])
        if isinstance(encoding, Tours):
            return _turned_to_item_0(pool.solutions)
        if isinstance(encoding, Groupings) and encoding.interchangeable:
            return _labelled_by_first_item(pool.solutions[:, : encoding.size], encoding.groups)
        return pool.solutions


def _repeats_an_earlier_row(rows: Solutions) -> Solutions:
    row_as_bytes = np.dtype((np.void, rows.itemsize * rows.shape[1]))
    keys = np.ascontiguousarray(rows).view(row_as_bytes).ravel().tolist()
    first_row_of: dict[object, int] = {}
    return np.array([first_row_of.setdefault(key, row) != row for row, key in enumerate(keys)])


def _turned_to_item_0(tours: Solutions) -> Solutions:
    size = tours.shape[1]
    return taken(tours, (np.arange(size) + tours.argmin(axis=1, keepdims=True)) % size)


def _labelled_by_first_item(groupings: Solutions, groups: int) -> Solutions:
    count, size = groupings.shape
    first_items = np.full((count, groups), size)
    np.minimum.at(first_items, (np.arange(count)[:, None], groupings), np.arange(size))
    return taken(first_items, groupings)
