"""The best-worst Ant System of Cordón, Fernández de Viana, Herrera and Moreno (2000)."""

import numpy as np
from numpy.typing import NDArray

from metaheur import Batch, Pheromone, Problem, Run, Update, param


class BestWorst(Update[Pheromone]):
    """The best-worst Ant System's update, in which the best so far deposits and the iteration's worst ant is punished.

    τ ← ρ·τ + Δτ_best, starting from τ0 = Δτ_best / (1 − ρ). The choices that the worst ant makes, and the best so far
    does not, then evaporate a second time. If there are hardly any, all pheromone is reset. Otherwise some of it is
    mutated, by a step that grows from 0 at the last reset to σ times the best solution's mean τ at the budget's end.
    """

    rho: float = param(
        0.8,
        "Persistence ρ: the share of pheromone that stays in each iteration.",
        ge=0,
        lt=1,
        tune=(0.5, 0.99),
        varies=True,
    )
    mutation: float = param(
        0.3,
        "Probability that a node has the pheromone on one random choice raised or lowered, in each iteration.",
        ge=0,
        le=1,
        tune=(0, 0.5),
        varies=True,
    )
    sigma: float = param(
        4.0,
        "Mutation power σ: the greatest step, as a multiple of the mean pheromone on the best solution.",
        ge=0,
        le=1000,
        tune=(0, 8),
        varies=True,
    )
    restart_below: float = param(
        0.05,
        "The pheromone is reset when less than this share of the worst ant's choices differ from the best solution's.",
        ge=0,
        le=1,
        varies=True,
    )

    def start(self, run: Run[Problem, Pheromone]) -> None:
        self.scratch = Pheromone(run.memory.graph, ants=1)
        self._restart(run)

    def update(self, batch: Batch, run: Run[Problem, Pheromone]) -> None:
        pheromone = run.memory
        pheromone.evaporate(self.rho)
        pheromone.deposit(run.best.solutions, run.quality(run.best))

        worst_ant = batch[batch.ranking()[-1:]]
        of_best = self._entries(run.best)
        of_worst = self._entries(worst_ant)
        of_worst_alone = of_worst & ~of_best
        if np.count_nonzero(of_worst_alone) < self.restart_below * np.count_nonzero(of_worst):
            self._restart(run)
            run.metrics["restarts"] = run.metrics.get("restarts", 0) + 1
            return

        pheromone.tau[of_worst_alone] *= self.rho
        if of_best.any():
            self._mutate(pheromone.tau[of_best].mean(), run)
        pheromone.evaporate(1.0)  # lifts what the mutation took below 0 to the least pheromone

    def _entries(self, ant: Batch) -> NDArray[np.bool_]:
        """Which entries of τ a solution uses. That depends on the graph, and a deposit on empty pheromone shows it."""
        self.scratch.tau.fill(0)
        self.scratch.deposit(ant.solutions, np.ones(1))
        return self.scratch.tau > 0

    def _mutate(self, mean_of_best: float, run: Run[Problem, Pheromone]) -> None:
        """A choice is drawn from all that the node has, so one that is no candidate leaves the node as it is."""
        if self.restarted_at >= 1:
            return
        share_since_restart = (run.progress - self.restarted_at) / (1 - self.restarted_at)
        step = self.sigma * share_since_restart * mean_of_best

        graph = run.memory.graph
        probability = self.mutation
        if graph.symmetric:  # an edge can be drawn at either end
            probability /= 2
        nodes = np.flatnonzero(run.rng.random(len(graph.candidates)) < probability)
        choices = run.rng.integers(graph.choices, size=len(nodes))
        steps = np.where(run.rng.random(len(nodes)) < 0.5, step, -step)
        run.memory.add(nodes, choices, steps)

    def _restart(self, run: Run[Problem, Pheromone]) -> None:
        best_quality = run.quality(run.best)[0]
        run.memory.reset(best_quality / (1 - self.rho))
        self.restarted_at = run.progress
