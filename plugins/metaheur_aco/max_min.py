"""The MAX-MIN Ant System of Stützle and Hoos (2000)."""

from typing import Any

import numpy as np

from metaheur import Batch, Part, Pheromone, Run, param

_LAMBDA = 0.05


class MaxMin(Part):
    """Only the best ant lays pheromone, which stays between bounds and is reset once the colony has settled."""

    memory = Pheromone

    rho: float = param(0.98, "Persistence: the share of pheromone that stays.", ge=0, lt=1, tune=(0.5, 0.99))
    p_best: float = param(
        0.05,
        "Chance that a settled colony builds its best solution. It sets τ_min.",
        gt=0,
        le=1,
        tune=(0.001, 0.5),
        log=True,
    )
    best_every: int = param(
        25,
        "Every so many iterations the best since the last restart lays, not the iteration's.",
        ge=1,
        tune=(1, 50),
        log=True,
    )
    restart_after: int | None = param(250, "Iterations without gain after which a settled colony is reset.", ge=1)

    def start(self, run: Run[Any, Any]) -> None:
        # At each step an ant has, on average, half of its candidates left.
        each_step, options = self.p_best ** (1 / run.problem.size), max(2.0, run.memory.tau.shape[1] / 2)
        self.floor_share = min(1.0, (1 - each_step) / ((options - 1) * each_step))
        self.leader: Batch | None = None
        self._restart(run)

    def update(self, batch: Batch, run: Run[Any, Any]) -> None:
        pheromone, layer = run.memory, batch.best()
        if self.leader is None or layer.key() < self.leader.key():
            self.leader, self.led_since = layer, run.iteration
        only_leader_is_feasible = layer.violation[0] > 0 and self.leader.violation[0] == 0
        if run.iteration % self.best_every == 0 or only_leader_is_feasible:
            layer = self.leader
        ceiling = self._ceiling(run)
        pheromone.evaporate(self.rho)
        pheromone.deposit(layer.solutions, run.quality(layer))
        np.clip(pheromone.tau, self.floor_share * ceiling, ceiling, out=pheromone.tau)
        if (
            self.restart_after
            and run.iteration - self.led_since >= self.restart_after
            and _settled(pheromone, self.leader)
        ):
            self._restart(run)
            run.metrics["restarts"] = run.metrics.get("restarts", 0) + 1

    def _ceiling(self, run: Run[Any, Any]) -> float:
        return float(run.quality(run.best)[0] / (1 - self.rho))

    def _restart(self, run: Run[Any, Any]) -> None:
        run.memory.reset(self._ceiling(run))
        self.leader = None


def _settled(pheromone: Pheromone, leader: Batch) -> bool:
    """By the λ-branching factor: hardly more choices stand out than one solution makes."""
    one_solution = Pheromone(pheromone.graph, 1)
    one_solution.deposit(leader.solutions, np.ones(1))
    low, high = pheromone.tau.min(), pheromone.tau.max()
    return bool((pheromone.tau > low + _LAMBDA * (high - low)).sum() <= 1.05 * (one_solution.tau > 1).sum())
