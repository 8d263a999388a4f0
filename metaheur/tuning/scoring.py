"""Turns a run's result into a score, which can be averaged over instances of any scale. Less is better."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from statistics import geometric_mean, median

from metaheur.config.goals import Goal, TimeToTarget
from metaheur.config.run_config import RunConfig
from metaheur.storage.record_types import StoredResult

FAILED_SCORE = 3.0
_FORBIDDEN_SCORE = 3.0
LEAST_INFEASIBLE_SCORE = 2.0
_MAX_VIOLATION = 1e12
"""A cap that keeps every other infeasible score below that of a forbidden run."""
_CUTOFF_DIGITS = 3
_MAX_EXPONENT = 100


class Scorer:
    """Scores the runs of a study by its goal, and cuts hopeless runs short."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.scales: dict[str, float] = {}
        """For each instance, the goal's figure from which scores are measured."""

    def set_scales(self, results: Iterable[tuple[str, StoredResult]]) -> None:
        """Take trial 0's results, each with its instance's name. An instance's scale is the median of its figures."""
        figures = defaultdict(list)
        for instance_name, result in results:
            figure = self.goal.measured(result, instance_name)["objective"]
            if figure is not None:
                figures[instance_name].append(figure)
        for instance_name, reached in figures.items():
            self.scales[instance_name] = median(reached)

    def score(self, result: StoredResult, instance_name: str) -> float:
        """A run's score. An instance that trial 0 left without a scale gets it from its first run with a figure."""
        measured = self.goal.measured(result, instance_name)
        if measured["objective"] is not None:
            self.scales.setdefault(instance_name, measured["objective"])
        scale = self.scales.get(instance_name, math.nan)
        if isinstance(self.goal, TimeToTarget):  # efforts differ by factors, and a miss must not hide those among hits
            return _squeezed(math.log((measured["objective"] or scale) / scale))
        return score(measured, scale)

    def capped(self, config: RunConfig, instance_name: str, best_score: float | None) -> RunConfig:
        """The config to run in the race. `best_score` is the mean score of the best trial so far, if there is one."""
        goal = self.goal
        if not isinstance(goal, TimeToTarget) or goal.cap is None or instance_name not in self.scales:
            return config
        if best_score is None or abs(best_score) >= 1:
            return config

        # The start may have been lucky on this instance, so no scale counts as less than the typical one.
        scale = max(self.scales[instance_name], geometric_mean(sorted(self.scales.values())))
        effort_of_best = scale * math.exp(min(_unsqueezed(best_score), _MAX_EXPONENT))
        cutoff = float(f"{goal.cap * effort_of_best:.{_CUTOFF_DIGITS}g}")
        key = f"cutoff_{goal.effort}"
        if not 0 < cutoff < min(goal.limit, config.budget.get(key, math.inf)):
            return config
        if goal.effort == "evaluations":
            cutoff = math.ceil(cutoff)
        return replace(config, budget={**config.budget, key: cutoff})


def score(result: StoredResult, scale: float) -> float:
    """A run's score, of which less is better.

    A feasible run scores its relative distance from `scale`, squeezed into (-1, 1) so that no instance drowns the
    others. An infeasible run scores from 2 to 3 by its violations, and 3 if it met only forbidden solutions.
    """
    objective = result["objective"]
    if objective is None:
        return _FORBIDDEN_SCORE

    if not result["feasible"]:
        violation = sum(result["violations"].values())
        return LEAST_INFEASIBLE_SCORE + _squeezed(min(violation, _MAX_VIOLATION))

    unit = abs(scale) or 1.0
    gap = (objective - scale) / unit
    if result["maximize"]:
        gap = -gap
    return _squeezed(gap)


def _squeezed(value: float) -> float:
    """The value mapped into the range from -1 to 1, in a way that keeps the order."""
    if math.isinf(value):
        return math.copysign(1, value)
    return float(value / (1 + abs(value)))


def _unsqueezed(value: float) -> float:
    return value / (1 - abs(value))
