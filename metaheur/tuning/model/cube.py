"""A space as the unit cube, in which the model measures distances and searches.

A position has a coordinate from 0 to 1 for every dimension, also for one that does not apply there.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from metaheur.common.arrays import Floats
from metaheur.config.dimensions import Dimension, Range
from metaheur.config.space import Space
from metaheur.tuning.trials import Point

_MIDDLE = 0.5
_ABSENT = object()


class Axis:
    """One dimension as a coordinate. Each step or choice has an equal share of it."""

    def __init__(self, dimension: Dimension) -> None:
        self.dimension = dimension
        self.name = dimension.name
        self.span: Range | None = None
        self.choices: list[Any] = []
        self.is_ordered = True
        if isinstance(dimension.values, Range):
            self.span = dimension.values
        elif dimension.is_numeric:
            self.choices = sorted(dimension.values)
        else:
            self.choices = dimension.values
            self.is_ordered = False

    def coordinate(self, value: Any) -> float:
        """Where a value of the dimension lies."""
        span = self.span
        if span is None:
            return (self.choices.index(value) + _MIDDLE) / len(self.choices)
        if span.log:
            return math.log(value / span.low) / math.log(span.high / span.low)
        if span.is_discrete:
            return (span.nearest_step(value) + _MIDDLE) / (span.last_step + 1)
        return (value - span.low) / (span.high - span.low)

    def coordinate_in(self, point: Point) -> float:
        """Where a point lies, or the middle if the dimension does not apply to it."""
        if self.name in point:
            return self.coordinate(point[self.name])
        return _MIDDLE

    def values(self, coordinates: Floats) -> list[Any]:
        """The value at each coordinate. Real numbers still have all their digits."""
        span = self.span
        if span is None:
            return [self.choices[index] for index in _shares(coordinates, len(self.choices))]
        if span.log:
            numbers = np.clip(span.low * (span.high / span.low) ** coordinates, span.low, span.high)
            return list(map(round if span.int else float, numbers))
        if span.is_discrete:
            steps = _shares(coordinates, span.last_step + 1)
            value_of = {step: span.at_step(step) for step in set(steps)}
            return [value_of[step] for step in steps]
        return list(map(float, span.low + coordinates * (span.high - span.low)))

    def applies(self, points: list[Point]) -> list[bool]:
        """Whether the dimension applies to each point. A condition is slow, so it is asked once for each case."""
        dimension = self.dimension
        if dimension.when is None:
            return list(map(dimension.applies, points))
        deciding = [dimension.role, *dimension.when.key_of_name]
        cases = [tuple(point.get(name, _ABSENT) for name in deciding) for point in points]
        point_of_case = dict(zip(cases, points, strict=True))
        answers = {case: dimension.applies(point) for case, point in point_of_case.items()}
        return [answers[case] for case in cases]

    def snapped(self, coordinates: Floats) -> Floats:
        """The coordinates of the values that lie at these."""
        if self.dimension.is_continuous:
            return coordinates
        values = self.values(coordinates)
        coordinate_of = {value: self.coordinate(value) for value in set(values)}
        return np.array([coordinate_of[value] for value in values])

    def features(self, coordinates: Floats, applies: Floats) -> Floats:
        """Columns whose distances say how alike two values are. Any two choices without an order are 1 apart."""
        if self.is_ordered:
            return ((self.snapped(coordinates) - _MIDDLE) * applies)[:, np.newaxis]
        indicators = np.eye(len(self.choices))[_shares(coordinates, len(self.choices))]
        return indicators * applies[:, np.newaxis] / math.sqrt(2)


class Cube:
    """The link between the points of a space and their positions."""

    def __init__(self, space: Space) -> None:
        self.axes = [Axis(dimension) for dimension in space.dimensions]
        self.is_ordered = np.array([axis.is_ordered for axis in self.axes])
        widths = [1 if axis.is_ordered else len(axis.choices) for axis in self.axes]
        self.axis_of_feature = np.repeat(np.arange(len(self.axes)), widths)

    def holds(self, point: Point) -> bool:
        """Whether a point has a position. A starting configuration may lie outside the space."""
        return all(axis.dimension.holds(point[axis.name]) for axis in self.axes if axis.name in point)

    def positions(self, points: Iterable[Point]) -> Floats:
        """The position of each point."""
        return np.array([[axis.coordinate_in(point) for axis in self.axes] for point in points])

    def points(self, positions: Floats) -> list[Point]:
        """The point at each position."""
        points: list[Point] = [{} for _ in positions]
        for axis, coordinates in zip(self.axes, positions.T, strict=True):
            for point, value, applies in zip(points, axis.values(coordinates), axis.applies(points), strict=True):
                if applies:
                    point[axis.name] = value
        return points

    def tidied_points(self, positions: Floats) -> list[Point]:
        """The points, without the digits that tuning cannot tell apart."""
        dimension_of = {axis.name: axis.dimension for axis in self.axes}
        points = self.points(positions)
        return [{name: dimension_of[name].tidied(value) for name, value in point.items()} for point in points]

    def features(self, positions: Floats) -> Floats:
        """A row for each position, to which the dimensions that do not apply there add nothing."""
        points = self.points(positions)
        columns = []
        for axis, coordinates in zip(self.axes, positions.T, strict=True):
            applies = np.array([axis.name in point for point in points], float)
            columns.append(axis.features(coordinates, applies))
        return np.hstack(columns)


def _shares(coordinates: Floats, count: int) -> list[int]:
    """The index of the share in which each coordinate lies, of `count` equal ones."""
    indexes: list[int] = np.minimum(coordinates * count, count - 1).astype(int).tolist()
    return indexes
