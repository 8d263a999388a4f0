"""The curves that parts and observers log during a run, thinned as they grow."""

import logging
import math
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from metaheur.common.errors import InputError, brief

MAX_CURVES = 50
MAX_CURVE_POINTS = 200

log = logging.getLogger("metaheur")


class CurvePoint(NamedTuple):
    """A value that was logged, and the moment at which it was."""

    iteration: int
    evaluations: int
    seconds: float
    value: float


class Curve:
    """At most `MAX_CURVE_POINTS` points, evenly spread, with the first and the latest.

    Each point has a position, which grows by the iterations since the point before, and by at least one. Positions
    fall into spans of equal width, and the first point in each span is kept. When the curve is full, the width doubles.
    """

    def __init__(self, first: CurvePoint) -> None:
        self.points = [first]
        self._kept_positions = [0]
        self._position = 0
        self._width = 1

    def add(self, point: CurvePoint) -> None:
        """Add a point. If its span has one already, it stays only until the next comes."""
        points = self.points
        kept = self._kept_positions
        self._position += max(1, point.iteration - points[-1].iteration)
        del points[len(kept) :]
        points.append(point)
        if self._position // self._width > kept[-1] // self._width:
            kept.append(self._position)
        while len(self.points) > MAX_CURVE_POINTS:
            self._widen()

    def _widen(self) -> None:
        self._width *= 2
        first_in_span: dict[int, int] = {}
        for index, position in enumerate(self._kept_positions):
            first_in_span.setdefault(position // self._width, index)
        self._kept_positions = [self._kept_positions[index] for index in first_in_span.values()]
        with_latest = sorted({*first_in_span.values(), len(self.points) - 1})
        self.points[:] = [self.points[index] for index in with_latest]


class CurveLog:
    """All the curves of one run."""

    def __init__(self) -> None:
        self.points: dict[str, list[CurvePoint]] = {}
        self._curves: dict[str, Curve] = {}
        self._has_warned = False

    def add(self, name: str, point: CurvePoint) -> None:
        """Add a point to the curve of this name, which begins with it if there is none."""
        if name in self._curves:
            self._curves[name].add(point)
        elif len(self._curves) < MAX_CURVES:
            self._curves[name] = Curve(point)
            self.points[name] = self._curves[name].points
        elif not self._has_warned:
            self._has_warned = True
            log.warning("A run keeps %d curves, so %s and any further ones are dropped.", MAX_CURVES, brief(name))


def curve_value(name: str, value: Any) -> float:
    """A logged value as a float. Raises InputError unless it is one real number."""
    if type(value) is float:
        return value
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real | Decimal):
        raise InputError(f"run.log: {name} should be one number, not {brief(value)}.")
    try:
        return float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf
