"""Tests and effect sizes. Across instances the unit is the instance; on one instance it is the run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy import stats

from metaheur.analysis.runs import Runs
from metaheur.analysis.signed_rank import signed_rank_p
from metaheur.common.arrays import Floats

ALPHA = 0.05
_RESAMPLES = 2000


@dataclass(frozen=True)
class Pair:
    a: str
    b: str
    p: float
    p_adjusted: float
    winner: str | None
    """None unless the difference is significant."""
    a12: float | None
    """The chance that a run of a beats a run of b on the same instance, with ties as half."""
    a12_interval: tuple[float, float] | None
    units: int
    """The instances that both have or, on one instance, the fewer runs."""


@dataclass(frozen=True)
class Tests:
    friedman_p: float | None
    """None where it does not apply."""
    pairs: list[Pair]
    mean_ranks: dict[str, float]
    """Best first, over the instances that all algorithms have. Empty if there is none."""


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.minimum(1, np.array(p_values)[order] * np.arange(len(order), 0, -1)))
    return adjusted.tolist()


def a12(first: Floats, second: Floats, axis: int = -1) -> Any:
    """Vargha and Delaney's measure, for costs: the chance that `first` is the lower."""
    ours, theirs = first.shape[axis], second.shape[axis]
    ranks = stats.rankdata(np.concatenate([first, second], axis), axis=axis)
    return (ranks[..., ours:].mean(axis) - (theirs + 1) / 2) / ours


def interval(statistic: Callable[..., Any], *samples: Floats) -> tuple[float, float] | None:
    """A 95% percentile bootstrap interval, the same every time."""
    if min(map(len, samples)) < 2:
        return None
    batch = max(1, 2_000_000 // sum(map(len, samples)))
    found = stats.bootstrap(
        samples, statistic, n_resamples=_RESAMPLES, batch=batch, method="percentile", rng=np.random.default_rng(0)
    )
    return float(found.confidence_interval.low), float(found.confidence_interval.high)


def run_tests(runs: Runs, intervals: bool = True) -> Tests:
    complete = runs.scores.dropna()
    friedman = None
    if len(runs.algorithms) > 2 and len(complete) >= max(2, len(runs.instances) / 2):
        all_tie = (complete.nunique(axis=1) == 1).all()
        friedman = 1.0 if all_tie else float(stats.friedmanchisquare(*complete.to_numpy().T).pvalue)
    measure = _across_instances if len(runs.instances) > 1 else _on_one_instance
    unadjusted, pairs = [measure(runs, a, b, intervals) for a, b in combinations(runs.algorithms, 2)], []
    for pair, adjusted in zip(unadjusted, holm([pair.p for pair in unadjusted]), strict=True):
        significant = adjusted < ALPHA and (friedman is None or friedman < ALPHA)
        pairs.append(replace(pair, p_adjusted=adjusted, winner=pair.winner if significant else None))
    return Tests(friedman, pairs, complete.rank(axis=1).mean().dropna().sort_values(kind="stable").to_dict())


def _across_instances(runs: Runs, a: str, b: str, intervals: bool) -> Pair:
    differences = (runs.scores[a] - runs.scores[b]).dropna().round(14)
    effects = np.array([a12(runs.cells[a, instance], runs.cells[b, instance]) for instance in differences.index])
    signed = differences[differences != 0].to_numpy()
    p = signed_rank_p(signed)
    a_leads = bool(np.sign(signed) @ stats.rankdata(np.abs(signed)) < 0)
    effect = float(effects.mean()) if len(effects) else None
    return Pair(
        a, b, p, p, a if a_leads else b, effect, interval(np.mean, effects) if intervals else None, len(effects)
    )


def _on_one_instance(runs: Runs, a: str, b: str, intervals: bool) -> Pair:
    costs = [runs.cells[name, runs.instances[0]] for name in (a, b)]
    first, second = np.split(stats.rankdata(np.concatenate(costs)), [len(costs[0])])  # finite, unlike the costs
    all_tie = np.ptp(np.concatenate([first, second])) == 0
    p, effect = 1.0 if all_tie else float(stats.mannwhitneyu(first, second).pvalue), float(a12(first, second))
    reach = interval(a12, first, second) if intervals else None
    return Pair(a, b, p, p, a if effect > 0.5 else b, effect, reach, min(len(first), len(second)))
