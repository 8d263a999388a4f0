"""One parameter of a space: a range or a list of choices."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import fmean, geometric_mean
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from metaheur.core.settings import Settings


class Range(Settings):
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
        return self

    def grid(self) -> Iterator[float]:
        """Every step or whole number. A range of real numbers without a step gives five values."""
        if step := self.step or (self.int and 1):
            values = (self.low + place * step for place in range(math.floor((self.high - self.low) / step + 1e-9) + 1))
        else:
            values = (value for value in (np.geomspace if self.log else np.linspace)(self.low, self.high, 5).tolist())
        return (round(value) if self.int else float(f"{value:.12g}") for value in values)

    def holds(self, value: Any) -> bool:
        if isinstance(value, bool) or not isinstance(value, float | int) or not self.low <= value <= self.high:
            return False
        steps = (value - self.low) / self.step if self.step else 0
        return math.isclose(steps, round(steps), abs_tol=1e-9)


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
        return self.values.holds(value) if isinstance(self.values, Range) else value in self.values

    def centre(self, values: list[Any]) -> Any:
        """The mean of values in a range. Of choices, the first."""
        if not isinstance(span := self.values, Range):
            return values[0]
        mean = geometric_mean(values) if span.log else fmean(values)
        if step := span.step or (span.int and 1):
            mean = span.low + step * round((mean - span.low) / step)
        return round(mean) if span.int else self.tidied(mean)

    def tidied(self, value: Any) -> Any:
        """Without the digits that tuning cannot tell apart."""
        if not isinstance(values := self.values, Range) or values.int:
            return value
        width = value if values.log else values.high - values.low
        digits = 12 if values.step else 3 - math.floor(math.log10(width))
        return min(values.high, max(values.low, round(value, digits)))

    def extremes(self) -> list[Any]:
        if isinstance(self.values, Range):
            return [round(end) if self.values.int else end for end in (self.values.low, self.values.high)]
        return self.values
