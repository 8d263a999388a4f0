"""The figures of one layout, and the words that report them to an engineer."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from metaheur import Floats, Ints
from metaheur_tagv.model.arrays import Model, Rules
from metaheur_tagv.model.scoring import Violations, assess, six_sigma_tolerance, spread


def in_reading_order(layout: Ints, loops: int) -> Ints:
    """The same layout, with its loops numbered by their first machines. Empty loops come last."""
    first = np.full(loops, len(layout))
    np.minimum.at(first, layout, np.arange(len(layout)))
    return np.argsort(np.argsort(first, kind="stable")).astype(np.int32)[layout]


@dataclass(frozen=True)
class Assessment:
    rules: Rules
    layout: Ints
    inter: float
    intra: Floats
    sizes: Ints
    workloads: Floats
    violations: Violations

    @classmethod
    def of(cls, model: Model, layout: Ints) -> Self:
        loops = model.rules.loops
        layout = in_reading_order(layout, loops)
        intra, sizes, peaks = np.zeros(loops), np.zeros(loops, np.int32), np.zeros(loops)
        inter, violations = assess(model, layout, intra, sizes, peaks)
        return cls(model.rules, layout, inter, intra, sizes, sizes * peaks, violations)

    @property
    def shares(self) -> Floats:
        return self.intra / (self.intra.sum() or 1)

    @property
    def objective(self) -> float:
        return float(self.inter + self.rules.intra_weight * self.intra.max())

    def members(self, names: list[str]) -> list[list[str]]:
        return [[names[machine] for machine in np.flatnonzero(self.layout == loop)] for loop in range(len(self.intra))]

    def metrics(self) -> dict[str, Any]:
        worst, sigma = spread(self.intra)
        even = self.intra.min() == self.intra.max() > 0  # rounding must not turn σ = 0 into a huge index
        tolerance = self.rules.tolerance
        metrics = {
            "inter_loop_flow": self.inter,
            "heaviest_loop_flow": self.intra.max(),
            "intra_loop_flows": self.intra,
            "shares": self.shares,
            "sigma": 0.0 if even else sigma,
            "cp": math.inf if even or not sigma else tolerance / (3 * sigma),
            "cpk": math.inf if even or not sigma else (tolerance - worst) / (3 * sigma),
            "tolerance": tolerance,
            "tolerance_needed": _rounded_up(six_sigma_tolerance(worst, sigma) if self.rules.six_sigma else worst),
        }
        return metrics | ({"workloads": self.workloads} if math.isfinite(self.rules.agv_time) else {})


def _rounded_up(value: float) -> float:
    """To four digits, so that the figure as printed is enough."""
    unit = 10.0 ** (math.floor(math.log10(value or 1)) - 3)
    return float(f"{math.ceil(value / unit - 1e-9) * unit:.4g}")
