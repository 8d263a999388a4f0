"""A 95% interval of a mean, whose ends never rise when one of the values falls.

A t interval lacks that property, since a value that falls can shrink the spread, or widen it, by more than it moves the
mean. Here each end is a quantile of weighted means. The weights are not negative and do not depend on the values.
"""

import math

import numpy as np
from scipy import stats

from metaheur.common.arrays import Floats

LEAST_VALUES = 5
"""The least and the greatest of five values enclose their centre 15 times in 16. Fewer are too far from 95%."""

_TAIL = 0.025
_BATCHES = 8
_DRAWS_A_BATCH = 500
_SEED = 0


def mean_interval(values: Floats) -> tuple[float, float]:
    """Return the ends of the interval, which spans those of two methods.

    The means of random subsets (Hartigan) give an exact interval for symmetric noise, even from few values. The
    Bayesian bootstrap (Rubin) reaches further to the side on which the values are skewed.
    """
    rng = np.random.default_rng(_SEED)
    shape = (_DRAWS_A_BATCH, len(values))
    subset_means = []
    bootstrap_means = []
    for _ in range(_BATCHES):  # so that a large test needs little memory
        subsets = rng.random(shape) < 0.5
        subset_means.append(_weighted_means(values, subsets[subsets.any(axis=1)]))
        bootstrap_means.append(_weighted_means(values, rng.standard_exponential(shape)))

    subset_low, subset_high = _middle(np.concatenate(subset_means), _TAIL)
    bootstrap_low, bootstrap_high = _middle(np.concatenate(bootstrap_means), _bootstrap_tail(len(values)))
    mean = float(values.mean())
    return min(subset_low, bootstrap_low, mean), max(subset_high, bootstrap_high, mean)


def _weighted_means(values: Floats, weights: np.ndarray) -> Floats:
    return (weights * values).sum(axis=1) / weights.sum(axis=1)


def _middle(means: Floats, tail: float) -> tuple[float, float]:
    low = np.quantile(means, tail, method="lower")
    high = np.quantile(means, 1 - tail, method="higher")
    return float(low), float(high)


def _bootstrap_tail(count: int) -> float:
    """The bootstrap is too narrow for few values. With this tail, it is as wide on normal noise as a t interval."""
    widening = math.sqrt((count + 1) / (count - 1))
    return float(stats.norm.cdf(widening * stats.t.ppf(_TAIL, count - 1)))
