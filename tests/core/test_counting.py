"""Every call of a problem's cost or score during a search is one evaluation."""

import copy
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numba
import numpy as np
import pytest

from metaheur import Part, Problem, below, specialise
from support import solve
from support.problems import GENERAL_PRESETS, Knapsack, displacement

ONCE_MORE_FOR_THE_RESULT = 1


class Tallied(Problem):
    """The data is a list, which grows with each call."""

    def load(self, data):
        self.size = 8
        self.record = data.append
        self.shortcut = self.cost

    def cost(self, solution):
        self.record(1)
        return displacement(solution)


class Batched(Tallied):
    def score(self, solutions):
        return super().score(solutions)


class SetInLoad(Problem):
    def load(self, data):
        self.size = 8
        self.cost = self.shortcut = lambda solution: data.append(1) or displacement(solution)


def improver(work):
    class Improver(Part):
        def improve(self, solutions, run):
            work(solutions, run)
            return solutions

    return {"initializer": "random", "constructor": {"name": "random", "count": 5}, "improve": Improver}


def in_threads(solutions, run):
    with ThreadPoolExecutor(3) as threads:
        list(threads.map(run.problem.cost, solutions))


def counting_itself(solutions, run):
    run.problem.score(solutions)
    run.evaluations += len(solutions)


def _deltas(moves, solution, stream):
    moves.load(solution)
    for _ in range(30):
        moves.delta(moves.draw(stream))
    return 30


def searching_a_neighbourhood(solutions, run):
    moves = run.problem.neighbourhood()
    scored = specialise(_deltas, moves)(moves, solutions[0], run.stream)
    run.evaluations += scored


WAYS_TO_SCORE = {
    "cost": lambda solutions, run: [run.problem.cost(solution) for solution in solutions],
    "cost by keyword": lambda solutions, run: run.problem.cost(solution=solutions[0]),
    "score": lambda solutions, run: run.problem.score(solutions),
    "evaluate": lambda solutions, run: run.evaluate(solutions),
    "a copy": lambda solutions, run: copy.copy(run.problem).cost(solutions[0]),
    "a deep copy": lambda solutions, run: copy.deepcopy(run.problem).score(solutions),
    "threads": in_threads,
    "counting itself": counting_itself,
    "a neighbourhood": searching_a_neighbourhood,
}


@pytest.mark.parametrize("problem", [Tallied, Batched, SetInLoad])
@pytest.mark.parametrize("way", WAYS_TO_SCORE)
def test_a_parts_own_calls_count_once(way, problem):
    calls = []
    result = solve(calls, problem, improver(WAYS_TO_SCORE[way]), iterations=3)
    assert result.evaluations == len(calls) - ONCE_MORE_FOR_THE_RESULT
    assert result.evaluations > 2 + 3 * 5


def test_a_method_that_load_put_aside_counts_too():
    algorithm = improver(lambda solutions, run: run.problem.shortcut(solutions[0]))
    assert solve([], Tallied, algorithm, iterations=3).evaluations == 2 + 3 * 5 + 4


@pytest.mark.parametrize("report", ["adds", "spends"])
def test_the_moves_of_a_kernel_are_added_to_the_calls(report):
    def work(solutions, run):
        run.problem.cost(solutions[0])
        if report == "adds":
            run.evaluations += 70
        else:
            run.spend(70)

    assert solve([], Tallied, improver(work), iterations=3).evaluations == 2 + 3 * 5 + 4 * 71


@pytest.mark.parametrize("budget", [1, 2, 3, 57, 600])
@pytest.mark.parametrize("preset", [*GENERAL_PRESETS, {"preset": "ils", "improve": "anneal"}], ids=str)
def test_every_preset_makes_exactly_the_calls_of_its_budget(preset, budget):
    calls = []

    class TalliedKnapsack(Knapsack):
        def cost(self, solution):
            calls.append(1)
            return super().cost(solution)

    for data, problem in ((calls, Tallied), (12, TalliedKnapsack)):
        calls.clear()
        assert solve(data, problem, preset, evaluations=budget).evaluations == budget
        assert len(calls) == budget + ONCE_MORE_FOR_THE_RESULT


