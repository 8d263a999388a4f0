import random

import numpy as np
import pytest

from metaheur import Batch, Part, Problem
from support import GEARBOX, solve, untimed


class Ones(Problem):
    """Counts the ones among 12 bits, of which at most `most` may be set."""

    most: int = 12

    def load(self, data):
        self.size, self.groups, self.maximize = 12, 2, data

    def cost(self, solution):
        return solution.sum()

    def violations(self, solution):
        return {"most": solution.sum() - self.most} if solution.sum() > self.most else {}


class Coins(Part):
    count: int = 5

    def initialize(self, run):
        return [[0, 1] * 6]

    def build(self, run):
        return run.rng.integers(2, size=(self.count, 12))


class Scribbler(Part):
    def repair(self, solutions, run):
        solutions[:] = 1
        return solutions

    def update(self, batch, run):
        batch.solutions[:] = 1


def toss(maximize=False, most=12, seed=1, count=5, parts=(), **budget):
    algorithm = {"initializer": Coins, "constructor": Coins(count=count), "budget": budget, **dict(parts)}
    return solve(maximize, {"name": Ones, "most": most}, algorithm, seed=seed)


def test_each_limit_ends_a_run():
    assert (toss(iterations=7).iterations, toss(iterations=7).stopped) == (7, "iterations")
    assert toss(seconds=0.02).stopped == "seconds"
    stalled = toss(stagnation=20)
    assert (stalled.stopped, stalled.iterations) == ("stagnation", stalled.trace[-1].iteration + 20)


@pytest.mark.parametrize("count", [10, 64])
def test_batches_of_any_size_spend_the_same_evaluations(count):
    result = toss(count=count, evaluations=333)
    assert (result.evaluations, result.stopped) == (333, "evaluations")


@pytest.mark.parametrize(("maximize", "target"), [(True, 11), (False, 1)])
def test_a_target_stops_at_the_target_and_not_at_once(maximize, target):
    result = toss(maximize, target=target, iterations=10_000)
    assert result.stopped == "target"
    assert result.objective >= 11 if maximize else result.objective <= 1
    assert result.iterations == result.trace[-1].iteration > 0


def test_feasible_outranks_infeasible_and_only_it_meets_a_target():
    result = toss(True, most=3, target=5, iterations=300)
    assert (result.objective, result.feasible, result.stopped) == (3, True, "iterations")


def test_ties_between_infeasible_solutions_fall_to_cost_and_then_to_the_earlier():
    batch = Batch(np.zeros((4, 1), np.int32), np.array([5.0, 3, 3, 9]), np.array([1.0, 1, 1, 0]))
    assert batch.ranking().tolist() == [3, 1, 2, 0]


@pytest.mark.parametrize("role", ["repair", "update"])
def test_the_reported_cost_belongs_to_the_reported_solution_when_parts_edit_in_place(role):
    result = toss(iterations=20, parts={role: Scribbler})
    assert result.objective == sum(result.solution["labels"]) <= 6


def test_a_seed_fixes_the_result_and_global_random_state_is_untouched():
    before = random.getstate(), np.random.get_state()[1].tolist()
    first, again, other = (solve(GEARBOX, algorithm="paper-aco", iterations=30, seed=seed) for seed in (4, 4, 5))
    assert untimed(first) == untimed(again)
    assert toss(iterations=3, seed=4).solution != toss(iterations=3, seed=5).solution
    assert other.seed == 5
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before


def test_a_nan_score_fails_the_run():
    class Broken(Ones):
        def cost(self, solution):
            return np.nan

    with pytest.raises(ValueError, match="NaN"):
        solve(False, Broken, {"initializer": Coins, "constructor": Coins}, iterations=1)
