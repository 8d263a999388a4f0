"""The constructor of a genetic algorithm that is put together from operators."""

from typing import Any

import numpy as np

from metaheur import Constructor, Population, Problem, Run, Solutions, param, slot
from metaheur_search.evolution.guards import crossed, mutated, selected
from metaheur_search.evolution.operators import CrossoverOperator, MutationOperator, SelectionOperator

NO_PARENT = -1
"""Stands in `Population.parents` for a random newcomer."""

_STEPS_PER_ITEM = 10
"""Roughly the work of making one item of a solution, for `Run.slices`."""


class Breed(Constructor[Population]):
    """A constructor that makes a generation of children by selection, crossover and mutation.

    Until the population is full, it makes random newcomers instead.
    """

    population: int = param(100, "Number of solutions in the population.", ge=2, le=10_000, tune=(10, 400), log=True)
    children: int | None = param(
        None, "Number of children in each iteration. By default the size of the population.", ge=1, le=10_000
    )
    selection: SelectionOperator = slot(
        "tournament", "How parents are chosen.", tune=["tournament", "rank", "roulette", "random"]
    )
    crossover: CrossoverOperator | None = slot("standard", "How two parents make a child.")
    crossover_rate: float = param(
        0.9,
        "Probability that a child is made by crossover. Otherwise it is a copy of its first parent.",
        ge=0,
        le=1,
        tune=(0, 1),
        varies=True,
    )
    mutation: MutationOperator | None = slot("standard", "How a child is changed at random.")
    mutation_rate: float = param(0.5, "Probability that a child is mutated.", ge=0, le=1, tune=(0, 1), varies=True)
    mutate_copies: bool = param(
        True, "Whether a child that equals one of its parents is always mutated, unless `mutation_rate` is 0."
    )

    def doubts_on(self, problem: Any) -> list[str]:
        if self.crossover is None and self.mutation is None:
            return ["With neither a crossover nor a mutation, every child is a copy of its parent."]
        return []

    def start(self, run: Run[Problem, Population]) -> None:
        run.memory = Population(run.batch.best(self.population), size=self.population)
        self.has_bred = False

    def finish(self, run: Run[Problem, Population]) -> None:
        if run.iteration > 1 and not self.has_bred:
            run.notes.append("The population never filled, so this was a random search. It needs an `update`.")

    def build(self, run: Run[Problem, Population]) -> Solutions:
        members = run.memory.members
        if len(members) < self.population:
            return self._newcomers(self.population - len(members), run)

        self.has_bred = True
        count = self.children or self.population
        first, second = selected(self.selection, members, 2 * count, run).reshape(count, 2).T
        run.memory.parents = first.tolist()
        parents = members.solutions[:, : run.encoding.size]
        pieces = []
        for rows in run.slices(count, _STEPS_PER_ITEM * run.encoding.size):
            pieces.append(self._children(parents[first[rows]], parents[second[rows]], run))
        return np.concatenate(pieces)

    def _newcomers(self, count: int, run: Run[Problem, Population]) -> Solutions:
        run.memory.parents = [NO_PARENT] * count
        pieces = []
        for rows in run.slices(count, _STEPS_PER_ITEM * run.encoding.size):
            pieces.append(run.problem.random_solutions(rows.stop - rows.start, run.rng))
        return np.concatenate(pieces)

    def _children(self, first: Solutions, second: Solutions, run: Run[Problem, Population]) -> Solutions:
        children = first.copy()
        is_crossed = run.rng.random(len(children)) < self.crossover_rate
        if self.crossover is not None and is_crossed.any():
            children[is_crossed] = crossed(self.crossover, first[is_crossed], second[is_crossed], run)

        is_mutated = run.rng.random(len(children)) < self.mutation_rate
        if self.mutate_copies and self.mutation_rate > 0:
            is_mutated |= (children == first).all(axis=1)
            is_mutated |= (children == second).all(axis=1)
        if self.mutation is not None and is_mutated.any():
            children[is_mutated] = mutated(self.mutation, children[is_mutated], run)
        return children
