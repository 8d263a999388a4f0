"""The analysis that referees know: Friedman's test and Wilcoxon-Holm, both on the instances' means."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import stats

from metaheur.analysis.runs import Runs
from metaheur.analysis.signed_rank import signed_rank_p
from metaheur.analysis.significance import ALPHA, holm
from metaheur.analysis.tolerance import Tolerance
from metaheur.common.arrays import Floats

_SIGNIFICANT_DIGITS = 10

Leads = dict[tuple[str, str], Floats]
"""For each pair of algorithms, how much lower the first one's mean cost is on each instance."""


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


def leads_in_mean(runs: Runs, a: str, b: str, tolerance: Tolerance | None = None) -> Floats:
    """Return how much lower a's mean cost is than b's on each instance. A tie is 0, and a missing cell is NaN.

    A lower share of infeasible runs counts for more than any cost, and so is an infinite lead. `tolerance` replaces
    that of the runs.
    """
    tolerance = tolerance or runs.tolerance
    first = runs.means[a]
    second = runs.means[b]
    rounding = np.maximum(first.rounding, second.rounding)
    if runs.tolerance.relative == 0:  # the user wants only equal figures to tie
        rounding = 0 * rounding
    is_ahead = tolerance.beats(first.cost + rounding, second.cost)
    is_behind = tolerance.beats(second.cost + rounding, first.cost)

    leads = np.zeros(len(runs.instances))
    np.subtract(second.cost, first.cost, out=leads, where=is_ahead | is_behind)
    leads[first.infeasible < second.infeasible] = np.inf
    leads[first.infeasible > second.infeasible] = -np.inf
    leads[np.isnan(rounding)] = np.nan
    return leads


def classical_leads(runs: Runs) -> Leads:
    """Return the leads in mean of every pair.

    Papers take means as they stand, and so do these, unless the user gave a tolerance. Only an instance on which all
    means tie within rounding is spared.
    """
    leads = {pair: leads_in_mean(runs, *pair) for pair in combinations(runs.algorithms, 2)}
    if runs.tolerance != Tolerance():
        return leads
    is_decided = np.any([np.abs(own) > 0 for own in leads.values()], axis=0)
    exactly = Tolerance(relative=0.0)
    return {pair: np.where(is_decided, leads_in_mean(runs, *pair, exactly), own) for pair, own in leads.items()}


def ranks_of_means(runs: Runs, leads: Leads) -> Floats:
    """Return the algorithms' ranks, with a row for each instance that all of them have. Ties share their ranks."""
    count = len(runs.algorithms)
    ranks = np.full((len(runs.instances), count), (count + 1) / 2)
    for first, second in combinations(range(count), 2):
        signs = np.sign(leads[runs.algorithms[first], runs.algorithms[second]])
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


def wilcoxon_holm(leads: Leads, friedman: float | None) -> list[ClassicalPair]:
    """Test every pair of algorithms."""
    signed_ranks = [_signed_ranks(own) for own in leads.values()]
    p_values = [signed_rank_p(own) for own in signed_ranks]
    may_differ = friedman is None or friedman < ALPHA

    pairs = []
    for (a, b), ranks, p, p_adjusted in zip(leads, signed_ranks, p_values, holm(p_values), strict=True):
        winner = None
        if may_differ and p_adjusted < ALPHA:
            winner = a if ranks.sum() > 0 else b
        pairs.append(ClassicalPair(a, b, p, p_adjusted, winner))
    return pairs


def _signed_ranks(leads: Floats) -> Floats:
    """The signed ranks of the leads, without ties and missing cells. Leads that differ only by rounding share one."""
    decided = leads[np.abs(leads) > 0]
    sizes = [float(f"{size:.{_SIGNIFICANT_DIGITS}g}") for size in np.abs(decided)]
    return np.sign(decided) * stats.rankdata(sizes)
