"""Scores, gaps and intervals, against answers worked out by hand."""

import math

import numpy as np
import pandas as pd
import pytest

from metaheur.analysis.runs import prepare
from metaheur.analysis.statistics import interval, run_tests


def runs_of(objectives, maximize=False, reference=None):
    """From the objectives of each (algorithm, instance)."""
    rows = [
        {"algorithm": algorithm, "instance": instance, "objective": float(value), "feasible": not math.isnan(value)}
        for (algorithm, instance), values in objectives.items()
        for value in values
    ]
    return prepare(pd.DataFrame(rows), maximize, reference or {})


def table(**algorithms):
    """One run of each algorithm on each instance, as far as its list goes."""
    return runs_of({(name, f"i{i}"): [value] for name, own in algorithms.items() for i, value in enumerate(own)})


@pytest.mark.parametrize(
    ("objectives", "options", "gaps", "scores"),
    [
        ([200, 250, math.nan], {}, [0, 25, math.inf], [0, 0.2, 2]),
        ([200, 150], {"maximize": True}, [0, 25], [0, 0.2]),
        ([200, 250], {"reference": {"i": 160}}, [25, 56.25], [0, 0.2]),
        ([0, 0.25, 0.5], {}, [0, 50, 100], [0, 1 / 3, 0.5]),
        ([2, 6], {"reference": {"i": 0}}, [50, 150], [0, 2 / 3]),
        ([3, 3], {"reference": {"i": 0}}, [300, 300], [0, 0]),
        ([1e-300, 1e300], {}, [0, math.inf], [0, 1]),
    ],
)
def test_gaps_and_scores(objectives, options, gaps, scores):
    frame = runs_of({("a", "i"): objectives}, **options).frame
    assert frame.gap.tolist() == pytest.approx(gaps)
    assert frame.score.tolist() == pytest.approx(scores)


@pytest.mark.parametrize(("maximize", "gap"), [(False, 25), (True, -25)])
def test_the_gap_of_a_point_on_a_trace(maximize, gap):
    assert runs_of({("a", "i"): [8]}, maximize).gap_of("i", np.array([10.0])).tolist() == [gap]


def test_an_algorithm_scores_the_mean_of_its_runs():
    assert runs_of({("a", "i"): [200, 250, math.nan]}).scores.loc["i", "a"] == pytest.approx(2.2 / 3)


def test_a_run_without_an_objective_has_failed_only_if_it_stopped_so():
    frame = runs_of({("a", "i"): [math.nan] * 2}).frame.drop(columns="failed")
    assert prepare(frame.assign(stopped=["seconds", "failed"]), False, {}).frame.failed.tolist() == [False, True]


def test_the_bootstrap_interval_of_a_mean():
    values = np.tile([-1.0, 1.0], 50)  # the standard error is 0.1
    assert interval(np.mean, values) == pytest.approx((-0.196, 0.196), abs=0.025)
    assert interval(np.mean, values[:2]) == (-1, 1)
    assert interval(np.mean, values[:1]) is None


@pytest.mark.parametrize(
    ("lengths", "applies"),
    [((4, 4), False), ((4, 4, 2), True), ((5, 5, 2), False), ((2, 2, 1), False), ((2, 2, 2), True)],
)
def test_friedman_needs_three_algorithms_on_two_instances_and_on_half_of_all(lengths, applies):
    runs = table(**{f"a{number}": [number + 1] * length for number, length in enumerate(lengths)})
    assert (run_tests(runs, intervals=False).friedman_p is not None) == applies


def test_friedman_finds_nothing_where_all_tie():
    assert run_tests(table(a=[1, 2], b=[1, 2], c=[1, 2]), intervals=False).friedman_p == 1


def test_no_pair_has_a_winner_unless_friedman_finds_a_difference():
    # c is first on half of the instances and last on the rest. The rank sums are 12, 20 and 16, so χ² = 4.
    tests = run_tests(table(a=[2] * 8, b=[3] * 8, c=[1, 4] * 4), intervals=False)
    assert tests.friedman_p == pytest.approx(math.exp(-4 / 2))
    assert tests.pairs[0].p_adjusted == pytest.approx(3 * 2 / 256)
    assert tests.pairs[0].winner is None


def test_tied_instances_are_left_out_of_the_test_but_count_in_the_effect():
    (pair,) = run_tests(table(a=[5] * 8, b=[5, 5, *[4] * 6])).pairs
    assert pair.p == 2 / 64
    assert pair.winner == "b"
    assert pair.a12 == 1 / 8
    assert pair.units == 8
    assert pair.a12_interval[0] < pair.a12 < pair.a12_interval[1]


def test_on_one_instance_the_units_are_the_fewer_runs():
    (pair,) = run_tests(runs_of({("a", "i"): [1, 2, 3], ("b", "i"): [4, 5]}), intervals=False).pairs
    assert pair.p == pytest.approx(2 / 10)
    assert pair.a12 == pytest.approx(1)
    assert pair.units == pytest.approx(2)


def test_two_instances_are_two_units_however_many_runs_they_have():
    runs = runs_of({(name, instance): [cost] * 9 for name, cost in (("a", 1), ("b", 2)) for instance in "ij"})
    assert run_tests(runs, intervals=False).pairs[0].p == 2 / 4


def test_friedman_on_one_order_everywhere():
    # The rank sums are 3, 6 and 9, so χ² = 6.
    tests = run_tests(table(a=[1] * 3, b=[2] * 3, c=[3] * 3), intervals=False)
    assert tests.friedman_p == pytest.approx(math.exp(-6 / 2))


def test_tied_instances_take_up_no_ranks():
    # Of the ranks 1 to 4, a loses rank 3. Five of the 16 patterns of signs have a sum of 3 or less.
    (pair,) = run_tests(table(a=[*[100] * 7, 103, 100], b=[*[100] * 5, 101, 102, 100, 104]), intervals=False).pairs
    assert pair.p == 2 * 5 / 16


def test_runs_that_all_tie_have_p_of_1():
    (pair,) = run_tests(runs_of({("a", "i"): [5] * 3, ("b", "i"): [5] * 2}), intervals=False).pairs
    assert pair.p == 1
    assert pair.a12 == 0.5


def test_a12_with_unequal_numbers_of_runs():
    (pair,) = run_tests(runs_of({("a", "i"): [1, 5, 2], ("b", "i"): [3]}), intervals=False).pairs
    assert pair.a12 == pytest.approx(2 / 3)
