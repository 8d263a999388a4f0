from itertools import permutations

import numpy as np
import pytest

import metaheur
from support import SHARED, cli, needs_shared, solve, write

TEXT = "3\n\n0 1 0\n0 0 2\n0 0 0\n\n0 3 5\n7 0 11\n13 17 0\n"


def test_an_assignment_that_is_not_its_own_inverse_is_scored_in_qaplibs_direction():
    assert metaheur.score(write("q.dat", TEXT), {"assignment": [2, 3, 1]}, track=False).objective == 11 + 2 * 13
    assert metaheur.score("q.dat", write("q.sln", "3 37\n2 3 1\n"), track=False).solution == {"assignment": [2, 3, 1]}
    assert metaheur.score("q.dat", write("q.sln", "3 37\n3,1,2\n"), track=False).solution == {"assignment": [2, 3, 1]}


@pytest.mark.parametrize("preset", ["default", "ils", "annealing", "tabu"])
@pytest.mark.parametrize("seed", range(3))
def test_asymmetric_instances_reach_the_enumerated_optimum(seed, preset):
    a, b = np.random.default_rng(seed).integers(-3, 20, size=(2, 6, 6))
    best = min((a * b[np.ix_(order, order)]).sum() for order in permutations(range(6)))
    assert solve((a, b), "qap", preset, iterations=300).objective == best


@pytest.mark.parametrize(
    "text", [f"A title\n{TEXT}", TEXT.replace("3\n", "3 17\n", 1), TEXT.replace("\n", " ").encode("utf-16")]
)
def test_other_ways_to_save_the_file(text):
    assert solve(write("q.dat", text), iterations=20).objective == 7 + 2 * 5


@pytest.mark.parametrize(
    ("text", "cause"), [(TEXT[:-3], "has 17 numbers after the size 3"), (TEXT.replace("11", "x"), "line 8: 'x' is not")]
)
def test_a_damaged_file_is_refused(text, cause):
    outcome = cli("solve", write("q.dat", text), "--no-track")
    assert (outcome.exit_code, cause in outcome.stderr) == (2, True)


@needs_shared
@pytest.mark.parametrize(
    "name", ["bur26a", "chr25a", "lipa40a", "nug12", "nug30", "sko72", "tai50b", "tai80b", "tai100a"]
)
def test_published_solutions_have_their_published_costs(name):
    instance = SHARED / f"data/qaplib/{name}.dat"
    stated = float(instance.with_suffix(".sln").read_text().split()[1])
    assert metaheur.score(instance, instance.with_suffix(".sln"), track=False).objective == stated


@pytest.mark.parametrize("seed", range(8))
def test_rounding_noise_at_a_cost_of_zero_is_no_gain(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.random((2, 8, 8)) * (rng.random((2, 8, 8)) < 0.15)
    assert solve((a, b), "qap", "ils", iterations=10, evaluations=10**6).stopped == "iterations"
