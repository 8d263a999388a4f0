"""A study's trials. The journal holds them, and Optuna's studies are made from that."""

import math
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, Literal

import numpy as np

from metaheur.analysis.signed_rank import signed_rank_p
from metaheur.storage.journal import Record

State = Literal["running", "complete", "pruned", "unfinished", "failed"]
"""Racing stopped a pruned trial for good. The budget stopped an unfinished one, and a larger budget resumes it."""

_INFEASIBLE = 2.0
_MOST_VIOLATION = 1e12  # keeps every other infeasible score below that of a forbidden run
_FORBIDDEN = 3.0
FAILED_SCORE = 3.0
_P_THRESHOLD = 0.2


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


def score(result: Record, scale: float) -> float:
    """A run's score, of which less is better.

    A feasible run scores its relative distance from `scale`, squeezed into (-1, 1) so that no instance drowns the
    others. An infeasible run scores from 2 to 3 by its violations, and 3 if it met only forbidden solutions.
    """
    if result["objective"] is None:
        return _FORBIDDEN
    if not result["feasible"]:
        violation = min(sum(result["violations"].values()), _MOST_VIOLATION)
        return _INFEASIBLE + violation / (1 + violation)
    gap = (result["objective"] - scale) / (abs(scale) or 1.0)
    if result["maximize"]:
        gap = -gap
    return math.copysign(1, gap) if math.isinf(gap) else float(gap / (1 + abs(gap)))


def leader(trials: list[Trial]) -> Trial | None:
    return min((trial for trial in trials if trial.state == "complete"), key=lambda trial: trial.mean, default=None)


def is_shown_worse(trial: Trial, rival: Trial) -> bool:
    """Whether the trial is worse on the steps that both have run, by its mean and by the signed-rank test."""
    differences = _differences(trial, rival)
    return math.fsum(differences) > 0 and signed_rank_p(np.array(differences), "greater") < _P_THRESHOLD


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
