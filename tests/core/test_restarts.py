"""Restarts around any pipeline, and the observers of a run."""

from itertools import permutations

import numpy as np
import pytest

from metaheur import ConformanceError, Gauge, InputError, Observer, Part, Restart, check
from support import solve, untimed, write

ORDER = {"name": "permutation", "items": 6}
WEIGHTS = np.random.default_rng(1).integers(0, 50, (6, 6))


def cost(order):
    return float(WEIGHTS[order[:-1], order[1:]].sum())


def witnessed(restart, **budget):
    """The result, and for each start what its update saw: the iteration, the progress and the best cost."""
    starts = []

    class Witness(Part):
        def start(self, run):
            assert not hasattr(self, "seen")
            self.seen = []
            starts.append(self.seen)

        def update(self, batch, run):
            self.seen.append((run.iteration, run.progress, run.best.cost[0]))

    algorithm = {"preset": "random-search", "constructor": {"count": 1}, "update": Witness, "restart": restart}
    return solve(cost, ORDER, algorithm, overrides={"budget": budget}), starts


def test_each_start_has_new_parts_and_its_own_progress_and_best():
    result, starts = witnessed({"starts": 5}, iterations=10)
    assert [[seen[:2] for seen in start] for start in starts] == [[(1, 0.5), (2, 1)]] * 5
    bests = [start[-1][2] for start in starts]
    assert bests != sorted(bests, reverse=True)
    assert result.objective == min(bests)
    assert (result.iterations, result.evaluations, result.metrics["starts"]) == (10, 15, 5)
    assert result.stopped == "iterations"
    assert [point.objective for point in result.trace] == sorted({point.objective for point in result.trace})[::-1]


@pytest.mark.parametrize(
    ("restart", "budget", "lengths"),
    [
        ({"iterations": 4}, {"iterations": 10}, [4, 4, 2]),
        ({"iterations": 1, "growth": 2}, {"iterations": 10}, [1, 2, 4, 3]),
        ({"evaluations": 4}, {"evaluations": 10}, [3, 3, 1]),
        ({"evaluations": 1}, {"iterations": 3}, []),
    ],
)
def test_starts_end_at_their_limits_and_the_last_with_the_budget(restart, budget, lengths):
    assert [len(start) for start in witnessed(restart, **budget)[1]] == lengths


def test_a_start_ends_when_it_stagnates():
    _, starts = witnessed({"stagnation": 3}, iterations=40)
    assert len(starts) > 3
    assert all(len({best for _, _, best in start[-3:]}) == 1 for start in starts[:-1])


def test_the_whole_runs_target_and_stagnation_end_all_starts():
    assert witnessed({"iterations": 2}, iterations=10**6, target=100)[0].stopped == "target"
    result, _ = witnessed({"iterations": 2}, stagnation=25)
    assert result.iterations == result.trace[-1].iteration + 25


def test_multi_start_annealing_from_a_config_alone_counts_every_call_and_finds_the_optimum():
    calls = []

    def counted(order):
        calls.append(1)
        return cost(order)

    config = write("multi-start.yaml", "preset: annealing\nrestart: {starts: 4}\nbudget: {evaluations: 3000}\n")
    result = solve(counted, ORDER, config)
    assert result.objective == min(cost(np.array(order)) for order in permutations(range(6)))
    assert result.metrics["starts"] == 4
    assert result.evaluations == 3000
    assert len(calls) <= 3000 + 2  # the answer is scored again
    assert untimed(result) == untimed(solve(counted, ORDER, config))


@pytest.mark.parametrize("restart", [None, {"iterations": 3}])
def test_an_observer_sees_the_whole_run_and_changes_nothing(restart):
    seen = []

    class Rescoring(Observer):
        def observe(self, run):
            seen.append((run.iteration, run.problem.cost(run.best.solutions[0])))

    algorithm = {"preset": "random-search", "restart": restart}
    observed = solve(cost, ORDER, algorithm | {"observe": Rescoring}, evaluations=150)
    assert untimed(observed) == untimed(solve(cost, ORDER, algorithm, evaluations=150))
    assert [iteration for iteration, _ in seen] == list(range(1, observed.iterations + 1))
    assert seen[-1][1] == observed.objective


@pytest.mark.parametrize(
    ("values", "warning"), [(3.0, "Faulty.measure should return a mapping"), ({"heat": 1}, "both log 'heat'")]
)
def test_a_faulty_observer_is_named_and_the_search_goes_on(values, warning, caplog):
    class Faulty(Gauge):
        def measure(self, run):
            return values

    algorithm = {"preset": "random-search", "observe": Faulty}
    assert solve(cost, ORDER, algorithm, iterations=5, callback=lambda run: run.log(heat=2)).iterations == 5
    assert caplog.text.count(warning) == 1


def test_check_does_not_forgive_an_observer():
    class Faulty(Observer):
        def observe(self, run):
            raise KeyError("mine")

    with pytest.raises(ConformanceError, match="mine"):
        check("observe", Faulty, "permutation")


def test_a_restart_that_never_came_is_said():
    assert "never restarted" in witnessed({"convergence": True}, iterations=3)[0].summary
    assert "never restarted" not in witnessed({"iterations": 1}, iterations=3)[0].summary


def test_a_rule_that_returns_no_limits_is_named():
    class Luby(Restart):
        def limits(self, number, run):
            return 5

    with pytest.raises(InputError, match=r"Luby\.limits should return"):
        witnessed(Luby, iterations=3)
