"""The rank-sum test, against every way to deal out the runs."""

import math
from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from metaheur.analysis.rank_sum import Block, rank_sum_p
from metaheur.analysis.tolerance import Tolerance


def net_wins(first, second, tie):
    return sum(int(x + tie < y) - int(y + tie < x) for x in first for y in second)


def every_deal(first, second, tie):
    costs = [*first, *second]
    for chosen in combinations(range(len(costs)), len(first)):
        rest = [cost for index, cost in enumerate(costs) if index not in chosen]
        yield net_wins([costs[index] for index in chosen], rest, tie)


def p_of(first, second):
    block = Block.of(np.asarray(first, float), np.asarray(second, float), Tolerance())
    return rank_sum_p([block], block.lead > 0)


@pytest.mark.parametrize("seed", range(30))
def test_p_is_exact_with_ties_tolerances_infeasible_runs_and_blocks(seed):
    rng = np.random.default_rng(seed)
    count = 1 + seed % 3
    tie = seed % 2
    samples = [
        [rng.choice([0, 0, 1, 2, 3, 5, np.inf], rng.integers(1, 8 - 2 * count + 1)) for _ in "ab"] for _ in range(count)
    ]
    blocks = [Block.of(*pair, Tolerance(absolute=tie)) for pair in samples]
    observed = sum(net_wins(*pair, tie) for pair in samples)
    totals = np.array([sum(deal) for deal in product(*(every_deal(*pair, tie) for pair in samples))])

    assert rank_sum_p(blocks, first_leads=True) == pytest.approx(min(1, 2 * np.mean(totals >= observed)))
    assert rank_sum_p(blocks, first_leads=False) == pytest.approx(min(1, 2 * np.mean(totals <= observed)))
    first, second = samples[0]
    assert blocks[0].lead == pytest.approx(net_wins(first, second, tie) / (2 * len(first) * len(second)))


def test_three_tied_runs_against_three_prove_nothing():
    assert p_of([100] * 3, [101] * 3) == pytest.approx(2 / 20)


def test_a_few_runs_beside_a_large_tie_are_counted_exactly():
    assert p_of([0] * 500, [0] * 496 + [1, 2, 3, 4]) == pytest.approx(2 * math.comb(500, 4) / math.comb(1000, 4))


@pytest.mark.parametrize(
    ("size", "decimals", "method"), [(30, 9, "exact"), (300, 9, "asymptotic"), (300, 1, "asymptotic")]
)
def test_larger_samples_agree_with_scipy(size, decimals, method):
    first, second = np.random.default_rng(1).normal([[0], [0.2]], size=(2, size)).round(decimals)
    assert p_of(first, second) == pytest.approx(stats.mannwhitneyu(first, second, method=method).pvalue, rel=1e-3)
