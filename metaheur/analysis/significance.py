"""The level of significance, and the correction for making many tests."""

from collections.abc import Sequence

import numpy as np

ALPHA = 0.05
"""The level of significance."""


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust p values by Holm's step-down method. They keep their order."""
    order = np.argsort(p_values, kind="stable")
    ascending = np.array(p_values)[order]
    hypotheses_left = np.arange(len(order), 0, -1)
    scaled = np.minimum(1, ascending * hypotheses_left)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(scaled)
    return adjusted.tolist()
