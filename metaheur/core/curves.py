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


def scrambled(position: int) -> int:
    """Return a number that looks random, and is always the same for a position."""
    mixed = position * 0x9E3779B97F4A7C15 % 2**64
    return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93 % 2**64 >> 32


class Curve:
    """At most `MAX_CURVE_POINTS` points, evenly spread, with the first and the latest.

    Each point has a position, which grows by the iterations since the point before, and by at least one. Positions
    fall into spans of equal width, and one point in each span is kept. When the curve is full, the width doubles. The
    point is drawn by lot, since a fixed stride would hide, or always hit, what a part does every so many iterations.
    """

    def __init__(self, first: CurvePoint) -> None:
        self.points = [first]
        self._kept_positions = [0]
        self._position = 0
        self._width = 1

    def add(self, point: CurvePoint) -> None:
        """Add a point. If it loses the lot in its span, it stays only until the next comes."""
        points = self.points
        kept = self._kept_positions
        self._position += max(1, point.iteration - points[-1].iteration)
        del points[len(kept) :]
        if self._position // self._width > kept[-1] // self._width:
            kept.append(self._position)
        elif scrambled(self._position) < scrambled(kept[-1]):  # the first point, at 0, always wins
            kept[-1] = self._position
            points.pop()
        points.append(point)
        while len(self.points) > MAX_CURVE_POINTS:
            self._widen()

    def _widen(self) -> None:
        self._width *= 2
        positions = self._kept_positions
        winners: dict[int, int] = {}
        for index in sorted(range(len(positions)), key=lambda index: scrambled(positions[index])):
            winners.setdefault(positions[index] // self._width, index)
        kept = sorted(winners.values())
        self._kept_positions = [positions[index] for index in kept]
        self.points[:] = [self.points[index] for index in sorted({*kept, len(self.points) - 1})]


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
