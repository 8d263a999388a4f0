"""The runs of a study's trials, in the form in which a Gaussian process learns from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from metaheur.common.arrays import Floats, Ints
from metaheur.tuning.scoring import FAILED_SCORE, LEAST_INFEASIBLE_SCORE
from metaheur.tuning.trials import Trial

_GOOD_QUANTILE = 0.2
_ORDINARY_QUANTILE = 0.6
_LEAST_RUNS_PER_INSTANCE = 5


@dataclass(frozen=True)
class Observations:
    """One value for each trial, and what two trials share besides their points."""

    values: Floats
    """Each trial's mean, less `centre` and divided by `spread`. So their mean square is 1."""
    centre: float
    spread: float
    level_variance: float
    """The variance of a level that all values share."""
    runs: Ints
    """The number of runs behind each value."""
    shared_instances: Floats
    """For each two trials, the chance that a run of each is on the same instance."""
    shared_steps: Floats
    """The chance that those runs have the same seed too."""
    instance_count: int


class Runs:
    """The runs of trials that have stopped, each with its excess over a good score on its instance."""

    def __init__(self, trials: Sequence[Trial], instance_count: int) -> None:
        runs = [(row, *run) for row, trial in enumerate(trials) for run in _scores_of(trial).items()]
        rows, self._steps, scores = map(np.array, zip(*runs, strict=True))
        self.rows: Ints = rows
        """The index of each run's trial."""
        self.is_unsolved: np.ndarray = scores >= LEAST_INFEASIBLE_SCORE
        """Whether each run failed, or ended infeasible."""
        self._instance_count = instance_count
        self._instances = self._steps % instance_count
        if any(trial.state == "failed" for trial in trials):
            # Otherwise the steps that stand in for the unknown ones would take the blame, and not the points.
            self._steps = np.arange(len(rows))

        good_scores = _good_scores(scores, self._instances, instance_count)
        self._good_score = good_scores.mean()
        self._unit = _ordinary_size(scores - good_scores)
        self.excesses: Floats = (scores - good_scores) / self._unit
        """They count in units of an ordinary excess."""

    def as_scores(self, excesses: Floats) -> Floats:
        """The mean score over the instances, of a point that has each of these excesses."""
        scores: Floats = np.clip(self._good_score + self._unit * excesses, -1, FAILED_SCORE)
        return scores

    def observed(self, figures: Floats, is_local: bool = False) -> Observations:
        """The trials' means of a figure that each run has. A local figure is taken to be 0 far from all trials."""
        counts = np.bincount(self.rows)
        means = np.bincount(self.rows, figures) / counts
        centre = 0.0 if is_local else means.mean()
        spread = np.sqrt(np.mean((means - centre) ** 2)) or 1.0
        return Observations(
            values=(means - centre) / spread,
            centre=centre,
            spread=spread,
            level_variance=0.0 if is_local else 1.0,
            runs=counts,
            shared_instances=_chance_of_same(self.rows, self._instances, counts),
            shared_steps=_chance_of_same(self.rows, self._steps, counts),
            instance_count=self._instance_count,
        )


def _scores_of(trial: Trial) -> dict[int, float]:
    """The step on which a trial failed is not kept, so its number stands in for that."""
    if trial.state == "failed":
        return dict.fromkeys(trial.scores or [trial.number], FAILED_SCORE)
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


def _chance_of_same(rows: Ints, groups: Ints, counts: Ints) -> Floats:
    shares = sparse.csr_array((1 / counts[rows], (rows, groups)))
    chances: Floats = (shares @ shares.T).toarray()
    return chances
