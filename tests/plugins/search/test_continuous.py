"""The searches for real variables: each one's defining step by hand, and all of them on awkward problems."""

import math
import subprocess
import sys
from itertools import count, permutations

import numpy as np
import pytest

import metaheur
from metaheur import Batch, InputError, Problem, Reals
from metaheur.core.loop import search
from metaheur.jit import clock
from metaheur_search.continuous import aco_r, differential_evolution
from metaheur_search.continuous.box import Box
from metaheur_search.continuous.convergence import Convergence, has_settled
from metaheur_search.continuous.coordinate_search import CoordinateSearch
from metaheur_search.continuous.differential_evolution import Controls
from metaheur_search.continuous.gaussian import Gaussian, fold
from metaheur_search.continuous.quasi_newton import Curvature, QuasiNewton
from support import begin, solve, untimed

PRESETS = ["de", "cma-es", "aco-r", "real-portfolio"]
every_preset = pytest.mark.parametrize("preset", PRESETS)


def reals(items, low=-5, high=5, **settings):
    return {"name": "reals", "items": items, "low": low, "high": high, **settings}


def sphere(x):
    return float((x - 1) @ (x - 1))


def rastrigin(x):
    return float(np.sum((x - 1) ** 2 + 10 - 10 * np.cos(2 * np.pi * (x - 1))))


def scored(points, costs, violations=None):
    violations = violations or [0] * len(costs)
    return Batch(np.array(points, float), np.array(costs, float), np.array(violations, float))


def started(preset, initial, problem, cost=sphere, **overrides):
    """A pipeline and its run, whose parts have started from the initial solutions."""
    pipeline, run = begin(cost, problem, preset, overrides)
    run.evaluate(np.array(initial, float))
    for part in (pipeline.constructor, pipeline.update):
        if part is not None:
            part.start(run)
    return pipeline, run


def with_members(preset, members, problem, **overrides):
    pipeline, run = started(preset, members.solutions, problem, **overrides)
    run.memory.members = members
    run.memory.order = members.ranking()
    return pipeline, run


# Differential evolution

POWERS = [1.0, 10.0, 100.0, 1000.0]
"""Members of one variable, whose digits show which of them a mutant was made from."""


def trials_of_first_member(**overrides):
    members = scored(np.array(POWERS)[:, None], [4, 3, 2, 1])
    overrides = {f"constructor.{name}": value for name, value in overrides.items()}
    overrides |= {"constructor.population": 4, "constructor.scale": 0.5}
    pipeline, run = with_members("de", members, reals(1, -5000, 5000), **overrides)
    return {pipeline.constructor.build(run)[0, 0] for _ in range(300)}


def test_a_rand_mutant_is_one_other_member_plus_the_scaled_difference_of_two_more():
    expected = {a + 0.5 * (b - c) for a, b, c in permutations(POWERS[1:])}
    assert trials_of_first_member(strategy="rand") == expected


def test_a_current_to_pbest_mutant_moves_towards_one_of_the_best_members():
    pairs = list(permutations(POWERS[1:], 2))
    expected = {1 + 0.5 * (leader - 1) + 0.5 * (a - b) for leader in (100, 1000) for a, b in pairs}
    assert trials_of_first_member(greediness=0.5) == expected


def test_crossover_takes_at_least_one_variable_and_goes_halfway_to_a_broken_bound():
    members = np.full((2, 3), 2.0)
    trials = np.array([[3.0, 3.0, 3.0], [-9.0, 3.0, 99.0]])
    stream = np.array([1], np.uint64)
    differential_evolution.cross(members, np.array([0.0, 1.0]), np.zeros(3), np.full(3, 10.0), trials, stream)
    assert sorted(trials[0]) == [2, 2, 3]
    assert trials[1].tolist() == [1, 3, 6]


def test_a_trial_replaces_its_own_member_unless_it_is_worse_and_its_controls_are_remembered():
    members = scored([[0], [1], [2], [3], [4]], [5, 5, 5, 5, 5])
    pipeline, run = with_members("de", members, reals(1), **{"constructor.population": 5})
    run.memory.controls = Controls(np.array([0.2, 0.6, 0.9, 0.9, 0.9]), np.array([0.1, 0.5, 1, 1, 1]))
    trials = scored([[-5], [-1], [-2], [-3], [-4]], [4, 2, 5, 6, 0], violations=[0, 0, 0, 0, 1])
    pipeline.update.update(trials, run)

    assert run.memory.members.solutions.ravel().tolist() == [-5, -1, -2, 3, 4]
    # The gains are 1 and 3.
    assert run.memory.history.scale[0] == pytest.approx((0.2**2 + 3 * 0.6**2) / (0.2 + 3 * 0.6))
    assert run.memory.history.crossover[0] == pytest.approx((0.1 + 3 * 0.5) / 4)


