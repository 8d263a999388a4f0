"""The ready observers, against distances that are counted pair by pair and pheromone that is worked by hand."""

import math
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.figure import Figure

from metaheur import Batch, Bits, Gauge, Groupings, Integers, Part, Permutations, Pheromone, Population, Reals, Tours
from metaheur_aco.pheromone_picture import draw_pheromone
from metaheur_aco.stagnation import BranchingFactor, Entropy
from metaheur_search.observers.batch import BatchObjective, FeasibleShare
from metaheur_search.observers.diversity import Diversity, mean_distance
from metaheur_search.observers.operator_weights import OperatorWeights
from support import solve, untimed
from support.problems import displacement

ALL = ["batch", "branching-factor", "diversity", "entropy", "feasible-share", "operator-weights", "pheromone-picture"]
PROBLEM = {"name": "permutation", "items": 12}


def edges(tour):
    return {frozenset(edge) for edge in zip(tour, np.roll(tour, 1), strict=True)}


def together(labels):
    return {pair for pair in combinations(range(len(labels)), 2) if labels[pair[0]] == labels[pair[1]]}


@pytest.mark.parametrize(
    ("encoding", "distance"),
    [
        (Permutations(6), lambda a, b: np.mean(a != b)),
        (Bits(6), lambda a, b: np.mean(a != b)),
        (Groupings(6, 3), lambda a, b: np.mean(a != b)),
        (Tours(6), lambda a, b: len(edges(a) - edges(b)) / 6),
        (Reals(2, [0, -5], [1, 5]), lambda a, b: np.mean(abs(a - b) / [1, 10])),
        (Integers(3, [0, 7, 0], [4, 7, 9]), lambda a, b: np.mean(abs(a - b)[[0, 2]] / [4, 9])),
    ],
)
def test_diversity_is_the_mean_distance_of_all_pairs(encoding, distance):
    solutions = encoding.random(7, np.random.default_rng(0))
    expected = np.mean([distance(a, b) for a, b in combinations(solutions, 2)])
    assert mean_distance(solutions, encoding) == pytest.approx(expected)
    assert mean_distance(solutions[[0, 0, 0]], encoding) == 0


def test_partitions_differ_by_the_pairs_that_they_put_together():
    encoding = Groupings(9, 3, interchangeable=True)
    solutions = encoding.random(7, np.random.default_rng(0))
    pairs = list(combinations(map(together, solutions), 2))
    expected = sum(len(a ^ b) for a, b in pairs) / sum(len(a) + len(b) for a, b in pairs)
    assert mean_distance(solutions, encoding) == pytest.approx(expected)


def test_other_spellings_of_one_solution_are_no_diversity():
    assert mean_distance(np.array([[0, 1, 2, 3, 4], [2, 3, 4, 0, 1], [1, 0, 4, 3, 2]]), Tours(5)) == 0
    assert mean_distance(np.array([[0, 0, 1, 2], [2, 2, 0, 1]]), Groupings(4, 3, interchangeable=True)) == 0


def test_diversity_is_that_of_the_population_where_there_is_one():
    members = Batch(np.array([[0, 0], [0, 1]]), np.zeros(2), np.zeros(2))
    run = SimpleNamespace(batch=members[[0, 0]], memory=Population(members, size=2), encoding=Bits(2))
    assert Diversity().measure(run) == {"diversity": 0.5}


def test_the_batch_is_described_by_objectives_without_its_forbidden_solutions():
    batch = Batch(np.zeros((4, 1)), np.array([-1, -3, np.inf, np.inf]), np.array([0, 2, np.inf, np.inf]))
    run = SimpleNamespace(batch=batch, problem=SimpleNamespace(maximize=True))
    assert BatchObjective().measure(run) == {"batch_mean": 2, "batch_spread": 1}
    assert FeasibleShare().measure(run) == {"feasible_share": 0.25}


def test_operator_weights_become_curves():
    run = SimpleNamespace(memory=SimpleNamespace(operator_weights={"worst": 0.25}))
    assert OperatorWeights().measure(run) == {"weight.worst": 0.25}


def test_even_and_settled_pheromone_on_a_tour():
    pheromone = Pheromone(Tours(5).graph(None), ants=1)
    run = SimpleNamespace(memory=pheromone)
    assert Entropy().measure(run)["entropy"] == pytest.approx(1)
    assert BranchingFactor().measure(run)["branching_factor"] == 4  # a node does not follow itself

    pheromone.evaporate(0)
    nodes = np.arange(5)
    pheromone.add(nodes, (nodes + 1) % 5, 1.0)
    pheromone.add(nodes, (nodes - 1) % 5, 1.0)
    assert Entropy().measure(run)["entropy"] == pytest.approx(math.log(2) / math.log(4))
    assert BranchingFactor().measure(run)["branching_factor"] == 2


def test_values_past_a_variables_bounds_are_no_branches():
    pheromone = Pheromone(Integers(2, 0, [1, 3]).graph(None), ants=1)
    pheromone.tau = [[1, 1, 9, 9], [1, 2, 6, 11]]
    run = SimpleNamespace(memory=pheromone)
    assert BranchingFactor(cutoff=0.5).measure(run)["branching_factor"] == 2
    assert BranchingFactor().measure(run)["branching_factor"] == 2.5

    figure = Figure()
    draw_pheromone(pheromone, figure)
    np.testing.assert_allclose(11 * figure.axes[0].images[0].get_array(), [[1, 1, 0, 0], [1, 2, 6, 11]])


@pytest.mark.parametrize("algorithm", ["mmas", "memetic", {"preset": "mmas", "restart": {"iterations": 4}}])
def test_observers_change_no_result(algorithm):
    plain = solve(displacement, PROBLEM, algorithm, iterations=10)
    watched = solve(displacement, PROBLEM, algorithm, overrides={"observe": ALL}, iterations=10)
    assert untimed(watched) == untimed(plain)
    assert [point[:2] for point in watched.trace] == [point[:2] for point in plain.trace]
    assert [point.iteration for point in watched.curves["diversity"]] == list(range(1, 11))
    assert plain.curves == {}


def test_an_observer_that_does_not_apply_says_so_once(caplog):
    result = solve(displacement, PROBLEM, "random-search", overrides={"observe": ["entropy", "batch"]}, iterations=3)
    assert list(result.curves) == ["batch_mean", "batch_spread"]
    assert caplog.messages == ["The observer Entropy did nothing: it is for algorithms with pheromone."]


def test_a_gauge_measures_few_iterations_of_a_long_run_and_its_curve_is_even():
    class Repeats(Part):
        def build(self, run):
            return run.best.solutions

    class Counts(Gauge):
        def start(self, run):
            self.calls = 0

        def measure(self, run):
            self.calls += 1
            return {"calls": self.calls}

    algorithm = {"initializer": "random", "constructor": Repeats, "observe": [Counts]}
    points = solve(displacement, PROBLEM, algorithm, iterations=5001).curves["calls"]
    assert (points[0].iteration, points[-1].iteration) == (1, 5001)
    assert points[-1].value < 700
    assert max(np.diff([point.iteration for point in points])) < 4 * 5001 / 200
