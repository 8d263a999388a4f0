"""What infinity, NaN and the amounts of constraints mean."""

import json
import math

import numpy as np
import pytest

import metaheur
from metaheur import Batch, Problem
from support import begin, cli, solve, write
from support.problems import ANT_PRESETS, GENERAL_PRESETS, Knapsack, displacement

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

PRESETS = [*GENERAL_PRESETS, {"preset": "ils", "improve": "anneal"}, {"preset": "acs", "update": "ant-cycle"}]


@pytest.mark.parametrize(
    ("goal", "forbidden"), [("minimize", math.inf), ("maximize", -math.inf), ("maximize", math.inf)]
)
@pytest.mark.parametrize("preset", PRESETS, ids=str)
def test_a_search_that_starts_on_a_forbidden_solution_goes_on_to_the_optimum(preset, goal, forbidden):
    sign = 1 if goal == "minimize" else -1

    def cost(order):
        return forbidden if order[0] < order[1] else sign * displacement(order)

    problem = {"name": "permutation", "items": 4, "goal": goal}
    result = solve(cost, problem, preset, start={"permutation": [2, 3, 1, 0]}, evaluations=1500)
    assert result.feasible
    assert result.objective == sign * 2


@pytest.mark.parametrize("preset", PRESETS, ids=str)
def test_where_all_is_forbidden_the_result_is_infeasible(preset):
    result = solve(lambda order: math.inf, {"name": "permutation", "items": 4}, preset, evaluations=300)
    assert result.evaluations == 300
    assert not result.feasible
    assert result.objective == math.inf
    assert result.violations == {"forbidden": 1}


def test_a_forbidden_result_is_strict_json():
    write("never.py", "def cost(order):\n    return float('inf')\n")
    problem = ["--problem", "permutation", "--set", "problem.items=3"]
    outcome = cli("solve", "never.py", *problem, "--evaluations", 9, "--json", "--no-track")
    assert outcome.exit_code == 3
    assert json.loads(outcome.stdout)["objective"] is None


def test_a_forbidden_solution_ranks_behind_an_infeasible_one():
    class Harsh(Knapsack):
        def cost(self, solution):
            return -math.inf if solution[0] else super().cost(solution)

    run = begin(8, Harsh)[1]
    batch = run.evaluate(np.array([[1, 0, 0, 0, 0, 0, 0, 0], [0, 1, 1, 1, 1, 1, 1, 1], [0] * 8], np.int32))
    assert batch.ranking().tolist() == [2, 1, 0]


@pytest.mark.parametrize("preset", GENERAL_PRESETS)
def test_nan_is_an_error_that_names_the_solution(preset):
    def cost(order):
        return math.nan if order.tolist() == [0, 1, 2] else 1 + displacement(order)

    with pytest.raises(ValueError, match=r"the cost is NaN for the solution \[0, 1, 2\]"):
        solve(cost, {"name": "permutation", "items": 3}, preset, start={"permutation": [2, 1, 0]}, evaluations=500)


def test_a_nan_violation_and_an_unbeatable_cost_are_errors_too():
    class Unsure(Knapsack):
        def violations(self, solution):
            return {"mass": math.nan}

    with pytest.raises(ValueError, match=r"the violation is NaN for the solution \[[01], [01]\]"):
        solve(2, Unsure, iterations=1)
    with pytest.raises(ValueError, match="the cost is -inf"):
        solve(lambda order: -math.inf, {"name": "permutation", "items": 3}, iterations=1)


class Bins(Problem):
    """Four items of weight 2 go into two bins of capacity 4. The first bin is free."""

    def load(self, data):
        self.size = 4
        self.groups = 2

    def cost(self, solution):
        return solution.sum()

    def excess(self, solution):
        return 2 * np.bincount(solution, minlength=2) - 4

    def violations(self, solution):
        return dict(zip(("first", "second"), self.excess(solution), strict=True))