# ACO_R


def test_a_guide_is_chosen_by_a_normal_density_of_its_rank():
    weights = np.array([1, math.exp(-1 / 8), math.exp(-4 / 8), math.exp(-9 / 8)])  # q × k = 2
    assert aco_r.rank_probabilities(4, q=0.5) == pytest.approx(weights / weights.sum())


def test_ants_scatter_around_their_guide_by_xi_times_its_mean_distance_from_the_others():
    archive = scored([[4, 0], [1, 10], [0, -20]], [2, 1, 3])
    settings = {"constructor.archive": 3, "constructor.q": 1e-6, "constructor.xi": 0.5, "constructor.ants": 10_000}
    pipeline, run = with_members("aco-r", archive, reals(2, -100, 100), **settings)
    ants = pipeline.constructor.build(run)
    assert ants.mean(axis=0) == pytest.approx([1, 10], rel=0.04)
    assert ants.std(axis=0) == pytest.approx([0.5 * (3 + 1) / 2, 0.5 * (10 + 30) / 2], rel=0.03)


def test_the_archive_keeps_the_best_of_its_members_and_the_ants():
    archive = scored([[1], [2], [3]], [1, 2, 3])
    pipeline, run = with_members("aco-r", archive, reals(1), **{"constructor.archive": 3})
    pipeline.update.update(scored([[4], [5]], [1.5, 0], violations=[0, 1]), run)
    assert run.memory.members.solutions.ravel().tolist() == [1, 4, 2]


# CMA-ES


def test_the_mean_moves_to_the_weighted_mean_of_the_better_half():
    settings = {"constructor.population": 4, "constructor.sigma": 0.01}
    pipeline, run = started("cma-es", [[1, 2]], reals(2), **settings)
    samples = pipeline.constructor.build(run)
    pipeline.update.update(scored(samples, [3, 0, 1, 2], violations=[0, 1, 0, 0]), run)

    weights = np.log(2.5) - np.log([1, 2])
    expected = weights @ samples[[2, 3]] / weights.sum()
    assert 10 * run.memory.gaussian.strategy.mean == pytest.approx(expected)


class PublicOnly:
    """The library's strategy, as a release with other internals would be."""

    def __init__(self, strategy):
        self.ask = strategy.ask
        self.tell = strategy.tell


@pytest.mark.parametrize("diagonal", [False, True])
def test_a_generation_drawn_at_once_is_what_the_library_gives_one_by_one(diagonal):
    box = Box(Reals(3, -5, 5))
    fast, plain = (Gaussian(box, np.zeros(3), 0.2, 8, diagonal, np.random.default_rng(1)) for _ in range(2))
    plain.strategy = PublicOnly(plain.strategy)
    for gaussian in (fast, plain):
        for _ in range(5):
            points = gaussian.ask()
            gaussian.tell(scored(points, points @ [1, 2, 3]), record=(0, -99))
    assert fast.ask() == pytest.approx(plain.ask())


def test_samples_are_folded_into_the_box():
    samples = np.array([[0.5], [0.05], [0], [-0.05], [-0.1], [-0.4], [1.05], [1.5], [2.7]])
    points = fold(samples, np.array([0.0]), np.array([100.0]), np.array([100.0]))
    assert points.ravel() == pytest.approx([50, 5, 1.25, 0, 1.25, 30, 100, 60, 50])


@pytest.mark.parametrize("start", [-5, -4.9, 0, 4.7, 5])
def test_the_first_samples_lie_around_the_start_even_near_a_bound(start):
    pipeline, run = started("cma-es", [[start]], reals(1), **{"constructor.sigma": 1e-9})
    assert pipeline.constructor.build(run) == pytest.approx(start, abs=1e-6)


def populations_on_a_plateau(preset, **overrides):
    """The size of the first batch after each start."""
    pipeline, run = begin(lambda x: 0.0, reals(2), preset, {"budget": {"evaluations": 3000}, **overrides})
    sizes = {}
    restarts = [0]

    def watch(run):
        sizes[restarts[-1]] = max(len(run.batch), sizes.get(restarts[-1], 0))
        restarts.append(run.metrics["restarts"])

    search(pipeline, run, watch)
    return list(sizes.values())


