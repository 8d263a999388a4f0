import os
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import metaheur
from metaheur.analysis.style import rendered
from metaheur.config.run_config import RunConfig
from support import begin, solve, untimed

PLUGINS = metaheur.plugins()
NEED_A_SOLVER = ("outside", "after-outside")  # test_outside.py gives them one on every problem
PARTS = [
    (p["kind"], p["name"], problem)
    for p in PLUGINS
    if p["kind"] not in ("preset", "schedule")
    for problem in p["problems"] or [None]
]
PRESETS = [(p["name"], problem) for p in PLUGINS if p["kind"] == "preset" for problem in p["problems"]]
FOUR = ("tagv", "tsp", "qap", "cells")
ANTS = ("ant-system", "elitist", "rank-based", "mmas", "acs", "best-worst")


# A search by moves is compiled for each neighbourhood. These pairs take seconds each, and repeat what others show.
ADAPTIVE = ("adaptive-annealing", "auto")
BY_MOVES = (*ADAPTIVE, "annealing", "anneal", "metropolis", "ils", "kick", "accept", "memetic", "local-search", "tabu")
SLOW_PAIRS = {
    *product([*BY_MOVES, "vnd", "lns"], ["reals"]),
    *product(["annealing", "anneal", "ils", "kick", "accept"], ["integers"]),
    *product(ADAPTIVE, ["tagv", "cells", "tsp"]),
}


def to_run(cases):
    """The cases, which end with a name and a problem. EVERY_PAIR=1 keeps the slow ones too."""
    cases = [case for case in cases if case[-2] not in NEED_A_SOLVER]
    return [case for case in cases if os.environ.get("EVERY_PAIR") or case[-2:] not in SLOW_PAIRS]


def examples(problem):
    cases = RunConfig.for_problem(problem, Path()).problem.load_class().examples()
    return [(data, {"name": problem, **settings}) for settings, data in cases]


def rank(result):
    return not result.feasible, -result.objective if result.maximize else result.objective


@pytest.mark.parametrize(("role", "name", "problem"), to_run(PARTS))
def test_every_bundled_plugin_conforms(role, name, problem):
    if name == "given":
        data, settings = examples(problem)[0]
        name = {"name": name, "solution": solve(data, settings, "random-search", iterations=0).solution}
    if name == "regular":
        name = {"name": name, "iterations": 2}
    assert metaheur.check(role, name, problem) == [problem or name]


def test_the_general_presets_claim_all_four_problems():
    general = (*ANTS, "random-search", "annealing", "tabu", "ils", "memetic", "default")
    assert {(name, problem) for name in general for problem in FOUR} <= set(PRESETS)


@pytest.mark.parametrize(("preset", "problem"), to_run(PRESETS))
def test_every_preset_on_every_problem_that_it_claims(preset, problem):
    for data, settings in examples(problem):
        start = solve(data, settings, "random-search", iterations=0, seed=9)
        options = {"start": start.solution} if preset == "as-given" else {"evaluations": 3000}
        result = solve(data, settings, preset, **options)
        assert untimed(result) == untimed(solve(data, settings, preset, **options))
        assert metaheur.score(data, result.solution, settings, track=False).objective == pytest.approx(result.objective)
        assert result.evaluations <= 3000 + 100 * (problem == "tsp")
        met = [(not point.feasible, -point.objective if result.maximize else point.objective) for point in result.trace]
        assert rank(result) == pytest.approx(met[-1])
        assert all(rank(result) <= point for point in met[:-1] if not point[0])


@pytest.mark.parametrize("problem", [*FOUR, "permutation", "grouping"])
@pytest.mark.parametrize("preset", ["default", "annealing", "tabu", "ils", "memetic", "mmas"])
def test_every_search_beats_its_random_start(preset, problem):
    data, settings = examples(problem)[-1]
    start = solve(data, settings, "random-search", iterations=0, seed=9)
    result = solve(data, settings, preset, start=start.solution, evaluations=3000)
    assert result.feasible
    assert rank(result) < rank(start)


@pytest.mark.parametrize("problem", FOUR)
@pytest.mark.parametrize("preset", ANTS)
def test_ants_work_with_local_search_and_candidate_lists(preset, problem):
    data, settings = examples(problem)[-1]
    result = solve(
        data, settings, preset, overrides={"improve": "local-search", "constructor.candidates": 4}, iterations=10
    )
    assert result.feasible
    assert result.objective == pytest.approx(solve(data, settings, iterations=150).objective, rel=0.05)


@pytest.mark.parametrize("problem", FOUR)
@pytest.mark.parametrize("preset", ["default", "annealing", "tabu", "ils", "memetic", "mmas", "acs"])
def test_a_given_start_is_never_made_worse(preset, problem):
    data, settings = examples(problem)[-1]
    start = solve(data, settings, iterations=100)
    result = solve(data, settings, preset, start=start.solution, iterations=2)
    assert result.feasible
    assert rank(result)[1] <= rank(start)[1] + 1e-12


@pytest.mark.parametrize("problem", FOUR)
def test_every_problem_draws_its_solutions(problem):
    for data, settings in examples(problem):
        loaded = begin(data, settings)[1].problem
        (solution,) = loaded.random_solutions(1, np.random.default_rng(1))
        assert rendered(lambda figure: loaded.draw(solution, figure)).startswith(b"\x89PNG")  # noqa: B023


def test_every_parameter_is_described():
    assert [(p["name"], q["name"]) for p in PLUGINS for q in p.get("parameters", []) if not q["description"]] == []
