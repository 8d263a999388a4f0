"""The problems that are made from a user's cost function, one for each encoding."""

from typing import Any

from metaheur import (
    Bits,
    Encoding,
    Groupings,
    Integers,
    Permutations,
    Reals,
    Solutions,
    Tours,
    param,
)
from metaheur_search.cost_function import ITEMS, CostFunction, DiscreteCostFunction

MAX_ITEMS = 5_000

Examples = list[tuple[dict[str, Any], Any]]


def _example_cost(solution: Solutions) -> float:
    """An arbitrary cost for `metaheur check`, which can be of either sign."""
    gaps = abs(solution[1:] - 2 * solution[:-1])
    return float(gaps.sum() - 20)


class Permutation(DiscreteCostFunction):
    """The problem of ordering the items 0 to items - 1, under your own cost function."""

    items: int = param(..., ITEMS, ge=2, le=MAX_ITEMS)
    tour: bool = param(False, "Whether the order is a closed tour, in which neighbours matter and positions do not.")

    @classmethod
    def examples(cls) -> Examples:
        return [
            ({"items": 7}, _example_cost),
            ({"items": 7, "tour": True, "goal": "maximize"}, _example_cost),
        ]

    def make_encoding(self) -> Encoding:
        if self.tour:
            return Tours(self.items, self._visibility())
        return Permutations(self.items, self._visibility())


class Grouping(DiscreteCostFunction):
    """The problem of giving each item a label from 0 to labels - 1, under your own cost function."""

    items: int = param(..., ITEMS, ge=2, le=MAX_ITEMS)
    labels: int = param(..., "The number of groups. A group may stay empty.", ge=2, le=MAX_ITEMS)
    interchangeable: bool = param(
        False, "Whether labels are only names, as in clustering, so that crossover may rename them."
    )

    @classmethod
    def examples(cls) -> Examples:
        return [({"items": 7, "labels": 3}, _example_cost)]

    def make_encoding(self) -> Encoding:
        return Groupings(self.items, self.labels, self.interchangeable, self._visibility())


class BitVector(DiscreteCostFunction):
    """The problem of giving each item a 0 or a 1, under your own cost function."""

    @classmethod
    def examples(cls) -> Examples:
        return [({"items": 9}, _example_cost)]

    def make_encoding(self) -> Encoding:
        return Bits(self.items, self._visibility())


_LOW = "The least value, as one number for all items or a list with one for each. It is included."
_HIGH = "The greatest value, as one number for all items or a list with one for each. It is included."


class IntegerVector(DiscreteCostFunction):
    """The problem of giving each item a whole number between bounds, under your own cost function."""

    low: int | list[int] = param(..., _LOW)
    high: int | list[int] = param(..., _HIGH)

    @classmethod
    def examples(cls) -> Examples:
        return [({"items": 4, "low": -2, "high": [1, 2, 9, 5]}, _example_cost)]

    def make_encoding(self) -> Encoding:
        return Integers(self.items, self.low, self.high, self._visibility())


class RealVector(CostFunction):
    """The problem of giving each item a real number between bounds, under your own cost function."""

    items: int = param(..., ITEMS, ge=1, le=MAX_ITEMS)
    low: float | list[float] = param(..., _LOW)
    high: float | list[float] = param(..., _HIGH)

    @classmethod
    def examples(cls) -> Examples:
        return [({"items": 3, "low": -2, "high": [1, 2, 30]}, _example_cost)]

    def make_encoding(self) -> Encoding:
        return Reals(self.items, self.low, self.high)
