"""The analysis that referees know: Friedman's test and Wilcoxon-Holm, both on the instances' means."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import stats

from metaheur.analysis.runs import Runs
from metaheur.analysis.signed_rank import signed_rank_p, signed_rank_sum
from metaheur.analysis.significance import ALPHA, holm
from metaheur.common.arrays import Floats

_SIGNIFICANT_DIGITS = 10


@dataclass(frozen=True)
class ClassicalPair:
    """Wilcoxon's signed-rank test of two algorithms, `a` and `b`, on the differences of their means."""

    a: str
    b: str
    p: float
    p_adjusted: float
    """The p value after Holm's correction for the number of pairs."""
    winner: str | None
    """The better algorithm, or None unless both this test and Friedman's are significant."""


def leads_in_mean(runs: Runs, a: str, b: str) -> Floats:
    """Return how much lower a's mean cost is than b's on each instance. A tie is 0, and a missing cell is NaN.

    A lower share of infeasible runs counts for more than any cost, and so is an infinite lead.
    """
    first = runs.means[a]
    second = runs.means[b]
    rounding = np.maximum(first.rounding, second.rounding)
    is_ahead = runs.tolerance.beats(first.cost + rounding, second.cost)
    is_behind = runs.tolerance.beats(second.cost + rounding, first.cost)

    leads = np.zeros(len(runs.instances))
    np.subtract(second.cost, first.cost, out=leads, where=is_ahead | is_behind)
    leads[first.infeasible < second.infeasible] = np.inf
    leads[first.infeasible > second.infeasible] = -np.inf
    leads[np.isnan(rounding)] = np.nan
    return leads


def ranks_of_means(runs: Runs) -> Floats:
    """Return the algorithms' ranks, with a row for each instance that all of them have. Ties share their ranks."""
    count = len(runs.algorithms)
    ranks = np.full((len(runs.instances), count), (count + 1) / 2)
    for first, second in combinations(range(count), 2):
        signs = np.sign(leads_in_mean(runs, runs.algorithms[first], runs.algorithms[second]))
        ranks[:, first] -= signs / 2
        ranks[:, second] += signs / 2
    return ranks[~np.isnan(ranks).any(axis=1)]


def friedman_p(ranks: Floats, instance_count: int) -> float | None:
    """Return the test's p value. It needs three algorithms, which share at least two instances and half of all."""
    shared, algorithms = ranks.shape
    if algorithms < 3 or shared < max(2, instance_count / 2):
        return None
    if not np.ptp(ranks, axis=1).any():
        return 1.0
    return float(stats.friedmanchisquare(*ranks.T).pvalue)


def wilcoxon_holm(runs: Runs, friedman: float | None) -> list[ClassicalPair]:
    """Test every pair of algorithms. On one instance there is nothing to test."""
    if len(runs.instances) == 1:
        return []
    names = list(combinations(runs.algorithms, 2))
    all_leads = [_rankable(leads_in_mean(runs, a, b)) for a, b in names]
    p_values = [signed_rank_p(leads) for leads in all_leads]
    may_differ = friedman is None or friedman < ALPHA

    pairs = []
    for (a, b), leads, p, p_adjusted in zip(names, all_leads, p_values, holm(p_values), strict=True):
        winner = None
        if may_differ and p_adjusted < ALPHA:
            winner = a if signed_rank_sum(leads) > 0 else b
        pairs.append(ClassicalPair(a, b, p, p_adjusted, winner))
    return pairs


def _rankable(leads: Floats) -> Floats:
    """The signed ranks of the leads, without ties and missing cells. Leads that differ only by rounding share one."""
    decided = leads[np.abs(leads) > 0]
    sizes = [float(f"{size:.{_SIGNIFICANT_DIGITS}g}") for size in np.abs(decided)]
    return np.sign(decided) * stats.rankdata(sizes)
