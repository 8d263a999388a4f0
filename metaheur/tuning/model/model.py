"""What a study's trials say about every point of its space.

One Gaussian process learns a point's typical run, on a scale that compresses large excesses. Otherwise the worst points
would drown the differences among the best. That scale makes light of rare disasters, such as an infeasible run among
good ones, so a second process learns what those add.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from metaheur.common.arrays import Floats
from metaheur.tuning.model.cube import Cube
from metaheur.tuning.model.fitting import fitted_kernel
from metaheur.tuning.model.observations import Runs
from metaheur.tuning.model.process import Process
from metaheur.tuning.trials import Trial

# A fit's cost grows with the cube of the number of trials. The first span the space, and the latest are the longest.
_FIRST_TRIALS = 100
_LATEST_TRIALS = 350

_DISASTER = 2.5
"""A run is a disaster if its compressed excess is so much above the typical one, which is about twelvefold."""
_LEAST_DISASTERS = 3
_LEAST_EVIDENCE = 3.0
"""Disasters count only if it is e to this power times likelier that they depend on the point than that they do not."""


class Model:
    """A model of the trials that it can learn from, of which there must be one at least."""

    def __init__(self, cube: Cube, trials: Sequence[Trial], instance_count: int, like: Self | None = None) -> None:
        """Fitting kernels takes most of the time. To save that, `like` is a model whose kernels it takes."""
        self.cube = cube
        trials = informative(trials, cube)
        trials = trials[:_FIRST_TRIALS] + trials[_FIRST_TRIALS:][-_LATEST_TRIALS:]
        self.positions = cube.positions(trial.point for trial in trials)
        self._features = cube.features(self.positions)
        self._runs = Runs(trials, instance_count)

        compressed = _compressed(self._runs.excesses)
        self._rough: Process = self._process(compressed, like._rough if like else None)
        usual = self._rough.predict(self._features)[self._runs.rows]
        is_disaster = compressed - usual > _DISASTER
        damages = np.where(is_disaster, self._runs.excesses, 0)

        self._disasters: Process | None = None
        if like is None:
            self._disasters = self._process_if_evident(damages)
        elif like._disasters:
            self._disasters = self._process(damages, like._disasters)

        self.typical: Process = self._rough
        if self._disasters:  # they are priced now, and would only blur the typical runs
            self.typical = self._process(np.where(is_disaster, usual, compressed), like.typical if like else None)

    @property
    def is_flat(self) -> bool:
        """Whether all trials tie."""
        return not self.typical.observations.values.any()

    def values(self, positions: Floats, caution: float = 0.0) -> Floats:
        """The compressed excess to expect at each position. `caution` adds so many deviations to the typical one."""
        features = self.cube.features(positions)
        typical = self.typical.predict(features, caution)
        if self._disasters is None:
            return typical
        damages = np.maximum(self._disasters.predict(features), 0)
        return _compressed(_expanded(typical) + damages)

    def scores(self, positions: Floats, caution: float = 0.0) -> Floats:
        """The score to expect at each position."""
        return self._runs.as_scores(_expanded(self.values(positions, caution)))

    def best_score(self) -> float:
        """The score to expect of the best trial."""
        return float(np.min(self.scores(self.positions)))

    def _process(self, figures: Floats, like: Process | None = None) -> Process:
        observations = self._runs.observed(figures)
        if like:
            return Process(like.kernel, self._features, observations)
        kernel = fitted_kernel(self._features, self.cube.axis_of_feature, observations)
        return Process(kernel, self._features, observations)

    def _process_if_evident(self, damages: Floats) -> Process | None:
        if np.count_nonzero(damages) < _LEAST_DISASTERS:
            return None
        process = self._process(damages)
        if process.evidence() < _LEAST_EVIDENCE:
            return None
        return process


def informative(trials: Sequence[Trial], cube: Cube) -> list[Trial]:
    """The trials that have stopped with some outcome, and lie inside the space."""
    stopped = [trial for trial in trials if trial.state == "failed" or (trial.scores and trial.state != "running")]
    return [trial for trial in stopped if cube.holds(trial.point)]


def _compressed(excesses: Floats) -> Floats:
    return np.sign(excesses) * np.log1p(np.abs(excesses))


def _expanded(values: Floats) -> Floats:
    return np.sign(values) * np.expm1(np.abs(values))
