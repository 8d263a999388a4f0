from itertools import pairwise

import numpy as np
import pytest

from metaheur import Batch
from metaheur.core.loop import search
from metaheur_aco.max_min import _has_converged
from metaheur_tagv import generate_plant
from support import GEARBOX, begin, solve, write

RECTANGLE = [(0, 0), (3, 0), (3, 4), (0, 4)]
TOURS = np.array([[0, 1, 3, 2], [0, 2, 1, 3]], np.int32)  # of lengths 16 and 18. The best so far is 14.
EDGES = [(0, 1), (0, 3), (0, 2)]  # in the best and the first tour, in the best and the second, in both tours


def started(preset, **overrides):
    pipeline, run = begin(RECTANGLE, "tsp", preset, overrides)
    run.evaluate(np.array([[0, 1, 2, 3]], np.int32))
    pipeline.constructor.start(run)
    pipeline.update.start(run)
    run.iteration = 1
    return pipeline, run


def on_edges(pheromone):
    matrix = np.zeros((4, 4))
    np.put_along_axis(matrix, pheromone.graph.candidates, pheromone.tau, axis=1)
    assert matrix == pytest.approx(matrix.T)
    return [matrix[edge] for edge in EDGES]


@pytest.mark.parametrize(
    ("preset", "first_level", "expected"),
    [
        ("ant-system", 25 / 14, [0.5 + 1 / 16, 0.5 + 1 / 18, 0.5 + 1 / 16 + 1 / 18]),
        ("elitist", 50 / 14 / 0.5, [0.5 + 1 / 16 + 25 / 14, 0.5 + 1 / 18 + 25 / 14, 0.5 + 1 / 16 + 1 / 18]),
        ("rank-based", 21 / 14 / 0.1, [0.9 + 6 / 14 + 5 / 16, 0.9 + 6 / 14 + 4 / 18, 0.9 + 5 / 16 + 4 / 18]),
        ("acs", 1 / 14 / 4, [0.9 + 0.1 / 14, 0.9 + 0.1 / 14, 1]),
        ("mmas", 1 / 14 / 0.02, None),
    ],
)
def test_one_update_worked_out_by_hand(preset, first_level, expected):
    pipeline, run = started(preset, **({"update.p_best": 0.9} if preset == "mmas" else {}))
    assert on_edges(run.memory) == pytest.approx([first_level] * 3)
    run.memory.reset(1)
    pipeline.update.update(run.evaluate(TOURS), run)
    assert on_edges(run.memory) == pytest.approx(expected or [0.98 + 1 / 16, 0.98, 0.98 + 1 / 16])


def test_best_worst_punishes_the_worst_ant_and_restarts_when_it_is_like_the_best():
    pipeline, run = started("best-worst", **{"update.mutation": 0})
    assert on_edges(run.memory) == pytest.approx([1 / 14 / 0.2] * 3)
    run.memory.reset(1)
    pipeline.update.update(run.evaluate(TOURS), run)
    assert on_edges(run.memory) == pytest.approx([0.8 + 1 / 14, 0.8 + 1 / 14, 0.8 * 0.8])

    pipeline.update.update(run.best, run)
    assert on_edges(run.memory) == pytest.approx([1 / 14 / 0.2] * 3)
    assert run.metrics == {"restarts": 1}


def test_best_worst_mutates_by_a_step_that_grows_with_the_budget_spent():
    settings = {"update.mutation": 1, "update.sigma": 0.2, "budget.iterations": 100}
    pipeline, run = started("best-worst", **settings)
    run.iteration = 25
    step = 0.2 * 0.25 * (0.8 + 1 / 14)
    steps_taken = set()
    for _ in range(50):
        run.memory.reset(1)
        pipeline.update.update(run.evaluate(TOURS), run)
        change = np.subtract(on_edges(run.memory), [0.8 + 1 / 14, 0.8 + 1 / 14, 0.8 * 0.8])
        steps_taken.update((change / step).round(9))
    assert {-1, 0, 1} <= steps_taken <= {-2, -1, 0, 1, 2}  # an edge can be drawn at both ends


