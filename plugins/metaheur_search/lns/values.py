"""The values that an item of a grouping, of bits or of numbers may take."""

from typing import Any

import numpy as np

from metaheur import Groupings, Ints, Reals, Solutions

_SAMPLED_VALUES = 20
_SHORTEST_REAL_STEP = 1e-6
"""As a share of the item's range."""


def value_ranges(encoding: Any, items: Ints) -> tuple[Solutions, Solutions]:
    """The least and the greatest value of each of these items."""
    if isinstance(encoding, Groupings):
        return np.zeros(len(items), np.int64), np.full(len(items), encoding.groups - 1)
    return encoding.low[items], encoding.high[items]


def random_values(encoding: Any, items: Ints, count: int, rng: np.random.Generator) -> Solutions:
    """Rows of uniformly random values, with a column for each item."""
    shape = (count, len(items))
    if isinstance(encoding, Groupings):
        return rng.integers(encoding.groups, size=shape)
    low, high = value_ranges(encoding, items)
    if isinstance(encoding, Reals):
        return np.minimum(rng.uniform(low, high, shape), high)  # rounding may pass the bound
    return rng.integers(low, high, shape, endpoint=True)


def values_to_try(encoding: Any, item: int, old_value: Any, tries: int, rng: np.random.Generator) -> Solutions:
    """All of an item's values in a random order or, if they are more than `tries`, the old one and a sample."""
    (low,), (high,) = value_ranges(encoding, np.array([item]))
    is_real = isinstance(encoding, Reals)
    if not is_real and high - low < tries:
        return low + rng.permutation(high - low + 1)

    count = min(tries, _SAMPLED_VALUES)
    if isinstance(encoding, Groupings):
        values = rng.permutation(encoding.groups)[:count]
    elif is_real:
        values = old_value + _steps(high - low, _SHORTEST_REAL_STEP, count, rng)
    else:
        values = old_value + np.rint(_steps(high - low, 1 / (high - low), count, rng))
    values[0] = old_value
    return np.clip(values, low, high)


def _steps(span: float, shortest_share: float, count: int, rng: np.random.Generator) -> Solutions:
    """Steps up and down, with lengths on a logarithmic scale, so that some explore and some refine."""
    lengths = span * shortest_share ** rng.random(count)
    return np.where(rng.random(count) < 0.5, lengths, -lengths)