@pytest.mark.parametrize("budget", [7, 50, 200])
@pytest.mark.parametrize("preset", GENERAL_PRESETS)
def test_the_result_is_the_best_solution_that_was_scored(preset, budget):
    scored = []

    class Watched(Knapsack):
        def cost(self, solution):
            excess = np.maximum(self.weights @ solution - self.capacities, 0).sum()
            scored.append((excess, -super().cost(solution)))
            return super().cost(solution)

    result = solve(20, Watched, preset, evaluations=budget)
    assert (sum(result.violations.values()), -result.objective) == min(scored)


def test_scoring_a_given_solution_is_one_evaluation():
    result = solve([], Tallied, "as-given", start={"permutation": list(range(8))[::-1]})
    assert result.evaluations == 1
    assert result.metrics == {"start_objective": 32, "start_feasible": True}


def test_a_part_that_passes_the_budget_is_named():
    algorithm = improver(lambda solutions, run: run.problem.score(np.repeat(solutions, 50, axis=0)))
    assert "52 evaluations, past its budget of 10." in solve([], Tallied, algorithm, evaluations=10).summary


@dataclass(slots=True)
class SlottedSwaps:
    problem: Problem
    by_cost: bool
    order: object = None

    def load(self, solution):
        self.order = solution.copy()

    def store(self, solution):
        solution[:] = self.order

    def standing(self):
        return 0.0, displacement(self.order)

    def draw(self, stream):
        return below(stream, 8), below(stream, 8), 0

    def delta(self, move):
        cost = self.problem.cost if self.by_cost else displacement
        before = cost(self.order)
        self.apply(move)
        after = cost(self.order)
        self.apply(move)
        return after - before

    def allows(self, move):
        return True

    def apply(self, move):
        self.order[[move[0], move[1]]] = self.order[[move[1], move[0]]]

    def adapt(self):
        pass


@pytest.mark.parametrize(("by_cost", "each_move"), [(True, 2), (False, 1)])
def test_a_move_of_a_python_neighbourhood_counts_as_its_calls_or_else_as_one(by_cost, each_move):
    class WithSwaps(Tallied):
        def neighbourhood(self):
            return SlottedSwaps(self, by_cost)

    tabu = {"preset": "tabu", "constructor": {"sample": 1, "steps": 5}}
    assert solve([], WithSwaps, tabu, iterations=3, seconds=1e6).evaluations == 1 + 3 * (5 * 8 * each_move + 1)
    assert solve([], WithSwaps, tabu, evaluations=50).evaluations == 50


def test_an_attribute_named_cost_stays_what_it_is():
    @numba.njit
    def first_item(solution):
        return float(solution[0])

    @numba.njit
    def twice(cost, solution):
        return 2 * cost(solution)

    class Table(Problem):
        def load(self, data):
            self.size = 3
            self.cost = np.array([5.0, 1, 3])

        def score(self, solutions):
            return self.cost[solutions[:, 0]], np.zeros(len(solutions))

    class Compiled(Problem):
        cost = staticmethod(first_item)

        def load(self, data):
            self.size = 3

    assert solve({}, Table, "random-search", iterations=2).objective == 1
    in_a_kernel = improver(lambda solutions, run: run.metrics.update(twice=twice(run.problem.cost, np.array([2]))))
    assert solve({}, Compiled, in_a_kernel, iterations=1).metrics == {"twice": 4}


def test_a_nan_is_an_error_whoever_asks():
    def cost(order):
        return math.nan if len(order) == 2 else 1.0

    algorithm = improver(lambda solutions, run: run.problem.cost(np.array([1, 0])))
    with pytest.raises(ValueError, match=r"the cost is NaN for the solution \[1, 0\]"):
        solve(cost, {"name": "permutation", "items": 4}, algorithm, iterations=1)
