from itertools import pairwise

import numpy as np
import pytest

from metaheur.analysis.gain import Gain, gains_by_instance, measure_gain
from metaheur.analysis.mean_interval import mean_interval

FORBIDDEN = {"objective": None, "feasible": False, "violations": {"forbidden": 1.0}, "maximize": False}
FAILED = None


def result(objective, violation=0, maximize=False):
    return {"objective": objective, "feasible": not violation, "violations": {"v": violation}, "maximize": maximize}


def records(instances, results):
    return [{"instance": name, "result": outcome} for name, outcome in zip(instances, results, strict=True)]


def gain_of(instances, start, tuned):
    return measure_gain(records(instances, start), records(instances, tuned), unseen=True)


def test_on_five_instances_the_interval_is_over_their_means():
    # The gains are 1 to 5 percent, and the interval of five values reaches from the least to the greatest.
    tuned = [98, 100, 980, 980, 97, 97, 96, 96, 95, 95]
    gain = gain_of("aabbccddee", map(result, [100, 100, 1000, 1000, *[100] * 6]), map(result, tuned))
    assert gain.low == pytest.approx(1, abs=0.001)
    assert gain.mean == pytest.approx(3, abs=0.001)
    assert gain.high == pytest.approx(5, abs=0.001)
    assert gain.instances == 5
    assert gain.pairs == 10
    assert gain.feasible == (10, 10)


def test_on_four_instances_the_interval_is_over_runs():
    gain = gain_of("aabcd", [result(100)] * 5, map(result, [99, 98, 97, 96, 95]))
    assert gain.mean == pytest.approx(3, abs=0.001)
    assert gain.high == pytest.approx(5, abs=0.001)


def test_on_six_instances_each_counts_once_however_many_runs_it_has():
    assert gain_of("aabcdef", [result(100)] * 7, map(result, [94, 94, *[100] * 5])).mean == pytest.approx(1)


@pytest.mark.parametrize(
    ("start", "tuned", "percent"),
    [
        (result(200, maximize=True), result(205, maximize=True), 2.5),
        (result(-200), result(-210), 5),
        (result(0), result(0.5), -50),
    ],
)
def test_a_gain_is_in_percent_of_the_start(start, tuned, percent):
    assert gain_of("aa", [start] * 2, [tuned] * 2).mean == pytest.approx(percent)


def test_runs_rank_by_feasibility_then_by_violation_and_a_forbidden_run_beats_only_a_failed_one():
    ranking = [result(-1e9), result(1), result(2), result(1e9), result(0, 0.5), result(0, 1e9), FORBIDDEN, FAILED]
    for start in ranking:
        means = [gain_of("aa", [start] * 2, [tuned] * 2).mean for tuned in ranking]
        assert all(better > worse for better, worse in pairwise(means))
        assert means[ranking.index(start)] == 0


def test_an_infeasible_run_keeps_the_measure_and_counts_as_a_large_loss():
    gain = gain_of("a" * 10, [result(100)] * 10, [result(90)] * 9 + [result(50, violation=1)])
    assert gain.measure == "% of the objective"
    assert gain.mean == pytest.approx((9 * 10 - 250) / 10)
    assert gain.feasible == (10, 9)


def test_where_both_sides_are_infeasible_a_smaller_violation_is_a_gain():
    gain = gain_of("a" * 6, [result(1, violation=6000)] * 6, [result(9, violation=2000)] * 6)
    assert gain.mean == pytest.approx(100 * (1 / 2 - 1 / 4))
    assert gain.sentences()[0] == "Tuning helped."


def test_a_start_near_zero_does_not_drown_the_other_instances_and_the_verdict_says_so():
    gain = gain_of("abcde", map(result, [1e-300, 0, 10, 10, 10]), map(result, [-1e300, 0, 11, 11, 11]))
    assert gain.mean == pytest.approx((200 - 30) / 5)
    assert "held back 1 of them" in gain.sentences()[2]
    assert "reaches 0 on 1 of the instances" in gain.sentences()[3]


def random_run(rng, level, maximize):
    kind = rng.choice(4, p=[0.8, 0.1, 0.05, 0.05])
    objective = level * rng.normal(1, rng.choice([0.01, 3]))
    return [result(objective, 0, maximize), result(objective, rng.exponential(), maximize), FORBIDDEN, FAILED][kind]


