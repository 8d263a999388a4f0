"""`together`, `apart` and `max_machines`."""

import numpy as np
import pytest

import metaheur
from metaheur import InputError
from metaheur_tagv import TandemLoops, generate_plant
from support import GEARBOX, begin, cli, plain_tagv, solve

LOOSE = {"six_sigma": False, "tolerance": 1}


def ruled_plant(seed, placed, machines=8, loops=3):
    rng = np.random.default_rng(seed)
    plant = plain_tagv.random_plant(seed, machines, loops, placed, **LOOSE)
    names = [machine["name"] for machine in plant["machines"]]

    def lists(count):
        return [rng.choice(names, rng.choice([2, 2, 3]), replace=False).tolist() for _ in range(count)]

    rules = {"together": lists(rng.integers(3)), "apart": lists(rng.integers(1, 4))}
    return plant | rules | {"max_machines": int(rng.integers(3, 6))}


@pytest.mark.parametrize("placed", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_a_plant_is_refused_only_if_enumeration_finds_nothing_and_is_otherwise_solved(seed, placed):
    plant = ruled_plant(seed, placed, machines=7)
    optimum = plain_tagv.optimum(plant)
    try:
        results = [solve(plant, "tagv", iterations=60), solve(plant, "tagv", "exact", overrides={"improve": None})]
    except InputError:
        assert optimum is None
        return
    for result in results:
        assert result.feasible == (optimum is not None)
        assert set(result.violations) == plain_tagv.score(plant, result.solution["loops"])[1]
        assert not result.feasible or result.objective == pytest.approx(optimum)


@pytest.mark.parametrize("seed", [1, 3, 4])
def test_cp_sat_keeps_to_the_rules(seed):
    plant = plain_tagv.random_plant(seed, 7, 3, **LOOSE)
    free = solve(plant, "tagv", iterations=30).solution["loops"]
    ruled = plant | {"apart": [free[0][:2]], "together": [[free[1][0], free[2][0]]], "max_machines": 3}
    alone = {"constructor": {"name": "exact", "method": "cp-sat"}, "initializer": "random", "repair": None}
    result = solve(ruled, "tagv", alone, iterations=1)
    assert result.iterations == 1
    assert result.metrics["proved"]
    assert result.objective == pytest.approx(plain_tagv.optimum(ruled))


@pytest.mark.parametrize("placed", [False, True])
def test_the_neighbourhood_counts_broken_rules_as_the_score_does(placed):
    plant = generate_plant(20, 4, placed=placed)
    names = [machine["name"] for machine in plant["machines"]]
    rules = {"together": [names[:2], names[8:10]], "apart": [names[1:4], names[9:12]], "max_machines": 6}
    _, run = begin(plant | LOOSE | rules, "tagv")
    moves = run.problem.neighbourhood()
    moves = moves._replace(totals=moves.totals.view(np.recarray))
    (layout,) = run.problem.random_solutions(1, run.rng)
    moves.load(layout)
    penalty = moves.totals[0].excess_penalty
    violations = set()
    for _ in range(400):
        move = moves.draw(run.stream)
        delta = moves.delta(move)
        if delta < np.inf and moves.allows(move):
            violation_before, cost_before = moves.standing()
            moves.apply(move)
            moves.store(layout)
            (cost,), (violation,) = run.problem.score(layout[None])
            assert moves.standing() == pytest.approx((violation, cost))
            assert delta == pytest.approx(cost - cost_before + penalty * (violation - violation_before))
            violations |= set(run.problem.violations(layout))
    assert violations >= {"apart", "max_machines"}
    assert not violations & {"together", "overlap"}


@pytest.mark.parametrize("placed", [False, True])
@pytest.mark.parametrize("preset", ["default", "annealing", "paper-aco", "zone-ants", "mmas", "trade-off"])
@pytest.mark.slow
def test_searches_keep_to_rules_that_cut_across_the_flow(preset, placed):
    plant = generate_plant(48, 5, seed=3, placed=placed)
    names = [machine["name"] for machine in plant["machines"]]
    together = [[names[0], names[4]], [names[28], names[38], names[29]]]
    apart = [[names[20], names[21]], [names[33], names[34], names[42]]]
    plant |= LOOSE | {"together": together, "apart": apart, "max_machines": 11}
    result = solve(plant, "tagv", preset, evaluations=150_000)
    assert plain_tagv.score(plant, result.solution["loops"])[1] == set()


ROW = {
    "loops": 2,
    "machines": [{"name": name, "x": x, "y": 0} for x, name in enumerate("ABCDEFGH")],
    "flows": [{"from": "A", "to": "H", "flow": 1}],
}
FREE = {"separate_zones": False}
CONTRADICTIONS = [
    (FREE | {"together": [["A", "C"], ["C", "H"]], "apart": [["H", "A"]]}, "'A' and 'H' cannot.*'A', 'C', 'H' share"),
    ({"together": [["A", "C"]], "apart": [["B", "C"]]}, "'B' and 'C' cannot.*zones would touch"),
    ({"apart": [["A", "B", "C"]]}, "'A', 'B', 'C' need 3 loops"),
    ({"apart": [["A", "B"], ["B", "C"], ["C", "A"]]}, "no 2 loops keep to.*'A', 'B', 'C'"),
    (FREE | {"together": [list("ABCDE")], "max_machines": 4}, "4 is too few for a loop of 5.*'A', 'B'"),
    (FREE | {"together": [list("ABC"), list("DEF"), list("GH")], "max_machines": 4}, "of at most 4 machines.*'A'"),
    ({"together": [["A", "G"]]}, "can fill 1 of the 2 loops.*'A', 'B'"),
    ({"max_machines": 3}, "hold 6 of the plant's 8. It needs at least 3 loops"),
    ({"together": [["A", "Z"]]}, r"together\[0\]: unknown machine 'Z'"),
    ({"apart": [["A", "a"]]}, r"apart\[0\]: the machine 'A' is listed twice"),
    ({"apart": [["A"], ["B"]]}, "at least two"),
    ({"apart": [["A", "B"], "C"]}, r"apart\[1\]: should be a list"),
]


@pytest.mark.parametrize(("rules", "message"), CONTRADICTIONS)
def test_rules_that_cannot_hold_are_refused_with_their_machines(rules, message):
    with pytest.raises(InputError, match=message):
        TandemLoops(**rules).load(ROW)


def test_a_given_layout_is_told_which_machines_break_a_rule():
    rules = {"problem.together": ["D", "E"], "problem.apart": [["A", "B"]], "problem.max_machines": 5}
    result = metaheur.score(ROW, {"loops": [list("ABCD"), list("EFGH")]}, "tagv", overrides=rules, track=False)
    assert {"together": 1, "apart": 1}.items() <= result.violations.items()
    assert "in different loops: D and E" in result.summary
    assert "in one loop: A and B" in result.summary


def test_rules_from_the_command_line_may_name_machines_in_any_case():
    rule = "problem.apart=[[saw, LATHE 1]]"
    printed = cli("solve", GEARBOX, "--set", rule, "--set", "problem.six_sigma=false", "--iterations", 20, "--no-track")
    assert printed.exit_code == 0
    (with_saw,) = (line for line in printed.stdout.splitlines() if "Saw" in line)
    assert "Lathe 1" not in with_saw
