"""A study's budget of trials, runs and time, as far as the race may spend it."""

import math
import time

from metaheur.config.study import MAX_TRIALS, USUAL_TRIALS, Study

_VALIDATION_SHARE = 0.2
"""The share of the runs and of the time that is kept back for the finalists."""
_VALIDATION_SHARE_AFTER_SHORT_TRIALS = 0.1
"""Finalists that a model of many trials has ranked owe less to luck."""


class RaceBudget:
    """The limits of a race, with the study's clock."""

    def __init__(self, study: Study, seconds_spent: float, has_short_trials: bool) -> None:
        """`seconds_spent` is the time that earlier commands gave to this study."""
        self._began = time.monotonic() - seconds_spent
        self._time = study.time
        self._max_trials = _max_trials(study)

        self._share = 1.0
        if study.finalists > 1:
            self._share -= _VALIDATION_SHARE_AFTER_SHORT_TRIALS if has_short_trials else _VALIDATION_SHARE

        self._max_runs = math.inf
        if study.runs:
            self._max_runs = max(1, math.floor(self._share * study.runs))

    def elapsed(self) -> float:
        """The seconds that the study has taken, over all commands."""
        return time.monotonic() - self._began

    def progress(self, trials: int, runs: int) -> float:
        """The spent share of whichever limit is furthest along. No trial starts once it has reached 1."""
        shares = [trials / self._max_trials, runs / self._max_runs]
        if self._time:
            shares.append(self.elapsed() / (self._share * self._time))
        return max(shares)

    def is_spent(self, runs: int) -> bool:
        """Whether even the trials that are under way must stop. They may use the finalists' time, but not runs."""
        if runs >= self._max_runs:
            return True
        return self._time is not None and self.elapsed() >= self._time


def _max_trials(study: Study) -> int:
    if study.trials:
        return study.trials
    if study.runs or study.time or study.sampler == "grid":  # then something else ends the study
        return MAX_TRIALS
    return USUAL_TRIALS
