"""What tuning gained, from paired runs of the starting and the tuned configuration."""

from dataclasses import dataclass
from statistics import fmean
from typing import Any

from metaheur.analysis.losses import FAILED_LOSS, FORBIDDEN_LOSS, INFEASIBLE_LOSS, ORDINARY_LOSS, is_feasible
from metaheur.analysis.mean_interval import LEAST_VALUES
from metaheur.analysis.paired_runs import PairedRuns, Records
from metaheur.config.goals import MISS_PENALTY

NO_GAIN_SHOWN = "No gain was shown."

_MISSES = (
    f"A miss counts as {MISS_PENALTY} to {2 * MISS_PENALTY} times the budget, "
    "so the gain includes that penalty and is not the effort saved."
)
_LEAST_PRINTED = 0.005
"""A smaller percentage would print as 0.00."""
_ROUNDING_ERROR = 1e-11


@dataclass(frozen=True)
class Gain:
    """How much better the tuned configuration is than the starting one."""

    mean: float
    low: float
    high: float
    """The 95% interval of the mean reaches from `low` to `high`. Under five pairs, it holds every possible gain."""
    measure: str
    """The unit of the gain, in words that follow the number."""
    unseen: bool
    """Whether it was measured on test instances, and not only on fresh seeds."""
    instances: int
    pairs: int
    feasible: tuple[int, int]
    """How many runs were feasible: of the starting configuration, and of the tuned one."""
    extreme: int = 0
    """How many feasible runs lie more than 100% from the start's mean, and so count for less than their distance."""
    instances_at_zero: int = 0
    """On how many instances the start's objective is 0, so that percentages are of 1."""
    failed: tuple[int, int] = (0, 0)
    """How many runs ended in an error: of the starting configuration, and of the tuned one."""
    reached: tuple[int, int] | None = None
    """How many runs of each reached the target. It is None unless the goal is the time to a target."""

    @property
    def is_loss(self) -> bool:
        """Whether the tuned configuration is shown to be worse than the starting one."""
        return self.high < 0

    @property
    def has_interval(self) -> bool:
        """Whether there were enough runs for an interval that says anything."""
        return self.pairs >= LEAST_VALUES

    def sentences(self) -> list[str]:
        """Say whether tuning helped, by how much, and what limits that claim."""
        return [self._claim(), self._figures(), *self._notes_on_runs(), *self._notes_on_measure(), *self._limits()]

    def _claim(self) -> str:
        if self.low > 0:
            return "Tuning helped."
        if self.is_loss:
            return "Tuning did not help. The tuned configuration is worse."
        return NO_GAIN_SHOWN

    def _figures(self) -> str:
        gain = f"On {self._tested_on()}, the gain is {percent_text(self.mean)}{self.measure}"
        if self.has_interval:
            gain += f" (95% interval {interval_text(self.low, self.high)})"
        return f"{gain}, over {self.pairs} pairs of runs."

    def _tested_on(self) -> str:
        if not self.unseen:
            return "fresh seeds, not on unseen instances"
        if self.instances > 1:
            return f"{self.instances} unseen test instances"
        return f"{self.instances} unseen test instance"

    def _notes_on_runs(self) -> list[str]:
        """Count the runs that missed the target, failed or were infeasible, and say what each counts as."""
        notes = []
        if self.reached and min(self.reached) == self.pairs:
            notes.append("Every run reached the target.")
        elif self.reached:
            notes.append(f"Runs that reached the target: {self._counts(*self.reached)}. {_MISSES}")
        if any(self.failed):
            notes.append(
                f"Runs that failed with an error: {self._counts(*self.failed)}. "
                f"Each counts as a loss of {FAILED_LOSS:g}%."
            )
        at_start, tuned = (self.pairs - self.feasible[side] - self.failed[side] for side in (0, 1))
        if at_start or tuned:
            notes.append(
                f"Infeasible runs: {self._counts(at_start, tuned)}. "
                f"Each counts as a loss of {INFEASIBLE_LOSS:g} to {FORBIDDEN_LOSS:g}%."
            )
        return notes

    def _counts(self, at_start: int, tuned: int) -> str:
        return f"{at_start} of {self.pairs} at the start, {tuned} of {self.pairs} tuned"

    def _notes_on_measure(self) -> list[str]:
        """Say where the gain is not a plain percentage."""
        notes = []
        if self.extreme:
            notes.append(
                f"Runs more than {ORDINARY_LOSS:g}% from the start's mean count as {INFEASIBLE_LOSS:g}% at most, "
                f"which held back {self.extreme} of them. The plain mean may tell another story."
            )
        if self.instances_at_zero:
            notes.append(
                f"The start reaches 0 on {self.instances_at_zero} of the instances, "
                "where a difference of 1 counts as 100%."
            )
        return notes

    def _limits(self) -> list[str]:
        if not self.has_interval:
            return [f"An interval takes at least {LEAST_VALUES} pairs of runs: raise test_seeds."]

        limits = []
        if self.low <= 0 < self.high:
            more = "test_seeds" if self.instances < LEAST_VALUES else "test instances or test_seeds"
            limits.append(f"A gain is not ruled out either. More {more} would tell.")
        # What happens more often than 3 times in n shows at least once in n draws, 19 times in 20.
        rare = f"The test cannot rule out very bad runs that are rarer than 3 in {self.pairs}"
        if self.instances < LEAST_VALUES:
            limits.append(f"{rare}.")
            limits.append("With so few instances, the interval is over seeds and says nothing of other instances.")
        else:
            limits.append(f"{rare}, or a loss on a kind of instance that is rarer than 3 in {self.instances}.")
        return limits


