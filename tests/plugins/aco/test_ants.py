from itertools import permutations

import numpy as np
import pytest
from scipy.stats import chisquare

from metaheur import Graph, Pheromone
from metaheur.jit.random_stream import new_stream
from metaheur_aco.colony import new_colony, weigh
from metaheur_aco.construction import walk_assignments, walk_tours
from metaheur_tagv import generate_plant
from support import begin

TAU = np.array([[1.0, 2, 3], [4, 1, 1], [2, 2, 5], [1, 3, 1]])
ETA = np.array([[4.0, 2, 1], [1, 1, 2], [3, 1, 1], [1, 2, 2]])
OTHERS = np.array([[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]], np.int32)
DRAWS = 60_000


def tours_from_node_0(alpha, beta, graph=None, q0=0.0):
    graph = graph or Graph("tour", 4, OTHERS, ETA)
    colony = new_colony(graph, TAU[:, : graph.candidates.shape[1]].copy(), alpha, beta, q0)
    weigh(colony)
    tours = np.empty((DRAWS, 4), np.int32)
    walk_tours(colony, np.zeros(DRAWS, np.int32), tours, new_stream(np.random.default_rng(1)))
    return tours


@pytest.mark.parametrize(
    ("alpha", "beta", "expected"),
    [
        (1, 1, [4 / 11, 4 / 11, 3 / 11]),
        (2, 1, [4 / 21, 8 / 21, 9 / 21]),
        (1, 2, [16 / 27, 8 / 27, 3 / 27]),
        (0, 1, [4 / 7, 2 / 7, 1 / 7]),
        (1, 0, [1 / 6, 2 / 6, 3 / 6]),
        (0, 0, [1 / 3, 1 / 3, 1 / 3]),
    ],
)
def test_transition_probabilities_worked_out_by_hand(alpha, beta, expected):
    colony = new_colony(Graph("tour", 4, OTHERS, ETA), TAU.copy(), alpha, beta)
    weigh(colony)
    assert colony.weights[0] / colony.weights[0].sum() == pytest.approx(expected)
    counts = np.bincount(tours_from_node_0(alpha, beta)[:, 1])[1:]
    assert chisquare(counts, DRAWS * np.array(expected)).pvalue > 0.001


def test_whole_tours_follow_the_formula_with_a_tabu_list():
    weight = np.zeros((4, 4))
    np.put_along_axis(weight, OTHERS, TAU**1.5 * ETA**2, axis=1)
    orders = [(0, *rest) for rest in permutations([1, 2, 3])]
    chances = [np.prod([weight[o[s], o[s + 1]] / weight[o[s], o[s + 1 :]].sum() for s in range(3)]) for o in orders]
    tours = tours_from_node_0(1.5, 2)
    counts = [(tours == order).all(axis=1).sum() for order in orders]
    assert chisquare(counts, DRAWS * np.array(chances)).pvalue > 0.001


def test_q0_takes_the_heaviest_choice_outright():
    counts = np.bincount(tours_from_node_0(1, 2, q0=0.6)[:, 1])[1:]
    assert chisquare(counts, DRAWS * (0.4 * np.array([16, 8, 3]) / 27 + [0.6, 0, 0])).pvalue > 0.001


def test_an_ant_without_free_candidates_goes_to_the_nearest_free_node():
    partner, points = np.array([[1], [0], [3], [2]], np.int32), np.array([[0.0, 0], [1, 0], [9, 0], [5, 0]])
    tours = tours_from_node_0(1, 1, Graph("tour", 4, partner, np.ones((4, 1)), points=points))
    assert (tours == [0, 1, 3, 2]).all()


def test_labels_follow_the_formula():
    colony = new_colony(Graph("labels", 3, np.tile(np.arange(3, dtype=np.int32), (4, 1)), ETA), TAU.copy(), 1, 1)
    weigh(colony)
    labels = np.empty((DRAWS, 4), np.int32)
    walk_assignments(colony, 3, False, labels, new_stream(np.random.default_rng(1)))
    assert chisquare(np.bincount(labels[:, 1]), DRAWS * np.array([4, 1, 2]) / 7).pvalue > 0.001


def test_one_ant_cycle_update_worked_out_by_hand():
    flows = np.array([[0, 8, 1, 1], [2, 0, 1, 1], [1, 1, 0, 6], [1, 1, 4, 0]])
    pipeline, run = begin(flows, {"name": "tagv", "loops": 2}, "paper-aco", {"update.rho": 0.75})
    batch = run.evaluate(np.array([[0, 0, 1, 1], [0, 1, 0, 1]], np.int32))
    assert batch.cost.tolist() == [8 + 10, 24 + 2]
    pipeline.constructor.start(run)
    pipeline.update.start(run)

    def tau():
        matrix = np.zeros((4, 4))
        np.put_along_axis(matrix, run.memory.graph.candidates, run.memory.tau, axis=1)
        return matrix

    assert tau() == pytest.approx(flows)
    run.memory.tours = np.array([[0, 1, 2, 3], [0, 2, 1, 3]], np.int32)
    pipeline.update.update(batch, run)
    a, b = 100 / 18, 100 / 26
    expected = [
        [0, 6 + a, 0.75 + b, 0.75],
        [1.5, 0, 0.75 + a, 0.75 + b],
        [0.75, 0.75 + b, 0, 4.5 + a],
        [0.75 + a + b, 0.75, 3, 0],
    ]
    assert tau() == pytest.approx(np.array(expected))


def test_one_ant_starts_on_each_machine():
    pipeline, run = begin(np.ones((6, 6)), {"name": "tagv", "loops": 2}, "paper-aco")
    pipeline.constructor.start(run)
    pipeline.constructor.build(run)
    assert run.memory.tours[:, 0].tolist() == list(range(6))


@pytest.mark.parametrize("symmetric", [False, True])
def test_deposits_on_candidate_lists_match_a_full_matrix(symmetric):
    rng = np.random.default_rng(1)
    candidates = np.array([rng.permutation(np.delete(np.arange(9), node))[:4] for node in range(9)], np.int32)
    pheromone = Pheromone(Graph("tour", 9, candidates, np.ones((9, 4)), symmetric), 6)
    tours, amounts, full = np.array([rng.permutation(9) for _ in range(6)]), rng.random(6), np.ones((9, 9))
    for tour, amount in zip(tours, amounts, strict=True):
        full[tour, np.roll(tour, -1)] += amount
        full[np.roll(tour, -1), tour] += amount * symmetric
    pheromone.deposit(tours, amounts)
    assert pheromone.tau == pytest.approx(np.take_along_axis(full, candidates, 1))
    pheromone.add(tours, np.roll(tours, -1, axis=1), -amounts[:, None])
    assert pheromone.tau == pytest.approx(1)


@pytest.mark.parametrize("placed", [False, True])
def test_short_candidate_lists_hold_the_most_visible_machines(placed):
    problem = begin(generate_plant(40, 4, placed=placed), "tagv")[1].problem
    full, short = problem.graph(None), problem.graph(25)
    assert np.sort(short.visibility) == pytest.approx(np.sort(full.visibility)[:, -25:])
    assert all(len({machine, *row}) == 26 for machine, row in enumerate(short.candidates))
