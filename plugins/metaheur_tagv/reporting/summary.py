"""The text that reports a layout to an engineer."""

import math
import textwrap

from metaheur import Ints, text_table
from metaheur_tagv.model.assessment import Assessment, rounded_up
from metaheur_tagv.model.scoring import LEAST_CP, LEAST_CPK, spread
from metaheur_tagv.reporting.findings import Findings
from metaheur_tagv.reporting.numbers import number
from metaheur_tagv.reporting.vehicle_tables import vehicle_sections

_LINE_WIDTH = 100
_NAMES_WIDTH = 70  # with the figures in front of the names, a line has about 100 characters
_MOST_PAIRS = 3
_UNBREAKABLE_SPACE = "\0"
_CONSTRAINTS_OF_PAPER = ("size", "balance", "six_sigma", "workload", "overlap")


def summarise(findings: Findings) -> str:
    """Report a solution: its loops and vehicles, its objective, its constraints, and what to relax if it breaks any."""
    sections = [
        _loops_table(findings),
        textwrap.fill(_about_loads(findings), _LINE_WIDTH),
        *vehicle_sections(findings),
        _totals_table(findings),
        _constraints_table(findings),
    ]
    if findings.broken:
        sections.append(_remedies(findings))
    return "\n\n".join(sections)


def _loops_table(findings: Findings) -> str:
    figures = findings.figures
    rows = [("Loop", "Flow", "Share", "Loads", "Machines in driving order" if findings.vehicle else "Machines")]
    for loop, members in enumerate(findings.describe()["loops"]):
        flow = number(figures.intra[loop])
        share = f"{figures.shares[loop]:.1%}"
        rows.append((str(loop + 1), flow, share, number(findings.loads[loop]), _wrapped_list(members)))
    return text_table(rows, right_aligned=[0, 1, 2, 3])


def _about_loads(findings: Findings) -> str:
    """Even shares are not even work, which an engineer must not be left to assume."""
    text = "Flow and share leave out the loads that enter, leave or cross a loop. "
    if not findings.plant.is_placed:
        return text + "Loads add those that enter or leave. Without positions, those that cross are not known."

    text += "Loads are all that its vehicle carries, and so not one that starts or ends at its transfer."
    if findings.balances_vehicles:
        return text
    if not findings.vehicle:
        text += " They depend on the proposed transfers."
    settings = "problem.objective=vehicles" if findings.vehicle else "problem.objective=vehicles and problem.vehicle"
    return f"{text} To balance the vehicles' work, set {settings}."


def _wrapped_list(names: list[str]) -> str:
    """The names, with line breaks between them but never inside one."""
    if not names:
        return "(none)"
    listed = ", ".join(name.replace(" ", _UNBREAKABLE_SPACE) for name in names)
    wrapped = textwrap.fill(listed, _NAMES_WIDTH, break_on_hyphens=False, break_long_words=False)
    return wrapped.replace(_UNBREAKABLE_SPACE, " ")


def _totals_table(findings: Findings) -> str:
    figures = findings.figures
    rows = [("Inter-loop flow Φ", number(figures.inter))]
    if findings.balances_vehicles:
        rows.append(("Objective", f"{findings.busiest:.4g} = the utilisation of the busiest vehicle"))
    else:
        formula = f"Φ + {figures.rules.intra_weight:g} × the heaviest loop's flow"
        rows.append(("Objective", f"{number(figures.objective)} = {formula}"))
    if figures.rules.balance:
        metrics = figures.metrics()
        rows.append(("Cp, Cpk", f"{number(metrics['cp'])}, {number(metrics['cpk'])}"))
    return text_table(rows)


def _constraints_table(findings: Findings) -> str:
    applied = _applied_constraints(findings.figures) | _applied_rules(findings)
    rows = []
    of_vehicles = ["utilisation"] if findings.vehicle else []
    for name in dict.fromkeys([*_CONSTRAINTS_OF_PAPER, *applied, *of_vehicles]):
        if name not in applied:
            verdict = "not applied"
        elif name in findings.broken:
            verdict = "BROKEN"
        else:
            verdict = "met"
        rows.append((name, verdict, applied.get(name, "")))
    return text_table(rows)


