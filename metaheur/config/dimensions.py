"""The dimensions of a space, each of which is a range of numbers or a list of choices."""

import builtins
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from statistics import fmean, geometric_mean
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from metaheur.config.expressions import Expression
from metaheur.core.settings import Settings

# Past these limits, a sampler's arithmetic overflows or cannot tell two values apart.
_LARGEST = 1e300
_LARGEST_WHOLE = 1e15
_FINEST = 1e-12
_STEP_TOLERANCE = 1e-9
"""The share of a step by which a real number may miss it."""
_CONTINUOUS_GRID_VALUES = 5
_GRID_DIGITS = 12
"""The significant digits of a value on a grid. The rest is rounding error: three steps of 1/3 make 1."""
_TUNED_DIGITS = 4
"""The significant digits that tuning can tell apart."""


class Range(Settings):
    """A range of numbers from `low` to `high`. Steps count from `low`, and end at the last one that fits."""

    low: float
    high: float
    log: bool = False
    step: float | None = None
    int: bool | None = None
    """Whether it has whole numbers only. By default, the parameter's declared type decides."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.low >= self.high:
            raise ValueError(f"low ({self.low:g}) should be below high ({self.high:g})")
        if self.log and (self.low <= 0 or self.step):
            raise ValueError("a log range needs a low above 0, and takes no step")
        if self.step is not None and self.step <= 0:
            raise ValueError("step should be above 0")
        if self.int and any(value % 1 for value in (self.low, self.high, self.spacing)):
            raise ValueError("a range of whole numbers needs whole low, high and step")
        self._check_precision()
        return self

    def _check_precision(self) -> None:
        size = max(abs(self.low), abs(self.high))
        largest = _LARGEST_WHOLE if self.int else _LARGEST
        if size > largest:
            raise ValueError(f"low and high should lie within ±{largest:g}")

        finest = max(_FINEST * size, 1 / _LARGEST)
        if self.high - self.low < finest:
            raise ValueError(f"low and high are too close to tell apart: they should differ by {finest:g} or more")
        if self.step and not self.int and self.step < finest:
            raise ValueError(f"step is too fine for this range: it should be {finest:g} or more")
        if self.log and self.low < 1 / _LARGEST:
            raise ValueError(f"a log range needs a low of {1 / _LARGEST:g} or more")

    @property
    def is_discrete(self) -> bool:
        """Whether the range has steps or whole numbers."""
        return bool(self.step or self.int)

    @property
    def spacing(self) -> float:
        """The distance between two values of a discrete range."""
        return self.step or 1

    @property
    def last_step(self) -> builtins.int:
        """The number of steps from `low` to the last value of a discrete range."""
        width = _decimal(self.high) - _decimal(self.low)
        steps = width / _decimal(self.spacing)
        if not self.int:
            steps += _decimal(_STEP_TOLERANCE)
        return math.floor(steps)

    def at_step(self, number: builtins.int) -> float:
        """Return the value that lies this number of steps above `low`."""
        value = _decimal(self.low) + number * _decimal(self.spacing)
        if self.int:
            return round(value)
        if number == 0:
            return self.low
        rounded = _round_to_scale(float(value), self.spacing, _GRID_DIGITS)
        return min(self.high, rounded + 0.0)  # adding zero turns -0.0 into 0.0

    def nearest_step(self, value: float) -> builtins.int:
        """Return the number of the step that is nearest to a value."""
        number = round((value - self.low) / self.spacing)
        return min(self.last_step, max(0, number))

    def grid(self) -> Iterator[float]:
        """Return every step or whole number. A range of real numbers without a step gives five values."""
        if self.is_discrete:
            return map(self.at_step, range(self.last_step + 1))
        if self.log:
            values = np.geomspace(self.low, self.high, _CONTINUOUS_GRID_VALUES)
        else:
            values = np.linspace(self.low, self.high, _CONTINUOUS_GRID_VALUES)
        rounded = [float(f"{value:.{_GRID_DIGITS}g}") for value in values.tolist()]
        return map(self.clipped, rounded)

    def clipped(self, value: float) -> float:
        """Return the value, or the nearer end of the range if it lies outside."""
        return min(self.high, max(self.low, value))

    def holds(self, value: Any) -> bool:
        """Tell whether a value is a number of the range, and on a step if the range has steps."""
        if isinstance(value, bool) or not isinstance(value, float | int):
            return False
        if not self.low <= value <= self.high:
            return False
        if not self.is_discrete:
            return True

        nearest = self.at_step(self.nearest_step(value))
        tolerance = 0 if self.int else _STEP_TOLERANCE * self.spacing
        return abs(value - nearest) <= tolerance


def _round_to_scale(value: float, scale: float, digits: int) -> float:
    """Round a value to the decimal place at which `scale` has this many significant digits."""
    decimals = digits - 1 - math.floor(math.log10(scale))
    return round(value, decimals)


def _decimal(value: float) -> Decimal:
    """Return the number as it prints, so that three steps of 0.1 make 0.3."""
    return Decimal(repr(value))


@dataclass(frozen=True)
class Rule:
    """A condition or a forbidden combination: an expression that has been checked against a space."""

    expression: Expression
    key_of_name: Mapping[str, str]
    """The key by which the expression refers to a dimension, by the dimension's name."""

    def holds(self, point: Mapping[str, Any]) -> bool:
        """Tell whether the expression is true at a point."""
        values = {key: point[name] for name, key in self.key_of_name.items() if name in point}
        return self.expression.is_true(values)


