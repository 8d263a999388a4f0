"""Delta functions for the standard moves, and the learning of which moves pay."""

import math
from itertools import permutations

import numba
import numpy as np
import pytest

import metaheur
from metaheur import ConformanceError, InputError, StandardNeighbourhood
from support import begin, solve
from support.moves import AFTER


def cost(x):
    x = np.asarray(x)
    return float(np.sin(x[1:] * 3 + x[:-1] * np.arange(1, len(x))).sum())


def delta_of(name):
    return lambda x, *move: cost(AFTER[name](x.tolist(), *move)) - cost(x)


ORDERS = {"name": "permutation", "items": 6}
MOVES = [
    *((ORDERS, name) for name in ("swap", "insert", "reverse", "shift")),
    *(({"name": "binary", "items": 6}, name) for name in ("flip", "swap")),
    ({"name": "grouping", "items": 6, "labels": 3}, "change"),
    *(({"name": "integers", "items": 4, "low": -3, "high": 9}, name) for name in ("change", "transfer")),
]


@pytest.mark.parametrize("goal", ["minimize", "maximize"])
@pytest.mark.parametrize(("problem", "name"), MOVES)
def test_check_passes_a_right_delta_and_names_a_wrong_one(problem, name, goal):
    right = delta_of(name)
    assert metaheur.check("problem", problem | {"goal": goal, "deltas": {name: right}}, instance=cost)
    wrong = problem | {"goal": goal, "deltas": {name: lambda *arguments: -right(*arguments)}}
    with pytest.raises(ConformanceError, match=rf"the delta {name}\(solution, [-\d, ]+\) is wrong"):
        metaheur.check("problem", wrong, instance=cost)


@pytest.mark.parametrize("preset", ["default", "annealing", "tabu", "ils"])
def test_a_search_by_deltas_comes_near_the_optimum_and_counts_each_call(preset):
    calls = []
    deltas = {name: lambda *move, name=name: calls.append(name) or delta_of(name)(*move) for name in ("swap", "insert")}
    result = solve(lambda x: calls.append("cost") or cost(x), ORDERS | {"deltas": deltas}, preset, evaluations=4000)
    best_hundredth = sorted(map(cost, permutations(range(6))))[:7]
    assert result.objective in best_hundredth
    assert result.evaluations == len(calls) - 1 == 4000
    assert calls.count("cost") < 800


def test_a_run_stops_at_a_delta_that_goes_wrong_late():
    calls = []

    def drifting(x, i, j):
        calls.append(1)
        return delta_of("swap")(x, i, j) - 0.5 * (len(calls) > 1500)

    with pytest.raises(ValueError, match=r"delta.* is wrong"):
        solve(cost, ORDERS | {"deltas": {"swap": drifting}}, evaluations=5000)


def test_a_compiled_delta_works_beside_constraints():
    flip = numba.njit(lambda bits, bit: (bit + 1) * (1 - 2 * bits[bit]))
    problem = {"name": "binary", "items": 8, "goal": "maximize", "deltas": {"flip": flip}}
    result = solve(
        lambda bits: bits @ range(1, 9), problem | {"constraints": lambda bits: bits.sum() - 3}, evaluations=5000
    )
    assert result.solution == {"values": [0, 0, 0, 0, 0, 1, 1, 1]}


@pytest.mark.parametrize(
    ("deltas", "error", "message"),
    [
        ({"flip": sum}, InputError, "deltas: this encoding has no move 'flip'"),
        ({"swap": lambda x, i, j: math.nan}, ValueError, r"the delta swap\(solution, \d, \d\) is nan"),
        ({"swap": lambda x, i: 0}, TypeError, "takes 2 positional arguments"),
    ],
)
def test_a_faulty_delta_is_explained(deltas, error, message):
    with pytest.raises(error, match=message):
        solve(cost, ORDERS | {"deltas": deltas}, evaluations=100)


def test_the_moves_that_pay_get_the_draws():
    points = np.random.default_rng(1).random((40, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    costs = np.random.default_rng(1).random((40, 40))
    problem = {"name": "permutation", "items": 40}
    tour = solve(lambda order: distances[order, np.roll(order, 1)].sum(), problem, evaluations=15_000).metrics
    assignment = solve(lambda order: costs[order, range(40)].sum(), problem, evaluations=15_000).metrics
    assert tour["share_reverse"] > tour["share_swap"]
    assert assignment["share_swap"] > 0.5


def test_items_whose_moves_are_hopeless_are_tried_less_but_still_tried():
    weights = np.array([1000.0] * 15 + [1.0] * 5)
    _, run = begin(lambda bits: weights @ bits, {"name": "binary", "items": 20})
    moves = StandardNeighbourhood(run.problem, moves=["flip"])
    moves.load(np.zeros(20))
    tries = np.zeros(20)
    for step in range(1500):
        move = moves.draw(run.stream)
        tries[move[0]] += step > 500
        if moves.delta(move) < 2:
            moves.apply(move)
        moves.adapt()
    assert tries[15:].min() > 10 * tries[:15].max()
    assert tries.min() > 0


@pytest.mark.parametrize("constant", [1e7 + 0.1, 10**7, 10**12 + 1])
def test_a_large_constant_does_not_hide_a_wrong_delta(constant):
    weights = np.arange(1, 9) * 3
    problem = {"name": "binary", "items": 8, "deltas": {"flip": lambda bits, bit: weights[bit] * (2 * bits[bit] - 1)}}
    with pytest.raises(ValueError, match="is wrong"):
        solve(lambda bits: constant + weights @ bits, problem, evaluations=500)


@pytest.mark.parametrize(("dtype", "size"), [(np.float32, 1.0), (np.float32, 1e9), (np.float64, 1e-9)])
def test_rounding_is_no_wrong_delta_even_where_the_cost_comes_to_zero(dtype, size):
    weights = (size * np.random.default_rng(1).random(50)).astype(dtype)
    problem = {
        "name": "binary",
        "items": 50,
        "deltas": {"flip": lambda bits, bit: -weights[bit] * (2 * int(bits[bit]) - 1)},
    }

    def load(bits):
        return weights[bits == 1].sum()

    assert metaheur.check("problem", problem, instance=load)
    assert solve(load, problem, evaluations=5000).objective == 0
