"""The text that reports a layout to an engineer."""

import math
import textwrap

from metaheur_tagv.model.assessment import Assessment, _rounded_up
from metaheur_tagv.model.scoring import LEAST_CP, LEAST_CPK, spread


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
