"""The text that reports a layout to an engineer."""

import math
import textwrap

from metaheur import text_table
from metaheur_tagv.model.assessment import Assessment, rounded_up
from metaheur_tagv.model.scoring import LEAST_CP, LEAST_CPK, spread

_NAMES_WIDTH = 76  # with the figures in front of the names, a line has about 100 characters
_UNBREAKABLE_SPACE = "\0"


def number(value: float) -> str:
    """Format a figure for people: with up to two decimals, or with three digits if it is below 1."""
    if math.isinf(value):
        return "unbounded"
    if abs(value) >= 1:
        return f"{value:,.2f}".rstrip("0").rstrip(".")
    return f"{value:.3g}"


def summarise(figures: Assessment, names: list[str]) -> str:
    """Report a layout: its loops, its objective, its constraints, and what to relax if it breaks any."""
    sections = [
        _loops_table(figures, names),
        _totals_table(figures),
        _constraints_table(figures),
    ]
    if figures.broken:
        sections.append(_remedies(figures))
    return "\n\n".join(sections)


def _loops_table(figures: Assessment, names: list[str]) -> str:
    rows = [("Loop", "Flow", "Share", "Machines")]
    for loop, members in enumerate(figures.members(names)):
        flow = number(figures.intra[loop])
        share = f"{figures.shares[loop]:.1%}"
        rows.append((str(loop + 1), flow, share, _wrapped_list(members)))
    return text_table(rows, right_aligned=[0, 1, 2])


def _wrapped_list(names: list[str]) -> str:
    """The names, with line breaks between them but never inside one."""
    if not names:
        return "(none)"
    listed = ", ".join(name.replace(" ", _UNBREAKABLE_SPACE) for name in names)
    wrapped = textwrap.fill(listed, _NAMES_WIDTH, break_on_hyphens=False, break_long_words=False)
    return wrapped.replace(_UNBREAKABLE_SPACE, " ")


def _totals_table(figures: Assessment) -> str:
    metrics = figures.metrics()
    formula = f"Φ + {figures.rules.intra_weight:g} × the heaviest loop's flow"
    rows = [
        ("Inter-loop flow Φ", number(figures.inter)),
        ("Objective", f"{number(figures.objective)} = {formula}"),
        ("Cp, Cpk", f"{number(metrics['cp'])}, {number(metrics['cpk'])}"),
    ]
    return text_table(rows)


def _constraints_table(figures: Assessment) -> str:
    applied = _applied_constraints(figures)
    rows = []
    for name in figures.violations._fields:
        if name not in applied:
            verdict = "not applied"
        elif name in figures.broken:
            verdict = "BROKEN"
        else:
            verdict = "met"
        rows.append((name, verdict, applied.get(name, "")))
    return text_table(rows)


def _applied_constraints(figures: Assessment) -> dict[str, str]:
    """Each constraint that applies, in words."""
    rules = figures.rules
    words = {
        "size": "at least 2 machines in each loop",
        "balance": f"every share within {1 / rules.loops:.1%} ± {rules.tolerance:.1%}",
    }
    if rules.six_sigma:
        sigma = rules.tolerance / (3 * LEAST_CP)
        words["six_sigma"] = f"Cp ≥ {LEAST_CP:g} and Cpk ≥ {LEAST_CPK:g}, which holds the shares' σ to {sigma:.1%}"
    if math.isfinite(rules.agv_time):
        needed = number(figures.workloads.max())
        words["workload"] = f"the busiest vehicle needs {needed} of {number(rules.agv_time)}"
    if rules.separate_zones:
        words["overlap"] = "no two zones touch"
    return words


def _remedies(figures: Assessment) -> str:
    """The settings under which an infeasible layout would pass."""
    violations = figures.violations
    lines = ["This layout is not feasible. To accept it, relax:"]
    if violations.size:
        lines.append(f"the number of loops: --set problem.loops={figures.rules.loops - 1}")
    if not figures.intra.any():
        lines.append("(no flow stays inside any loop, so the loops have no shares to balance)")
    if violations.balance or violations.six_sigma:
        lines += _remedies_for_imbalance(figures)
    if violations.workload:
        needed = rounded_up(figures.workloads.max())
        lines.append(f"the vehicles' time: --set problem.agv_time={needed:g}")
    if violations.overlap:
        lines.append("the separation of zones: --set problem.separate_zones=false")
    return "\n  ".join(lines)


def _remedies_for_imbalance(figures: Assessment) -> list[str]:
    remedies = []
    needed = figures.metrics()["tolerance_needed"]
    if needed <= 1:
        remedies.append(f"the tolerance: --set problem.tolerance={needed:g}")

    if figures.violations.six_sigma:
        remedy = "six sigma: --set problem.six_sigma=false"
        if figures.violations.balance:
            worst, _ = spread(figures.intra)
            remedy += f" --set problem.tolerance={rounded_up(worst):g}"
        if remedies:
            remedy = f"or {remedy}"
        remedies.append(remedy)
    return remedies
