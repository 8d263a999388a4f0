"""Wilcoxon's signed-rank test."""

from typing import Literal

import numpy as np
from scipy import stats

from metaheur.common.arrays import Floats

# Up to this many differences, scipy meets ties by trying all 2^n patterns of signs, which takes seconds.
_MOST_COUNTED = 13


def signed_rank_p(differences: Floats, alternative: Literal["two-sided", "greater"] = "two-sided") -> float:
    """Return the p value of scipy's `wilcoxon` with `zero_method="zsplit"`: zeros have ranks, but no sign."""
    if len(differences) > _MOST_COUNTED:
        return float(stats.wilcoxon(differences, alternative=alternative, zero_method="zsplit").pvalue)

    ranks = (2 * stats.rankdata(np.abs(differences))).astype(int)  # doubled, so that midranks are whole
    chances = _rank_sum_distribution(ranks[differences != 0].tolist())
    observed = ranks[differences > 0].sum()
    at_least = float(chances[observed:].sum())
    if alternative == "greater":
        return at_least
    at_most = float(chances[: observed + 1].sum())
    return min(1.0, 2 * min(at_least, at_most))


def _rank_sum_distribution(ranks: list[int]) -> Floats:
    """The chance of each sum of the positive ranks, if each rank is as likely positive as negative."""
    chances = np.ones(1)
    for rank in ranks:
        either_sign = np.zeros(rank + 1)
        either_sign[[0, rank]] = 0.5
        chances = np.convolve(chances, either_sign)
    return chances
