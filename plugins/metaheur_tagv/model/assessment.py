"""The figures of one layout."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from metaheur import Floats, Ints
from metaheur_tagv.model.arrays import Model, Rules
from metaheur_tagv.model.machine_rules import Pairs
from metaheur_tagv.model.scoring import Violations, assess, six_sigma_tolerance, spread


@dataclass(frozen=True)
class Assessment:
    """A layout with its flows, workloads and violations. Its loops are numbered by their first machines."""

    rules: Rules
    pairs: Pairs
    layout: Ints
    inter: float
    """The flow between loops, Φ."""
    intra: Floats
    """The flow inside each loop, φ."""
    sizes: Ints
    """The number of machines in each loop."""
    workloads: Floats
    """The time that each loop's vehicle needs."""
    violations: Violations

    @classmethod
    def of(cls, model: Model, layout: Ints) -> Self:
        """Work out the figures of a layout."""
        loops = model.rules.loops
        layout = in_reading_order(layout, loops)
        intra = np.zeros(loops)
        sizes = np.zeros(loops, np.int32)
        peaks = np.zeros(loops)
        inter, violations = assess(model, layout, intra, sizes, peaks)
        return cls(model.rules, model.pairs, layout, inter, intra, sizes, sizes * peaks, violations)

    @property
    def heaviest(self) -> float:
        """The flow inside the heaviest loop."""
        return self.intra.max()

    @property
    def shares(self) -> Floats:
        """Each loop's share of the flow inside loops. All are 0 where there is no such flow."""
        return self.intra / (self.intra.sum() or 1)

    @property
    def objective(self) -> float:
        """The flow between loops, plus the weighted flow of the heaviest loop."""
        return float(self.inter + self.rules.intra_weight * self.heaviest)

    @property
    def broken(self) -> dict[str, float]:
        """The constraints that the layout breaks, each with the amount."""
        amounts = self.violations._asdict()
        return {name: amount for name, amount in amounts.items() if amount}

    def members(self, names: list[str]) -> list[list[str]]:
        """Return the names of each loop's machines."""
        members: list[list[str]] = [[] for _ in range(self.rules.loops)]
        for name, loop in zip(names, self.layout, strict=True):
            members[loop].append(name)
        return members

    def metrics(self) -> dict[str, Any]:
        """Return the figures under the names that a result gives them."""
        metrics = {
            "inter_loop_flow": self.inter,
            "heaviest_loop_flow": self.heaviest,
            "intra_loop_flows": self.intra,
            "shares": self.shares,
        }
        if self.rules.balance:
            metrics |= self._metrics_of_balance()
        if math.isfinite(self.rules.agv_time):
            metrics["workloads"] = self.workloads
        return metrics

    def _metrics_of_balance(self) -> dict[str, Any]:
        tolerance = self.rules.tolerance
        worst, sigma = spread(self.intra)

        tolerance_needed = worst
        if self.rules.six_sigma:
            tolerance_needed = six_sigma_tolerance(worst, sigma)

        if self.intra.min() == self.heaviest > 0:
            sigma = 0.0  # with equal loops, a rounding error in σ must not give a huge, finite index
        cp = math.inf
        cpk = math.inf
        if sigma:
            cp = tolerance / (3 * sigma)
            cpk = (tolerance - worst) / (3 * sigma)

        return {
            "sigma": sigma,
            "cp": cp,
            "cpk": cpk,
            "tolerance": tolerance,
            "tolerance_needed": rounded_up(tolerance_needed),
        }


def rounded_up(value: float) -> float:
    """Round up to four digits, so that a limit which is set to the printed figure is enough."""
    magnitude = math.floor(math.log10(value or 1))
    last_digit = 10.0 ** (magnitude - 3)
    steps = math.ceil(value / last_digit - 1e-9)
    return float(f"{steps * last_digit:.4g}")


def reading_order(layout: Ints, loops: int) -> Ints:
    """Return the loops in the order of their first machines. Empty loops come last."""
    first_machines = np.full(loops, len(layout))
    np.minimum.at(first_machines, layout, np.arange(len(layout)))
    return np.argsort(first_machines, kind="stable")


def in_reading_order(layout: Ints, loops: int) -> Ints:
    """Return the same layout, with its loops numbered by their first machines."""
    new_numbers = np.argsort(reading_order(layout, loops)).astype(np.int32)
    return new_numbers[layout]
