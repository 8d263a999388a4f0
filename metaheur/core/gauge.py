"""The base of observers that work only for the points which a curve has room for."""

import logging
from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from metaheur.core.curves import MAX_CURVE_POINTS
from metaheur.core.operators import Observer
from metaheur.core.run import Run

log = logging.getLogger("metaheur")


class Gauge(Observer):
    """An observer that logs what its `measure` returns, and passes over iterations that thinning would drop.

    It measures each of the first 200 iterations, then every second up to 400, every fourth up to 800, and so on. It
    also measures the last. If it never had anything to measure, it says so at the end.

    Example:
        >>> class Worst(metaheur.Gauge):
        ...     def measure(self, run):
        ...         return {"worst_cost": run.batch.cost.max()}
    """

    applies_to: ClassVar[str] = "what this algorithm lacks"
    """What it measures, to end the words "it is for" in the warning that it had nothing to measure."""

    if TYPE_CHECKING:
        _measured_at: int
        _due_at: int
        _has_applied: bool
    else:  # with these as defaults, a subclass's `start` need not call its base
        _measured_at: ClassVar = 0
        _due_at: ClassVar = 0
        _has_applied: ClassVar = False

    @abstractmethod
    def measure(self, run: Run[Any, Any]) -> Mapping[str, float] | None:
        """Return a value for each of its curves, or None if it does not apply to the algorithm."""

    def observe(self, run: Run[Any, Any]) -> None:
        """Measure, if this iteration is due."""
        if run.iteration >= self._due_at:
            self._log(run)

    def finish(self, run: Run[Any, Any]) -> None:
        """Measure the last iteration."""
        if run.iteration > self._measured_at:
            self._log(run)
        if not self._has_applied:
            log.warning("The observer %s did nothing: it is for %s.", type(self).__name__, self.applies_to)

    def _log(self, run: Run[Any, Any]) -> None:
        values = self.measure(run)
        if values is not None:
            self._has_applied = True
            run.log(**values)
        self._measured_at = run.iteration
        self._due_at = run.iteration + 2 ** (run.iteration // MAX_CURVE_POINTS).bit_length()