def _applied_constraints(figures: Assessment) -> dict[str, str]:
    """Each of the paper's constraints that applies, in words."""
    rules = figures.rules
    words = {"size": "at least 2 machines in each loop"}
    if rules.balance:
        words["balance"] = f"every share within {1 / rules.loops:.1%} ± {rules.tolerance:.1%}"
    if rules.six_sigma:
        sigma = rules.tolerance / (3 * LEAST_CP)
        words["six_sigma"] = f"Cp ≥ {LEAST_CP:g} and Cpk ≥ {LEAST_CPK:g}, which holds the shares' σ to {sigma:.1%}"
    if math.isfinite(rules.agv_time):
        needed = number(figures.workloads.max())
        words["workload"] = f"the busiest vehicle needs {needed} of {number(rules.agv_time)}"
    if rules.separate_zones:
        words["overlap"] = "no two zones touch"
    return words


def _applied_rules(findings: Findings) -> dict[str, str]:
    """Each further constraint that applies, in words. A broken one names its machines."""
    figures = findings.figures
    words = {}
    if len(figures.pairs.together):
        parted = _pairs_that(findings, figures.pairs.together, share_a_loop=False)
        words["together"] = f"in different loops: {parted}" if parted else "each list is in one loop"
    if len(figures.pairs.apart):
        joined = _pairs_that(findings, figures.pairs.apart, share_a_loop=True)
        words["apart"] = f"in one loop: {joined}" if joined else "no two of a list share a loop"
    if figures.rules.max_machines < len(figures.layout):
        words["max_machines"] = f"the largest loop has {figures.sizes.max()} of {figures.rules.max_machines} machines"
    if findings.balances_vehicles and findings.vehicle:
        limit = findings.vehicle.max_utilisation
        words["utilisation"] = f"the busiest vehicle works {findings.busiest:.1%} of its time, and may work {limit:.1%}"
    return words


def _pairs_that(findings: Findings, pairs: Ints, share_a_loop: bool) -> str:
    names = findings.plant.names
    first_loops, second_loops = findings.figures.layout[pairs].T
    chosen = pairs[(first_loops == second_loops) == share_a_loop]
    listed = "; ".join(f"{names[first]} and {names[second]}" for first, second in chosen[:_MOST_PAIRS])
    if len(chosen) > _MOST_PAIRS:
        listed += f"; and {len(chosen) - _MOST_PAIRS:,} more"
    return listed


def _remedies(findings: Findings) -> str:
    """The settings under which an infeasible solution would pass."""
    figures = findings.figures
    violations = figures.violations
    lines = ["This layout is not feasible. To accept it, relax:"]
    if violations.size:
        lines.append(f"the number of loops: --set problem.loops={figures.rules.loops - 1}")
    if violations.size and figures.rules.separate_zones and not violations.overlap:
        lines.append("or, and then solve again, the separation of zones: --set problem.separate_zones=false")
    if figures.rules.balance and not figures.intra.any():
        lines.append("(no flow stays inside any loop, so the loops have no shares to balance)")
    if violations.balance or violations.six_sigma:
        lines += _remedies_for_imbalance(figures)
    if violations.workload:
        needed = rounded_up(figures.workloads.max())
        lines.append(f"the vehicles' time: --set problem.agv_time={needed:g}")
    if violations.overlap:
        lines.append("the separation of zones: --set problem.separate_zones=false")
    if violations.together or violations.apart:
        lines.append("the rules on the machines that are named above")
    if violations.max_machines:
        lines.append(f"the cap on a loop: --set problem.max_machines={figures.sizes.max()}")
    if "utilisation" in findings.broken:
        lines.append(f"the vehicles' limit: --set problem.vehicle.max_utilisation={rounded_up(findings.busiest):g}")
        lines.append("(above 1, a vehicle falls behind. `metaheur sweep` on problem.loops tells how many are needed)")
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
