"""The ant-cycle update of Mahdavi, Shirazi and Paydar."""

import numpy as np

from metaheur import Batch, Floats, Pheromone, Problem, Run, Update, param


class AntCycle(Update[Pheromone]):
    """The ant-cycle update, τ ← ρ·τ + Σ Q / cost, on the arcs of the tour that each ant walked.

    Where ants walk no tours, they deposit on the choices of their solutions. The pheromone starts from the graph's
    prior, such as the flows between machines, if it has one.
    """

    rho: float = param(
        0.5,
        "Persistence ρ: the share of pheromone that stays in each iteration.",
        ge=0,
        le=1,
        tune=(0.3, 0.999),
        varies=True,
    )
    q: float = param(
        100.0, "Deposit constant Q: the pheromone that an ant of cost 1 would deposit.", gt=0, le=1e12, varies=True
    )
    floor: float = param(
        0.01,
        "Least pheromone on an arc, as a share of the mean, so that no arc becomes impossible.",
        ge=0,
        le=1,
        varies=True,
    )
    ignore_constraints: bool = param(
        False,
        "Whether an infeasible ant deposits Q / cost like any other, as in the paper. "
        "Otherwise its deposit falls with its violation.",
    )

    def start(self, run: Run[Problem, Pheromone]) -> None:
        pheromone = run.memory
        pheromone.follows_best = not self.ignore_constraints
        best_amount = self._amounts(run.best, run)[0]
        pheromone.reset(pheromone.ants * best_amount)

        prior = pheromone.graph.prior
        if prior is not None and prior.any():
            tau_min = self.floor * prior.mean()
            np.maximum(prior, tau_min, out=pheromone.tau)

    def update(self, batch: Batch, run: Run[Problem, Pheromone]) -> None:
        pheromone = run.memory
        tau = pheromone.tau
        tau_min = self.floor * self.rho * tau.sum() / tau.size  # a share of the mean after evaporation
        pheromone.evaporate(self.rho, floor=tau_min)

        amounts = self._amounts(batch, run)
        if pheromone.tours is None:
            pheromone.deposit(batch.solutions, amounts)
        else:
            pheromone.deposit_on_tours(pheromone.tours, amounts)

    def _amounts(self, batch: Batch, run: Run[Problem, Pheromone]) -> Floats:
        """What each ant deposits: Q / cost, when minimising."""
        if self.ignore_constraints:
            is_forbidden = batch.cost == np.inf
            violation = np.where(is_forbidden, np.inf, 0.0)
            batch = Batch(batch.solutions, batch.cost, violation)
        return self.q * run.quality(batch)
