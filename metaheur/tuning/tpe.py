"""The sampler `tpe`: Optuna's tree-structured Parzen estimator, with the centre of the best trials now and then."""

from collections.abc import Iterator
from typing import Any

import optuna
from optuna.samplers import TPESampler
from optuna.trial import TrialState

from metaheur.config.dimensions import Dimension
from metaheur.config.space import Space
from metaheur.tuning.distributions import for_sampler
from metaheur.tuning.sampling import Sampler
from metaheur.tuning.scoring import FAILED_SCORE
from metaheur.tuning.trials import Point, Trial, estimates

_TPE_DRAWS = 4

# TPE begins with random trials. With fewer of them, it settles in the first basin that it meets.
_STARTUP_TRIALS_PER_DIMENSION = 5
_MAX_STARTUP_TRIALS = 20

# After those, every fourth trial is the centre of the elite: the best fifth of the trials, and at least three.
_CENTRE_EVERY = 4
_TRIALS_PER_ELITE = 5
_MIN_ELITE = 3


class TpeSampler(Sampler):
    """The sampler that draws where the good trials lie thicker than the others."""

    def _preferred(self, trials: list[Trial], seed: int) -> Iterator[Point]:
        dimension_count = len(self.space.dimensions)
        startup_trials = min(_MAX_STARTUP_TRIALS, _STARTUP_TRIALS_PER_DIMENSION * dimension_count)
        number = len(trials)
        if number > startup_trials and number % _CENTRE_EVERY == 0:
            centre = self._centre(_elite(trials))
            if centre is not None:
                yield centre

        tpe = TPESampler(seed=seed, n_startup_trials=startup_trials, multivariate=True, group=True)
        history = _as_history(trials, self.space, tpe)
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


def _elite(trials: list[Trial]) -> list[Point]:
    """The points of the best trials, best first."""
    means = estimates(trials)
    ranked = sorted(means, key=lambda number: means[number])
    size = max(_MIN_ELITE, len(ranked) // _TRIALS_PER_ELITE)
    return [trials[number].point for number in ranked[:size]]


def _values_inside(dimension: Dimension, points: list[Point]) -> list[Any]:
    values = [point[dimension.name] for point in points if dimension.name in point]
    return [value for value in values if dimension.holds(value)]


def _as_history(trials: list[Trial], space: Space, sampler: TPESampler) -> optuna.Study:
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
