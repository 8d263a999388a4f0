"""The pheromone updates of the classic ant systems.

In the formulas, ρ is the persistence, m the number of ants and n the number of nodes. Δτ_k is what ant k deposits on
each choice of its solution: `run.quality`, which is 1 / cost when minimising. Δτ_best is that of the best solution so
far. The start level τ0 is worked out from the best initial solution.
"""

import numpy as np

from metaheur import Batch, Pheromone, Problem, Run, Update, param

_PERSISTENCE = "Persistence ρ: the share of pheromone that stays in each iteration."


class AntSystem(Update[Pheromone]):
    """The Ant System's update, in which every ant deposits (Dorigo, Maniezzo and Colorni, 1996).

    τ ← ρ·τ + Σ Δτ_k, starting from τ0 = m·Δτ_best.
    """

    rho: float = param(0.5, _PERSISTENCE, ge=0, lt=1, tune=(0.1, 0.99), varies=True)

    def start(self, run: Run[Problem, Pheromone]) -> None:
        pheromone = run.memory
        best_quality = run.quality(run.best)[0]
        pheromone.reset(pheromone.ants * best_quality)

    def update(self, batch: Batch, run: Run[Problem, Pheromone]) -> None:
        pheromone = run.memory
        pheromone.evaporate(self.rho)
        pheromone.deposit(batch.solutions, run.quality(batch))


class Elitist(AntSystem):
    """The elitist Ant System's update, in which the best so far also deposits (Dorigo, Maniezzo and Colorni, 1996).

    τ ← ρ·τ + Σ Δτ_k + e·Δτ_best, starting from τ0 = (e + m)·Δτ_best / (1 − ρ).
    """

    elitists: int | None = param(
        None,
        "Number of elitist ants e: the best so far deposits as much as e ants. By default, the number of ants.",
        ge=0,
        le=10**6,
        varies=True,
    )

    def start(self, run: Run[Problem, Pheromone]) -> None:
        pheromone = run.memory
        best_quality = run.quality(run.best)[0]
        pheromone.reset((self._weight(pheromone) + pheromone.ants) * best_quality / (1 - self.rho))

    def update(self, batch: Batch, run: Run[Problem, Pheromone]) -> None:
        super().update(batch, run)
        run.memory.deposit(run.best.solutions, self._weight(run.memory) * run.quality(run.best))

    def _weight(self, pheromone: Pheromone) -> int:
        if self.elitists is None:
            return pheromone.ants
        return self.elitists


class RankBased(Update[Pheromone]):
    """The rank-based Ant System's update, in which the top ants deposit by rank (Bullnheimer et al., 1999).

    τ ← ρ·τ + w·Δτ_best + Σ (w − r)·Δτ_r, where r = 1, ..., w − 1 is an ant's rank in this iteration.
    """

    rho: float = param(0.9, _PERSISTENCE, ge=0, lt=1, tune=(0.1, 0.99), varies=True)
    ranks: int = param(
        6,
        "Number of ranks w: the best so far and the top w − 1 ants deposit.",
        ge=1,
        le=10_000,
        tune=(2, 12),
        varies=True,
    )

    def start(self, run: Run[Problem, Pheromone]) -> None:
        total_weight = self.ranks * (self.ranks + 1) / 2
        best_quality = run.quality(run.best)[0]
        run.memory.reset(total_weight * best_quality / (1 - self.rho))

    def update(self, batch: Batch, run: Run[Problem, Pheromone]) -> None:
        depositing_ants = run.best + batch.best(self.ranks - 1)  # the best so far has rank 0
        weights = self.ranks - np.arange(len(depositing_ants))

        pheromone = run.memory
        pheromone.evaporate(self.rho)
        pheromone.deposit(depositing_ants.solutions, weights * run.quality(depositing_ants))


class ColonySystem(Update[Pheromone]):
    """The Ant Colony System's global update, on the best solution so far alone (Dorigo and Gambardella, 1997).

    On its choices, τ ← ρ·τ + (1 − ρ)·Δτ_best, starting from τ0 = Δτ_best / n. Other pheromone does not evaporate.
    The local update belongs to the ants: see `xi` of `Ants`.
    """

    rho: float = param(0.9, _PERSISTENCE, ge=0, lt=1, tune=(0.1, 0.99), varies=True)

    def start(self, run: Run[Problem, Pheromone]) -> None:
        best_quality = run.quality(run.best)[0]
        run.memory.reset(best_quality / run.problem.size)

    def update(self, batch: Batch, run: Run[Problem, Pheromone]) -> None:
        amounts = (1 - self.rho) * run.quality(run.best)
        run.memory.deposit(run.best.solutions, amounts, rho=self.rho)