def test_restarts_enlarge_the_population():
    assert populations_on_a_plateau("de")[:3] == [18, 36, 72]
    assert populations_on_a_plateau("cma-es", **{"update.restarts": "ipop", "update.growth": 3})[:3] == [6, 18, 54]
    assert set(populations_on_a_plateau("cma-es", **{"update.restarts": "local"})) == {6}


def test_bipop_puts_small_restarts_between_the_large_ones():
    assert populations_on_a_plateau("cma-es")[:3] == [6, 6, 12]


# Restarts


def test_a_search_has_settled_when_its_costs_are_equal_or_hopelessly_close():
    assert has_settled((0, 7), (0, 7), record=(0, 7))
    assert has_settled((0, 7), (0, 7.0001), record=(0, 6))
    assert not has_settled((0, 7), (0, 7.0001), record=(0, 7))
    assert not has_settled((0, 7e-30), (0, 8e-30), record=(0, 6e-30))
    assert not has_settled((2, 7), (3, 7), record=(0, 6))


def test_a_search_stagnates_when_its_scores_vary_but_do_not_fall():
    def ends(cost_of):
        convergence = Convergence(window=10)
        costs = [cost_of(generation) for generation in range(200)]
        return any(convergence.is_reached((0, cost), (0, cost + 1), (0, 0)) for cost in costs)

    assert ends(lambda generation: generation % 3)
    assert not ends(lambda generation: 200 - generation + generation % 3)


@pytest.mark.parametrize("preset", ["de", "cma-es", "aco-r"])
def test_a_budget_can_end_at_the_first_convergence(preset):
    result = solve(lambda x: 1.0, reals(2), preset, evaluations=10**5, overrides={"budget.convergence": True})
    assert result.stopped == "convergence"


# The portfolio


def advance(local_search, run):
    """One step of a local search. Returns its batches."""
    batches = []
    while not batches or local_search.is_within_step:
        batches.append(run.evaluate(local_search.ask(run)))
        local_search.tell(batches[-1], run)
    return batches


def test_the_coordinate_search_changes_one_variable_at_a_time_and_then_combines_the_best_changes():
    _, run = started("real-portfolio", [[3, -1, 1]], reals(3))
    probes, combined = advance(CoordinateSearch(run), run)
    assert np.count_nonzero(probes.solutions != [3, -1, 1], axis=1).tolist() == [1] * 12
    assert combined.solutions.tolist() == [[1, 1, 1]]  # the first step is a fifth of the range


def test_the_quasi_newton_step_is_that_of_the_bfgs_formula():
    hessian = np.array([[4.0, 1, 0], [1, 3, 1], [0, 1, 9]])
    points = np.array([[1.0, 1, 1], [0, 2, 1], [1, 0, -1]])
    curvature = Curvature(3)
    for point in points:
        curvature.observe(point, hessian @ point)

    moves = np.diff(points, axis=0)
    changes = moves @ hessian
    inverse = np.eye(3) * (moves[-1] @ changes[-1]) / (changes[-1] @ changes[-1])
    for move, change in zip(moves, changes, strict=True):
        projection = np.eye(3) - np.outer(move, change) / (move @ change)
        inverse = projection @ inverse @ projection.T + np.outer(move, move) / (move @ change)
    gradient = np.array([1.0, -2, 3])
    assert curvature.step(gradient) == pytest.approx(-inverse @ gradient)


def test_quasi_newton_slides_along_a_bound_that_the_gradient_presses_on():
    def valley(x):
        return float(100 * (x[0] - x[1]) ** 2 + (x[0] - 9) ** 2 + (x[2] - x[1] / 5) ** 2)

    _, run = started("real-portfolio", [[-3, 4, 0]], reals(3), cost=valley)
    descent = QuasiNewton(run)
    while run.evaluations < 300:
        advance(descent, run)
    assert run.best.solutions[0] == pytest.approx([5, 5, 1], abs=1e-5)


def test_the_portfolio_gives_most_evaluations_to_the_search_that_pays():
    def chain(x):
        return float(np.sum((np.cumsum(x - 1)) ** 2))

    def busiest(cost):
        metrics = solve(cost, reals(30), "real-portfolio", evaluations=2000).metrics
        return max(metrics, key=metrics.get)

    assert busiest(chain) == "evaluations_quasi_newton"
    assert busiest(lambda x: float(np.floor(1000 * abs(x - 1)).sum())) == "evaluations_coordinates"
    assert busiest(lambda x: 0.0) == "evaluations_cma_large"


