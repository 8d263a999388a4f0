"""How the tables of a report print their numbers."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from metaheur.analysis.statistics import ALPHA

MISSING = "-"

_SIGNIFICANT_DIGITS = 3

# Numbers outside these limits would be too long, or mostly zeros, without an exponent.
_SMALLEST_FIXED = 1e-3
_LARGEST_FIXED = 1e12
_WIDEST_FIXED_RATIO = 1e6

_SMALLEST_P = 0.001


@dataclass(frozen=True)
class Notation:
    """A way to print numbers that are read together. Call it with a number."""

    decimals: int
    scientific: bool = False

    @classmethod
    def suiting(cls, values: Iterable[float | None], digits: int = _SIGNIFICANT_DIGITS) -> Self:
        """Choose the notation that gives each value so many significant digits, with no decimals that are all 0."""
        sizes = [abs(value) for value in values if value and math.isfinite(value)]
        if not sizes:
            return cls(0)

        smallest = min(sizes)
        largest = max(sizes)
        if smallest < _SMALLEST_FIXED or largest >= _LARGEST_FIXED or largest > _WIDEST_FIXED_RATIO * smallest:
            return cls(digits - 1, scientific=True)

        most_decimals = max(1, digits - 1 - math.floor(math.log10(smallest)))
        for decimals in range(most_decimals):
            if all(round(size, decimals) == size for size in sizes):
                return cls(decimals)
        return cls(most_decimals)

    def with_decimals(self, decimals: int | None) -> Self:
        """Return this notation with other decimals, or as it is for None."""
        if decimals is None:
            return self
        return replace(self, decimals=decimals)

    def __call__(self, value: float | None) -> str:
        """Print a number."""
        if value is None or math.isnan(value):
            return MISSING
        if self.scientific or abs(value) >= _LARGEST_FIXED:
            return f"{value:z.{self.decimals}e}"
        return f"{value:z.{self.decimals}f}"


def is_missing(value: Any) -> bool:
    """Say whether a cell has no value."""
    return value is None or (isinstance(value, float) and math.isnan(value))


def p_value(p: float) -> str:
    """Print a p value with three decimals. One that is significant is never rounded up to the level."""
    if p < _SMALLEST_P:
        return f"<{_SMALLEST_P}"
    if p < ALPHA <= round(p, 3):
        return f"<{ALPHA:.3f}"
    return f"{p:.3f}"


def percentage(share: float) -> str:
    """Print a share in percent. Only a share of 1 is printed as 100."""
    if share < 1:
        return f"{min(100 * share, 99.9):.1f}"
    return "100.0"
