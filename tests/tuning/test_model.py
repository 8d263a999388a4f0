"""The sampler `gp` on synthetic surfaces whose best points are known. No algorithm runs here."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, stats
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

from metaheur import InputError
from metaheur.config.dimensions import Dimension, Range
from metaheur.config.space import Space
from metaheur.tuning.model.cube import Cube
from metaheur.tuning.model.importance import importance
from metaheur.tuning.model.kernel import Kernel, Variances, matern
from metaheur.tuning.model.observations import Runs
from metaheur.tuning.model.process import Process
from metaheur.tuning.model.sampler import ModelSampler
from metaheur.tuning.schedule import Schedule, has_short_trials
from metaheur.tuning.trials import Trial

INSTANCES = 4
STUDY = SimpleNamespace(sampler="gp", sampler_seed=1, racing=True, seeds=[1], trials=None, runs=1000, time=None)


def space_of(*names):
    return Space([Dimension(name, Range(low=0, high=1)) for name in names], Path())


def scenario_of(space, config_at=dict):
    return SimpleNamespace(space=space, other_starts=[], training=range(INSTANCES), config_at=config_at)


def race(scenario, score, count):
    """The sampler and its trials, after a race. `score(point, instance, rng)` is a run, and gives None if it fails."""
    sampler = ModelSampler(STUDY, scenario)
    schedule = Schedule(STUDY, scenario)
    rng = np.random.default_rng(1)
    trials = []
    point = {dimension.name: 0.1 for dimension in scenario.space.dimensions}
    for number in range(count):
        scores = {step: score(point, step % INSTANCES, rng) for step in schedule.steps_of(number, set())}
        if None in scores.values():
            trials.append(Trial(number, point, "failed"))
        else:
            trials.append(Trial(number, point, "complete", scores))
        point = next(sampler.proposals(trials))
    return sampler, trials


def height(point):
    return 0.2 * (point["x"] - 0.7) ** 2 + 0.05 * (point["y"] - 0.3) ** 2


def noisy_bowl(point, instance, rng):
    return height(point) + 0.03 * instance + rng.normal(0, 0.005)


@pytest.fixture(scope="module")
def bowl():
    return race(scenario_of(space_of("x", "y", "idle")), noisy_bowl, 100)


@pytest.fixture
def sample():
    rng = np.random.default_rng(2)
    steps = [rng.choice(12, rng.integers(1, 4), replace=False).tolist() for _ in range(15)]
    trials = [Trial(number, {}, "complete", {step: rng.normal() for step in own}) for number, own in enumerate(steps)]
    runs = Runs(trials, INSTANCES)
    kernel = Kernel(
        np.array([0.5, 2.0]), np.array([1.5, -0.5]), np.array([0.1, 0.3]), Variances(1.2, 0.3, 0.2, 0.1, 0.4)
    )
    return kernel, rng.random((15, 2)) - 0.5, runs.observed(runs.excesses), steps


def test_the_covariance_of_two_trials_is_the_mean_over_their_pairs_of_runs(sample):
    kernel, features, observations, steps = sample
    correlations, _ = matern(kernel.scaled(features), kernel.scaled(features))
    bumps = kernel.bumps(features)
    assert (bumps**2).sum(axis=1) == pytest.approx(0.1 + 0.3)

    def of_runs(trial, step, other_trial, other_step):
        same_instance = step % INSTANCES == other_step % INSTANCES
        same_step = step == other_step
        of_points = correlations[trial, other_trial] * (1.2 + 0.3 * same_instance) + bumps[trial] @ bumps[other_trial]
        return 1 + of_points + 0.2 * same_instance + 0.1 * same_step + 0.4 * (same_step and trial == other_trial)

    expected = [
        [np.mean([of_runs(i, a, k, b) for a in steps[i] for b in steps[k]]) for k in range(15)] for i in range(15)
    ]
    assert kernel.covariance(correlations, bumps, observations) == pytest.approx(np.array(expected))
    density = stats.multivariate_normal(cov=expected).logpdf(observations.values)
    assert kernel.loss(features, observations)[0] == pytest.approx(-density - 15 / 2 * np.log(2 * np.pi))


def test_the_gradients_match_finite_differences(sample):
    kernel, features, observations, _ = sample

    def loss(settings):
        moved = Kernel(np.exp(settings[:2]), settings[2:4], np.exp(settings[4:6]), Variances(*np.exp(settings[6:])))
        return moved.loss(features, observations)[0]

    settings = np.r_[np.log(kernel.lengths), kernel.bends, np.log(kernel.details), np.log(kernel.variances)]
    gradient = np.concatenate(kernel.loss(features, observations)[1])
    assert gradient == pytest.approx(optimize.approx_fprime(settings, loss), abs=1e-4)


def test_with_the_smooth_effect_alone_it_predicts_as_scikit_learn_does(sample):
    kernel, features, observations, _ = sample
    kernel = replace(kernel, bends=np.zeros(2), details=np.zeros(2), variances=Variances(1.2, 0, 0, 0, 0.4))
    theirs = GaussianProcessRegressor(
        1.2 * Matern([0.5, 2], nu=2.5) + ConstantKernel(1), alpha=0.4 / observations.runs, optimizer=None
    )
    elsewhere = features[:5] + 0.1
    means, deviations = theirs.fit(features, observations.values).predict(elsewhere, return_std=True)
    expected = observations.centre + observations.spread * (means + 2 * deviations)
    assert Process(kernel, features, observations).predict(elsewhere, caution=2) == pytest.approx(expected, abs=1e-5)


def test_every_position_is_a_point_of_the_space_and_leads_back_to_it():
    dimensions = [
        Dimension("update", ["a", "b", None]),
        Dimension("update.rate", Range(low=1e-3, high=10, log=True), part="b"),
        Dimension("c.count", Range(low=1, high=50, log=True, int=True)),
        Dimension("c.share", Range(low=0, high=1, step=1 / 3)),
        Dimension("c.size", [30, 10, 20]),
    ]
    cube = Cube(Space(dimensions, Path()))
    corners = [np.zeros(5), np.ones(5)]
    points = cube.tidied_points(np.vstack([*corners, np.random.default_rng(1).random((200, 5))]))
    assert all(map(cube.holds, points))
    assert all(("update.b.rate" in point) == (point["update"] == "b") for point in points)
    assert [point["c.size"] for point in points[:2]] == [10, 30]
    assert cube.tidied_points(cube.positions(points)) == points


def test_it_ends_far_nearer_to_the_optimum_than_the_noise_of_a_run(bowl):
    sampler, trials = bowl
    assert height(sampler.ranked(trials)[0].point) < 0.001


def test_one_lucky_run_does_not_make_a_winner(bowl):
    sampler, trials = bowl
    poor = next(trial for trial in trials[40:] if 0.004 < height(trial.point) < 0.02)
    lucky = replace(poor, scores={step: score - 0.03 for step, score in poor.scores.items()})
    trials = [lucky if trial is poor else trial for trial in trials]
    assert lucky not in sampler.ranked(trials)[:4]


def test_estimates_are_mean_scores_over_all_instances(bowl):
    sampler, trials = bowl
    estimates = sampler.estimates(trials)
    errors = [estimates[trial.number] - height(trial.point) - 0.045 for trial in trials[30:]]
    assert np.abs(errors).mean() < 0.003


@pytest.mark.parametrize("count", [5, 12, 57])
def test_a_new_sampler_goes_on_as_the_old_one_did(bowl, count):
    sampler, trials = bowl
    assert next(ModelSampler(STUDY, sampler.scenario).proposals(trials[:count])) == trials[count].point


def test_importance_follows_the_surface_and_is_withheld_from_few_trials_and_from_noise(bowl):
    sampler, trials = bowl
    shares = importance(sampler.space, trials, INSTANCES)
    assert shares == pytest.approx({"x": 16 / 17, "y": 1 / 17, "idle": 0}, abs=0.05)
    assert importance(sampler.space, trials[:20], INSTANCES) == {}

    rng = np.random.default_rng(1)
    luck_of_step = rng.normal(size=100)
    for score in (lambda _: 0.0, lambda _: rng.normal(), lambda step: luck_of_step[step] + rng.normal(0, 0.1)):
        noise = [replace(trial, scores={step: score(step) for step in trial.scores}) for trial in trials]
        assert importance(sampler.space, noise, INSTANCES) == {}


def test_it_keeps_away_from_a_setting_whose_usual_run_is_best_but_which_is_sometimes_infeasible():
    def risky(point, _instance, rng):
        if rng.random() < 0.5 * (point["x"] - 0.5):
            return 2.5
        return -0.06 * point["x"] + rng.normal(0, 0.003)

    sampler, trials = race(scenario_of(space_of("x")), risky, 140)
    assert 0.25 < sampler.ranked(trials)[0].point["x"] < 0.62


def test_it_keeps_away_from_a_setting_whose_usual_run_is_best_but_which_sometimes_fails():
    def fragile(point, instance, rng):
        if point["x"] > 0.6 and rng.random() < 0.2:
            return None
        return noisy_bowl(point, instance, rng)

    sampler, trials = race(scenario_of(space_of("x", "y")), fragile, 140)
    assert 0.3 < sampler.ranked(trials)[0].point["x"] <= 0.6


def test_where_all_trials_tie_it_goes_on_exploring_and_the_start_wins():
    sampler, trials = race(scenario_of(space_of("x", "y")), lambda *_: 0.0, 30)
    assert len({str(trial.point) for trial in trials}) > 20
    assert sampler.ranked(trials)[0].number == 0


def test_it_proposes_only_what_can_run_and_finds_the_best_of_that():
    def config_at(point):
        if point["x"] > 0.5:
            raise InputError("does not fit")

    sampler, trials = race(scenario_of(space_of("x", "y"), config_at), lambda point, *_: height(point), 30)
    assert max(trial.point["x"] for trial in trials) <= 0.5
    assert sampler.ranked(trials)[0].point == pytest.approx({"x": 0.5, "y": 0.3}, abs=0.05)


def test_short_trials_lengthen_and_spread_evenly_over_instances_and_fresh_seeds():
    schedule = Schedule(STUDY, scenario_of(space_of("x")))
    plans = [schedule.steps_of(number, set()) for number in range(1, 451)]
    assert [len(plans[number - 1]) for number in (1, 149, 150, 300, 450)] == [1, 1, 2, 4, 8]
    steps = [schedule[step] for plan in plans for step in plan]
    runs_on_each = np.bincount([step.case for step in steps])
    assert np.ptp(runs_on_each) <= 1
    assert len({step.seed for step in steps}) == len(set(steps)) > 150
    assert not set(plans[300]) & set(schedule.steps_of(301, taken=set(plans[300])))


@pytest.mark.parametrize(
    ("changes", "values", "short"),
    [
        ({}, 101, True),
        ({}, 100, False),
        ({"runs": None, "time": 5}, 101, True),
        ({"runs": None}, 101, False),
        ({"trials": 50}, 101, False),
        ({"trials": 1000}, 101, True),
        ({"racing": False}, 101, False),
        ({"sampler": "tpe"}, 101, False),
    ],
)
def test_trials_are_short_where_runs_are_scarce_and_points_are_not(changes, values, short):
    space = Space([Dimension("c.x", list(range(values)))], Path())
    assert has_short_trials(SimpleNamespace(**vars(STUDY) | changes), space) == short
