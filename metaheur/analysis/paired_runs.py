"""Compares configurations that ran on the same instances and seeds, in the measure that the start's runs set."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from metaheur.analysis.losses import FAILED_LOSS, INFEASIBLE_LOSS, Outcomes, Yardstick
from metaheur.analysis.mean_interval import LEAST_VALUES, mean_interval
from metaheur.common.arrays import Floats

Records = Sequence[Mapping[str, Any]]
"""The runs of one configuration. Each has its `instance` and its `result`, and `reached` if it had a target."""

LARGEST_GAIN = FAILED_LOSS + INFEASIBLE_LOSS


class Estimate(NamedTuple):
    """A mean gain with its 95% interval."""

    mean: float
    low: float
    high: float


class PairedRuns:
    """The start's runs, against which any other runs are measured. Runs are paired by their order."""

    def __init__(self, start: Records) -> None:
        self.start = start
        self.positions: dict[str, list[int]] = {}
        """Where the runs on each instance are, by its name."""
        for position, record in enumerate(start):
            self.positions.setdefault(record["instance"], []).append(position)

    def losses(self, runs: Records, leave_own_out: bool = False) -> Floats:
        """Return how much worse each run is than the start on its instance, in percent."""
        if len(runs) != len(self.start):
            raise ValueError(f"{len(runs)} runs cannot be paired with the start's {len(self.start)}")
        losses = np.empty(len(runs))
        for name, positions in self.positions.items():
            yardstick = Yardstick.of(self._outcomes(self.start, name), leave_own_out)
            losses[positions] = yardstick.losses(self._outcomes(runs, name))
        return losses

    def gain(self, before: Records, after: Records) -> Estimate:
        """Return the mean gain from one configuration to another. The gains along a chain add up."""
        return self.joint_gain([(before, after)])

    def joint_gain(self, steps: Sequence[tuple[Records, Records]]) -> Estimate:
        """Return the sum of the mean gains of several steps, each from one configuration to another."""
        gains = self._summed_gains(steps, leave_own_out=False)
        mean = float(gains.mean())
        if len(gains) < LEAST_VALUES:
            return Estimate(mean, -LARGEST_GAIN, LARGEST_GAIN)

        # A few noisy runs of the start bias the percentages that are taken of their own mean, even between equal
        # configurations. So the interval also spans that of gains which are free of this bias.
        fair_gains = self._summed_gains(steps, leave_own_out=True)
        low, high = mean_interval(gains)
        fair_low, fair_high = mean_interval(fair_gains)
        return Estimate(mean, min(low, fair_low), max(high, fair_high))

    def instances_at_zero(self) -> int:
        """Return the number of instances on which the start's objective is 0, so that it has no percentages."""
        outcomes = [self._outcomes(self.start, name) for name in self.positions]
        return sum(1 for runs in outcomes if runs.feasible.any() and not runs.costs[runs.feasible].any())

    def _summed_gains(self, steps: Sequence[tuple[Records, Records]], leave_own_out: bool) -> Floats:
        gains = [self.losses(before, leave_own_out) - self.losses(after, leave_own_out) for before, after in steps]
        return self._samples(np.sum(gains, axis=0))

    def _outcomes(self, runs: Records, instance: str) -> Outcomes:
        return Outcomes.of([runs[position]["result"] for position in self.positions[instance]])

    def _samples(self, gains: Floats) -> Floats:
        """The interval is over the instances if there are enough, and otherwise over the pairs of runs."""
        if len(self.positions) < LEAST_VALUES:
            return gains
        return np.array([gains[self.positions[name]].mean() for name in sorted(self.positions)])
