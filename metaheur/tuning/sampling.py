"""Chooses the next point of the space, and says which trials are the best."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import optuna
from optuna.samplers import RandomSampler

from metaheur.common.errors import InputError
from metaheur.config.study import MAX_TRIALS, Scenario, Study
from metaheur.tuning.distributions import suggest
from metaheur.tuning.trials import Point, Trial, estimates, leader

_RANDOM_DRAWS = 20
_MOST_FORBIDDEN_DRAWS = 500


class Sampler:
    """The samplers `random` and `grid`, and the base of those that learn from the trials."""

    def __init__(self, study: Study, scenario: Scenario) -> None:
        self.study = study
        self.scenario = scenario
        self.space = scenario.space
        self.grid: list[Point] = []
        """The points of a grid. Other samplers fall back on them in a finite space, once their draws repeat."""
        if study.sampler == "grid" or self.space.is_finite:
            self.grid = self._shuffled_grid()

    def proposals(self, trials: list[Trial]) -> Iterator[Point]:
        """Points in order of preference, for the caller to take the first that is new and valid.

        Samplers are seeded by the trial's number, so a study that resumes goes on as if it had never stopped.
        """
        rng = np.random.default_rng([self.study.sampler_seed, len(trials)])
        seeds = rng.integers(2**31, size=_RANDOM_DRAWS).tolist()
        yield from self._preferred(trials, seeds[0])

        if self.study.sampler != "grid":
            for seed in seeds:
                yield from self._allowed_draw(seed)

        tried = [trial.point for trial in trials]
        for point in self.grid:
            if point not in tried and self.space.allows(point):
                yield point

    def best_score(self, trials: list[Trial]) -> float | None:
        """The score of the best trial so far, if there is one."""
        best = leader(trials)
        return best.mean if best else None

    def estimates(self, trials: list[Trial]) -> dict[int, float]:
        """The mean score over all instances of each trial that has stopped, by the trial's number."""
        return estimates(trials)

    def ranked(self, trials: list[Trial]) -> list[Trial]:
        """The trials that have an estimate, best first. In a tie, a complete trial comes first."""
        means = estimates(trials)
        scored = [trial for trial in trials if trial.number in means]
        return sorted(scored, key=lambda trial: (means[trial.number], trial.state != "complete"))

    def _preferred(self, trials: list[Trial], seed: int) -> Iterator[Point]:
        """The points that what it has learnt suggests. Random ones follow, should none of them do."""
        yield from ()

    def _shuffled_grid(self) -> list[Point]:
        """The grid in random order, so that one that is cut short still spans the space."""
        study = self.study
        points = list(islice(self.space.grid(), MAX_TRIALS + 1))
        if study.sampler == "grid" and len(points) > MAX_TRIALS:
            raise InputError(f"{study.file or 'space'}: the grid has more than the limit of {MAX_TRIALS:,} points")
        rng = np.random.default_rng(study.sampler_seed)
        return [points[index] for index in rng.permutation(len(points))]

    def _allowed_draw(self, seed: int) -> Iterator[Point]:
        """One random point that is not forbidden, unless those are too rare."""
        history = optuna.create_study(sampler=RandomSampler(seed))
        draws = (self._draw(history) for _ in range(_MOST_FORBIDDEN_DRAWS))
        return islice(filter(self.space.allows, draws), 1)

    def _draw(self, history: optuna.Study) -> Point:
        trial = history.ask()
        point: Point = {}
        for dimension in self.space.dimensions:
            if dimension.applies(point):
                point[dimension.name] = suggest(trial, dimension)
        return point
