"""What tuning gained, from paired runs of the starting and the tuned configuration."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

_LEAST_INSTANCES = 5


@dataclass(frozen=True)
class Gain:
    mean: float
    low: float
    high: float
    """The 95% interval."""
    measure: str
    unseen: bool
    """Whether it was measured on test instances, and not only on fresh seeds."""
    instances: int
    pairs: int
    feasible: tuple[int, int]
    """How many runs were feasible: of the start, and tuned."""

    def sentences(self) -> list[str]:
        claim = "Tuning helped." if self.low > 0 else "Tuning did not help."
        claim += " The tuned configuration is worse." if self.high < 0 else ""
        where = (
            f"{self.instances} unseen test instance{'s' * (self.instances > 1)}"
            if self.unseen
            else "fresh seeds, not on unseen instances"
        )
        figures = f"On {where}, the gain is {self.mean:.2f}{self.measure} "
        figures += f"(95% interval {self.low:.2f} to {self.high:.2f}), over {self.pairs} pairs of runs."
        sentences = [claim, figures]
        if self.low <= 0 < self.mean:
            sentences.append("A gain is neither shown nor ruled out. More test instances or test_seeds would tell.")
        if min(self.feasible) < self.pairs:
            sentences.append(f"Feasible runs: {self.feasible[0]} at the start, {self.feasible[1]} tuned.")
        if self.instances < _LEAST_INSTANCES:
            sentences.append("With so few instances, the interval is over seeds and says nothing of other instances.")
        return sentences


def measure_gain(start: list[dict[str, Any]], tuned: list[dict[str, Any]], unseen: bool) -> Gain:
    """In percent of the start's objective. Where some runs are infeasible, by who wins each pair instead."""
    results = [[record["result"] or {"feasible": False} for record in side] for side in (start, tuned)]
    before, after = (sum(result["feasible"] for result in side) for side in results)
    instances = np.array([record["instance"] for record in start])
    old, new = (np.array([_rank_key(result) for result in side]) for side in results)
    if before == after == len(start):
        scales = {name: np.abs(old[instances == name, 1]).mean() or 1.0 for name in set(instances)}
        gains, measure = 100 * (old[:, 1] - new[:, 1]) / [scales[name] for name in instances], "% of the objective"
    else:
        wins = [(tuple(n) < tuple(o)) - (tuple(o) < tuple(n)) for o, n in zip(old.tolist(), new.tolist(), strict=True)]
        gains, measure = 100.0 * np.array(wins), "% more pairs won than lost"
    names = sorted(set(instances))
    units = np.array([gains[instances == name].mean() for name in names]) if len(names) >= _LEAST_INSTANCES else gains
    mean, reach = float(units.mean()), float(stats.t.ppf(0.975, len(units) - 1) * stats.sem(units))
    return Gain(mean, mean - reach, mean + reach, measure, unseen, len(names), len(start), (before, after))


def _rank_key(result: dict[str, Any]) -> tuple[float, float]:
    """(violation, cost). Last come the runs that met only forbidden solutions, and then those that failed."""
    if "objective" not in result:
        return np.inf, np.inf
    if result["objective"] is None:
        return np.inf, 0.0
    cost = -result["objective"] if result["maximize"] else result["objective"]
    return sum(result["violations"].values()), cost
