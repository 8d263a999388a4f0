"""The bounds of the variables that a search can change."""

import numpy as np

from metaheur import Encoding, Floats, Reals

_NUMBERS_IN_A_BATCH = 500_000
"""A larger batch would hold up the clock's readings, and fall out of the processor's cache."""
_NEAREST_EXPONENT = -6
_FARTHEST_EXPONENT = -1


class Box:
    """The free variables of an encoding: those whose bounds differ. A point is a solution without the others."""

    def __init__(self, encoding: Encoding) -> None:
        assert isinstance(encoding, Reals), "the parts that use a box are refused on other encodings"
        is_free = encoding.low < encoding.high
        if not is_free.any():
            is_free[0] = True  # the searches then need no case for points without variables
        self._free = np.flatnonzero(is_free)
        self._template = encoding.low
        self._has_fixed = not is_free.all()

        self.size = len(self._free)
        self.low = encoding.low[self._free]
        self.high = encoding.high[self._free]
        self.width = np.where(self.low < self.high, self.high - self.low, 1.0)
        """The unit in which each variable's steps are measured, so that its scale does not matter."""
        self.most_rows = max(20, _NUMBERS_IN_A_BATCH // self.size)
        """The most points that a search should put into one batch."""

    def points(self, solutions: Floats) -> Floats:
        """The free variables of solutions. It may be the same array."""
        if self._has_fixed:
            return solutions.take(self._free, axis=1)
        return solutions

    def solutions(self, points: Floats) -> Floats:
        """The points with the fixed variables put back. It may be the same array."""
        if not self._has_fixed:
            return points
        solutions = np.tile(self._template, (len(points), 1))
        solutions[:, self._free] = points
        return solutions

    def clipped(self, points: Floats) -> Floats:
        """The nearest points within the bounds."""
        return np.minimum(np.maximum(points, self.low), self.high)

    def random(self, count: int, rng: np.random.Generator) -> Floats:
        """Uniformly random points."""
        return self.clipped(self.low + self.width * rng.random((count, self.size)))

    def around(self, centre: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Random points near one, at distances of many orders of magnitude, since the right one is not known."""
        distances = 10 ** rng.uniform(_NEAREST_EXPONENT, _FARTHEST_EXPONENT, (count, 1))
        steps = distances * self.width * rng.standard_normal((count, self.size))
        return self.clipped(centre + steps)