@dataclass(frozen=True)
class InstanceGain:
    """The test on one instance."""

    name: str
    gains: list[float]
    """The gain of each pair of runs."""
    objectives: tuple[float | None, float | None]
    """The mean objective of the feasible runs: of the starting configuration, and of the tuned one."""
    feasible: tuple[int, int]
    failed: tuple[int, int]
    reached: tuple[int, int] | None


def measure_gain(start: list[dict[str, Any]], tuned: list[dict[str, Any]], unseen: bool) -> Gain:
    """Measure the gain from two lists of run records, which are paired by their order.

    It is in percent of the start's objective. A worse tuned run never raises the mean or an end of the interval.
    """
    paired = PairedRuns(start)
    estimate = paired.gain(start, tuned)
    return Gain(
        mean=estimate.mean,
        low=estimate.low,
        high=estimate.high,
        measure="% of the objective",
        unseen=unseen,
        instances=len(paired.positions),
        pairs=len(start),
        feasible=(len(_feasible_objectives(start)), len(_feasible_objectives(tuned))),
        extreme=_extreme_count(paired, start) + _extreme_count(paired, tuned),
        instances_at_zero=paired.instances_at_zero(),
        failed=_failed(start, tuned),
        reached=_reached(start, tuned),
    )


def gains_by_instance(start: Records, tuned: Records) -> list[InstanceGain]:
    """Break the test down by instance."""
    paired = PairedRuns(start)
    gains = paired.losses(start) - paired.losses(tuned)
    instances = []
    for name, positions in paired.positions.items():
        sides = [[records[position] for position in positions] for records in (start, tuned)]
        before, after = map(_feasible_objectives, sides)
        instance = InstanceGain(
            name=name,
            gains=gains[positions].tolist(),
            objectives=(_mean_or_none(before), _mean_or_none(after)),
            feasible=(len(before), len(after)),
            failed=_failed(*sides),
            reached=_reached(*sides),
        )
        instances.append(instance)
    return instances


def percent_text(value: float) -> str:
    """Print a gain with two decimals, or with two digits if that would hide it."""
    if _ROUNDING_ERROR < abs(value) < _LEAST_PRINTED:
        return f"{value:.2g}"
    return f"{value:z.2f}"


def interval_text(low: float, high: float) -> str:
    """Print the ends of an interval."""
    return f"{percent_text(low)} to {percent_text(high)}"


def _feasible_objectives(records: Records) -> list[float]:
    return [record["result"]["objective"] for record in records if is_feasible(record["result"])]


def _failed(start: Records, tuned: Records) -> tuple[int, int]:
    return sum(not record["result"] for record in start), sum(not record["result"] for record in tuned)


def _reached(start: Records, tuned: Records) -> tuple[int, int] | None:
    if "reached" not in start[0]:
        return None
    return sum(record["reached"] for record in start), sum(record["reached"] for record in tuned)


def _mean_or_none(values: list[float]) -> float | None:
    if not values:
        return None
    return fmean(value / len(values) for value in values) * len(values)  # dividing first keeps the sum finite


def _extreme_count(paired: PairedRuns, records: Records) -> int:
    losses = paired.losses(records)
    feasible_losses = [loss for loss, record in zip(losses, records, strict=True) if is_feasible(record["result"])]
    return sum(1 for loss in feasible_losses if abs(loss) > ORDINARY_LOSS + _ROUNDING_ERROR)