class BinsInOneArray(Bins):
    def violations(self, solution):
        return {"first": self.excess(solution)}


class BinsInColumns(Bins):
    def score(self, solutions):
        return solutions.sum(axis=1), np.array([self.excess(solution) for solution in solutions])


@pytest.mark.parametrize("problem", [Bins, BinsInOneArray, BinsInColumns])
def test_slack_in_one_constraint_never_pays_for_another(problem):
    result = solve({}, problem, "annealing", iterations=20)
    assert result.objective == 2
    assert result.feasible
    assert result.violations == {}
    overfull = metaheur.score({}, {"labels": [0, 0, 0, 0]}, problem, track=False)
    assert not overfull.feasible
    assert overfull.violations == {"first": 4}


def test_a_score_that_overlooks_a_constraint_does_not_make_the_result_feasible(caplog):
    class Summed(Bins):
        def score(self, solutions):
            return solutions.sum(axis=1), np.array([self.excess(solution).sum() for solution in solutions])

    result = solve({}, Summed, "annealing", iterations=20)
    assert not result.feasible
    assert result.violations == {"first": 4}
    assert "the search ignored it" in caplog.text


def test_a_violation_that_only_score_knows_is_listed():
    class Unnamed(Problem):
        def load(self, data):
            self.size = 3

        def score(self, solutions):
            return np.zeros(len(solutions)), np.full(len(solutions), data_violation)

    data_violation = 2.5
    assert solve({}, Unnamed, iterations=1).violations == {"unnamed": 2.5}
    data_violation = -2.5
    assert solve({}, Unnamed, iterations=1).trace[0].feasible


@pytest.mark.parametrize("preset", [*GENERAL_PRESETS, {"preset": "memetic", "improve": None}], ids=str)
def test_every_preset_packs_a_tight_knapsack(preset):
    assert solve(70, Knapsack, preset, evaluations=6000).feasible


@pytest.mark.parametrize("preset", ["default", "annealing", "tabu"])
def test_searches_by_moves_reach_the_enumerated_optimum_of_a_knapsack(preset):
    optimum = begin(12, Knapsack)[1].problem.optimum()
    assert solve(12, Knapsack, preset, evaluations=6000).objective == optimum


def quality_after(best, costs, violations):
    run = begin(displacement, {"name": "permutation", "items": 2})[1]
    run.best = Batch(np.zeros((1, 2), np.int32), np.array([best[0]], float), np.array([best[1]], float))
    return run.quality(Batch(np.zeros((len(costs), 2), np.int32), np.array(costs, float), np.array(violations, float)))


def test_beside_a_feasible_solution_an_infeasible_one_is_worth_next_to_nothing():
    worth = quality_after((10, 0), costs=[10, 50, 1, 0.5, math.inf], violations=[0, 0, 2, 8, math.inf])
    assert worth == pytest.approx([1 / 10, 1 / 50, 1 / 50_000, 1 / 200_000, 0], abs=1e-15)
    assert (worth > 0).all()


def test_among_infeasible_solutions_only_the_violation_counts():
    assert quality_after((10, 2), costs=[1, 99], violations=[8, 4]) == pytest.approx([1 / 40, 1 / 20])
    assert quality_after((math.inf, math.inf), [math.inf] * 2, [math.inf] * 2).tolist() == [1, 1]


@pytest.mark.parametrize("preset", ANT_PRESETS)
def test_the_costs_of_infeasible_solutions_do_not_steer_the_ants(preset):
    class Inflated(Knapsack):
        def cost(self, solution):
            is_overfull = max(self.violations(solution).values()) > 0
            return super().cost(solution) * (2**30 if is_overfull else 1)

    honest, inflated = (solve(40, problem, preset, iterations=60) for problem in (Knapsack, Inflated))
    assert not honest.trace[0].feasible
    assert honest.feasible
    assert inflated.solution == honest.solution
