"""A study's trials, and how they rank. The journal holds them, and Optuna's studies are made from that."""

from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, Self

from metaheur.storage.record_types import StoredTrial, TrialState

Point = dict[str, Any]
"""A point of the space: a value for each dimension that applies, by the dimension's name."""


@dataclass
class Trial:
    """One configuration that a study tries, with its scores so far."""

    number: int
    """Counted from 0. Trial 0 is the starting configuration."""
    point: Point
    state: TrialState = "running"
    scores: dict[int, float] = field(default_factory=dict)
    """The score of each step that has ended. A step is one instance with one seed, the same for every trial."""
    runs: list[str] = field(default_factory=list)
    """The ids of the runs that it has started."""

    @classmethod
    def from_stored(cls, stored: StoredTrial) -> Self:
        """The trial that a journal holds."""
        return cls(
            number=stored["number"],
            point=stored["point"],
            state=stored["state"],
            scores=dict(stored["scores"]),
            runs=stored["runs"],
        )

    def to_stored(self) -> StoredTrial:
        """The trial as a journal holds it. The scores are pairs, since JSON has no numbers as keys."""
        return StoredTrial(
            number=self.number,
            point=self.point,
            state=self.state,
            scores=[[step, score] for step, score in self.scores.items()],
            runs=self.runs,
        )

    @property
    def label(self) -> str:
        """The name under which its runs appear in results."""
        return f"trial {self.number}"

    @property
    def mean(self) -> float:
        """The mean score of the steps that it has run."""
        return fmean(self.scores.values())


def leader(trials: list[Trial]) -> Trial | None:
    """The complete trial with the lowest mean score, or None if there is none. A short trial cannot lead."""
    complete = [trial for trial in trials if trial.state == "complete"]
    whole = [trial for trial in complete if trial.scores.keys() == complete[0].scores.keys()]
    return min(whole, key=lambda trial: trial.mean, default=None)


def paired_differences(trial: Trial, rival: Trial) -> list[float]:
    """The trial's score less the rival's, for each step that both have run."""
    shared_steps = [step for step in trial.scores if step in rival.scores]
    return [trial.scores[step] - rival.scores[step] for step in shared_steps]


def estimates(trials: list[Trial]) -> dict[int, float]:
    """The mean score over all steps of each trial that has stopped, by the trial's number.

    For a trial that lacks some steps, it is estimated from the differences to the leader.
    """
    best = leader(trials)
    means = {}
    for trial in trials:
        if trial.scores and trial.state not in ("running", "failed"):
            means[trial.number] = _estimate(trial, best)
    return means


def _estimate(trial: Trial, best: Trial | None) -> float:
    if trial.state == "complete" or best is None:
        return trial.mean
    differences = paired_differences(trial, best)
    if not differences:  # a short trial on fresh seeds
        return trial.mean
    behind = fmean(differences)
    if trial.state == "pruned":  # it lost to an earlier leader, so it cannot be ahead of this one
        behind = abs(behind)
    return best.mean + behind
