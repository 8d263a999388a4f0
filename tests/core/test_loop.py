import json
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from metaheur import Batch, ConformanceError, InputError, Part, Problem, check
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
    assert toss(iterations=7).iterations == 7
    assert toss(iterations=7).stopped == "iterations"
    assert toss(seconds=0.02).stopped == "seconds"
    stalled = toss(stagnation=20)
    assert stalled.stopped == "stagnation"
    assert stalled.iterations == stalled.trace[-1].iteration + 20


@pytest.mark.parametrize("count", [10, 64])
def test_batches_of_any_size_spend_the_same_evaluations(count):
    result = toss(count=count, evaluations=333)
    assert result.evaluations == 333
    assert result.stopped == "evaluations"


@pytest.mark.parametrize(("maximize", "target"), [(True, 11), (False, 1)])
def test_a_target_stops_at_the_target_and_not_at_once(maximize, target):
    result = toss(maximize, target=target, iterations=10_000)
    assert result.stopped == "target"
    assert result.objective >= 11 if maximize else result.objective <= 1
    assert result.iterations == result.trace[-1].iteration > 0


def test_feasible_outranks_infeasible_and_only_it_meets_a_target():
    result = toss(True, most=3, target=5, iterations=300)
    assert result.objective == 3
    assert result.feasible
    assert result.stopped == "iterations"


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


class Archive(Part):
    """It has a length of 0, so Python takes it for false."""

    def __len__(self):
        return 0

    def repair(self, solutions, run):
        run.metrics["repairs"] = run.metrics.get("repairs", 0) + 1
        return solutions

    def update(self, batch, run):
        run.metrics["updates"] = run.metrics.get("updates", 0) + 1

    def finish(self, run):
        run.metrics["finished"] = True


def test_a_part_of_length_0_is_not_skipped():
    result = toss(iterations=5, parts={"repair": Archive, "update": Archive})
    assert result.metrics == {"repairs": 6, "updates": 5, "finished": True}


def test_only_a_part_that_asks_for_it_starts_when_the_initial_batch_spends_the_budget():
    class Insistent(Archive):
        always_starts = True

    assert toss(evaluations=1, parts={"update": Archive}).metrics == {}
    assert toss(evaluations=1, parts={"update": Insistent}).metrics == {"finished": True}


def test_parts_finish_after_ctrl_c():
    class Impatient(Archive):
        def update(self, batch, run):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as interruption:
        toss(iterations=5, parts={"update": Impatient})
    assert interruption.value.result.stopped == "interrupted"
    assert interruption.value.result.metrics == {"finished": True}


def test_a_part_that_always_starts_does_so_after_ctrl_c_in_the_initial_batch():
    class Impatient(Part):
        def repair(self, solutions, run):
            raise KeyboardInterrupt

    class Insistent(Archive):
        always_starts = True

    with pytest.raises(KeyboardInterrupt) as interruption:
        toss(iterations=5, parts={"repair": Impatient, "update": Insistent})
    assert interruption.value.result.metrics == {"finished": True}


def test_an_error_in_finish_loses_no_search_and_fails_the_check(caplog):
    class Clumsy(Archive):
        def finish(self, run):
            raise KeyError("total")

    assert toss(iterations=5, parts={"update": Clumsy}).iterations == 5
    assert "Clumsy.finish failed" in caplog.text
    with pytest.raises(ConformanceError, match="KeyError"):
        check("update", Clumsy, "permutation")


def test_needs_are_met_by_what_load_sets():
    class Sized(Archive):
        needs = ("size",)

    class Weighed(Archive):
        needs = ("weights",)

    assert toss(iterations=1, parts={"update": Sized}).metrics["updates"] == 1
    with pytest.raises(InputError, match="has no 'weights'"):
        toss(iterations=1, parts={"update": Weighed})


def test_fractions_in_a_solution_are_not_cut_off_in_silence():
    class Halves(Part):
        def repair(self, solutions, run):
            return solutions / 2

    with pytest.raises(ValueError, match="whole numbers"):
        toss(iterations=1, parts={"repair": Halves})


def test_a_search_survives_an_error_in_describing_it(caplog):
    class Careless(Ones):
        def metrics(self, solution):
            return {"mean": 1 / 0}

        def describe(self, solution):
            raise KeyError("name")

        def summary(self, solution):
            return ""

    result = solve(False, Careless, {"initializer": Coins, "constructor": Coins}, iterations=0)
    assert result.solution == {"labels": [0, 1] * 6}
    assert "ZeroDivisionError" in caplog.text
    assert "KeyError" in caplog.text


def test_any_metric_becomes_strict_json():
    class Curious(Archive):
        def finish(self, run):
            run.metrics |= {"set": {2, 1}, "third": Fraction(1, 4), "path": Path("a"), "nan": np.float32("nan")}

    metrics = toss(iterations=0, parts={"repair": Curious}).metrics
    assert json.loads(json.dumps(metrics, allow_nan=False)) == {
        "repairs": 1,
        "set": [1, 2],
        "third": 0.25,
        "path": "a",
        "nan": None,
    }