@dataclass(frozen=True)
class Dimension:
    """One thing that a study varies: a part's parameter, or which part fills a role."""

    key: str
    """The dotted key that it sets."""
    values: Range | list[Any]
    part: str | None = None
    """The part that has to be chosen for this dimension to apply."""
    owner: str | None = None
    """The key of its part, if that is a place within a role, such as `constructor.crossover`."""
    when: Rule | None = None
    """The condition under which it applies."""

    @property
    def role(self) -> str:
        """The key of the part that it chooses or belongs to."""
        first, _, _ = self.key.partition(".")
        return self.owner or first

    @property
    def parameter(self) -> str:
        """The name of the parameter that it sets. It is empty if the dimension chooses a part."""
        return self.key.removeprefix(self.role).removeprefix(".")

    @property
    def name(self) -> str:
        """A name that is unique in the space, even where two parts have a parameter of one name."""
        if self.part:
            return f"{self.role}.{self.part}.{self.parameter}"
        return self.key

    @property
    def chooses_part(self) -> bool:
        """Whether its values are the names of parts."""
        return self.key == self.role

    @property
    def is_continuous(self) -> bool:
        """Whether it is a range of real numbers without a step."""
        return isinstance(self.values, Range) and not self.values.is_discrete

    @property
    def is_numeric(self) -> bool:
        """Whether it is a range, or all its choices are numbers."""
        return all(isinstance(value, int | float) and not isinstance(value, bool) for value in self.extremes())

    def applies(self, point: Mapping[str, Any]) -> bool:
        """Tell whether the dimension has a value at a point, given the point's values in earlier dimensions."""
        if self.when and not self.when.holds(point):
            return False
        return self.part is None or point.get(self.role) == self.part

    def holds(self, value: Any) -> bool:
        """Tell whether a value is in the range, or is one of the choices."""
        if isinstance(self.values, Range):
            return self.values.holds(value)
        return isinstance(value, Hashable) and value in self.values

    def range_hint(self, value: Any) -> str:
        """Return advice for a number outside two numeric choices, which may have been meant as a range."""
        if isinstance(self.values, Range) or len(self.values) != 2:
            return ""
        if not all(isinstance(item, int | float) and not isinstance(item, bool) for item in (*self.values, value)):
            return ""
        low, high = sorted(self.values)
        return f" {self.values} is two choices. For a range, write {{low: {low}, high: {high}}}."

    def centre(self, values: list[Any]) -> Any:
        """Return the mean of some values of a range, on a step if it has steps. Of choices, return the first."""
        span = self.values
        if not isinstance(span, Range):
            return values[0]
        mean = geometric_mean(values) if span.log else fmean(values)
        if span.is_discrete:
            return span.at_step(span.nearest_step(mean))
        return self.tidied(mean)

    def tidied(self, value: Any) -> Any:
        """Return a value without the digits that tuning cannot tell apart."""
        span = self.values
        if not isinstance(span, Range) or span.is_discrete:
            return value
        scale = span.high - span.low
        if span.log:
            scale = min(scale, value)
        return span.clipped(_round_to_scale(value, scale, _TUNED_DIGITS))

    def extremes(self) -> list[Any]:
        """Return every choice, or both ends of the range."""
        span = self.values
        if not isinstance(span, Range):
            return span
        if span.is_discrete:
            return [span.at_step(0), span.at_step(span.last_step)]
        return [span.low, span.high]

    def grid(self) -> Iterable[Any]:
        """Return every choice, or the values of the range's grid."""
        if isinstance(self.values, Range):
            return self.values.grid()
        return self.values
