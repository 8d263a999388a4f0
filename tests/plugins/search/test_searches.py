from itertools import count, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metaheur_search.crossovers import cross_groupings, cross_permutations, cross_tours, crossover_for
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


@given(st.permutations(range(9)), st.permutations(range(9)), st.integers(0, 99))
def test_children_are_permutations_that_keep_what_parents_share(first, second, seed):
    first, second, rng = np.array(first), np.array(second), np.random.default_rng(seed)
    child = cross_permutations(first, second, rng)
    assert sorted(child) == list(range(9))
    assert sorted(cross_tours(first, second, rng)) == list(range(9))
    assert (child == first)[first == second].all()


def children(cross, first, second):
    rng = np.random.default_rng(1)
    return {tuple(cross(np.array(first), np.array(second), rng)) for _ in range(300)}


def test_each_place_of_a_permutation_can_come_from_either_parent():
    expected = {(0, 1, 2, 3), (1, 0, 2, 3), (0, 1, 3, 2), (1, 0, 3, 2)}
    assert children(cross_permutations, [0, 1, 2, 3], [1, 0, 3, 2]) >= expected


def test_order_crossover_goes_on_from_the_stretch_as_the_second_tour_does():
    second = [0, 2, 4, 1, 3]
    expected = set()
    for start, length in product(range(5), range(1, 5)):
        stretch = [(start + step) % 5 for step in range(length)]
        onward = (second * 2)[second.index(stretch[-1]) :][:5]
        expected.add((*stretch, *(city for city in onward if city not in stretch)))
    assert children(cross_tours, range(5), second) == expected


def test_groups_are_matched_by_their_largest_overlaps():
    first = [0, 0, 0, 0, 1, 1, 1, 2, 2]
    second = [2, 2, 2, 0, 0, 0, 0, 1, 2]
    assert children(cross_groupings, first, second) == {
        (0, 0, 0, 0, 1, 1, 1, 2, 2),
        (0, 0, 0, 1, 1, 1, 1, 2, 0),
        (0, 0, 0, 1, 1, 1, 1, 2, 2),
        (0, 0, 0, 0, 1, 1, 1, 2, 0),
    }


@pytest.mark.parametrize(("tour", "cross"), [(True, cross_tours), (False, cross_permutations)])
def test_the_crossover_suits_the_problem(tour, cross):
    problem = begin(displacement, {"name": "permutation", "items": 4, "tour": tour})[1].problem
    assert crossover_for(problem) is cross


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


@given(st.lists(st.integers(0, 3), min_size=4, max_size=12), st.permutations(range(4)))
def test_crossing_a_grouping_with_itself_under_other_labels_changes_nothing(labels, renamed):
    first = np.array(labels)
    assert (cross_groupings(first, np.array(renamed)[first], np.random.default_rng(1)) == first).all()


@pytest.mark.parametrize("preset", ["default", "annealing", "tabu", "mmas"])
def test_a_slow_cost_function_is_not_called_once_time_is_up(preset, monkeypatch):
    calls = []
    monkeypatch.setattr("metaheur.jit.clock.now", lambda: len(calls))  # each call takes a second
    result = solve(
        lambda order: calls.append(1) or displacement(order), {"name": "permutation", "items": 30}, preset, seconds=40
    )
    assert 40 <= len(calls) <= 44
    assert result.evaluations == len(calls) - 1
