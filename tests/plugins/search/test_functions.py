"""The problems that are made from a cost function."""

import itertools
import runpy

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import metaheur
from metaheur import InputError, Problem, Reals
from support import ROOT, cli, solve, write
from support.problems import displacement

ORDERS = {"name": "permutation", "items": 6}
INTEGERS = {"name": "integers", "items": 3, "low": [-4, 0, 2], "high": np.array([4, 1, 9])}
BITS = {"name": "binary", "items": 7}


def wavy(values):
    return np.sin(values * np.arange(1, values.shape[-1] + 1) + np.roll(values, 1, axis=-1)).sum(axis=-1)


def limits(values):
    return np.stack([values.sum(axis=-1) - 3, values[..., 1] - values[..., 0]], axis=-1)


@pytest.mark.parametrize("preset", ["default", "tabu", "memetic", "mmas"])
@pytest.mark.parametrize("batch", [False, True])
@pytest.mark.parametrize(
    ("problem", "ranges"), [(BITS, [(0, 1)] * 7), (INTEGERS, [range(-4, 5), (0, 1), range(2, 10)])]
)
def test_the_feasible_optimum_of_an_enumeration_is_found(problem, ranges, batch, preset):
    everything = np.array(list(itertools.product(*ranges)))
    feasible = everything[(limits(everything) <= 0).all(axis=1)]
    assert wavy(everything).max() > wavy(feasible).max()
    shapes = set()
    settings = problem | {"goal": "maximize", "constraints": limits, "batch": batch}
    result = solve(lambda values: shapes.add(values.ndim) or wavy(values), settings, preset, evaluations=1500)
    assert result.solution == {"values": feasible[wavy(feasible).argmax()].tolist()}
    assert shapes == {1 + batch}


def test_large_whole_numbers_neither_overflow_nor_round():
    wanted = np.array([10**14 + 1, -(10**9), 3])
    problem = {"name": "integers", "items": 3, "low": -(10**15), "high": 10**15}
    result = solve(lambda values: np.log1p(abs(values - wanted)).sum(), problem, evaluations=60_000)
    assert result.solution == {"values": wanted.tolist()}


@pytest.mark.parametrize(
    ("amounts", "violations"),
    [(2, {"constraint 0": 2}), ((-5, 1.5), {"constraint 1": 1.5}), ({"mass": 3, "size": -3}, {"mass": 3})],
)
def test_broken_constraints_are_named(amounts, violations):
    assert solve(sum, BITS | {"constraints": lambda _: amounts}, evaluations=20).violations == violations


@pytest.mark.parametrize("answer", [True, np.array([False, True]), None])
def test_a_constraint_that_gives_no_amount_is_refused(answer):
    with pytest.raises(TypeError, match="should give an amount"):
        solve(sum, BITS | {"constraints": lambda _: answer}, evaluations=20)


def test_a_cost_that_takes_no_batch_is_refused_as_one():
    with pytest.raises(ValueError, match="should return a number for each of its 1 rows"):
        solve(np.sum, BITS | {"batch": True}, evaluations=20)


def test_settings_name_what_an_instance_file_defines(caplog):
    write(
        "model.py", "cost = lambda x: -x.sum()\nconstraints = lambda x: x.sum() - 2\nflip = lambda x, i: 2 * x[i] - 1"
    )
    assert (
        solve("model.py", BITS | {"constraints": "constraints", "deltas": {"flip": "flip"}}, evaluations=500).objective
        == -2
    )
    assert "count only with" not in caplog.text
    assert solve("model.py", BITS, evaluations=500).objective == -7
    assert "count only with problem.constraints" in caplog.text
    outcome = cli(
        "solve",
        "model.py",
        "--problem",
        "binary",
        "--set",
        "problem.items=3",
        "--set",
        "problem.constraints=limit",
        "--no-track",
    )
    assert outcome.exit_code == 2
    assert "has no 'limit'" in outcome.stderr


@pytest.mark.parametrize(
    ("problem", "best"),
    [
        ({"name": "permutation", "items": 5, "visibility": np.eye(5)[[2, 0, 4, 1, 3]]}, [2, 0, 4, 1, 3]),
        ({"name": "binary", "items": 4, "visibility": [9, 1, 1, 8]}, [1, 0, 0, 1]),
        (INTEGERS | {"visibility": [np.arange(9), np.arange(9), -np.arange(9) + 8]}, [4, 1, 2]),
    ],
)
def test_greedy_ants_follow_the_visibility(problem, best):
    (solution,) = solve(wavy, problem, "mmas", iterations=0).solution.values()
    assert solution == best


def test_a_tour_is_walked_by_visibility_even_with_two_stops_at_one_place():
    places = np.array([0, 50, 10, 10, 30])
    distances = abs(places[:, None] - places)
    with np.errstate(divide="ignore"):
        problem = {"name": "permutation", "items": 5, "tour": True, "visibility": 1 / distances}
    assert solve(lambda tour: distances[tour, np.roll(tour, 1)].sum(), problem, "acs", iterations=1).objective == 100


@pytest.mark.parametrize(
    ("settings", "beta", "is_told"), [({}, 2, True), ({}, 0, False), ({"visibility": 1 + np.eye(6)}, 2, False)]
)
def test_a_beta_without_visibility_is_pointed_out(settings, beta, is_told, caplog):
    solve(displacement, ORDERS | settings, "mmas", overrides={"constructor.beta": beta}, iterations=1)
    assert ("(β) has no effect" in caplog.text) == is_told


