"""A study's trials. The journal holds them, and Optuna's studies are made from that."""

from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, Literal

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial, TrialState, create_trial

from metaheur.config.dimensions import Dimension, Range
from metaheur.config.space import Space
from metaheur.lab.journal import Record

State = Literal["running", "complete", "pruned", "failed"]

_INFEASIBLE = 2.0
FAILED_SCORE = 3.0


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
    """Lower is better. A feasible run scores its relative distance from `scale`, squeezed into (-1, 1) so that no
    instance drowns the others. An infeasible run scores from 2 to 3, by its violations."""
    if not result["feasible"]:
        violation = sum(result["violations"].values())
        return _INFEASIBLE + violation / (1 + violation)
    gap = (result["objective"] - scale) / (abs(scale) or 1.0) * (-1 if result["maximize"] else 1)
    return float(gap / (1 + abs(gap)))


def leader(trials: list[Trial]) -> Trial | None:
    return min((trial for trial in trials if trial.state == "complete"), key=lambda trial: trial.mean, default=None)


def estimates(trials: list[Trial]) -> dict[int, float]:
    """Each finished trial's mean over all steps. For one that was pruned, from its differences to the leader."""
    best = leader(trials)
    return {
        trial.number: trial.mean
        if trial.state == "complete" or not best
        else best.mean + abs(fmean(value - best.scores[step] for step, value in trial.scores.items()))
        for trial in trials
        if trial.state in ("complete", "pruned") and trial.scores
    }


def distribution(dimension: Dimension) -> BaseDistribution:
    if not isinstance(values := dimension.values, Range):
        return CategoricalDistribution(values)
    if values.int:
        return IntDistribution(int(values.low), int(values.high), values.log, int(values.step or 1))
    return FloatDistribution(values.low, values.high, values.log, values.step)


def frozen(trial: Trial, space: Space, state: TrialState, value: float | None, **more: Any) -> FrozenTrial:
    """Values of the starting configuration that lie outside the space are left out."""
    inside = [d for d in space.dimensions if d.name in trial.point and d.holds(trial.point[d.name])]
    params = {dimension.name: trial.point[dimension.name] for dimension in inside}
    distributions = {dimension.name: distribution(dimension) for dimension in inside}
    return create_trial(state=state, value=value, params=params, distributions=distributions, **more)