def test_max_min_follows_a_schedule_of_rho_from_a_config():
    write("scheduled.yaml", "preset: mmas\nupdate: {rho: {first: 0.5, last: 0.9}}\nbudget: {iterations: 8}")
    pipeline, run = begin([*RECTANGLE, (9, 1), (7, 8), (5, 9), (1, 7)], "tsp", "scheduled.yaml")
    states = []
    search(pipeline, run, lambda run: states.append((run.memory.tau.copy(), run.batch.best(), run.best.cost[0])))

    candidates = run.memory.graph.candidates
    p_step = 0.05 ** (1 / 8)
    floor_share = (1 - p_step) / ((7 / 2 - 1) * p_step)
    for iteration, ((before, _, _), (after, ant, least_cost)) in enumerate(pairwise(states), 2):
        rho = 0.5 + 0.4 * iteration / 8
        tour = ant.solutions[0]
        deposit = np.zeros((8, 8))
        deposit[tour, np.roll(tour, 1)] = deposit[np.roll(tour, 1), tour] = 1 / ant.cost[0]
        tau_max = 1 / least_cost / (1 - rho)
        expected = rho * before + np.take_along_axis(deposit, candidates, axis=1)
        assert after == pytest.approx(expected.clip(floor_share * tau_max, tau_max))
    assert len(states) == 8


def test_max_min_keeps_its_bounds_and_restarts_once_settled():
    pipeline, run = started("mmas", **{"update.p_best": 0.9**4, "update.rho": 0.5, "update.restart_after": 60})
    for run.iteration in range(1, 61):
        pipeline.update.update(run.best, run)
    assert on_edges(run.memory) == pytest.approx([1 / 7, 1 / 7, 1 / 7 * 0.1 / 0.9])
    run.iteration = 61
    pipeline.update.update(run.best, run)
    assert on_edges(run.memory) == pytest.approx([1 / 7] * 3)
    assert run.metrics == {"restarts": 1}


def set_edge(pheromone, edge, level):
    for node, other in (edge, edge[::-1]):
        pheromone.tau[node, pheromone.graph.candidates[node] == other] = level


@pytest.mark.parametrize(("walked", "lengths"), [(None, (16, 18)), (TOURS[::-1].copy(), (18, 16))])
def test_the_papers_update_worked_out_by_hand(walked, lengths):
    pipeline, run = started("ant-system", update={"name": "ant-cycle", "rho": 0.4, "floor": 0.3})
    assert on_edges(run.memory) == pytest.approx([25 * 100 / 14] * 3)
    run.memory.reset(1)
    set_edge(run.memory, (0, 2), 0)  # the mean is now 10 / 12, and so the floor 0.1
    run.memory.tours = walked  # where the ants' own tours are known, those get the deposit
    pipeline.update.update(run.evaluate(TOURS), run)
    first, second = (100 / length for length in lengths)
    assert on_edges(run.memory) == pytest.approx([0.4 + first, 0.4 + second, 0.1 + first + second])


def test_the_papers_pheromone_starts_from_the_flows_with_a_floor():
    pipeline, run = begin(GEARBOX, "tagv", "paper-aco")
    run.evaluate(run.problem.random_solutions(1, run.rng))
    pipeline.constructor.start(run)
    pipeline.update.start(run)
    flows = run.memory.graph.prior
    assert (flows == 0).any()
    assert run.memory.tau == pytest.approx(np.where(flows > 0, flows, flows.mean() / 100))


def test_the_paper_lets_an_infeasible_ant_deposit_by_its_cost():
    pipeline, run = started("ant-system", update={"name": "ant-cycle", "ignore_constraints": True})
    run.memory.reset(1)
    pipeline.update.update(Batch(TOURS, np.array([16, np.inf]), np.array([3, np.inf])), run)
    assert on_edges(run.memory) == pytest.approx([0.5 + 100 / 16, 0.5, 0.5 + 100 / 16], abs=0.01)


