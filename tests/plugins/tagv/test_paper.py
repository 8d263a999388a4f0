import re

import numpy as np
import pytest

from metaheur_tagv import generate_plant
from support import GEARBOX, begin, cli, plain_tagv, solve, write


@pytest.mark.parametrize("placed", [False, True])
@pytest.mark.parametrize("machines", range(5, 10))
def test_paper_aco_reaches_the_enumerated_optimum(machines, placed):
    plants = (plain_tagv.random_plant(seed, machines, placed=placed) for seed in range(500))
    plant, best = next((plant, best) for plant in plants if (best := plain_tagv.optimum(plant)))
    result = solve(plant, "tagv", "paper-aco")
    assert result.feasible is True
    assert result.objective == best


def test_the_ants_stop_when_all_walk_one_tour():
    result = solve(GEARBOX, algorithm="paper-aco", overrides={"constructor.alpha": 5})
    assert result.stopped == "convergence"
    assert solve(GEARBOX, algorithm="paper-aco", overrides={"constructor.alpha": 5}, iterations=300).iterations == 300


def test_a_tour_is_cut_for_balance_first_and_then_for_cost():
    for seed in range(20):
        problem = begin(plain_tagv.random_plant(seed, 9, tolerance=0.6), "tagv", "paper-aco")[1].problem
        tour = np.random.default_rng(seed).permutation(9).astype(np.int32)
        cuts = np.array([np.isin(range(9), tour[cut:]) for cut in range(2, 8)], np.int32)
        objective, violation = problem.score(problem.graph(None).split(tour[None]))
        objectives, violations = problem.score(cuts)
        least_violation, least_objective = min(zip(violations, objectives, strict=True))
        assert violation[0] == pytest.approx(least_violation)
        assert objective[0] == pytest.approx(least_objective)


def test_neo_moves_from_the_heaviest_loop_to_the_lightest():
    pipeline, run = begin(np.ones((8, 8)), {"name": "tagv", "loops": 2}, "paper-aco")
    pipeline.repair.start(run)
    layouts = np.array([[0, 0, 0, 0, 0, 0, 1, 1]] * 20, np.int32)
    repaired = pipeline.repair.repair(layouts, run)
    assert (repaired.sum(axis=1) == 4).all()
    assert (repaired[:, 6:] == 1).all()
    assert len(np.unique(repaired, axis=0)) > 1


def test_neo_never_makes_zones_overlap():
    row = {"flows": np.ones((8, 8)), "positions": [(x, 0) for x in range(8)]}
    pipeline, run = begin(row, {"name": "tagv", "loops": 2}, "paper-aco", {"repair.attempts": 200})
    pipeline.repair.start(run)
    repaired = pipeline.repair.repair(np.array([[0, 0, 0, 0, 0, 0, 1, 1]] * 20, np.int32), run)
    assert (repaired == [0, 0, 0, 0, 1, 1, 1, 1]).all()


def test_a_repair_that_could_cycle_between_two_loops_returns():
    result = solve(np.ones((7, 7)), {"name": "tagv", "loops": 2}, "paper-aco", iterations=50)
    assert result.feasible is False
    assert result.iterations == 50


def test_the_suggested_tolerance_makes_the_nearest_layout_pass():
    plant = plain_tagv.random_plant(0, 5)
    assert plain_tagv.optimum(plant) is None
    arguments = ["solve", write("plant.json", plant), "--no-track", "--algorithm", "paper-aco", "--iterations", 50]
    refused = cli(*arguments)
    assert refused.exit_code == 3
    assert re.search(r"six_sigma +BROKEN", refused.stdout)
    assert cli(*arguments, "--set", re.search(r"problem.tolerance=\S+", refused.stdout)[0]).exit_code == 0


def test_the_generator_is_seeded():
    assert generate_plant(20, 3, seed=4) == generate_plant(20, 3, seed=4)
    assert generate_plant(20, 3, seed=4) != generate_plant(20, 3, seed=5)
    assert len(solve(generate_plant(20, 3), "tagv", "paper-aco", iterations=5).solution["loops"]) == 3
