"""The base of observers that work only for the points which a curve has room for."""

import logging
from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from metaheur.common.command import warn_once
from metaheur.common.errors import InputError, brief
from metaheur.core.curves import MAX_CURVE_POINTS, CurvePoint, scrambled
from metaheur.core.operators import Observer
from metaheur.core.run import Run

log = logging.getLogger("metaheur")


class Gauge(Observer):
    """An observer that logs what its `measure` returns, and passes over iterations that thinning would drop.

    It measures each of the first 200 iterations, then one in two up to 400, one in four up to 800, and so on. It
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
        _last_points: dict[str, CurvePoint] | None
    else:  # with these as defaults, a subclass's `start` need not call its base
        _measured_at: ClassVar = 0
        _due_at: ClassVar = 0
        _last_points: ClassVar = None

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
        if self._last_points is None:
            log.warning("The observer %s did nothing: it is for %s.", type(self).__name__, self.applies_to)

    def _log(self, run: Run[Any, Any]) -> None:
        values = self.measure(run)
        if values is not None:
            self._record(values, run)
        self._measured_at = run.iteration
        width = 2 ** (run.iteration // MAX_CURVE_POINTS).bit_length()
        next_span = (run.iteration // width + 1) * width
        self._due_at = next_span + scrambled(next_span) % width

    def _record(self, values: Mapping[str, float], run: Run[Any, Any]) -> None:
        name = type(self).__name__
        if not isinstance(values, Mapping):
            raise InputError(f"{name}.measure should return a mapping from names to numbers, not {brief(values)}")
        own_points = self._last_points or {}
        for curve in values.keys() & run.curves.keys():
            if run.curves[curve][-1] is not own_points.get(curve):
                warn_once(f"The observer {name} and something else both log {curve!r}, so that curve mixes the two.")
        run.log(**values)
        self._last_points = {curve: run.curves[curve][-1] for curve in values if curve in run.curves}
