"""The parts of a memetic algorithm."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from metaheur import Batch, Ints, Part, Population, Problem, Run, param


class Crossover(Part):
    """Crosses two members of the population. Until it is full, it adds random newcomers instead."""

    memory = Population

    population: int = param(10, "Members.", ge=2, le=10_000, tune=(4, 60), log=True)

    def start(self, run: Run[Any, Any]) -> None:
        run.memory = Population(run.batch.best(self.population), self.population)

    def build(self, run: Run[Any, Any]) -> Ints:
        members = run.memory.members
        if len(members) < self.population:
            run.memory.parents = [-1]
            return run.problem.random_solutions(1, run.rng)
        first, second = run.rng.choice(len(members), 2, replace=False)
        run.memory.parents = [first]
        cross = _crossover_for(run.problem)
        return cross(members.solutions[first], members.solutions[second], run.rng)[None]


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


class Survivors(Part):
    """A new solution replaces its parent or the worst member if it is better, unless a member has its very score."""

    memory = Population

    replaces: Literal["parent", "worst"] = param("worst", "Whom a child competes with.", tune=["parent", "worst"])
    patience: int | None = param(
        None, "Iterations without a replacement after which the population starts afresh. By default never.", ge=1
    )

    def start(self, run: Run[Any, Any]) -> None:
        self.changed_at = 0

    def update(self, batch: Batch, run: Run[Any, Any]) -> None:
        population = run.memory
        if self.patience and run.iteration - self.changed_at > self.patience:
            population.members = population.members[:0]
        for row in range(len(batch)):
            members = population.members
            if len(members) < population.size:
                population.members, self.changed_at = members + batch[[row]], run.iteration
            elif not ((members.cost == batch.cost[row]) & (members.violation == batch.violation[row])).any():
                parent = population.parents[row] if self.replaces == "parent" and population.parents else -1
                rival = members.ranking()[-1] if parent < 0 else parent
                if batch.key(row) < members.key(rival):
                    members.solutions[rival], self.changed_at = batch.solutions[row], run.iteration
                    members.violation[rival], members.cost[rival] = batch.key(row)
