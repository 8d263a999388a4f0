"""Tests and effect sizes. Across instances the unit is the instance; on one instance it is the run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy import stats

from metaheur.analysis.runs import SCORE_DECIMALS, Runs
from metaheur.analysis.signed_rank import signed_rank_p
from metaheur.common.arrays import Floats

ALPHA = 0.05
"""The level of significance."""

_RESAMPLES = 2000
_MOST_VALUES_IN_BATCH = 2_000_000  # bounds the memory that the bootstrap takes


@dataclass(frozen=True)
class Pair:
    """The test of two algorithms, `a` and `b`, against each other."""

    a: str
    b: str
    p: float
    p_adjusted: float
    """The p value after Holm's correction for the number of pairs."""
    winner: str | None
    """The better algorithm, or None unless the difference is significant."""
    a12: float | None
    """The chance that a run of a beats a run of b on the same instance, with ties as half."""
    a12_interval: tuple[float, float] | None
    units: int
    """The sample size: the number of instances that both have or, on one instance, the smaller number of runs."""


@dataclass(frozen=True)
class Tests:
    """All tests of a comparison."""

    friedman_p: float | None
    """The p value of Friedman's test, or None where it does not apply."""
    pairs: list[Pair]
    mean_ranks: dict[str, float]
    """Best first, over the instances that all algorithms have. Empty if there is none."""


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust p values by Holm's step-down method. They keep their order."""
    order = np.argsort(p_values, kind="stable")
    ascending = np.array(p_values)[order]
    hypotheses_left = np.arange(len(order), 0, -1)
    scaled = np.minimum(1, ascending * hypotheses_left)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(scaled)
    return adjusted.tolist()


def a12(first: Floats, second: Floats, axis: int = -1) -> Any:
    """Return Vargha and Delaney's measure for costs: the chance that `first` is the lower."""
    first_size = first.shape[axis]
    second_size = second.shape[axis]
    ranks = stats.rankdata(np.concatenate([first, second], axis), axis=axis)
    mean_rank_of_second = ranks[..., first_size:].mean(axis)
    return (mean_rank_of_second - (second_size + 1) / 2) / first_size


def interval(statistic: Callable[..., Any], *samples: Floats) -> tuple[float, float] | None:
    """Return a 95% percentile bootstrap interval, the same every time. None if a sample has fewer than two values."""
    sizes = [len(sample) for sample in samples]
    if min(sizes) < 2:
        return None
    bootstrap = stats.bootstrap(
        samples,
        statistic,
        n_resamples=_RESAMPLES,
        batch=max(1, _MOST_VALUES_IN_BATCH // sum(sizes)),
        method="percentile",
        rng=np.random.default_rng(0),
    )
    low, high = bootstrap.confidence_interval
    return float(low), float(high)


def run_tests(runs: Runs, intervals: bool = True) -> Tests:
    """Test every pair of algorithms, after Friedman's test where it applies. `intervals` adds those of A12."""
    friedman_p = _friedman_p(runs)
    may_differ = friedman_p is None or friedman_p < ALPHA

    test_pair = _across_instances if len(runs.instances) > 1 else _on_one_instance
    unadjusted = [test_pair(runs, a, b, intervals) for a, b in combinations(runs.algorithms, 2)]
    adjusted_p_values = holm([pair.p for pair in unadjusted])
    pairs = []
    for pair, p_adjusted in zip(unadjusted, adjusted_p_values, strict=True):
        significant = may_differ and p_adjusted < ALPHA
        winner = pair.winner if significant else None
        pairs.append(replace(pair, p_adjusted=p_adjusted, winner=winner))

    ranks = runs.scores.dropna().rank(axis=1)
    mean_ranks = ranks.mean().dropna().sort_values(kind="stable")
    return Tests(friedman_p, pairs, mean_ranks.to_dict())


def _friedman_p(runs: Runs) -> float | None:
    """The test needs three algorithms, which share at least two instances and at least half of all."""
    shared = runs.scores.dropna()
    if len(runs.algorithms) < 3 or len(shared) < max(2, len(runs.instances) / 2):
        return None
    all_tie = (shared.nunique(axis=1) == 1).all()
    if all_tie:
        return 1.0
    scores_by_algorithm = shared.to_numpy().T
    return float(stats.friedmanchisquare(*scores_by_algorithm).pvalue)


def _across_instances(runs: Runs, a: str, b: str, intervals: bool) -> Pair:
    """Wilcoxon's signed-rank test. The pair's `winner` is the one that leads, significantly or not."""
    differences = (runs.scores[a] - runs.scores[b]).dropna().round(SCORE_DECIMALS)
    nonzero = differences[differences != 0].to_numpy()
    p_value = signed_rank_p(nonzero)
    signed_rank_sum = np.sign(nonzero) @ stats.rankdata(np.abs(nonzero))

    effects = np.empty(len(differences))
    for index, instance in enumerate(differences.index):
        effects[index] = a12(runs.cells[a, instance], runs.cells[b, instance])

    return Pair(
        a=a,
        b=b,
        p=p_value,
        p_adjusted=p_value,
        winner=a if signed_rank_sum < 0 else b,
        a12=float(effects.mean()) if len(effects) else None,
        a12_interval=interval(np.mean, effects) if intervals else None,
        units=len(effects),
    )


def _on_one_instance(runs: Runs, a: str, b: str, intervals: bool) -> Pair:
    """The Mann-Whitney test. The pair's `winner` is the one that leads, significantly or not."""
    (instance,) = runs.instances
    costs_of_a = runs.cells[a, instance]
    costs_of_b = runs.cells[b, instance]
    ranks = stats.rankdata(np.concatenate([costs_of_a, costs_of_b]))  # finite, unlike the costs
    ranks_of_a, ranks_of_b = np.split(ranks, [len(costs_of_a)])

    all_tie = np.ptp(ranks) == 0
    p_value = 1.0 if all_tie else float(stats.mannwhitneyu(ranks_of_a, ranks_of_b).pvalue)
    effect = float(a12(ranks_of_a, ranks_of_b))

    return Pair(
        a=a,
        b=b,
        p=p_value,
        p_adjusted=p_value,
        winner=a if effect > 0.5 else b,
        a12=effect,
        a12_interval=interval(a12, ranks_of_a, ranks_of_b) if intervals else None,
        units=min(len(costs_of_a), len(costs_of_b)),
    )