def test_an_experiment_says_once_that_beta_is_idle(caplog):
    config = {"name": "idle", "problem": ORDERS, "instances": {"one": displacement}, "algorithms": ["mmas", "acs"]}
    metaheur.dry_run(config)
    assert caplog.text.count("(β) has no effect") == 1


def test_a_plain_cost_that_takes_the_time_is_told_once_what_compiling_gains(caplog, monkeypatch):
    calls = []
    monkeypatch.setattr("metaheur.jit.clock.now", lambda: len(calls) / 1000)
    for _ in range(2):
        solve(lambda bits: calls.append(1) or bits.sum(), BITS, evaluations=500)
    assert caplog.text.count("The cost ran in Python, at 998 evaluations a second. With @numba.njit") == 1


def test_the_default_suits_the_encoding_of_a_problem_class():
    class Valley(Problem):
        def load(self, data):
            self.encoding = Reals(4, -2, 2)

        def cost(self, x):
            return (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()

    assert solve([], Valley, evaluations=6000).objective < 1e-8


@pytest.mark.parametrize("overrides", [{"constructor.moves": 2}, {"improve.patience": 3}, {"update": "accept"}])
def test_changes_to_the_general_default_apply_to_iterated_local_search(overrides, caplog):
    changed = solve(wavy, ORDERS, overrides=overrides, iterations=3)
    named = solve(wavy, ORDERS, "ils", overrides=overrides, iterations=3)
    assert (changed.evaluations, changed.solution) == (named.evaluations, named.solution)
    assert caplog.text.count("ils stands in") == 1


def test_mutation_brings_what_no_parent_has():
    algorithm = {"initializer": "given", "constructor": {"name": "crossover", "population": 2}, "update": "survivors"}
    options = {"start": [0] * 40, "iterations": 600}
    problem = {"name": "binary", "items": 40, "goal": "maximize"}
    assert solve(sum, problem, algorithm, **options).objective < 30
    assert solve(sum, problem, algorithm, overrides={"constructor.mutation": 1}, **options).objective == 40


def test_a_name_needs_a_file_to_look_in():
    with pytest.raises(InputError, match=r"needs an instance that is a \.py file"):
        solve(sum, BITS | {"constraints": "limit"})


@pytest.mark.parametrize("script", sorted(ROOT.glob("docs/gallery/*.py")), ids=lambda path: path.stem)
def test_the_gallerys_examples_improve_on_their_starts(script, monkeypatch):
    results = []
    real_solve = metaheur.solve

    def briefly(*arguments, seconds=None, evaluations=None, **options):
        results.append(real_solve(*arguments, evaluations=3000, **options))
        return results[-1]

    monkeypatch.setattr(metaheur, "solve", briefly)
    monkeypatch.setattr("sys.argv", [str(script)])
    runpy.run_path(str(script), run_name="__main__")
    assert results[0].feasible
    assert results[0].objective != results[0].trace[0].objective


@pytest.mark.parametrize(
    ("name", "value"),
    [("constraints", sum), ("violation", sum), ("goal", "maximize"), ("maximise", True), ("deltas", {"flip": sum})],
)
def test_a_name_that_a_class_seems_to_mean_but_that_is_not_read_is_pointed_out(name, value, caplog):
    class Sack(Problem):
        def load(self, attributes):
            self.encoding = metaheur.Bits(4)
            vars(self).update(attributes)

        def cost(self, packed):
            return packed.sum()

    solve({}, Sack, evaluations=5)
    solve({"goal": "maximize", "maximize": True, "constraints": sum, "violations": sum}, Sack, evaluations=5)
    assert "is not read" not in caplog.text
    solve({name: value}, Sack, evaluations=5)
    metaheur.check("problem", Sack, instance={name: value})
    assert caplog.text.count(f"Sack.{name} is not read by metaheur") == 2


def test_an_array_of_one_number_is_a_cost_and_other_values_are_explained():
    assert solve(lambda bits: bits[:1] - 4, BITS, evaluations=50).objective == -4
    for wrong in (None, (1, 2), np.ones(2)):
        with pytest.raises(TypeError, match="the cost should return one number"):
            solve(lambda _, wrong=wrong: wrong, BITS, evaluations=50)


def test_equalities_do_not_drown_the_cost():
    costs = np.random.default_rng(1).integers(1, 100, (7, 7))

    def unbalanced(bits):
        chosen = bits.reshape(7, 7)
        return abs(chosen.sum(axis=0) - 1).sum() + abs(chosen.sum(axis=1) - 1).sum()

    problem = {"name": "binary", "items": 49, "constraints": unbalanced}
    result = solve(lambda bits: costs.ravel() @ bits, problem, evaluations=15_000)
    assert result.feasible
    assert result.objective == costs[linear_sum_assignment(costs)].sum()


def test_the_routing_example_cuts_a_tour_as_well_as_any_cut_can():
    length = runpy.run_path(str(ROOT / "docs/gallery/vehicle_routing.py"))["length"].py_func
    rng = np.random.default_rng(1)
    distances = rng.integers(1, 50, (9, 9))
    demands = rng.integers(1, 10, 9)
    for _ in range(10):
        tour = rng.permutation(8)
        lengths = []
        for cuts in itertools.product((0, 1), repeat=7):
            routes = np.split(tour + 1, np.flatnonzero(cuts) + 1)
            if all(demands[route].sum() <= 15 for route in routes):
                lengths.append(sum(distances[[0, *route], [*route, 0]].sum() for route in routes))
        assert length(tour, distances, demands, 15) == min(lengths)
