"""The figures of one layout, and the words that report them to an engineer."""

import math
import textwrap
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from metaheur import Floats, Ints
from metaheur_tagv.model.arrays import Model, Rules
from metaheur_tagv.model.scoring import LEAST_CP, LEAST_CPK, Violations, assess, six_sigma_tolerance, spread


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


def number(value: float) -> str:
    if math.isinf(value):
        return "unbounded"
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"


def summarise(figures: Assessment, names: list[str]) -> str:
    metrics, rules = figures.metrics(), figures.rules
    width = max(4, *(len(number(flow)) for flow in figures.intra))
    lines = [f"Loop  {'Flow':>{width}}   Share  Machines"]
    for loop, members in enumerate(figures.members(names)):
        start = f"{loop + 1:>4}  {number(figures.intra[loop]):>{width}}  {figures.shares[loop]:>6.1%}  "
        listed = ", ".join(name.replace(" ", "\0") for name in members) or "(none)"  # wrap between names only
        indents = {"initial_indent": start, "subsequent_indent": " " * len(start)}
        wrapper = textwrap.TextWrapper(100, break_on_hyphens=False, break_long_words=False, **indents)  # type: ignore[arg-type]
        lines.append(wrapper.fill(listed).replace("\0", " "))
    lines += [
        "",
        f"Inter-loop flow Φ  {number(figures.inter)}",
        f"Objective          {number(figures.objective)} = Φ + {rules.intra_weight:g} × the heaviest loop's flow",
        f"Cp, Cpk            {number(metrics['cp'])}, {number(metrics['cpk'])}",
        "",
    ]
    for name, rule in _rules_in_words(figures).items():
        verdict = "not applied" if rule is None else "BROKEN" if getattr(figures.violations, name) else "met"
        lines.append(f"{name:<10} {verdict:<7} {rule or ''}".rstrip())
    if any(figures.violations):
        lines += ["", "This layout is not feasible. To accept it, relax:", *_remedies(figures)]
    return "\n".join(lines)


def _rules_in_words(figures: Assessment) -> dict[str, str | None]:
    rules = figures.rules
    sigma = rules.tolerance / (3 * LEAST_CP)
    workload = f"the busiest vehicle needs {number(figures.workloads.max())} of {number(rules.agv_time)}"
    return {
        "size": "at least 2 machines in each loop",
        "balance": f"every share within {1 / rules.loops:.1%} ± {rules.tolerance:.1%}",
        "six_sigma": f"Cp ≥ {LEAST_CP:g} and Cpk ≥ {LEAST_CPK:g}, which holds the shares' σ to {sigma:.1%}"
        if rules.six_sigma
        else None,
        "workload": workload if math.isfinite(rules.agv_time) else None,
        "overlap": "no two zones touch" if rules.separate_zones else None,
    }


def _remedies(figures: Assessment) -> list[str]:
    broken, remedies = figures.violations, []
    if broken.size:
        remedies.append(f"  the number of loops: --set problem.loops={figures.rules.loops - 1}")
    if not figures.intra.any():
        remedies.append("  (no flow stays inside any loop, so the loops have no shares to balance)")
    if broken.balance or broken.six_sigma:
        needed = figures.metrics()["tolerance_needed"]
        if needed <= 1:
            remedies.append(f"  the tolerance: --set problem.tolerance={needed:g}")
        if broken.six_sigma:
            band = f" --set problem.tolerance={_rounded_up(spread(figures.intra)[0]):g}" if broken.balance else ""
            remedies.append(f"  {'or ' if needed <= 1 else ''}six sigma: --set problem.six_sigma=false{band}")
    if broken.workload:
        remedies.append(f"  the vehicles' time: --set problem.agv_time={_rounded_up(figures.workloads.max()):g}")
    if broken.overlap:
        remedies.append("  the separation of zones: --set problem.separate_zones=false")
    return remedies


def _rounded_up(value: float) -> float:
    """To four digits, so that the figure as printed is enough."""
    unit = 10.0 ** (math.floor(math.log10(value or 1)) - 3)
    return float(f"{math.ceil(value / unit - 1e-9) * unit:.4g}")
