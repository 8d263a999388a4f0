"""Wilcoxon's signed-rank test."""

from typing import Literal

import numpy as np
from scipy import stats

from metaheur.common.arrays import Floats

# Up to this many differences, scipy meets ties by trying all 2^n patterns of signs, which takes seconds.
_EXACT_IN_SCIPY = 13


def signed_rank_p(
    differences: Floats, alternative: Literal["two-sided", "greater"] = "two-sided", exact_up_to: int = _EXACT_IN_SCIPY
) -> float:
    """Return the p value of scipy's `wilcoxon` with `zero_method="zsplit"`: zeros have ranks, but no sign.

    With more differences than `exact_up_to`, scipy decides, and meets ties with the normal approximation.
    """
    if len(differences) > exact_up_to:
        return float(stats.wilcoxon(differences, alternative=alternative, zero_method="zsplit").pvalue)

    ranks = (2 * stats.rankdata(np.abs(differences))).astype(int)  # doubled, so that midranks are whole
    chances = _rank_sum_distribution(ranks[differences != 0].tolist())
    observed = ranks[differences > 0].sum()
    at_least = float(chances[observed:].sum())
    if alternative == "greater":
        return at_least
    at_most = float(chances[: observed + 1].sum())
    return min(1.0, 2 * min(at_least, at_most))


def signed_rank_sum(differences: Floats) -> float:
    """Return the ranks of the positive differences less those of the negative ones. Its sign says who leads."""
    return float(np.sign(differences) @ stats.rankdata(np.abs(differences)))


def _rank_sum_distribution(ranks: list[int]) -> Floats:
    """The chance of each sum of the positive ranks, if each rank is as likely positive as negative."""
    chances = np.zeros(sum(ranks) + 1)
    chances[0] = 1.0
    length = 1
    for rank in sorted(ranks):
        halves = chances[:length] / 2
        chances[:length] = halves
        chances[rank : rank + length] += halves
        length += rank
    return chances