def test_the_portfolio_finds_the_best_of_many_valleys():
    options = {"evaluations": 20_000, "overrides": {"budget.target": 1e-8}}
    assert solve(rastrigin, reals(5), "real-portfolio", **options).stopped == "target"


def test_without_seconds_the_clock_has_no_say(monkeypatch):
    steady = solve(rastrigin, reals(4), "real-portfolio", evaluations=2000)
    readings = count()
    monkeypatch.setattr(clock, "perf_counter", lambda: float(next(readings)) ** 3)
    assert untimed(solve(rastrigin, reals(4), "real-portfolio", evaluations=2000)) == untimed(steady)


# Every preset


def reaches(target, cost, problem, preset, **options):
    overrides = {"budget.target": target, **options.pop("overrides", {})}
    result = solve(cost, problem, preset, evaluations=20_000, overrides=overrides, **options)
    assert result.stopped == "target"
    return result.solution["values"]


@every_preset
def test_one_variable_is_maximized(preset):
    values = reaches(-1e-10, lambda x: -sphere(x), reals(1, goal="maximize"), preset)
    assert values == pytest.approx([1], abs=1e-4)


@every_preset
def test_an_optimum_in_a_corner_is_reached(preset):
    values = reaches(-15 + 1e-8, lambda x: float(x[0] - x[1] + x[2]), reals(3), preset)
    assert values == pytest.approx([-5, 5, -5])


@every_preset
def test_scales_may_differ_and_variables_may_be_fixed(preset):
    optimum = np.array([3e-9, 7, 2e12])
    problem = reals(3, [0, 7, -1e13], [1e-8, 7, 1e13])
    assert reaches(1e-12, lambda x: sphere(x / optimum), problem, preset) == pytest.approx(optimum, rel=1e-5, abs=0)


@every_preset
@pytest.mark.parametrize(("low", "high"), [(2, 2), (1e15 - 0.25, 1e15)])
def test_a_box_with_hardly_any_room_is_searched_to_the_end(preset, low, high):
    result = solve(sphere, reals(2, low, high), preset, evaluations=700)
    assert result.evaluations == 700
    assert result.solution["values"] == pytest.approx([low, low])


class Disc(Problem):
    """The lowest x + y on the unit disc is −√2. The data is the radius."""

    def load(self, data):
        self.radius = data
        self.encoding = Reals(2, -50, 50)
        self.size = 2

    def cost(self, solution):
        return solution.sum()

    def violations(self, solution):
        return {"radius": solution @ solution - self.radius**2}


@every_preset
def test_an_optimum_on_a_constraint_is_reached(preset):
    values = reaches(-math.sqrt(2) + 1e-3, 1, Disc, preset)
    assert math.hypot(*values) <= 1


@every_preset
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("penalty", [math.inf, 1e308])
def test_a_start_on_a_small_allowed_island_is_searched_around(preset, penalty):
    def island(x):
        return sphere(x) if abs(x - 1).max() < 0.01 else penalty

    reaches(1e-10, island, reals(3), preset, start=[1.009, 0.991, 1.009])


@every_preset
def test_plateaus_are_crossed(preset):
    reaches(0, lambda x: float(np.floor(abs(x - 1) * 2).sum()), reals(4), preset)


class WholeFirstValue(metaheur.Repair):
    def repair(self, solutions, run):
        solutions[:, 0] = solutions[:, 0].round()
        return solutions


@every_preset
def test_a_repair_may_edit_the_solutions_in_place(preset):
    options = {"overrides": {"repair": WholeFirstValue}, "start": [4, 4, 4]}
    values = reaches(0.09 + 1e-8, lambda x: sphere(x - 0.3), reals(3), preset, **options)
    assert values == pytest.approx([1, 1.3, 1.3], abs=1e-3)


@every_preset
def test_the_last_batch_may_be_cut_anywhere(preset):
    for evaluations in (1, 2, 3, 20, 53, 61):
        assert solve(sphere, reals(2), preset, evaluations=evaluations).evaluations == evaluations


@every_preset
def test_thousands_of_variables_are_improved(preset):
    result = solve(sphere, reals(2000), preset, evaluations=500)
    assert result.objective < result.trace[0].objective


@every_preset
def test_other_encodings_are_refused_by_name(preset):
    with pytest.raises(InputError, match="It is for real numbers"):
        solve(sphere, {"name": "permutation", "items": 4}, preset)


def test_the_library_is_not_imported_until_a_run_needs_it():
    code = "import sys, metaheur_search; metaheur_search.RealPortfolio(); sys.exit('cmaes' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
