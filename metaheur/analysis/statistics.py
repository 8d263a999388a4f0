"""The tests behind a verdict. Across instances the unit is the instance; on one instance it is the run.

A pair's test looks only at which of the two algorithms' runs beat which. So it cannot depend on an instance's scale
or on a third algorithm.
"""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from metaheur.analysis import classical
from metaheur.analysis.classical import ClassicalPair, Leads, leads_in_mean
from metaheur.analysis.intervals import Interval, interval_of_a12, interval_of_mean
from metaheur.analysis.rank_sum import Block, rank_sum_p
from metaheur.analysis.runs import Runs
from metaheur.analysis.signed_rank import signed_rank_p, signed_rank_sum
from metaheur.analysis.significance import ALPHA, holm

_MOST_INSTANCES_EXACTLY = 200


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
    a12_interval: Interval | None
    units: int
    """The sample size: the number of instances that both have or, on one instance, the smaller number of runs."""


@dataclass(frozen=True)
class Tests:
    """All tests of a comparison."""

    pairs: list[Pair]
    """The tests on which the verdict rests."""
    ties: int
    """How often, over all pairs, neither algorithm leads on an instance."""
    mean_ranks: dict[str, float]
    """The ranks of the means, best first, over the instances that all algorithms have. Empty if there is none."""
    friedman_p: float | None
    """The p value of Friedman's test on those ranks, or None where it does not apply."""
    classical: list[ClassicalPair]
    classical_leads: Leads
    """The differences in mean on which the ranks and the classical tests rest."""


def run_tests(runs: Runs, intervals: bool = True) -> Tests:
    """Test every pair of algorithms, by the verdict's method and by the classical one. `intervals` adds A12's."""
    test_pair = _across_instances if len(runs.instances) > 1 else _on_one_instance
    unadjusted = []
    ties = 0
    for a, b in combinations(runs.algorithms, 2):
        blocks = _blocks(runs, a, b)
        unadjusted.append(test_pair(runs, a, b, blocks, intervals))
        ties += sum(block.lead == 0 for block in blocks)

    leads = classical.classical_leads(runs)
    ranks = classical.ranks_of_means(runs, leads)
    friedman_p = classical.friedman_p(ranks, len(runs.instances))
    classical_pairs = classical.wilcoxon_holm(leads, friedman_p) if len(runs.instances) > 1 else []
    return Tests(_corrected(unadjusted), ties, _mean_ranks(runs, ranks), friedman_p, classical_pairs, leads)


def on_instance(runs: Runs, a: str, b: str, instance: str) -> int | None:
    """Return 1 if a is better than b on one instance, -1 if it is worse, 0 if neither, and None if a cell is missing.

    The rank-sum test decides, without correction. Against a single value or a published mean, the means decide.
    """
    cells = [(a, instance), (b, instance)]
    if not all(cell in runs.cells for cell in cells):
        return None
    if any(cell in runs.published or len(runs.cells[cell]) == 1 for cell in cells):
        lead = leads_in_mean(runs, a, b)[runs.instances.index(instance)]
        return int(np.sign(lead))

    block = Block.of(runs.cells[a, instance], runs.cells[b, instance], runs.tolerance)
    is_significant = rank_sum_p([block], first_leads=block.lead > 0) < ALPHA
    return int(np.sign(block.lead)) if is_significant else 0


def _blocks(runs: Runs, a: str, b: str) -> list[Block]:
    """A block for each instance that both algorithms have."""
    blocks = []
    for instance, lead in zip(runs.instances, leads_in_mean(runs, a, b), strict=True):
        if np.isnan(lead):
            continue
        if (a, instance) in runs.published or (b, instance) in runs.published:
            # Mean meets mean, since with skewed noise most runs beat even their own mean.
            score = np.sign([lead]).astype(np.int64)
            blocks.append(Block(score, -score))
        else:
            blocks.append(Block.of(runs.cells[a, instance], runs.cells[b, instance], runs.tolerance))
    return blocks


def _across_instances(runs: Runs, a: str, b: str, blocks: list[Block], intervals: bool) -> Pair:
    """The signed-rank test on each instance's A12 − 0.5. The `winner` is the one that leads, significantly or not."""
    leads = np.array([block.lead for block in blocks])
    decided = leads[leads != 0]
    a_leads = signed_rank_sum(decided) > 0
    p_value = signed_rank_p(decided, exact_up_to=_MOST_INSTANCES_EXACTLY)
    if any(block.is_lopsided for block in blocks):
        # The signed ranks would be fooled: one run mostly leads thirty of its own kind, if a few of those are bad.
        p_value = max(p_value, rank_sum_p(blocks, a_leads))

    return Pair(
        a=a,
        b=b,
        p=p_value,
        p_adjusted=p_value,
        winner=a if a_leads else b,
        a12=0.5 + float(leads.mean()) if blocks else None,
        a12_interval=interval_of_mean(0.5 + leads) if intervals else None,
        units=len(blocks),
    )


def _on_one_instance(runs: Runs, a: str, b: str, blocks: list[Block], intervals: bool) -> Pair:
    """The Mann-Whitney test. The `winner` is the one that leads, significantly or not."""
    (block,) = blocks
    (instance,) = runs.instances
    units = min(len(block.first), len(block.second))
    p_value = rank_sum_p(blocks, first_leads=block.lead > 0) if block.lead else 1.0
    interval = None
    if intervals and units > 1:
        interval = interval_of_a12(runs.cells[a, instance], runs.cells[b, instance], runs.tolerance)

    return Pair(
        a=a,
        b=b,
        p=p_value,
        p_adjusted=p_value,
        winner=a if block.lead > 0 else b,
        a12=0.5 + block.lead,
        a12_interval=interval,
        units=units,
    )


def _corrected(pairs: list[Pair]) -> list[Pair]:
    """The pairs with Holm's correction. A leader stays the winner only if its lead is then significant."""
    corrected = []
    for pair, p_adjusted in zip(pairs, holm([pair.p for pair in pairs]), strict=True):
        winner = pair.winner if p_adjusted < ALPHA else None
        corrected.append(replace(pair, p_adjusted=p_adjusted, winner=winner))
    return corrected


def _mean_ranks(runs: Runs, ranks: np.ndarray) -> dict[str, float]:
    if not len(ranks):
        return {}
    means = dict(zip(runs.algorithms, ranks.mean(axis=0).tolist(), strict=True))
    best_first = sorted(means, key=means.__getitem__)
    return {algorithm: means[algorithm] for algorithm in best_first}
