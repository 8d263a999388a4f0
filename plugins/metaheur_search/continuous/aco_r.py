"""Ant colony optimisation for real variables (ACO_R, by Socha and Dorigo)."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from metaheur import Batch, Constructor, Floats, Ints, Problem, Reals, Run, Update, kernel, param
from metaheur_search.continuous.restarting_population import RestartingPopulation
from metaheur_search.continuous.updating import tell_memory


class SolutionArchive(RestartingPopulation):
    """The memory of ACO_R: the best solutions that its ants have found, which take the place of pheromone."""

    def __init__(self, run: Run[Any, Any], settings: "GaussianAnts") -> None:
        self.settings = settings
        super().__init__(run, settings.archive)

    def _window(self) -> int:
        return 20 + 5 * (self.size + self.box.size) // self.settings.ants

    def _offspring(self, run: Run[Any, Any]) -> Floats:
        ants = self.settings.ants
        thresholds = _rank_thresholds(self.size, self.settings.q)
        ranks = thresholds.searchsorted(run.rng.random(ants), side="right")
        guides = self.order[ranks]
        points = self.members.solutions
        deviations = self.settings.xi * mean_distances(points, guides)
        steps = deviations * run.rng.standard_normal((ants, self.box.size))
        return self.box.clipped(points[guides] + steps)

    def _select(self, offspring: Batch, run: Run[Any, Any]) -> None:
        # Of equal solutions the newer stays, so that the archive can cross a plateau.
        self.members = (offspring + self.members).best(self.size)
        self.order = np.arange(self.size)


class GaussianAnts(Constructor[SolutionArchive]):
    """The ants of ACO_R. Each chooses a guide from the archive by rank, and draws every variable near the guide's.

    The draw is normal, and its standard deviation is ξ times the guide's mean distance from the other members in that
    variable. A value beyond a bound is put on the bound.
    """

    encodings = (Reals,)

    ants: int = param(10, "Number of ants in each iteration.", ge=1, le=10_000, tune=(2, 50), log=True, varies=True)
    archive: int = param(
        50, "Number k of solutions in the archive before the first restart.", ge=2, le=10_000, tune=(10, 200), log=True
    )
    q: float = param(
        0.1,
        "Locality q: guides come mostly from the best q × k solutions of the archive.",
        ge=1e-9,
        le=1e9,
        tune=(0.001, 1),
        log=True,
        varies=True,
    )
    xi: float = param(
        0.85,
        "Spread ξ of the ants around their guide. Less converges sooner.",
        gt=0,
        le=100,
        tune=(0.4, 1.2),
        varies=True,
    )

    def start(self, run: Run[Problem, SolutionArchive]) -> None:
        run.memory = SolutionArchive(run, self)

    def build(self, run: Run[Problem, SolutionArchive]) -> Floats:
        return run.memory.ask(run)


class ArchiveUpdate(Update[SolutionArchive]):
    """The update of ACO_R: the ants' solutions enter the archive, and as many of the worst leave it.

    An archive that has converged starts afresh.
    """

    encodings = (Reals,)

    growth: float = param(2.0, "Factor by which each restart enlarges the archive.", ge=1, le=10, tune=(1, 3))

    def start(self, run: Run[Problem, SolutionArchive]) -> None:
        run.memory.growth = self.growth

    def update(self, batch: Batch, run: Run[Problem, SolutionArchive]) -> None:
        tell_memory(batch, run)


def rank_probabilities(size: int, q: float) -> Floats:
    """Each rank's chance to be the guide, best first. It falls as a normal density with the deviation q × size."""
    weights = np.exp(-0.5 * (np.arange(size) / (q * size)) ** 2)
    return weights / weights.sum()


@lru_cache(maxsize=1)
def _rank_thresholds(size: int, q: float) -> Floats:
    """The values of a uniform draw at which it passes from one rank to the next."""
    return np.cumsum(rank_probabilities(size, q))[:-1]


@kernel
def mean_distances(points: Floats, guides: Ints) -> Floats:
    """For each guide and variable, the mean distance from the guide to the other points."""
    count, size = points.shape
    distances = np.zeros((len(guides), size))
    for ant, guide in enumerate(guides):
        for other in range(count):
            for variable in range(size):
                distances[ant, variable] += math.fabs(points[other, variable] - points[guide, variable])
    return distances / (count - 1)
