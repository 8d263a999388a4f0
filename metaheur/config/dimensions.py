"""One parameter of a space: a range or a list of choices."""

import builtins
import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from statistics import fmean, geometric_mean
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from metaheur.core.settings import Settings

# Past these limits, a sampler's arithmetic overflows or cannot tell two values apart.
_LARGEST = 1e300
_LARGEST_WHOLE = 1e15
_FINEST = 1e-12
_STEP_TOLERANCE = 1e-9


class Range(Settings):
    """The numbers from `low` to `high`. Steps count from `low`, and end at the last one that fits."""

    low: float
    high: float
    log: bool = False
    step: float | None = None
    int: bool | None = None
    """By default, as the parameter is declared."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.low >= self.high:
            raise ValueError(f"low ({self.low:g}) should be below high ({self.high:g})")
        if self.log and (self.low <= 0 or self.step):
            raise ValueError("a log range needs a low above 0, and takes no step")
        if self.step is not None and self.step <= 0:
            raise ValueError("step should be above 0")
        if self.int and any(value % 1 for value in (self.low, self.high, self.step or 1)):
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
        return bool(self.step or self.int)

    @property
    def spacing(self) -> float:
        """The distance between two values of a discrete range."""
        return self.step or 1

    @property
    def last_step(self) -> builtins.int:
        steps = (_decimal(self.high) - _decimal(self.low)) / _decimal(self.spacing)
        return math.floor(steps if self.int else steps + _decimal(_STEP_TOLERANCE))

    def at_step(self, number: builtins.int) -> float:
        value = _decimal(self.low) + number * _decimal(self.spacing)
        if self.int:
            return round(value)
        if number == 0:
            return self.low
        digits = 11 - math.floor(math.log10(self.spacing))  # three steps of 1/3 make 1
        return min(self.high, round(float(value), digits) + 0.0)

    def nearest_step(self, value: float) -> builtins.int:
        return min(self.last_step, max(0, round((value - self.low) / self.spacing)))

    def grid(self) -> Iterator[float]:
        """Every step or whole number. A range of real numbers without a step gives five values."""
        if self.is_discrete:
            return map(self.at_step, range(self.last_step + 1))
        values = (np.geomspace if self.log else np.linspace)(self.low, self.high, 5).tolist()
        return (self.clipped(float(f"{value:.12g}")) for value in values)

    def clipped(self, value: float) -> float:
        return min(self.high, max(self.low, value))

    def holds(self, value: Any) -> bool:
        if isinstance(value, bool) or not isinstance(value, float | int) or not self.low <= value <= self.high:
            return False
        if not self.is_discrete:
            return True
        tolerance = 0 if self.int else _STEP_TOLERANCE * self.spacing
        return abs(value - self.at_step(self.nearest_step(value))) <= tolerance


def _decimal(value: float) -> Decimal:
    """The number as it prints, so that three steps of 0.1 make 0.3."""
    return Decimal(repr(value))


@dataclass(frozen=True)
class Dimension:
    key: str
    """The dotted key that it sets."""
    values: Range | list[Any]
    part: str | None = None
    """The part that has to be chosen for this dimension to apply."""

    @property
    def role(self) -> str:
        return self.key.partition(".")[0]

    @property
    def name(self) -> str:
        """Unique in the space, even where two parts have a parameter of one name."""
        return self.key.replace(".", f".{self.part}.", 1) if self.part else self.key

    def applies(self, point: Mapping[str, Any]) -> bool:
        return self.part is None or point.get(self.role) == self.part

    def holds(self, value: Any) -> bool:
        if isinstance(self.values, Range):
            return self.values.holds(value)
        return isinstance(value, Hashable) and value in self.values

    def centre(self, values: list[Any]) -> Any:
        """The mean of values in a range. Of choices, the first."""
        if not isinstance(span := self.values, Range):
            return values[0]
        mean = geometric_mean(values) if span.log else fmean(values)
        return span.at_step(span.nearest_step(mean)) if span.is_discrete else self.tidied(mean)

    def tidied(self, value: Any) -> Any:
        """Without the digits that tuning cannot tell apart."""
        span = self.values
        if not isinstance(span, Range) or span.is_discrete:
            return value
        width = span.high - span.low
        if span.log:
            width = min(width, value)
        return span.clipped(round(value, 3 - math.floor(math.log10(width))))

    def extremes(self) -> list[Any]:
        """Every choice, or both ends of the range."""
        span = self.values
        if not isinstance(span, Range):
            return span
        return [span.at_step(0), span.at_step(span.last_step)] if span.is_discrete else [span.low, span.high]
