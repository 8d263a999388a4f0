"""The search for the least busy busiest vehicle. It takes a minute to compile, so all of this is slow."""

import json
import subprocess
import sys

import numpy as np
import pytest

import metaheur
from metaheur import specialise
from metaheur_tagv import TandemLoops, generate_plant
from support import GEARBOX, SHARED, begin, cli, needs_shared, plain_tagv, plain_vehicles, solve, untimed, write
from support.plain_vehicles import VEHICLE

pytestmark = pytest.mark.slow

FOR_VEHICLES = {"objective": "vehicles", "vehicle": VEHICLE}
SHOP = generate_plant(24, 4, seed=2) | FOR_VEHICLES


@pytest.mark.parametrize(
    ("seed", "machines", "loops", "settings"),
    [
        *((seed, 7, 2, {}) for seed in range(4)),
        *((seed, 7, 3, {}) for seed in range(4)),
        (0, 6, 1, {}),
        (1, 6, 2, {"separate_zones": False}),
        (2, 6, 3, {"separate_zones": False}),
        (3, 7, 2, {"vehicle": VEHICLE | {"distance": "rectilinear"}}),
        (4, 8, 2, {"together": [["M1", "M2"]], "apart": [["M3", "M4"]], "max_machines": 5}),
    ],
)
def test_default_finds_the_optimum_of_enumeration(seed, machines, loops, settings):
    plant = plain_tagv.random_plant(seed, machines, loops, placed=True) | FOR_VEHICLES | settings
    result = solve(plant, "tagv", iterations=400)
    assert result.feasible
    assert result.metrics["utilisation"] == pytest.approx(plain_vehicles.utilisations(plant, result.solution))
    assert result.objective == pytest.approx(plain_vehicles.optimum(plant))


def wander(moves, solution, must_load, stream):
    """Make one possible move in three, however bad, and only score the others."""
    if must_load:
        moves.load(solution)
    for step in range(30):
        move = moves.draw(stream)
        if moves.delta(move) < np.inf and step % 3 == 0:
            moves.apply(move)
    moves.store(solution)
    return moves.standing()


@pytest.mark.parametrize("separate_zones", [True, False])
@pytest.mark.parametrize("grid", [6, 50])
def test_a_long_walk_keeps_every_utilisation_right(grid, separate_zones):
    plant = plain_tagv.random_plant(grid, 40, 9, placed=True, grid=grid) | FOR_VEHICLES
    plant["flows"] = [arc | {"flow": arc["flow"] / 7} for arc in plant["flows"][::5]]
    if not separate_zones:
        plant |= {"separate_zones": False, "together": [["M1", "M2", "M3"]]}
    _, run = begin(plant, "tagv")
    problem = run.problem
    moves = problem.neighbourhood()
    (design,) = problem.random_solutions(1, run.rng)
    for step in range(300):
        standing = specialise(wander, moves)(moves, design, step == 0, run.stream)
        (cost,), (violation,) = problem.score(design[None])
        assert standing == pytest.approx((violation, cost))
        assert sorted(moves.draft.loops.utilisation) == pytest.approx(sorted(problem.metrics(design)["utilisation"]))
    assert max(plain_vehicles.utilisations(plant, problem.describe(design))) == pytest.approx(cost)


@pytest.mark.parametrize("preset", ["default", "annealing", "memetic", "ga", "lns", "mmas", "paper-aco", "zone-ants"])
def test_searches_of_every_family_improve_a_design_and_repeat_themselves(preset):
    first = solve(SHOP, "tagv", "random-search", iterations=0)
    options = {"evaluations": 3000, "overrides": {"observe": ["diversity"]}}
    result = solve(SHOP, "tagv", preset, **options)
    assert result.feasible
    assert result.objective < first.objective
    assert result.objective == pytest.approx(max(plain_vehicles.utilisations(SHOP, result.solution)))
    assert untimed(result) == untimed(solve(SHOP, "tagv", preset, **options))
    assert metaheur.score(SHOP, result.solution, "tagv", track=False).solution == result.solution


def test_the_vehicles_objective_beats_the_best_paths_for_the_flow_s_loops():
    by_flow = solve(SHOP | {"objective": "flow"}, "tagv", iterations=30)
    assert by_flow.metrics["utilisation"] == pytest.approx(plain_vehicles.utilisations(SHOP, by_flow.solution))

    for loops in ({"loops": by_flow.solution["loops"]}, by_flow.solution["loops"]):
        assert metaheur.score(SHOP, loops, "tagv", track=False).solution == by_flow.solution
    result = solve(SHOP, "tagv", start=by_flow.solution, iterations=30)
    assert result.metrics["start_objective"] == pytest.approx(max(by_flow.metrics["utilisation"]))
    assert result.objective < 0.95 * result.metrics["start_objective"]


def test_a_search_fills_an_empty_loop_of_its_start():
    names = [machine["name"] for machine in SHOP["machines"]]
    start = {"loops": [names[:6], names[6:12], names[12:], []]}
    assert solve(SHOP, "tagv", "annealing", start=start, evaluations=30_000).feasible


def test_a_plant_without_flow_has_idle_vehicles():
    assert solve(SHOP | {"flows": []}, "tagv", iterations=3).metrics["utilisation"] == [0] * 4


def test_a_sweep_tells_how_many_vehicles_are_needed():
    vehicle = "problem.vehicle={speed: 60, handling_time: 0.4, time: 480}"
    settings = ["--set", "problem.objective=vehicles", "--set", vehicle, "--iterations", 30, "--no-track"]
    printed = cli("sweep", GEARBOX, "problem.loops=1..4", *settings).stdout
    assert printed.count("no: utilisation") == 2
    assert "The least value with a feasible solution is problem.loops=3." in printed


def test_a_tracked_solve_saves_the_design_and_its_config_repeats_it(workspace):
    result = metaheur.solve(write("shop.json", SHOP), iterations=3)
    saved = {path.name for path in result.folder.iterdir()}
    assert saved >= {"assignment.csv", "vehicles.csv", "transfers.csv", "routes.csv", "solution.png"}
    assert solve("shop.json", None, result.folder / "config.yaml").solution == result.solution


def test_the_problem_conforms_under_the_vehicles():
    class ForVehicles(TandemLoops):
        @classmethod
        def examples(cls):
            return [({}, SHOP)]

    assert metaheur.check("problem", ForVehicles)


@needs_shared
def test_the_independent_checker_confirms_a_design():
    plant = json.loads((SHARED / "data/plants/nug20.json").read_text()) | FOR_VEHICLES
    files = [write("plant.json", plant), write("result.json", solve(plant, "tagv", iterations=20).to_dict())]
    assert subprocess.run([sys.executable, SHARED / "tools/check_vehicles.py", *files]).returncode == 0
