"""The ant-cycle update of Mahdavi, Shirazi and Paydar."""

from typing import Any

import numpy as np

from metaheur import Batch, Floats, Part, Pheromone, Run, param


class AntCycle(Part):
    """τ ← ρ·τ + Σ Q / cost, on the arcs of the tour that each ant walked."""

    memory = Pheromone

    rho: float = param(0.5, "Persistence: the share of pheromone that stays.", ge=0, le=1, tune=(0.3, 0.999))
    q: float = param(100.0, "Q, the pheromone that an ant of cost 1 would lay.", gt=0, le=1e12)
    floor: float = param(
        0.01, "Least pheromone on an arc, as a share of the mean, so that none is impossible.", ge=0, le=1
    )
    ignore_constraints: bool = param(
        False, "Whether an infeasible ant lays Q / cost like any other, as in the paper, and not by its violation."
    )

    def start(self, run: Run[Any, Any]) -> None:
        pheromone = run.memory
        pheromone.follows_best = not self.ignore_constraints
        pheromone.reset(pheromone.ants * self._amounts(run.best, run)[0])
        prior = pheromone.graph.prior
        if prior is not None and prior.any():
            np.maximum(prior, self.floor * prior.mean(), out=pheromone.tau)

    def update(self, batch: Batch, run: Run[Any, Any]) -> None:
        pheromone = run.memory
        amounts = self._amounts(batch, run)
        pheromone.evaporate(self.rho, self.floor * self.rho * pheromone.tau.sum() / pheromone.tau.size)
        if pheromone.tours is None:
            pheromone.deposit(batch.solutions, amounts)
        else:
            pheromone.deposit_on_tours(pheromone.tours, amounts)

    def _amounts(self, batch: Batch, run: Run[Any, Any]) -> Floats:
        if self.ignore_constraints:
            only_forbidden = np.where(batch.cost == np.inf, np.inf, 0.0)
            batch = Batch(batch.solutions, batch.cost, only_forbidden)
        return self.q * run.quality(batch)
