"""What differential evolution and ACO_R share: a population of points that starts afresh once it has converged."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from metaheur import Batch, Floats, Run
from metaheur_search.continuous.box import Box
from metaheur_search.continuous.convergence import Convergence

_MOST_MEMBERS = 2_000
"""Restarts grow a population no further."""


class RestartingPopulation(ABC):
    """Scored points. It asks for newcomers until it is full, and from then on for the offspring of its members.

    The first population takes in the run's initial solutions. If they beat every random newcomer, they are evidently
    a good start, and the worse half of the population is drawn again around the best of them.
    """

    growth = 2.0
    """The factor by which each restart enlarges the population."""

    def __init__(self, run: Run[Any, Any], size: int) -> None:
        self.box = Box(run.encoding)
        self.size = size
        """How many members the population has when it is full."""
        self.members = self._as_points(run.batch.best(size))
        """The members' free variables and scores."""
        self.order = self.members.ranking()
        """The numbers of the members, best first."""
        self.restarts = 0
        """How often the population has started afresh."""
        self._initial_count = len(self.members)
        self._centre: Floats | None = None
        self._begin()

    def ask(self, run: Run[Any, Any]) -> Floats:
        """The solutions to score next."""
        missing = self.size - len(self.members)
        if not missing:
            points = self._offspring(run)
        elif self._centre is None:
            points = self.box.random(missing, run.rng)
        else:
            points = self.box.around(self._centre, missing, run.rng)
        return self.box.solutions(points)

    def tell(self, batch: Batch, run: Run[Any, Any]) -> None:
        """Learn from those solutions, as they were scored."""
        batch = self._as_points(batch)
        if len(self.members) < self.size:
            self._admit(batch)
            return

        self._select(batch, run)
        best = self.members.key(self.order.item(0))
        median = self.members.key(self.order.item(self.size // 2))
        if self._convergence.is_reached(best, median, run.best.key()):
            self._restart()

    @abstractmethod
    def _offspring(self, run: Run[Any, Any]) -> Floats:
        """New points, made from the full population."""

    @abstractmethod
    def _select(self, offspring: Batch, run: Run[Any, Any]) -> None:
        """Choose the next `members` from the present ones and their offspring, and renew `order`."""

    @abstractmethod
    def _window(self) -> int:
        """The number of generations in which a healthy population makes visible progress."""

    def _begin(self) -> None:
        """Forget what was learnt from an earlier population."""
        self._convergence = Convergence(self._window())

    def _admit(self, newcomers: Batch) -> None:
        self.members = (self.members + newcomers)[: self.size]
        self.order = self.members.ranking()

        leader = self.order.item(0)
        is_allowed = np.isfinite(self.members.cost[leader])
        if leader < self._initial_count and is_allowed:
            self._centre = self.members.solutions[leader]
            self.members = self.members.best(self.size // 2)
            self.order = self.members.ranking()
        self._initial_count = 0

    def _restart(self) -> None:
        limit = max(self.size, min(_MOST_MEMBERS, self.box.most_rows))
        self.size = min(round(self.growth * self.size), limit)
        self.members = self.members[:0]
        self.restarts += 1
        self._initial_count = 0
        self._centre = None
        self._begin()

    def _as_points(self, batch: Batch) -> Batch:
        return Batch(self.box.points(batch.solutions), batch.cost, batch.violation)
