"""The properties that make a verdict sound, on seeded random tables."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from metaheur import InputError
from metaheur.analysis.comparison import analyse
from metaheur.analysis.tolerance import Tolerance
from support import SHARED, needs_shared
from support.results import all_tests, compared, frame


def random_results(seed):
    """Three algorithms of unequal merit, with ties, skew, infeasible runs and unequal numbers of runs."""
    rng = np.random.default_rng(seed)
    instances = rng.choice([1, 9, 14])
    costs = {}
    for name, spread in zip("abc", rng.permutation([1, 3, 9]), strict=True):
        costs[name] = rng.exponential(spread, (instances, rng.integers(1, 12))).round().tolist()
    results = frame(**costs)
    return results.assign(feasible=rng.random(len(results)) > 0.1)


@pytest.mark.parametrize("seed", range(8))
def test_shifting_or_scaling_an_instance_changes_no_test_and_no_finding(seed):
    results = random_results(seed)
    rng = np.random.default_rng(seed)
    instance = results.instance.factorize()[0]
    shifts = rng.choice([0, 100, -3, 1e6], 14)[instance]
    scales = 10 ** rng.uniform(-30, 30, 14)[instance]
    before = analyse(results, False, {})[0]
    after = analyse(results.assign(objective=(results.objective + shifts) * scales), False, {})[0]
    mirrored = analyse(results.assign(objective=-results.objective), True, {})[0]

    assert after.pairs == mirrored.pairs == before.pairs
    assert after.verdict[0] == before.verdict[0]


@pytest.mark.parametrize("seed", range(8))
def test_a_pair_depends_on_no_third_algorithm(seed):
    results = random_results(seed)
    among_three = all_tests(results).pairs[0]
    (alone,) = all_tests(results[results.algorithm != "c"]).pairs
    assert replace(among_three, p_adjusted=alone.p, winner=alone.winner) == alone
    assert among_three.winner in (None, alone.winner)


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_the_rows_changes_no_test(seed):
    results = random_results(seed)

    def outcomes(tests):
        return {frozenset((pair.a, pair.b)): (round(pair.p, 12), pair.winner) for pair in tests.pairs}

    assert outcomes(all_tests(results[::-1])) == outcomes(all_tests(results))


def test_one_lucky_run_an_instance_wins_nothing():
    assert compared(steady=[[0.001, 0.002, 0.003]] * 8, lucky=[[1e-6, 50, 60]] * 8).pairs[0].winner == "steady"


def test_a_tiny_best_hides_no_difference_among_the_rest():
    assert [pair.winner for pair in compared(a=[1e-20] * 8, b=[1e-4] * 8, c=[1e3] * 8).pairs] == ["a", "a", "b"]


@pytest.mark.parametrize(
    ("cost", "tolerance", "winner"),
    [
        (300 + 6e-11, None, None),
        (300 + 6e-11, 0, "a"),
        (300.000001, None, "a"),
        (300.5, 0.5, None),
        (300.6, "0.5", "a"),
        (303, "1%", None),
        (303.1, "1 %", "a"),
    ],
)
def test_differences_within_the_tolerance_are_ties(cost, tolerance, winner):
    result = compared(tolerance=tolerance, a=[300] * 8, b=[cost] * 8)
    assert result.pairs[0].winner == result.classical_pairs[0].winner == winner
    assert result.verdict[0].startswith("No difference") == (winner is None)


def test_a_chain_of_ties_does_not_join_its_ends():
    assert compared(tolerance=1, a=[[0, 1]], b=[[2, 2]]).pairs[0].a12 == 0.75


@pytest.mark.parametrize("given", [-1, "a lot", "100%", math.nan, math.inf, ""])
def test_a_senseless_tolerance_is_refused(given):
    with pytest.raises(InputError, match="tolerance: should be"):
        Tolerance.parse(given)


@pytest.mark.parametrize(
    ("sizes", "instances", "noise"),
    [
        ((30, 1), 20, "ties"),
        ((30, 1), 12, "skewed"),
        ((30, 3), 12, "infeasible"),
        ((30, 30), 8, "skewed"),
        ((30, 3, 30), 1, "ties"),
    ],
)
def test_equal_algorithms_have_a_winner_about_5_percent_of_the_time_or_less(sizes, instances, noise):
    rng = np.random.default_rng(1)
    repeats = 80
    algorithm = np.tile(np.repeat(list("abc"[: len(sizes)]), sizes), instances)
    results = pd.DataFrame({"algorithm": algorithm, "instance": np.repeat(np.arange(instances), sum(sizes))})
    winners = 0
    for _ in range(repeats):
        costs = rng.lognormal(0, 1.5, len(results))
        results["objective"] = np.floor(costs / 7) if noise == "ties" else costs
        results["feasible"] = costs < 4 if noise == "infeasible" else True
        winners += any(pair.winner for pair in all_tests(results).pairs)
    assert winners / repeats <= 0.05 + 2 * math.sqrt(0.05 * 0.95 / repeats)


def test_one_run_that_is_usually_at_the_optimum_does_not_beat_thirty_of_its_kind():
    thirty = [0] * 28 + [1, 1]
    (pair,) = compared(one=[0] * 10, thirty=[thirty] * 10).pairs
    assert pair.p == pytest.approx(1)  # it leads on all ten, as equal algorithms do (29/31)^10 = 51% of the time


@pytest.mark.parametrize("instances", [9, 30, 70])
def test_the_classical_figures_are_scipys(instances):
    costs = np.random.default_rng(instances).normal([[[0]], [[0.3]], [[0.8]]], size=(3, instances, 4))
    tests = all_tests(frame(**dict(zip("abc", costs.tolist(), strict=True))))
    means = costs.mean(axis=2)
    assert tests.friedman_p == pytest.approx(stats.friedmanchisquare(*means).pvalue)
    assert [tests.mean_ranks[name] for name in "abc"] == pytest.approx(stats.rankdata(means, axis=0).mean(axis=1))
    expected = [stats.wilcoxon(means[first], means[second]).pvalue for first, second in ((0, 1), (0, 2), (1, 2))]
    assert [pair.p for pair in tests.classical] == pytest.approx(expected)


@needs_shared
def test_the_classical_figures_are_the_published_ones_on_cec_2022():
    table = pd.read_csv(SHARED / "data/results/cec2022-20d.csv", converters={"err": float})
    results = table.rename(columns={"alg": "algorithm", "fid": "instance", "err": "objective"})
    tests = all_tests(results.assign(feasible=True))
    first_three = {name: round(rank, 3) for name, rank in list(tests.mean_ranks.items())[:3]}
    assert first_three == {"LSHADE": 2.208, "jSO": 2.417, "JADE": 3.208}
    assert f"{tests.friedman_p:.2e}" == "1.59e-17"
