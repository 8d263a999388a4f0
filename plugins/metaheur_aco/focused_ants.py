"""Ants that change a good solution in a few places, after the Focused ACO of Skinderowicz (2022)."""

from typing import Any

import numpy as np

from metaheur import Constructor, Ints, Pheromone, Problem, Run, param
from metaheur_aco.colony import new_colony
from metaheur_aco.focused_walks import change_assignment, change_grouping, change_tour


class FocusedAnts(Constructor[Pheromone]):
    """Ants that each copy a good solution, the source, and make a few of its choices anew.

    They choose with probability proportional to τ^α · η^β. So an ant's work hardly grows with the size of the problem,
    and local search has only the changed places to mend.
    """

    needs = ("graph",)

    alpha: float = param(1.0, "Exponent α of the pheromone τ.", ge=0, le=100, tune=(0, 3), varies=True)
    beta: float = param(1.0, "Exponent β of the visibility η.", ge=0, le=100, tune=(0, 5), varies=True)
    ants: int = param(5, "Number of ants in each iteration.", ge=1, le=10_000, tune=(1, 50), log=True)
    changes: int = param(
        8, "Number of choices in which an ant leaves the source.", ge=1, le=10**6, tune=(2, 50), log=True, varies=True
    )
    loyalty: float = param(
        0.1,
        "Probability that an iteration's source is the best solution so far, and not the last iteration's best.",
        ge=0,
        le=1,
        tune=(0, 1),
        varies=True,
    )
    candidates: int | None = param(None, "Number of choices in each node's candidate list, as for `ants`.", ge=1)

    def start(self, run: Run[Problem, Pheromone]) -> None:
        self.graph = run.problem.graph(self.candidates)
        run.memory = Pheromone(self.graph, self.ants)
        self.colony_made_for: Any = None

    def build(self, run: Run[Problem, Pheromone]) -> Ints:
        graph = self.graph
        if (self.alpha, self.beta) != self.colony_made_for:  # a schedule may have changed one
            self.colony = new_colony(graph, run.memory.tau, self.alpha, self.beta)
            self.colony_made_for = (self.alpha, self.beta)

        source = self._source(run)[: run.encoding.size]
        if graph.bounds:
            source = source - graph.bounds[0]
        solutions = np.tile(source.astype(np.int32), (self.ants, 1))
        for solution in solutions:
            if graph.split:
                change_grouping(self.colony, solution, self.changes, run.stream)
            elif graph.walk == "tour":
                change_tour(self.colony, solution, self.changes, run.stream)
            else:
                exclusive = graph.walk == "matching"
                change_assignment(self.colony, solution, graph.choices, exclusive, self.changes, run.stream)

        if graph.bounds:
            low, high = graph.bounds
            return np.minimum(low + solutions, high)
        return solutions

    def _source(self, run: Run[Problem, Pheromone]) -> Any:
        """A solution as good as the best is always taken, so that the ants can cross a plateau."""
        latest = run.batch.best()
        if latest.key() <= run.best_key or run.rng.random() >= self.loyalty:
            return latest.solutions[0]
        return run.best.solutions[0]
