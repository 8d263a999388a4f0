from itertools import combinations, permutations

import numpy as np
import pytest

import metaheur
from metaheur_qap import robust_tabu
from support import SHARED, begin, cli, needs_shared, solve, write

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
    assert outcome.exit_code == 2
    assert cause in outcome.stderr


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


def plain_robust_tabu(a, b, order, steps):
    """Taillard's rule, scoring from scratch. Returns the last assignment and the best."""

    def cost(order):
        return (a * b[np.ix_(order, order)]).sum()

    best = order
    left_at = {}
    for step in range(steps):
        allowed = []
        for r, s in combinations(range(len(order)), 2):
            swapped = order.copy()
            swapped[[r, s]] = order[[s, r]]
            both_return = all(left_at.get((facility, swapped[facility])) == step - 1 for facility in (r, s))
            if not both_return or cost(swapped) < cost(best):
                allowed.append((cost(swapped), r, s, swapped))
        _, r, s, swapped = min(allowed)
        left_at |= {(facility, order[facility]): step for facility in (r, s)}
        order = swapped
        best = min(best, order, key=cost)
    return order, best


@pytest.mark.parametrize("seed", range(5))
def test_robust_tabu_walks_as_a_plain_version_does(seed, monkeypatch):
    """A tenure of at most 1 leaves nothing to chance: a swap may not be taken back at once."""
    monkeypatch.setattr("metaheur_qap.robust_tabu._LEAST_TENURE", 1)
    monkeypatch.setattr("metaheur_qap.robust_tabu._SWAPS_PER_CALL", 100)
    a, b = np.random.default_rng(seed).random((2, 7, 7))
    overrides = {"improve.steps": 13 / 7, "improve.tenure": 0.1, "budget.iterations": 1}
    pipeline, run = begin((a, b), "qap", "default", overrides)
    pipeline.improve.start(run)
    (found,) = pipeline.improve.improve(np.arange(7, dtype=np.int32)[None], run)
    last, best = plain_robust_tabu(a, b, np.arange(7), steps=13)
    assert pipeline.improve.swaps.location.tolist() == last.tolist()
    assert found.tolist() == best.tolist()
    assert run.evaluations == 13 * 21


def test_robust_tabu_draws_each_tenure_up_to_its_share_of_the_facilities(monkeypatch):
    tabu_steps = robust_tabu._tabu_steps
    tenures = set()

    def watched(swaps, best, least, tabu_until, *others):
        least = tabu_steps(swaps, best, least, tabu_until, *others)
        tenures.update(tabu_until[tabu_until > 0] - 1)  # after step 1
        return least

    monkeypatch.setattr(robust_tabu, "_tabu_steps", watched)
    instance = np.random.default_rng(1).random((2, 10, 10))
    solve(instance, "qap", "default", overrides={"improve.steps": 0.1, "improve.tenure": 0.5}, iterations=30)
    assert tenures == {1, 2, 3, 4, 5}


@pytest.mark.parametrize("improve", ["robust-tabu", "local-search"])
@pytest.mark.parametrize("budget", [30, 100, 1000])
def test_searches_over_all_swaps_keep_to_the_budget(improve, budget):
    instance = np.random.default_rng(1).random((2, 10, 10))
    assert solve(instance, "qap", "default", overrides={"improve": improve}, evaluations=budget).evaluations == budget


def test_descent_ends_where_no_swap_gains():
    a, b = np.random.default_rng(1).random((2, 12, 12))
    pipeline, run = begin((a, b), "qap", "ils", {"budget.iterations": 1})
    pipeline.improve.start(run)
    for order in pipeline.improve.improve(run.problem.random_solutions(5, run.rng), run):
        neighbours = np.tile(order, (66, 1))
        for neighbour, (r, s) in zip(neighbours, combinations(range(12), 2), strict=True):
            neighbour[[r, s]] = order[[s, r]]
        assert run.problem.score(neighbours)[0].min() > run.problem.score(order[None])[0][0]


def test_a_wrong_stated_cost_is_pointed_out(caplog):
    metaheur.score(write("q.dat", TEXT), write("right.sln", "3 37\n2 3 1\n"), track=False)
    assert "wrong" not in caplog.text
    assert metaheur.score("q.dat", write("q.sln", "3 999\n2 3 1\n"), track=False).objective == 37
    assert "states the cost 999, which is wrong: its assignment costs 37" in caplog.text
