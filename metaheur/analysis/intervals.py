"""95% percentile bootstrap intervals, which are the same every time."""

import numpy as np
from scipy import stats

from metaheur.analysis.tolerance import Tolerance
from metaheur.common.arrays import Floats

Interval = tuple[float, float]

_RESAMPLES = 2000
_MOST_VALUES_IN_BATCH = 2_000_000  # bounds the memory that the bootstrap takes


def interval_of_mean(values: Floats) -> Interval | None:
    """Return the interval of the values' mean. None if there are fewer than two."""
    if len(values) < 2:
        return None
    bootstrap = stats.bootstrap(
        (values,),
        np.mean,
        n_resamples=_RESAMPLES,
        batch=_batch_size(len(values)),
        method="percentile",
        rng=np.random.default_rng(0),
    )
    low, high = bootstrap.confidence_interval
    return float(low), float(high)


def interval_of_a12(first: Floats, second: Floats, tolerance: Tolerance) -> Interval | None:
    """Return the interval of A12 for two samples of costs. None if either has fewer than two."""
    if min(len(first), len(second)) < 2:
        return None
    first = np.sort(first)
    second = np.sort(second)
    # For each cost of the first sample: how many of the second beat it, and how many beat or tie it.
    better = np.searchsorted(tolerance.highest_tie(second), first, side="left")
    no_worse = np.searchsorted(second, tolerance.highest_tie(first), side="right")

    rng = np.random.default_rng(0)
    batch = min(_RESAMPLES, _batch_size(len(first) + len(second)))
    resampled = []
    for _ in range(0, _RESAMPLES, batch):
        times_drawn = _times_drawn(len(second), batch, rng)
        among_lowest = np.pad(times_drawn.cumsum(axis=1), ((0, 0), (1, 0)))
        losses = (among_lowest[:, better] + among_lowest[:, no_worse]) / 2  # a tie is half a loss
        all_losses = (_times_drawn(len(first), batch, rng) * losses).sum(axis=1)
        resampled.append(1 - all_losses / (len(first) * len(second)))
    low, high = np.percentile(resampled, (2.5, 97.5))
    return float(low), float(high)


def _times_drawn(size: int, resamples: int, rng: np.random.Generator) -> np.ndarray:
    return rng.multinomial(size, np.full(size, 1 / size), resamples)


def _batch_size(values: int) -> int:
    return max(1, _MOST_VALUES_IN_BATCH // values)
