"""Chooses the next point of the space."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import optuna
from optuna.trial import TrialState

from metaheur.common.errors import InputError
from metaheur.config.space import Space
from metaheur.config.study import MAX_TRIALS, Study
from metaheur.tuning.distributions import for_sampler, suggest
from metaheur.tuning.scoring import FAILED_SCORE
from metaheur.tuning.trials import Trial, estimates

_DRAWS = 20
_CENTRE_EVERY = 4


class Sampler:
    def __init__(self, study: Study, space: Space) -> None:
        self.study = study
        self.space = space
        self.grid: list[dict[str, Any]] = []
        if study.sampler == "grid" or space.is_finite:
            self.grid = list(islice(space.grid(), MAX_TRIALS + 1))
            if study.sampler == "grid" and len(self.grid) > MAX_TRIALS:
                raise InputError(f"{study.file or 'space'}: the grid has more than the limit of {MAX_TRIALS:,} points")
            # In random order, so that a grid that is cut short still spans the space.
            self.grid = [
                self.grid[place] for place in np.random.default_rng(study.sampler_seed).permutation(len(self.grid))
            ]

    def proposals(self, trials: list[Trial]) -> Iterator[dict[str, Any]]:
        """Points in order of preference, for the caller to take the first that is new and valid.

        Samplers are seeded by the trial's number, so a study that resumes goes on as if it had never stopped.
        """
        seeds = np.random.default_rng([self.study.sampler_seed, len(trials)]).integers(2**31, size=_DRAWS).tolist()
        if self.study.sampler == "tpe":
            # With fewer random trials, TPE settles in the first basin that it meets.
            startup = min(20, 5 * len(self.space.dimensions))
            if len(trials) > startup and len(trials) % _CENTRE_EVERY == 0:
                yield from self._centre(trials)
            tpe = optuna.samplers.TPESampler(seed=seeds[0], n_startup_trials=startup, multivariate=True, group=True)
            history = as_history(trials, self.space, tpe)
            yield from (self._draw(history) for _ in range(4))
        if self.study.sampler != "grid":
            yield from (self._draw(optuna.create_study(sampler=optuna.samplers.RandomSampler(seed))) for seed in seeds)
        tried = [trial.point for trial in trials]
        yield from (point for point in self.grid if point not in tried)

    def _centre(self, trials: list[Trial]) -> Iterator[dict[str, Any]]:
        """The leading point, with each range moved to the mean of the best trials. Means cancel the noise of scores."""
        values = estimates(trials)
        elite = [trials[number].point for number in sorted(values, key=values.__getitem__)[: max(3, len(values) // 5)]]
        for point in map(dict, elite[:1]):
            for dimension in (dimension for dimension in self.space.dimensions if dimension.name in point):
                inside = [other[dimension.name] for other in elite if dimension.holds(other.get(dimension.name, ...))]
                if not inside:
                    return
                point[dimension.name] = dimension.centre(inside)
            yield point

    def _draw(self, history: optuna.Study) -> dict[str, Any]:
        trial = history.ask()
        point: dict[str, Any] = {}
        for dimension in self.space.dimensions:
            if dimension.applies(point):
                point[dimension.name] = suggest(trial, dimension)
        return point


def as_history(trials: list[Trial], space: Space, sampler: Any = None) -> optuna.Study:
    """What a sampler learns from. Trials that stopped early count by their estimates, or TPE would rank them last."""
    history = optuna.create_study(sampler=sampler)
    values = estimates(trials)
    for trial in trials:
        value = values.get(trial.number, FAILED_SCORE if trial.state == "failed" else None)
        entry = for_sampler(trial, space, TrialState.RUNNING if value is None else TrialState.COMPLETE, value)
        if len(entry.params) == len(trial.point):
            history.add_trial(entry)
    return history
