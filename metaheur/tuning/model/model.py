"""What a study's trials say about every point of its space.

One Gaussian process learns a point's typical run, on a scale that compresses large excesses. Otherwise the worst points
would drown the differences among the best. That scale makes light of rare disasters, such as an infeasible run among
good ones, so a second process learns what those add.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from metaheur.common.arrays import Floats
from metaheur.tuning.model.cube import Cube
from metaheur.tuning.model.fitting import fitted_kernel
from metaheur.tuning.model.observations import Observations, Runs
from metaheur.tuning.model.process import Process
from metaheur.tuning.trials import Trial

# A fit's cost grows with the cube of the number of trials. The first span the space, and the latest are the longest.
_FIRST_TRIALS = 100
_LATEST_TRIALS = 350

_DISASTER = 2.5
"""A run is a disaster if its compressed excess is so much above the typical one, which is about twelvefold."""
_WORST_ORDINARY = 0.5
"""The compressed excess of a somewhat poor run."""
_LEAST_DISASTERS = 3
_LEAST_EVIDENCE = 1.0
"""Disasters are known to depend on the point, if that is e to this power times likelier than that they do not."""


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
        self._rough: Process = self._process(self._runs.observed(compressed), like._rough if like else None)
        usual = self._rough.predict(self._features)[self._runs.rows]
        # The rough process can bend to fit a few failed or infeasible runs. They are no less disasters for that.
        usual[self._runs.is_unsolved] = np.minimum(usual[self._runs.is_unsolved], _WORST_ORDINARY)
        is_disaster = compressed - usual > _DISASTER
        self._has_unsolved_disasters = bool((is_disaster & self._runs.is_unsolved).any())

        self.typical: Process = self._rough
        self._disasters: Process | None = None
        if np.count_nonzero(is_disaster) >= _LEAST_DISASTERS and (like is None or like._disasters):
            damages = self._runs.observed(np.where(is_disaster, self._runs.excesses, 0), is_local=True)
            self._disasters = self._process(damages, like._disasters if like else None)
            others = self._runs.observed(np.where(is_disaster, usual, compressed))
            self.typical = self._process(others, like.typical if like else None)

    @cached_property
    def _heeds_disasters(self) -> bool:
        """A failed or infeasible run costs too much to wait for proof that it depends on the point."""
        if self._has_unsolved_disasters:
            return True
        return self._disasters is not None and self._disasters.evidence() >= _LEAST_EVIDENCE

    @property
    def is_flat(self) -> bool:
        """Whether all trials tie."""
        return not self.typical.observations.values.any()

    def values(self, positions: Floats, caution: float = 0.0) -> Floats:
        """The compressed excess to expect at each position. `caution` adds so many deviations to it."""
        features = self.cube.features(positions)
        typical = self.typical.predict(features, caution)
        # An optimist takes disasters for local before that is known, and so looks elsewhere and finds out.
        is_optimistic = caution < 0
        if self._disasters is None or not (is_optimistic or self._heeds_disasters):
            return typical
        damages = np.maximum(self._disasters.predict(features, caution), 0)
        return _compressed(_expanded(typical) + damages)

    def scores(self, positions: Floats, caution: float = 0.0) -> Floats:
        """The score to expect at each position."""
        return self._runs.as_scores(_expanded(self.values(positions, caution)))

    def best_score(self) -> float:
        """The score to expect of the best trial."""
        return float(np.min(self.scores(self.positions)))

    def _process(self, observations: Observations, like: Process | None) -> Process:
        if like:
            return Process(like.kernel, self._features, observations)
        kernel = fitted_kernel(self._features, self.cube.axis_of_feature, observations)
        return Process(kernel, self._features, observations)


def informative(trials: Sequence[Trial], cube: Cube) -> list[Trial]:
    """The trials that have stopped with some outcome, and lie inside the space."""
    stopped = [trial for trial in trials if trial.state == "failed" or (trial.scores and trial.state != "running")]
    return [trial for trial in stopped if cube.holds(trial.point)]


def _compressed(excesses: Floats) -> Floats:
    return np.sign(excesses) * np.log1p(np.abs(excesses))


def _expanded(values: Floats) -> Floats:
    return np.sign(values) * np.expm1(np.abs(values))
