"""The parts of a steady-state genetic algorithm. With a local search between them, it is a memetic algorithm."""

from typing import Any, Literal

from metaheur import Batch, Constructor, InputError, Population, Problem, Run, Solutions, Update, param
from metaheur_search.evolution.breeding import NO_PARENT
from metaheur_search.evolution.standard import can_mutate


class Crossover(Constructor[Population]):
    """A constructor that makes one child in each iteration, by crossing two random members of the population.

    Until the population is full, it makes a random newcomer instead. The operator is that of the problem's encoding.
    """

    needs = ("crossover",)

    population: int = param(10, "Number of solutions in the population.", ge=2, le=10_000, tune=(4, 60), log=True)
    mutation: float = param(0.0, "Probability that a child is mutated, by one random move.", ge=0, le=1)

    def check_fit(self, problem: Any) -> None:
        if self.mutation and not can_mutate(problem):
            raise InputError("constructor.mutation: the problem's encoding has neither `mutate` nor `moves`")

    def start(self, run: Run[Problem, Population]) -> None:
        first_members = run.batch.best(self.population)
        run.memory = Population(first_members, size=self.population)

    def build(self, run: Run[Problem, Population]) -> Solutions:
        members = run.memory.members
        if len(members) < self.population:
            run.memory.parents = [NO_PARENT]
            return run.problem.random_solutions(1, run.rng)

        first, second = run.rng.choice(len(members), 2, replace=False)
        run.memory.parents = [first]
        child = run.encoding.cross(members.solutions[first], members.solutions[second], run.rng)
        if self.mutation and run.rng.random() < self.mutation:
            child = run.encoding.mutate(child, run.rng)
        return child[None]


class Survivors(Update[Population]):
    """Steady-state replacement, in which a child takes the place of its parent or the worst member if it is better.

    A population that is not full takes every child. A full one turns away a child with the very score of a member,
    which is probably a copy, so that the population stays diverse.
    """

    replaces: Literal["parent", "worst"] = param(
        "worst", "The member that a child competes with: its first parent, or the worst.", tune=["parent", "worst"]
    )
    patience: int | None = param(
        None,
        "Number of iterations without a replacement after which the population starts afresh. By default never.",
        ge=1,
    )

    def start(self, run: Run[Problem, Population]) -> None:
        self.changed_at = 0  # the last iteration in which a child entered the population

    def update(self, batch: Batch, run: Run[Problem, Population]) -> None:
        population = run.memory
        iterations_unchanged = run.iteration - self.changed_at
        if self.patience and iterations_unchanged > self.patience:
            population.members = population.members[:0]  # the constructor fills it again with newcomers

        for child in range(len(batch)):
            members = population.members
            if len(members) < population.size:
                population.members = members + batch[[child]]
                self.changed_at = run.iteration
                continue
            if _has_score_of(members, batch, child):
                continue

            rival = self._rival_of(child, population)
            if batch.key(child) < members.key(rival):
                members.solutions[rival] = batch.solutions[child]
                members.violation[rival] = batch.violation[child]
                members.cost[rival] = batch.cost[child]
                self.changed_at = run.iteration

    def _rival_of(self, child: int, population: Population) -> int:
        """The member that a child competes with. A newcomer has no parent, and so meets the worst."""
        if self.replaces == "parent" and population.parents:
            parent = population.parents[child]
            if parent > NO_PARENT:
                return parent
        return population.members.ranking()[-1]


def _has_score_of(members: Batch, batch: Batch, child: int) -> bool:
    same_cost = members.cost == batch.cost[child]
    same_violation = members.violation == batch.violation[child]
    return bool((same_cost & same_violation).any())
