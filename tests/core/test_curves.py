"""`run.log`, and the thinning of its curves."""

import math
from fractions import Fraction

import numpy as np
import pytest

from metaheur import InputError, Permutations, Problem, Run
from metaheur.core.budget import Budget


class FirstItem(Problem):
    def load(self, file):
        self.encoding = Permutations(4)

    def cost(self, solution):
        return solution[0]


@pytest.fixture
def run():
    problem = FirstItem()
    problem.load(None)
    return Run(problem, Budget(iterations=1), seed=0)


def test_a_point_has_the_moment_at_which_it_was_logged(run):
    run.iteration = 3
    run.spend(7)
    run.log(heat=np.float32(2.5), self=True, share=Fraction(1, 4), total=np.array(9))
    assert {name: points[0].value for name, points in run.curves.items()} == {
        "heat": 2.5,
        "self": 1,
        "share": 0.25,
        "total": 9,
    }
    assert run.curves["heat"][0][:2] == (3, 7)


@pytest.mark.parametrize("count", [1, 200, 201, 399, 400, 401, 5000])
@pytest.mark.parametrize("iterations_apart", [0, 1, 8])
def test_a_curve_is_thinned_evenly_and_keeps_both_ends(run, count, iterations_apart):
    for number in range(count):
        run.iteration += iterations_apart
        run.log(number=number)
        assert len(run.curves["number"]) <= 200
    values = [point.value for point in run.curves["number"]]
    assert (values[0], values[-1]) == (0, count - 1)
    assert len(values) >= min(count, 100)
    assert max(np.diff(values), default=0) <= max(1, 4 * count / 200)
    if count <= 200:
        assert values == list(range(count))


@pytest.mark.parametrize("period", [2, 5, 10])
def test_thinning_hides_no_period(run, period):
    for run.iteration in range(1, 3001):
        run.log({"due": run.iteration % period == 0})
    assert np.mean([point.value for point in run.curves["due"]]) == pytest.approx(1 / period, abs=0.08)


def test_a_curve_that_is_logged_ever_more_seldom_keeps_its_late_points(run):
    for run.iteration in [*range(1, 1000), *range(1000, 100_001, 1000)]:
        run.log(seldom=0)
    iterations = [point.iteration for point in run.curves["seldom"]]
    assert iterations[-99:] == list(range(2000, 100_001, 1000))


@pytest.mark.parametrize("value", ["1.5", None, [1], np.ones(1), 1j, np.str_("2")])
def test_a_value_that_is_no_number_is_refused(run, value):
    with pytest.raises(InputError, match="heat should be one number"):
        run.log(heat=value)


def test_numbers_that_are_not_finite_are_kept(run):
    for value in (math.nan, math.inf, -(10**400)):
        run.log(odd=value)
    np.testing.assert_equal([point.value for point in run.curves["odd"]], [math.nan, math.inf, -math.inf])


def test_curves_past_the_limit_are_dropped_with_one_warning(run, caplog):
    for _ in range(2):
        run.log(**{f"curve{number}": number for number in range(60)})
    assert [len(points) for points in run.curves.values()] == [2] * 50
    assert caplog.text.count("A run keeps 50 curves") == 1
    assert "curve50" in caplog.text