def test_only_the_ants_below_the_last_rank_deposit():
    pipeline, run = started("rank-based", **{"update.ranks": 2})
    run.memory.reset(1)
    pipeline.update.update(run.evaluate(TOURS), run)
    assert on_edges(run.memory) == pytest.approx([0.9 + 2 / 14 + 1 / 16, 0.9 + 2 / 14, 0.9 + 1 / 16])


@pytest.mark.parametrize(("iteration", "violation", "is_leader"), [(5, 0, False), (6, 0, True), (5, 1, True)])
def test_max_mins_leader_deposits_in_its_turn_or_if_it_alone_is_feasible(iteration, violation, is_leader):
    pipeline, run = started("mmas", **{"update.p_best": 0.9, "update.best_every": 3})
    pipeline.update.update(run.best, run)
    run.memory.reset(1)
    run.iteration = iteration
    pipeline.update.update(Batch(TOURS, np.array([16.0, 18.0]), np.full(2, float(violation))), run)
    expected = [0.98 + 1 / 14, 0.98 + 1 / 14, 0.98] if is_leader else [0.98 + 1 / 16, 0.98, 0.98 + 1 / 16]
    assert on_edges(run.memory) == pytest.approx(expected)


@pytest.mark.parametrize(("level", "is_converged"), [(10.4, True), (10.6, False)])
def test_an_edge_is_a_branch_above_a_twentieth_of_the_pheromones_range(level, is_converged):
    _, run = started("mmas")
    run.memory.reset(10)
    run.memory.deposit(run.best.solutions, np.array([10.0]))
    set_edge(run.memory, (0, 2), level)
    assert _has_converged(run.memory, run.best) == is_converged


def test_the_local_update_moves_the_walked_edges_towards_the_start_level():
    pipeline, run = started("acs", **{"constructor.ants": 1, "constructor.q0": 1})
    run.memory.tau[:] = 1
    pipeline.constructor.build(run)
    assert on_edges(run.memory) == pytest.approx([0.9 + 0.1 / 56, 0.9 + 0.1 / 56, 1])


@pytest.mark.parametrize("preset", ["ant-system", "mmas", "acs"])
def test_huge_distances_steep_exponents_and_coincident_cities(preset):
    points = np.random.default_rng(1).random((30, 2)) * 1e9
    points[1] = points[0]
    pipeline, run = begin(points, "tsp", preset, {"constructor.beta": 50, "constructor.alpha": 20})
    result = solve(points, "tsp", preset, overrides={"constructor.beta": 50, "constructor.alpha": 20}, iterations=20)
    assert sorted(result.solution["tour"]) == list(range(1, 31))
    assert result.objective < 0.5 * solve(points, "tsp", "random-search", iterations=0).objective
    pipeline.constructor.start(run)
    pipeline.constructor.build(run)
    assert (pipeline.constructor.colony.weights >= np.finfo(float).tiny).all()


def test_pheromone_never_becomes_denormal():
    pipeline, run = started("ant-system", **{"update.rho": 0.3})
    for _ in range(10_000):
        pipeline.update.update(run.best, run)
    assert run.memory.tau.min() >= np.finfo(float).tiny


@pytest.mark.parametrize("preset", ["paper-aco", "default", "zone-ants", "mmas", "annealing", "exact", "trade-off"])
@pytest.mark.parametrize("placed", [False, True])
def test_idle_machines_and_plants_without_flow(preset, placed):
    plant = generate_plant(8, 2, placed=placed) | {"tolerance": 0.5, "six_sigma": False}
    idle = plant["machines"][0]["name"]
    some = [arc for arc in plant["flows"] if idle not in (arc["from"], arc["to"])]
    assert solve(plant | {"flows": some}, "tagv", preset, iterations=5).feasible
    still = solve(plant | {"flows": [], "tolerance": 0.1}, "tagv", preset, iterations=5)
    assert still.objective == 0
    assert still.feasible is False
    assert sum(map(len, still.solution["loops"])) == 8
