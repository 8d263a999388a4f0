"""The parts of a memetic algorithm."""

from typing import Any, Literal

from metaheur import Batch, Ints, Part, Population, Run, param
from metaheur_search.crossovers import _crossover_for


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
