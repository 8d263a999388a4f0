"""What a study tunes for. A goal turns the result of a run into the one figure by which runs are compared."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar, cast

from metaheur.common.errors import InputError
from metaheur.core.budget import reaches_target
from metaheur.core.run import TracePoint

ResultT = TypeVar("ResultT", bound=Mapping[str, Any])
"""A run's result, as the journal holds it."""
Effort = Literal["evaluations", "seconds"]

MISS_PENALTY = 10
"""A run that misses its target counts as having taken from this many budgets to twice as many."""
_LEAST_EFFORT = 1e-6


class Goal:
    """The default goal, which is the objective at the end of a run. It is the base of the others."""

    @property
    def noun(self) -> str:
        """What the goal measures, in words that fit into a sentence."""
        return "the objective"

    def measured(self, result: ResultT, instance_name: str) -> ResultT:
        """Return the result with the goal's figure as its `objective`, and `maximize` and `feasible` to match."""
        return result

    def target_of(self, instance_name: str) -> float | None:
        """Return the objective at which the goal stops a run, if there is one."""
        return None

    def identity(self, instance_names: Iterable[str]) -> dict[str, Any]:
        """Return all that decides the scores on these instances. It is empty for the default goal."""
        return {}


@dataclass(frozen=True)
class TimeToTarget(Goal):
    """The effort that a run takes to reach its instance's target."""

    effort: Effort
    limit: float
    """The budget's limit on that effort."""
    targets: Mapping[str, float]
    cap: float | None
    """The multiple of the best trial's effort at which the race cuts a run short."""

    @property
    def noun(self) -> str:
        """What the goal measures, in words that fit into a sentence."""
        return f"the {self.effort} to the target"

    def measured(self, result: ResultT, instance_name: str) -> ResultT:
        """Return the result with its effort, or the penalty for its miss, as the objective.

        A run that was cut short is a miss like any other. Had it gone on, it would have come at least as near.
        """
        _check_counted(result, self.effort)
        target = self.targets[instance_name]
        miss = MISS_PENALTY * self.limit
        if self.is_reached(result, instance_name):
            figure = min(miss, max(_LEAST_EFFORT, self._effort_of_hit(result, target)))
        else:
            figure = miss * (1 + _distance(result, target))
        return _with(result, objective=figure, maximize=False, feasible=True, violations={})

    def is_reached(self, result: Mapping[str, Any], instance_name: str) -> bool:
        """Tell whether a run reached its instance's target."""
        target = self.targets[instance_name]
        return bool(result["feasible"] and reaches_target(result["objective"], target, result["maximize"]))

    def target_of(self, instance_name: str) -> float:
        """Return the objective at which the goal stops a run."""
        return self.targets[instance_name]

    def identity(self, instance_names: Iterable[str]) -> dict[str, Any]:
        """Return all that decides the scores on these instances."""
        targets = {name: self.targets[name] for name in instance_names}
        return {"name": "time-to-target", "effort": self.effort, "targets": targets, "cap": self.cap}

    def _effort_of_hit(self, result: Mapping[str, Any], target: float) -> float:
        """A run ends only with its iteration, so the trace knows better than the run's total."""
        for point in _feasible_points(result):
            if reaches_target(point.objective, target, result["maximize"]):
                return float(getattr(point, self.effort))
        return float(result[self.effort])


@dataclass(frozen=True)
class Anytime(Goal):
    """The mean of the best objective so far, over the logarithm of the effort."""

    effort: Effort
    after: float
    """The effort from which the curve counts."""
    limit: float
    """The budget's limit on that effort, up to which it counts."""
    worst: Mapping[str, float]
    """For each instance, the objective that counts while a run has no feasible solution as good as that."""
    is_worst_given: bool
    """Whether the config gives those values. If not, they follow from the instances."""

    @property
    def noun(self) -> str:
        """What the goal measures, in words that fit into a sentence."""
        return "the mean of the anytime curve"

    def measured(self, result: ResultT, instance_name: str) -> ResultT:
        """Return the result with the mean of its curve as the objective. One that ends infeasible stays as it is."""
        _check_counted(result, self.effort)
        if not result["feasible"]:
            return result

        better = max if result["maximize"] else min
        level = self.worst[instance_name]
        since = self.after
        areas = []
        for point in _feasible_points(result):
            until = min(self.limit, max(since, getattr(point, self.effort)))
            areas.append(level * math.log(until / since))
            level = better(level, point.objective)
            since = until
        areas.append(level * math.log(self.limit / since))  # a run that stops early keeps what it has
        return _with(result, objective=math.fsum(areas) / math.log(self.limit / self.after))

    def identity(self, instance_names: Iterable[str]) -> dict[str, Any]:
        """Return all that decides the scores on these instances."""
        identity: dict[str, Any] = {"name": "anytime", "effort": self.effort, "after": self.after}
        if self.is_worst_given:
            identity["worst"] = {name: self.worst[name] for name in instance_names}
        return identity


def _distance(result: Mapping[str, Any], target: float) -> float:
    """How far a run ended from its target: up to 1/2 if feasible, and from there to 1 by its violations."""
    if result["objective"] is None:
        return 1.0
    if not result["feasible"]:
        return 0.5 + _below_a_half(sum(result["violations"].values()))
    return _below_a_half(abs(result["objective"] - target) / (abs(target) or 1.0))


def _below_a_half(size: float) -> float:
    return 0.5 - 0.5 / (1 + size)


def _feasible_points(result: Mapping[str, Any]) -> list[TracePoint]:
    points = [TracePoint(*fields) for fields in result["trace"]]
    return [point for point in points if point.feasible]


def _check_counted(result: Mapping[str, Any], effort: Effort) -> None:
    if result[effort] is None:
        raise InputError("goal: the evaluations of this algorithm cannot be counted. Use `effort: seconds`")


def _with(result: ResultT, **changes: Any) -> ResultT:
    return cast(ResultT, {**result, **changes})
