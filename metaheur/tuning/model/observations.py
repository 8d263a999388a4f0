"""The scores of a study's trials, put on a scale on which the model can learn from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from metaheur.common.arrays import Floats, Ints
from metaheur.tuning.scoring import FAILED_SCORE
from metaheur.tuning.trials import Trial

_GOOD_QUANTILE = 0.2
_ORDINARY_QUANTILE = 0.6
_LEAST_RUNS_PER_INSTANCE = 5


@dataclass(frozen=True)
class Observations:
    """One value for each trial, and what two trials share besides their points."""

    values: Floats
    """The mean of each trial's warped scores. Over all trials, their mean is 0 and their deviation 1."""
    runs: Ints
    """The number of runs behind each value."""
    shared_instances: Floats
    """For each two trials, the chance that a run of each is on the same instance."""
    shared_steps: Floats
    """The chance that those runs have the same seed too."""
    instance_count: int
    warp: "Warp"

    @classmethod
    def of(cls, trials: Sequence[Trial], instance_count: int) -> Self:
        """Take trials that have stopped."""
        runs = [(row, *run) for row, trial in enumerate(trials) for run in _scores_of(trial).items()]
        rows, steps, scores = map(np.array, zip(*runs, strict=True))
        instances = steps % instance_count
        counts = np.bincount(rows)

        good_scores = _good_scores(scores, instances, instance_count)
        excesses = scores - good_scores
        unit = _ordinary_size(excesses)
        means = np.bincount(rows, _compressed(excesses / unit)) / counts
        warp = Warp(good_scores.mean(), unit, means.mean(), means.std() or 1.0)

        return cls(
            values=(means - warp.centre) / warp.spread,
            runs=counts,
            shared_instances=_chance_of_same(rows, instances, counts),
            shared_steps=_chance_of_same(rows, steps, counts),
            instance_count=instance_count,
            warp=warp,
        )


@dataclass(frozen=True)
class Warp:
    """The way back from the model's values to scores."""

    good_score: float
    unit: float
    centre: float
    spread: float

    def scores(self, values: Floats) -> Floats:
        """The typical score of a run at a point that has each of these values."""
        compressed = self.centre + self.spread * values
        excesses = np.sign(compressed) * np.expm1(np.abs(compressed))
        return np.clip(self.good_score + self.unit * excesses, -1, FAILED_SCORE)


def _scores_of(trial: Trial) -> dict[int, float]:
    if trial.state == "failed":
        return dict.fromkeys(trial.scores or [0], FAILED_SCORE)
    return trial.scores


def _good_scores(scores: Floats, instances: Ints, instance_count: int) -> Floats:
    """For each run, what counts as a good score on its instance. Tuning gains more on some than on others."""
    good_scores = np.full(len(scores), np.quantile(scores, _GOOD_QUANTILE))
    if len(scores) >= _LEAST_RUNS_PER_INSTANCE * instance_count:
        for instance in np.unique(instances):
            is_on_it = instances == instance
            good_scores[is_on_it] = np.quantile(scores[is_on_it], _GOOD_QUANTILE)
    return good_scores


def _ordinary_size(excesses: Floats) -> float:
    """Runs that tie with a good one are left out, as on easy instances they are the most."""
    sizes = np.abs(excesses[excesses != 0])
    if not len(sizes):
        return 1.0
    return float(np.quantile(sizes, _ORDINARY_QUANTILE))


def _compressed(excesses: Floats) -> Floats:
    """Large differences count by their logarithm. Otherwise the worst points would drown those among the best."""
    return np.sign(excesses) * np.log1p(np.abs(excesses))


def _chance_of_same(rows: Ints, groups: Ints, counts: Ints) -> Floats:
    shares = sparse.csr_array((1 / counts[rows], (rows, groups)))
    chances: Floats = (shares @ shares.T).toarray()
    return chances