def worsened(rng, run):
    if run in (FORBIDDEN, FAILED):
        return FAILED
    harm = 10 ** rng.uniform(-3, 4)
    violation = run["violations"]["v"]
    objective = run["objective"] + (-harm if run["maximize"] else harm)
    worse_objective = result(objective, violation, run["maximize"])
    more_violation = result(run["objective"] * rng.normal(), violation + harm, run["maximize"])
    return [worse_objective, worse_objective, more_violation, FORBIDDEN, FAILED][rng.integers(5)]


def test_a_worse_tuned_run_never_raises_the_mean_or_an_end_of_the_interval():
    rng = np.random.default_rng(1)
    for _ in range(30):
        instances = list(range(rng.choice([1, 2, 5, 7]))) * rng.choice([1, 2, 6])
        levels = rng.choice([0, 1e-9, 100, -100], size=7)
        maximize = rng.random() < 0.5
        start, tuned = ([random_run(rng, levels[name], maximize) for name in instances] for _ in range(2))
        gains = [gain_of(instances, start, tuned)]
        for position in rng.integers(len(tuned), size=3):
            tuned[position] = worsened(rng, tuned[position])
            gains.append(gain_of(instances, start, tuned))
        for before, after in pairwise(gains):
            assert after.mean <= before.mean
            assert after.low <= before.low
            assert after.high <= before.high


def test_on_many_normal_values_the_interval_is_about_that_of_the_textbook():
    values = np.random.default_rng(1).normal(size=100)
    half_width = 1.984 * values.std(ddof=1) / 10
    assert mean_interval(values) == pytest.approx((values.mean() - half_width, values.mean() + half_width), abs=0.015)


def test_the_luck_of_the_start_does_not_make_an_equal_configuration_look_better():
    rng = np.random.default_rng(1)
    start, tuned = ([result(value, maximize=True) for value in rng.lognormal(size=600)] for _ in range(2))
    assert gain_of(list(range(300)) * 2, start, tuned).sentences()[0] == "No gain was shown."


def test_four_pairs_show_nothing():
    assert gain_of("aaaa", [result(100)] * 4, [result(50)] * 4).sentences() == [
        "No gain was shown.",
        "On 1 unseen test instance, the gain is 50.00% of the objective, over 4 pairs of runs.",
        "An interval takes at least 5 pairs of runs: raise test_seeds.",
    ]


def test_the_test_is_broken_down_by_instance():
    start = records("abab", map(result, [90, 10, 110, 10]))
    tuned = records("abab", [result(80), FAILED, result(90), FORBIDDEN])
    first, second = gains_by_instance(start, tuned)
    assert first.gains == pytest.approx([10, 20])
    assert first.objectives == (100, 85)
    assert second.objectives == (10, None)
    assert second.feasible == (2, 0)


@pytest.mark.parametrize(
    ("low", "mean", "high", "claim", "undecided"),
    [
        (0.1, 0.2, 0.3, "Tuning helped.", False),
        (0, 0.2, 0.4, "No gain was shown.", True),
        (-0.1, 0.2, 0.5, "No gain was shown.", True),
        (0, 0, 0, "No gain was shown.", False),
        (-0.5, -0.2, 0.1, "No gain was shown.", True),
        (-0.3, -0.2, -0.1, "Tuning did not help. The tuned configuration is worse.", False),
    ],
)
def test_the_claim_follows_the_interval(low, mean, high, claim, undecided):
    sentences = Gain(mean, low, high, "%", True, 5, 20, (20, 20)).sentences()
    assert sentences[0] == claim
    assert sentences[1].startswith("On 5 unseen test instances,")
    assert len(sentences) == 3 + undecided


def test_infeasible_runs_and_few_instances_are_said():
    assert Gain(2, 1, 3, "%", True, 1, 20, (18, 19)).sentences()[1:] == [
        "On 1 unseen test instance, the gain is 2.00% (95% interval 1.00 to 3.00), over 20 pairs of runs.",
        "Infeasible runs: 2 of 20 at the start, 1 of 20 tuned. Each counts as a loss of 200 to 300%.",
        "The test cannot rule out very bad runs that are rarer than 3 in 20.",
        "With so few instances, the interval is over seeds and says nothing of other instances.",
    ]


def test_failed_runs_are_told_from_infeasible_ones():
    start = records("aaaaa", [result(100)] * 4 + [FORBIDDEN])
    tuned = records("aaaaa", [result(90)] * 3 + [FAILED] * 2)
    failed, infeasible = measure_gain(start, tuned, unseen=True).sentences()[2:4]
    assert failed.startswith("Runs that failed with an error: 0 of 5 at the start, 2 of 5 tuned.")
    assert infeasible.startswith("Infeasible runs: 1 of 5 at the start, 0 of 5 tuned.")
