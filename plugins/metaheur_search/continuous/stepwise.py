"""Lets a search with several kinds of step be written as one plain function."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from typing import Any, TypeVar

import numpy as np

from metaheur import Batch, Floats, Run
from metaheur_search.continuous.box import Box

Outcome = TypeVar("Outcome")
Steps = Generator[Floats | None, Batch, Outcome]
"""A function that yields points and is sent their scores. Between two steps it yields None, and others may search."""


class StepwiseSearch(ABC):
    """Gives `ask` and `tell` to a search that is written as a generator."""

    def __init__(self, run: Run[Any, Any]) -> None:
        self.box = Box(run.encoding)
        self._steps = self._search(run)
        self._points: Floats | None = None

    @property
    def is_within_step(self) -> bool:
        """Whether it has begun a step, whose evaluations pay only when it is complete."""
        return self._points is not None

    def ask(self, run: Run[Any, Any]) -> Floats:
        """The solutions to score next."""
        while self._points is None:
            self._points = next(self._steps)
        return self.box.solutions(self._points.copy())  # a repair may edit them

    def tell(self, batch: Batch, run: Run[Any, Any]) -> None:
        """Take the scores of those solutions. If some are missing, all are asked for again."""
        if self._points is not None and len(batch) == len(self._points):
            with np.errstate(over="ignore", invalid="ignore"):  # a huge penalty may overflow a difference quotient
                self._points = self._steps.send(Batch(self._points, batch.cost, batch.violation))

    @abstractmethod
    def _search(self, run: Run[Any, Any]) -> Steps[None]:
        """The search, which never ends."""

    def _best_of(self, run: Run[Any, Any]) -> Batch:
        """The run's best solution, as a point."""
        return Batch(self.box.points(run.best.solutions), run.best.cost, run.best.violation)
