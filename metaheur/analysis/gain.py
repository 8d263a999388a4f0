"""What tuning gained, from paired runs of the starting and the tuned configuration."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from metaheur.common.arrays import Floats

# With fewer instances than this, the interval is taken over the pairs of runs instead.
_LEAST_INSTANCES = 5


@dataclass(frozen=True)
class Gain:
    """How much better the tuned configuration is than the starting one."""

    mean: float
    low: float
    high: float
    """The 95% interval of the mean reaches from `low` to `high`."""
    measure: str
    """The unit of the gain, in words that follow the number."""
    unseen: bool
    """Whether it was measured on test instances, and not only on fresh seeds."""
    instances: int
    pairs: int
    feasible: tuple[int, int]
    """How many runs were feasible: of the starting configuration, and of the tuned one."""

    def sentences(self) -> list[str]:
        """Say whether tuning helped, by how much, and what limits that claim."""
        figures = (
            f"On {self._tested_on()}, the gain is {self.mean:.2f}{self.measure} "
            f"(95% interval {self.low:.2f} to {self.high:.2f}), over {self.pairs} pairs of runs."
        )
        sentences = [self._claim(), figures]
        if self.low <= 0 < self.mean:
            sentences.append("A gain is neither shown nor ruled out. More test instances or test_seeds would tell.")
        if min(self.feasible) < self.pairs:
            at_start, tuned = self.feasible
            sentences.append(f"Feasible runs: {at_start} at the start, {tuned} tuned.")
        if self.instances < _LEAST_INSTANCES:
            sentences.append("With so few instances, the interval is over seeds and says nothing of other instances.")
        return sentences

    def _claim(self) -> str:
        if self.low > 0:
            return "Tuning helped."
        if self.high < 0:
            return "Tuning did not help. The tuned configuration is worse."
        return "Tuning did not help."

    def _tested_on(self) -> str:
        if not self.unseen:
            return "fresh seeds, not on unseen instances"
        if self.instances > 1:
            return f"{self.instances} unseen test instances"
        return f"{self.instances} unseen test instance"


class _Outcome(NamedTuple):
    """How a run ended. Of two outcomes, the lower is the better."""

    violation: float
    cost: float


def measure_gain(start: list[dict[str, Any]], tuned: list[dict[str, Any]], unseen: bool) -> Gain:
    """Measure the gain from two lists of run records, which are paired by their order.

    It is in percent of the start's objective. Where some runs are infeasible, it counts who wins each pair instead.
    """
    instances = np.array([record["instance"] for record in start])
    names = sorted(set(instances))
    before = [_outcome(record) for record in start]
    after = [_outcome(record) for record in tuned]
    feasible_before = _feasible_count(start)
    feasible_after = _feasible_count(tuned)

    if feasible_before == feasible_after == len(start):
        gains = _percent_saved(before, after, instances)
        measure = "% of the objective"
    else:
        wins = [_win(old, new) for old, new in zip(before, after, strict=True)]
        gains = 100.0 * np.array(wins)
        measure = "% more pairs won than lost"

    if len(names) >= _LEAST_INSTANCES:
        gains = np.array([gains[instances == name].mean() for name in names])
    mean = float(gains.mean())
    half_width = float(stats.t.ppf(0.975, len(gains) - 1) * stats.sem(gains))

    return Gain(
        mean=mean,
        low=mean - half_width,
        high=mean + half_width,
        measure=measure,
        unseen=unseen,
        instances=len(names),
        pairs=len(start),
        feasible=(feasible_before, feasible_after),
    )


def _feasible_count(records: list[dict[str, Any]]) -> int:
    return sum(1 for record in records if record["result"] and record["result"]["feasible"])


def _outcome(record: dict[str, Any]) -> _Outcome:
    """Last come the runs that met only forbidden solutions, and then those that failed."""
    result = record["result"]
    if not result or "objective" not in result:
        return _Outcome(violation=np.inf, cost=np.inf)
    if result["objective"] is None:
        return _Outcome(violation=np.inf, cost=0.0)
    cost = -result["objective"] if result["maximize"] else result["objective"]
    return _Outcome(violation=sum(result["violations"].values()), cost=cost)


def _percent_saved(before: list[_Outcome], after: list[_Outcome], instances: np.ndarray) -> Floats:
    """Each pair's saving, in percent of the start's mean cost on that instance."""
    old_costs = np.array([outcome.cost for outcome in before])
    new_costs = np.array([outcome.cost for outcome in after])
    scale_of = {}
    for name in set(instances):
        scale_of[name] = np.abs(old_costs[instances == name]).mean() or 1.0
    scales = [scale_of[name] for name in instances]
    return 100 * (old_costs - new_costs) / scales


def _win(old: _Outcome, new: _Outcome) -> int:
    if new < old:
        return 1
    if old < new:
        return -1
    return 0
