"""The pheromone updates of the classic ant systems. An ant's deposit is its quality: 1 / cost when minimising."""

from typing import Any

import numpy as np

from metaheur import Batch, Part, Pheromone, Run, param

_PERSISTENCE = "Persistence: the share of pheromone that stays."


class AntSystem(Part):
    """Every ant lays pheromone (Dorigo, Maniezzo and Colorni, 1996)."""

    memory = Pheromone

    rho: float = param(0.5, _PERSISTENCE, ge=0, lt=1, tune=(0.1, 0.99))

    def start(self, run: Run[Any, Any]) -> None:
        run.memory.reset(run.memory.ants * run.quality(run.best)[0])

    def update(self, batch: Batch, run: Run[Any, Any]) -> None:
        run.memory.evaporate(self.rho)
        run.memory.deposit(batch.solutions, run.quality(batch))


class Elitist(AntSystem):
    """As the Ant System, and the best solution so far lays as much as e ants (Dorigo, Maniezzo and Colorni, 1996)."""

    elitists: int | None = param(None, "e. By default, as many as there are ants.", ge=0, le=10**6)

    def start(self, run: Run[Any, Any]) -> None:
        self.weight = run.memory.ants if self.elitists is None else self.elitists
        run.memory.reset((self.weight + run.memory.ants) * run.quality(run.best)[0] / (1 - self.rho))

    def update(self, batch: Batch, run: Run[Any, Any]) -> None:
        super().update(batch, run)
        run.memory.deposit(run.best.solutions, self.weight * run.quality(run.best))


class RankBased(Part):
    """The best solution so far lays with weight w, and the ant of rank r with w - r (Bullnheimer et al., 1999)."""

    memory = Pheromone

    rho: float = param(0.9, _PERSISTENCE, ge=0, lt=1, tune=(0.1, 0.99))
    ranks: int = param(6, "w.", ge=1, le=10_000, tune=(2, 12))

    def start(self, run: Run[Any, Any]) -> None:
        run.memory.reset(self.ranks * (self.ranks + 1) / 2 * run.quality(run.best)[0] / (1 - self.rho))

    def update(self, batch: Batch, run: Run[Any, Any]) -> None:
        layers = run.best + batch.best(self.ranks - 1)
        run.memory.evaporate(self.rho)
        run.memory.deposit(layers.solutions, (self.ranks - np.arange(len(layers))) * run.quality(layers))


class ColonySystem(Part):
    """Only the choices of the best solution so far evaporate and gain (Dorigo and Gambardella, 1997)."""

    memory = Pheromone

    rho: float = param(0.9, _PERSISTENCE, ge=0, lt=1, tune=(0.1, 0.99))

    def start(self, run: Run[Any, Any]) -> None:
        run.memory.reset(run.quality(run.best)[0] / run.problem.size)

    def update(self, batch: Batch, run: Run[Any, Any]) -> None:
        run.memory.deposit(run.best.solutions, (1 - self.rho) * run.quality(run.best), self.rho)
