from itertools import count

import numpy as np
import pytest

from metaheur_search.metropolis import metropolis
from metaheur_search.walker import Walker
from support import begin, solve, write
from support.problems import displacement


def agreement(labels):
    return (labels == np.arange(len(labels)) % 3).sum()


@pytest.mark.parametrize("preset", ["default", "annealing", "tabu", "memetic", "mmas", "acs"])
def test_a_cost_function_alone_is_solved(preset):
    ordered = solve(displacement, {"name": "permutation", "items": 6}, preset, evaluations=5000)
    assert ordered.instance == "displacement"
    assert ordered.solution == {"permutation": list(range(6))}
    grouped = solve(
        agreement, {"name": "grouping", "items": 6, "labels": 3, "goal": "maximize"}, preset, evaluations=5000
    )
    assert grouped.objective == 6


def test_a_cost_function_in_a_file():
    write("toy.py", "def cost(order):\n    return order[0] - order[-1]\n")
    assert solve("toy.py", {"name": "permutation", "items": 5}, evaluations=500).objective == -4


def test_metropolis_samples_the_boltzmann_distribution():
    a, b = np.array([[0, 1], [0, 0]]), np.array([[0, 1], [3, 0]])  # two assignments, of costs 1 and 3
    walker = Walker(begin((a, b), "qap", "annealing", {"budget.iterations": 1})[1])
    walker.load(np.arange(2, dtype=np.int32))
    costs = []
    for _ in range(5000):
        walker.walk(metropolis, 5, 2.0, 1.0)
        costs.append(walker.moves.cost[0])
    assert costs.count(3) / len(costs) == pytest.approx(1 / (1 + np.e), abs=0.02)


@pytest.mark.parametrize(("seconds_a_walk", "chunk"), [(1e-4, 20_000), (1e-2, 100)])
def test_under_a_time_budget_walks_grow_while_they_are_quick(seconds_a_walk, chunk, monkeypatch):
    ticks = count()
    monkeypatch.setattr("metaheur.jit.clock.now", lambda: next(ticks) * seconds_a_walk)
    run = begin(np.ones((2, 3, 3)), "qap", "annealing", {"budget.seconds": 1e6})[1]
    walker = Walker(run)
    walker.load(np.arange(3, dtype=np.int32))
    walker.walk_in_chunks(metropolis, 60_000, 1.0, 1.0)
    assert walker.chunk == chunk
    assert run.evaluations == 60_000


@pytest.mark.parametrize("preset", ["default", "annealing", "tabu", "mmas"])
def test_a_slow_cost_function_is_not_called_once_time_is_up(preset, monkeypatch):
    calls = []
    monkeypatch.setattr("metaheur.jit.clock.now", lambda: len(calls))  # each call takes a second
    result = solve(
        lambda order: calls.append(1) or displacement(order), {"name": "permutation", "items": 30}, preset, seconds=40
    )
    assert 40 <= len(calls) <= 44
    assert result.evaluations == len(calls) - 1
