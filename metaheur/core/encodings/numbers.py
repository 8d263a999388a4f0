"""Numbers between bounds: whole ones and real ones."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from metaheur.common.arrays import Floats, Ints, Solutions
from metaheur.common.errors import InputError
from metaheur.core.encodings.base import Encoding, cross_uniformly
from metaheur.core.encodings.moves import Moves
from metaheur.core.encodings.number_moves import number_moves
from metaheur.core.encodings.visibility import checked_visibility
from metaheur.core.graph import Graph, blind_graph

_LARGEST_BOUND = 10**15
_MOST_VALUES_FOR_ANTS = 1000
_ALTERNATIVES = 8
"""However wide a range is, a few steps up and down stand for it."""

_BLEND = 0.5
"""A child's value may lie outside its parents' values by this share of their distance."""


class _Bounded(Encoding):
    """A number for each item, from `low` to `high`."""

    def __init__(self, size: int, low: ArrayLike, high: ArrayLike) -> None:
        super().__init__(size)
        self.low = self._bounds("low", low)
        """Each item's least value."""
        self.high = self._bounds("high", high)
        """Each item's greatest value."""
        if (self.low > self.high).any():
            item = np.argmax(self.low > self.high)
            raise InputError(f"low: {self.low[item]} is above high, {self.high[item]}, for item {item}")
        self.alternatives = _ALTERNATIVES

    def _bounds(self, name: str, given: ArrayLike) -> Solutions:
        try:
            bounds = np.array(given, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError(f"{name}: should be a number or a list of numbers") from None
        if bounds.shape not in ((), (self.size,)):
            raise InputError(f"{name}: should be one number, or one for each of {self.size} items, not {bounds.size}")
        if not (np.abs(bounds) <= _LARGEST_BOUND).all():  # NaN fails too
            raise InputError(f"{name}: should be finite, and within ±10¹⁵")
        if not np.array_equal(bounds, bounds.astype(self.dtype)):
            raise InputError(f"{name}: should be whole numbers")
        return np.full(self.size, bounds, self.dtype)

    def check(self, solution: Solutions) -> None:
        super().check(solution)
        self._check_bounds(solution[None])

    def moves(self) -> Moves:
        return number_moves(self.low, self.high)

    def as_rows(self, solutions: ArrayLike) -> Solutions:
        rows = super().as_rows(solutions)
        self._check_bounds(rows)
        return rows

    def _check_bounds(self, rows: Solutions) -> None:
        is_inside = (rows >= self.low) & (rows <= self.high)
        if not is_inside.all():
            row, item = np.argwhere(~is_inside)[0]
            bounds = f"from {self.low[item]} to {self.high[item]}"
            raise ValueError(f"item {item} of a solution runs {bounds}, so it cannot be {rows[row, item]}")


class Integers(_Bounded):
    """A whole number for each item, from `low` to `high`, both included. Solutions are int64 arrays.

    Args:
        size: The number of items.
        low: The least value, as one number for all items or one for each.
        high: The greatest value, likewise.
        visibility: For the ants: `visibility[item, value − low]` says how good that value looks for that item. It has
            a column for each value of the widest range.
    """

    dtype = np.int64
    noun = "whole numbers"

    def __init__(self, size: int, low: ArrayLike, high: ArrayLike, visibility: ArrayLike | None = None) -> None:
        super().__init__(size, low, high)
        self._widest = int((self.high - self.low).max()) + 1
        self.visibility = checked_visibility(visibility, size, self._widest)

    def random(self, count: int, rng: np.random.Generator) -> Ints:
        return rng.integers(self.low, self.high, size=(count, self.size), endpoint=True)

    def cross(self, first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
        """Uniform crossover."""
        return cross_uniformly(first, second, rng)

    def offers(self, method: str) -> bool:
        """Ants keep pheromone on every value, so they cannot search wide ranges."""
        if method == "graph" and self._widest > _MOST_VALUES_FOR_ANTS:
            return False
        return super().offers(method)

    def graph(self, candidates: int | None) -> Graph:
        """Every value is a candidate. An item of a narrower range has invisible choices, which stand for `high`."""
        graph = blind_graph("labels", self.size, self._widest)
        visibility = graph.visibility if self.visibility is None else self.visibility
        is_in_range = graph.candidates <= (self.high - self.low)[:, None]
        return replace(graph, visibility=visibility * is_in_range, bounds=(self.low, self.high))


class Reals(_Bounded):
    """A real number for each item, from `low` to `high`, both included. Solutions are float64 arrays.

    Args:
        size: The number of items.
        low: The least value, as one number for all items or one for each.
        high: The greatest value, likewise.
    """

    dtype = np.float64
    noun = "real numbers"

    def random(self, count: int, rng: np.random.Generator) -> Floats:
        values = rng.uniform(self.low, self.high, size=(count, self.size))
        return np.minimum(values, self.high)  # rounding may pass the bound

    def cross(self, first: Floats, second: Floats, rng: np.random.Generator) -> Floats:
        """Blend crossover: each value is drawn between the parents' values, or somewhat beyond them."""
        share = rng.uniform(-_BLEND, 1 + _BLEND, self.size)
        return np.clip(first + share * (second - first), self.low, self.high)
