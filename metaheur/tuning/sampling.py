"""Chooses the next point of the space."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import optuna
from optuna.samplers import RandomSampler, TPESampler
from optuna.trial import TrialState

from metaheur.common.errors import InputError
from metaheur.config.dimensions import Dimension
from metaheur.config.space import Space
from metaheur.config.study import MAX_TRIALS, Study
from metaheur.tuning.distributions import for_sampler, suggest
from metaheur.tuning.scoring import FAILED_SCORE
from metaheur.tuning.trials import Point, Trial, estimates

_TPE_DRAWS = 4
_RANDOM_DRAWS = 20

# TPE begins with random trials. With fewer of them, it settles in the first basin that it meets.
_STARTUP_TRIALS_PER_DIMENSION = 5
_MAX_STARTUP_TRIALS = 20

# After those, every fourth trial is the centre of the elite: the best fifth of the trials, and at least three.
_CENTRE_EVERY = 4
_TRIALS_PER_ELITE = 5
_MIN_ELITE = 3


class Sampler:
    """The source of a study's points: TPE, random draws or a grid, as the study says."""

    def __init__(self, study: Study, space: Space) -> None:
        self.study = study
        self.space = space
        self.grid: list[Point] = []
        """The points of a grid. Other samplers fall back on them in a finite space, once their draws repeat."""
        if study.sampler == "grid" or space.is_finite:
            self.grid = self._shuffled_grid()

    def proposals(self, trials: list[Trial]) -> Iterator[Point]:
        """Points in order of preference, for the caller to take the first that is new and valid.

        Samplers are seeded by the trial's number, so a study that resumes goes on as if it had never stopped.
        """
        rng = np.random.default_rng([self.study.sampler_seed, len(trials)])
        seeds = rng.integers(2**31, size=_RANDOM_DRAWS).tolist()
        if self.study.sampler == "tpe":
            yield from self._tpe_proposals(trials, seeds[0])

        if self.study.sampler != "grid":
            for seed in seeds:
                yield self._draw(optuna.create_study(sampler=RandomSampler(seed)))

        tried = [trial.point for trial in trials]
        for point in self.grid:
            if point not in tried:
                yield point

    def _shuffled_grid(self) -> list[Point]:
        """The grid in random order, so that one that is cut short still spans the space."""
        study = self.study
        points = list(islice(self.space.grid(), MAX_TRIALS + 1))
        if study.sampler == "grid" and len(points) > MAX_TRIALS:
            raise InputError(f"{study.file or 'space'}: the grid has more than the limit of {MAX_TRIALS:,} points")
        rng = np.random.default_rng(study.sampler_seed)
        return [points[index] for index in rng.permutation(len(points))]

    def _tpe_proposals(self, trials: list[Trial], seed: int) -> Iterator[Point]:
        dimension_count = len(self.space.dimensions)
        startup_trials = min(_MAX_STARTUP_TRIALS, _STARTUP_TRIALS_PER_DIMENSION * dimension_count)
        number = len(trials)
        if number > startup_trials and number % _CENTRE_EVERY == 0:
            centre = self._centre(_elite(trials))
            if centre is not None:
                yield centre

        tpe = TPESampler(seed=seed, n_startup_trials=startup_trials, multivariate=True, group=True)
        history = as_history(trials, self.space, tpe)
        for _ in range(_TPE_DRAWS):
            yield self._draw(history)

    def _centre(self, elite: list[Point]) -> Point | None:
        """The leading point, with each range moved to the mean of the elite. Means cancel the noise of scores."""
        if not elite:
            return None
        centre = dict(elite[0])
        for dimension in self.space.dimensions:
            if dimension.name not in centre:
                continue
            values = _values_inside(dimension, elite)
            if not values:
                return None
            centre[dimension.name] = dimension.centre(values)
        return centre

    def _draw(self, history: optuna.Study) -> Point:
        trial = history.ask()
        point: Point = {}
        for dimension in self.space.dimensions:
            if dimension.applies(point):
                point[dimension.name] = suggest(trial, dimension)
        return point


def _elite(trials: list[Trial]) -> list[Point]:
    """The points of the best trials, best first."""
    means = estimates(trials)
    ranked = sorted(means, key=lambda number: means[number])
    size = max(_MIN_ELITE, len(ranked) // _TRIALS_PER_ELITE)
    return [trials[number].point for number in ranked[:size]]


def _values_inside(dimension: Dimension, points: list[Point]) -> list[Any]:
    values = [point[dimension.name] for point in points if dimension.name in point]
    return [value for value in values if dimension.holds(value)]


def as_history(trials: list[Trial], space: Space, sampler: Any = None) -> optuna.Study:
    """The trials as an Optuna study in memory, for a sampler to learn from.

    Trials that stopped early count as complete, by their estimates, or TPE would rank them last.
    """
    history = optuna.create_study(sampler=sampler)
    means = estimates(trials)
    for trial in trials:
        if trial.number in means:
            entry = for_sampler(trial, space, TrialState.COMPLETE, means[trial.number])
        elif trial.state == "failed":
            entry = for_sampler(trial, space, TrialState.COMPLETE, FAILED_SCORE)
        else:
            entry = for_sampler(trial, space, TrialState.RUNNING, None)

        is_inside_space = len(entry.params) == len(trial.point)
        if is_inside_space:
            history.add_trial(entry)
    return history
