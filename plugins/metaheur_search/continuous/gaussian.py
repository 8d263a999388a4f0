"""One start of CMA-ES, from the library `cmaes`, within bounds. No other file knows that library."""

import math
from types import ModuleType
from typing import Any

import numpy as np

from metaheur import Batch, Floats, kernel
from metaheur_search.continuous.box import Box
from metaheur_search.continuous.convergence import Convergence, Key

MARGIN = 0.05
"""The share of a variable's range, at each end, in which `fold` bends."""
_LEAST_SPREAD = 1e-20
_MOST_SPREAD = 1e3
"""In units of the range. Samples that are further apart have lost their way among the mirror images of the box."""
_MOST_OUTER_PRODUCTS = 4_000_000
"""The library's update holds an n × n matrix for each sample."""


def library() -> ModuleType:
    """Import `cmaes`. That takes half a second, so a part does it in `check_fit`, before the run's clock starts."""
    import cmaes

    return cmaes


def usual_population(size: int) -> int:
    """Hansen's default for a number of variables."""
    return 4 + int(3 * math.log(size))


def largest_population(box: Box, diagonal: bool) -> int:
    """The size beyond which restarts do not grow."""
    if diagonal:
        return min(box.most_rows, 4 * box.size)  # with more, the library's learning rate would pass 1
    return min(box.most_rows, _MOST_OUTER_PRODUCTS // box.size**2, 200 * box.size)


class Gaussian:
    """A normal distribution that CMA-ES adapts. It has no bounds, and its samples are folded into the box.

    Each variable is measured in units of its range. The library is told ranks alone, so constraints and forbidden
    solutions need no penalty. It is told its own samples, whatever a repair or an improver made of them.
    """

    def __init__(
        self, box: Box, mean: Floats, sigma: float, population: int, diagonal: bool, rng: np.random.Generator
    ) -> None:
        self.box = box
        self.population = population
        self.has_converged = False
        kind = library().SepCMA if diagonal else library().CMA
        self.strategy: Any = kind(_unfolded(mean, box), sigma, seed=rng.integers(2**32), population_size=population)
        self._convergence = Convergence(window=10 + math.ceil(30 * box.size / population))
        self._samples = self._draw()

    def ask(self) -> Floats:
        """The present generation's points."""
        return fold(self._samples, self.box.low, self.box.high, self.box.width)

    def tell(self, batch: Batch, record: Key) -> None:
        """Adapt the distribution to the scores of a whole generation, and draw the next."""
        order = batch.ranking()
        best = batch.key(order.item(0))
        median = batch.key(order.item(self.population // 2))
        if self._convergence.is_reached(best, median, record):
            self.has_converged = True
            return

        ranked = list(zip(self._samples[order], range(self.population), strict=True))
        try:
            with np.errstate(all="ignore"):
                self.strategy.tell(ranked)
                samples = self._draw()
        except np.linalg.LinAlgError:  # the covariance matrix has degenerated
            self.has_converged = True
            return

        if _LEAST_SPREAD < _spread(samples) < _MOST_SPREAD:
            self._samples = samples
        else:
            self.has_converged = True

    def _draw(self) -> Floats:
        """The samples that the library's `ask` would give one by one, at a tenth of the cost."""
        strategy = self.strategy
        try:
            sigma = strategy._sigma
            axes = strategy._eigen_decomposition()
            noise = strategy._rng.randn(self.population, self.box.size)
        except AttributeError:  # a release with other internals
            return np.array([strategy.ask() for _ in range(self.population)])

        if not isinstance(axes, tuple):
            return strategy.mean + sigma * axes * noise
        directions, lengths = axes
        return strategy.mean + noise @ (sigma * lengths * directions).T


@kernel(allocates=False)
def _spread(samples: Floats) -> float:
    """The largest distance, in any variable, from the first sample to another. It is infinite if one is no number."""
    spread = 0.0
    for row in range(1, len(samples)):
        for variable in range(samples.shape[1]):
            distance = abs(samples[row, variable] - samples[0, variable])
            if math.isnan(distance):
                return math.inf
            spread = max(spread, distance)
    return spread


@kernel
def fold(samples: Floats, low: Floats, high: Floats, width: Floats) -> Floats:
    """Map samples, in units of each range, into the box.

    The middle of a range maps to itself. Near a bound the map is a parabola whose vertex lies on the bound, and beyond
    that it is mirrored. So an optimum on a bound becomes a smooth one, which CMA-ES finds as it does any other.
    """
    points = np.empty_like(samples)
    for row in range(len(samples)):
        for variable in range(samples.shape[1]):
            value = samples[row, variable] * width[variable]
            margin = MARGIN * width[variable]
            if not low[variable] + margin <= value <= high[variable] - margin:
                span = width[variable] + 2 * margin
                from_low = (value - low[variable] + margin) % (2 * span)
                from_low = min(from_low, 2 * span - from_low)
                from_high = span - from_low
                if from_low < 2 * margin:
                    value = low[variable] + margin * (from_low / (2 * margin)) ** 2
                elif from_high < 2 * margin:
                    value = high[variable] - margin * (from_high / (2 * margin)) ** 2
                else:
                    value = low[variable] - margin + from_low
            points[row, variable] = min(max(value, low[variable]), high[variable])
    return points


def _unfolded(point: Floats, box: Box) -> Floats:
    """The sample that `fold` maps to a point."""
    from_low = (point - box.low) / box.width
    from_high = (box.high - point) / box.width
    sample = point / box.width
    near_low = box.low / box.width - MARGIN + 2 * np.sqrt(MARGIN * from_low)
    near_high = box.high / box.width + MARGIN - 2 * np.sqrt(MARGIN * from_high)
    sample = np.where(from_low < MARGIN, near_low, sample)
    return np.where(from_high < MARGIN, near_high, sample)
