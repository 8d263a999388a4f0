"""Gaps, tests and intervals, against answers worked out by hand."""

import math

import numpy as np
import pandas as pd
import pytest

from metaheur.analysis.intervals import interval_of_a12, interval_of_mean
from metaheur.analysis.runs import prepare
from metaheur.analysis.statistics import on_instance, run_tests
from metaheur.analysis.tolerance import Tolerance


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
    ("objectives", "options", "gaps", "unit"),
    [
        ([200, 250, math.nan], {}, [0, 25, math.inf], "%"),
        ([200, 150], {"maximize": True}, [0, 25], "%"),
        ([-200, -150], {}, [0, 25], "%"),
        ([200, 250], {"reference": {"i": 160}}, [25, 56.25], "%"),
        ([0, 0.25, 0.5], {}, [0, 0.25, 0.5], ""),
        ([5e-14, 4], {}, [0, 4], ""),
        ([2, 6], {"reference": {"i": 0}}, [2, 6], ""),
        ([1e-300, 1e300], {}, [0, 1e300], ""),
    ],
)
def test_gaps(objectives, options, gaps, unit):
    runs = runs_of({("a", "i"): objectives}, **options)
    assert runs.frame.gap.tolist() == pytest.approx(gaps)
    assert runs.gap_unit == unit


def test_one_best_of_0_makes_all_gaps_differences():
    assert table(a=[0, 200], b=[1, 250]).frame.gap.tolist() == [0, 0, 1, 50]


@pytest.mark.parametrize(("maximize", "gap"), [(False, 25), (True, -25)])
def test_the_gap_of_a_point_on_a_trace(maximize, gap):
    assert runs_of({("a", "i"): [8]}, maximize).gap_of("i", np.array([10.0])).tolist() == [gap]


def test_means_rank_by_the_share_of_infeasible_runs_and_then_by_cost():
    cells = {"a": [1, math.nan], "b": [7, 8], "c": [1, 2, 4], "d": [2, 2, 3], "e": [math.nan]}
    ranks = run_tests(runs_of({(name, "i"): values for name, values in cells.items()}), intervals=False).mean_ranks
    assert list(ranks.items()) == [("c", 1.5), ("d", 1.5), ("b", 3), ("a", 4), ("e", 5)]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [([1, 2, 3, 4], [5, 6, 7, 8], 1), ([1, 2, 3], [5, 6, 7], 0), ([5, 6, 7, 8], [1, 2, 3, 4], -1), ([1, 9], [4], -1)],
)
def test_wins_ties_and_losses_on_an_instance(first, second, expected):
    runs = runs_of({("a", "i"): first, ("b", "i"): second, ("a", "j"): [1]})
    assert on_instance(runs, "a", "b", "i") == expected
    assert on_instance(runs, "a", "b", "j") is None


def test_a_run_without_an_objective_has_failed_only_if_it_stopped_so():
    frame = runs_of({("a", "i"): [math.nan] * 2}).frame.drop(columns="failed")
    assert prepare(frame.assign(stopped=["seconds", "failed"]), False, {}).frame.failed.tolist() == [False, True]


def test_the_bootstrap_interval_of_a_mean():
    values = np.tile([-1.0, 1.0], 50)  # the standard error is 0.1
    assert interval_of_mean(values) == pytest.approx((-0.196, 0.196), abs=0.025)
    assert interval_of_mean(values[:2]) == (-1, 1)
    assert interval_of_mean(values[:1]) is None


def test_the_bootstrap_interval_of_a12():
    first = np.tile([1.0, 3.0], 50)  # each wins or loses against all of the second, so the standard error is 0.05
    second = np.full(7, 2.0)
    assert interval_of_a12(first, second, Tolerance()) == pytest.approx((0.402, 0.598), abs=0.013)
    assert interval_of_a12(first, second, Tolerance(absolute=1)) == (0.5, 0.5)
    assert interval_of_a12(second, second + 1, Tolerance()) == (1, 1)


@pytest.mark.parametrize(
    ("lengths", "applies"),
    [((4, 4), False), ((4, 4, 2), True), ((5, 5, 2), False), ((2, 2, 1), False), ((2, 2, 2), True)],
)
def test_friedman_needs_three_algorithms_on_two_instances_and_on_half_of_all(lengths, applies):
    runs = table(**{f"a{number}": [number + 1] * length for number, length in enumerate(lengths)})
    assert (run_tests(runs, intervals=False).friedman_p is not None) == applies


def test_friedman_finds_nothing_where_all_tie():
    assert run_tests(table(a=[1, 2], b=[1, 2], c=[1, 2]), intervals=False).friedman_p == 1


def test_no_classical_pair_has_a_winner_unless_friedman_finds_a_difference():
    # c is first on half of the instances and last on the rest. The rank sums are 12, 20 and 16, so χ² = 4.
    tests = run_tests(table(a=[2] * 8, b=[3] * 8, c=[1, 4] * 4), intervals=False)
    assert tests.friedman_p == pytest.approx(math.exp(-4 / 2))
    assert tests.classical[0].p_adjusted == pytest.approx(3 * 2 / 256)
    assert tests.classical[0].winner is None
    assert tests.pairs[0].winner == "a"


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
    (pair,) = run_tests(table(a=[*[100] * 7, 103, 100], b=[*[100] * 5, 101, 102, 100, 104]), intervals=False).classical
    assert pair.p == 2 * 5 / 16


def test_runs_that_all_tie_have_p_of_1():
    (pair,) = run_tests(runs_of({("a", "i"): [5] * 3, ("b", "i"): [5] * 2}), intervals=False).pairs
    assert pair.p == 1
    assert pair.a12 == 0.5


def test_a12_with_unequal_numbers_of_runs():
    (pair,) = run_tests(runs_of({("a", "i"): [1, 5, 2], ("b", "i"): [3]}), intervals=False).pairs
    assert pair.a12 == pytest.approx(2 / 3)
