"""A study's trials. The journal holds them, and Optuna's studies are made from that."""

from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, Literal

State = Literal["running", "complete", "pruned", "unfinished", "failed"]
"""Racing stopped a pruned trial for good. The budget stopped an unfinished one, and a larger budget resumes it."""


@dataclass
class Trial:
    number: int
    point: dict[str, Any]
    state: State = "running"
    scores: dict[int, float] = field(default_factory=dict)
    """By step. A step is one instance with one seed, the same for every trial."""
    runs: list[str] = field(default_factory=list)

    @property
    def label(self) -> str:
        return f"trial {self.number}"

    @property
    def mean(self) -> float:
        return fmean(self.scores.values())


def leader(trials: list[Trial]) -> Trial | None:
    return min((trial for trial in trials if trial.state == "complete"), key=lambda trial: trial.mean, default=None)


def estimates(trials: list[Trial]) -> dict[int, float]:
    """Each stopped trial's mean over all steps. For one that lacks some, from its differences to the leader."""
    best = leader(trials)
    stopped = (trial for trial in trials if trial.state not in ("running", "failed") and trial.scores)
    return {trial.number: _estimate(trial, best) for trial in stopped}


def _estimate(trial: Trial, best: Trial | None) -> float:
    if trial.state == "complete" or best is None:
        return trial.mean
    behind = fmean(_differences(trial, best))
    if trial.state == "pruned":  # it lost to an earlier leader, so it cannot be ahead of this one
        behind = abs(behind)
    return best.mean + behind


def _differences(trial: Trial, rival: Trial) -> list[float]:
    return [value - rival.scores[step] for step, value in trial.scores.items() if step in rival.scores]
