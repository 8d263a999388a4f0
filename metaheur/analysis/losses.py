"""The one measure of a study's test: how much worse a run is than the start on its instance, in percent."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from metaheur.common.arrays import Floats

Outcome = Mapping[str, Any] | None
"""A run's result as the journal holds it, or None if the run failed."""

ORDINARY_LOSS = 100.0
"""Up to this size, a loss is the plain percentage."""
INFEASIBLE_LOSS = 200.0
"""Every feasible run loses less than this, and gains less."""
FORBIDDEN_LOSS = 300.0
FAILED_LOSS = 400.0


@dataclass(frozen=True)
class Outcomes:
    """Some runs on one instance."""

    costs: Floats
    """The objectives, negated where they are maximised. NaN where a run has none."""
    violations: Floats
    feasible: np.ndarray
    failed: np.ndarray

    @classmethod
    def of(cls, results: Sequence[Outcome]) -> Self:
        """Take what counts from the results of runs."""
        return cls(
            costs=np.array([_cost(result) for result in results]),
            violations=np.array([_violation(result) for result in results]),
            feasible=np.array([is_feasible(result) for result in results]),
            failed=np.array([has_failed(result) for result in results]),
        )


@dataclass(frozen=True)
class Yardstick:
    """What the start reached on one instance. Each field has a value for each pair of runs."""

    cost: Floats
    size: Floats
    """The cost's mean size, of which losses are percentages. Where it is 0, they are percentages of 1."""
    violation: Floats

    @classmethod
    def of(cls, start: Outcomes, leave_own_out: bool = False) -> Self:
        """Average the start's feasible runs or, if it has none, its infeasible ones.

        With `leave_own_out`, each pair's yardstick comes from the other pairs, and so shares no luck with it.
        """
        solved = ~np.isnan(start.costs)
        counted = start.feasible if start.feasible.any() else solved
        return cls(
            cost=_means(start.costs, counted, leave_own_out),
            size=_means(np.abs(start.costs), counted, leave_own_out),
            violation=_means(start.violations, solved & ~start.feasible, leave_own_out),
        )

    def losses(self, runs: Outcomes) -> Floats:
        """Return each run's loss. A worse run never has a smaller one."""
        with np.errstate(over="ignore", divide="ignore"):
            percent = 100 * ((runs.costs - self.cost) / _or_one(self.size))
            violated_share = 1 - 1 / (1 + runs.violations / _or_one(self.violation))
        infeasible = INFEASIBLE_LOSS + (FORBIDDEN_LOSS - INFEASIBLE_LOSS) * violated_share
        return np.select(
            [runs.failed, np.isnan(runs.costs), ~runs.feasible],
            [FAILED_LOSS, FORBIDDEN_LOSS, infeasible],
            default=_bounded(percent),
        )


def has_failed(result: Outcome) -> bool:
    """Tell whether a run ended without a result."""
    return not result or "objective" not in result


def is_feasible(result: Outcome) -> bool:
    """Tell whether a run found a solution that keeps to all constraints."""
    return bool(result and result.get("objective") is not None and result["feasible"])


def _cost(result: Outcome) -> float:
    if not result or result.get("objective") is None:
        return math.nan
    objective = float(result["objective"])
    return -objective if result["maximize"] else objective


def _violation(result: Outcome) -> float:
    if not result:
        return 0.0
    return float(sum(result.get("violations", {}).values()))


def _means(values: Floats, counted: np.ndarray, leave_own_out: bool) -> Floats:
    """For each position, the mean of the finite values that count. It is 0 if none does."""
    counted = counted & np.isfinite(values)
    count = int(counted.sum())
    shares = np.where(counted, values, 0.0) / max(count, 1)  # dividing first keeps the sum finite
    means = np.full(len(values), shares.sum())
    if leave_own_out and count > 1:
        means[counted] = (means - shares)[counted] * (count / (count - 1))
    return means


def _or_one(sizes: Floats) -> Floats:
    return np.where(sizes > 0, sizes, 1.0)


def _bounded(percent: Floats) -> Floats:
    """Past the ordinary size, a percentage bends smoothly towards its bound, which it never passes."""
    room = INFEASIBLE_LOSS - ORDINARY_LOSS
    excess = np.maximum(np.abs(percent) - ORDINARY_LOSS, 0)
    bent = INFEASIBLE_LOSS - room / (1 + excess / room)
    return np.where(excess > 0, np.sign(percent) * bent, percent)
