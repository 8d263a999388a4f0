import pytest

from metaheur.analysis.gain import Gain, measure_gain

FORBIDDEN = {"objective": None, "feasible": False, "violations": {"forbidden": 1.0}, "maximize": False}
FAILED = None


def result(objective, violation=0, maximize=False):
    return {"objective": objective, "feasible": not violation, "violations": {"v": violation}, "maximize": maximize}


def gain_of(instances, start, tuned):
    sides = [
        [{"instance": name, "result": outcome} for name, outcome in zip(instances, side, strict=True)]
        for side in (start, tuned)
    ]
    return measure_gain(*sides, unseen=True)


def test_on_five_instances_the_interval_is_over_their_means():
    # The gains are 1 to 5 percent, with a standard error of 0.7071, and t(0.975, 4) = 2.776.
    tuned = [98, 100, 980, 980, 97, 97, 96, 96, 95, 95]
    gain = gain_of("aabbccddee", map(result, [100, 100, 1000, 1000, *[100] * 6]), map(result, tuned))
    assert gain.low == pytest.approx(3 - 1.963, abs=0.001)
    assert gain.mean == pytest.approx(3, abs=0.001)
    assert gain.high == pytest.approx(3 + 1.963, abs=0.001)
    assert gain.instances == 5
    assert gain.pairs == 10
    assert gain.feasible == (10, 10)


def test_on_four_instances_the_interval_is_over_runs():
    gain = gain_of("aabcd", [result(100)] * 5, map(result, [99, 98, 97, 96, 95]))
    assert gain.mean == pytest.approx(3, abs=0.001)
    assert gain.high == pytest.approx(3 + 1.963, abs=0.001)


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


def test_pairs_are_won_by_feasibility_then_by_violation_and_a_forbidden_run_beats_only_a_failed_one():
    ranking = [result(1), result(2), result(0, 0.5), result(0, 1e9), FORBIDDEN, FAILED]
    assert gain_of("aaaaa", ranking[1:], ranking[:-1]).mean == 100
    assert gain_of("aaaaa", ranking[:-1], ranking[1:]).mean == -100
    assert gain_of("aaaaaa", ranking, ranking).mean == 0


@pytest.mark.parametrize("feasible", [(1, 2), (2, 1)])
@pytest.mark.parametrize("other", [FORBIDDEN, FAILED])
def test_one_infeasible_run_on_either_side_changes_the_measure(other, feasible):
    start, tuned = ([result(5), result(5) if count == 2 else other] for count in feasible)
    gain = gain_of("aa", start, tuned)
    assert gain.measure == "% more pairs won than lost"
    assert gain.feasible == feasible


@pytest.mark.parametrize(
    ("low", "mean", "high", "claim", "undecided"),
    [
        (0.1, 0.2, 0.3, "Tuning helped.", False),
        (0, 0.2, 0.4, "Tuning did not help.", True),
        (-0.1, 0.2, 0.5, "Tuning did not help.", True),
        (0, 0, 0, "Tuning did not help.", False),
        (-0.5, -0.2, 0.1, "Tuning did not help.", False),
        (-0.3, -0.2, -0.1, "Tuning did not help. The tuned configuration is worse.", False),
    ],
)
def test_the_claim_follows_the_interval(low, mean, high, claim, undecided):
    sentences = Gain(mean, low, high, "%", True, 5, 20, (20, 20)).sentences()
    assert sentences[0] == claim
    assert sentences[1].startswith("On 5 unseen test instances,")
    assert len(sentences) == 2 + undecided


def test_infeasible_runs_and_few_instances_are_said():
    assert Gain(2, 1, 3, "%", True, 1, 20, (18, 19)).sentences()[1:] == [
        "On 1 unseen test instance, the gain is 2.00% (95% interval 1.00 to 3.00), over 20 pairs of runs.",
        "Feasible runs: 18 at the start, 19 tuned.",
        "With so few instances, the interval is over seeds and says nothing of other instances.",
    ]
