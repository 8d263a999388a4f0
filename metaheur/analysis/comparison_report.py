"""The report of a comparison."""

from functools import partial
from typing import Any

from metaheur.analysis import rank_figures, trace_figures
from metaheur.analysis.comparison import Comparison
from metaheur.analysis.report import Report
from metaheur.analysis.runs import Runs
from metaheur.analysis.statistics import Pair, Tests
from metaheur.analysis.tables import Table

# A longer table in the report is folded away until the reader opens it.
_MOST_UNFOLDED_PAIRS = 15
_MOST_UNFOLDED_ROWS = 30


def comparison_report(title: str, comparison: Comparison, runs: Runs, tests: Tests) -> Report:
    """Build the report of a comparison from what `analyse` returns."""
    report = Report(title, comparison.verdict, comparison.cautions)
    _add_ranking(report, comparison, runs, tests)
    if tests.pairs:
        _add_pairs(report, tests.pairs)
    _add_final_results(report, comparison, runs)
    _add_convergence(report, runs)
    return report


def _add_ranking(report: Report, comparison: Comparison, runs: Runs, tests: Tests) -> None:
    report.section(
        "Ranking",
        f"Gaps are in percent from the {comparison.gaps_to}. The mean gap and its 95% bootstrap interval cover "
        "feasible runs only; ranks and tests cover all runs. Seconds and evaluations are medians.",
    )
    report.table(_table("algorithms", comparison.algorithms))
    report.figure(
        "critical-difference",
        "Critical-difference diagram. A bar joins algorithms that do not differ significantly.",
        partial(rank_figures.critical_difference, runs, tests),
    )


def _add_pairs(report: Report, pairs: list[Pair]) -> None:
    report.section(
        "Pairs", "A12 is the chance that a run of a beats a run of b on the same instance. 0.5 is no effect."
    )
    header = ("a", "b", "winner", "p", "p adjusted", "A12", "A12 low", "A12 high")
    rows = []
    for pair in pairs:
        low, high = pair.a12_interval or (None, None)
        rows.append((pair.a, pair.b, pair.winner, pair.p, pair.p_adjusted, pair.a12, low, high))
    report.table(Table("pairs", header, rows), folded=len(rows) > _MOST_UNFOLDED_PAIRS)


def _add_final_results(report: Report, comparison: Comparison, runs: Runs) -> None:
    report.section("Final results", "A dash stands for a figure that falls on an infeasible or failed run.")

    aside = "A figure on the right counts the runs that are infeasible or failed."
    report.figure("boxes", f"All feasible runs. {aside}", partial(rank_figures.boxes, runs))
    if 1 < len(runs.instances) <= rank_figures.MOST_BOX_PANELS:
        report.figure("boxes-by-instance", f"Each instance. {aside}", partial(rank_figures.boxes_by_instance, runs))

    caption = "The median gap on each instance."
    if len(runs.instances) > rank_figures.MOST_MAP_ROWS:
        caption += f" The first {rank_figures.MOST_MAP_ROWS} are shown."
    report.figure("gaps", caption, partial(rank_figures.gap_map, runs))

    is_long = len(comparison.instances) > _MOST_UNFOLDED_ROWS
    report.table(_table("instances", comparison.instances), folded=is_long)


def _add_convergence(report: Report, runs: Runs) -> None:
    curves = trace_figures.curves_of(runs)
    if not curves:
        report.section("Convergence", "These results hold no trace of a feasible run, so there are no curves.")
        return

    report.section(
        "Convergence", "Medians and quartile bands over all runs. A line starts once half of them are feasible."
    )
    for effort, word in (("evaluations", "evaluations"), ("seconds", "time")):
        draw = partial(trace_figures.convergence, runs, curves, effort)
        report.figure(f"convergence-by-{word}", f"The best gap so far, by {word}.", draw)
    report.figure("time-to-target", "Time to target.", partial(trace_figures.time_to_target, runs, curves))


def _table(name: str, rows: list[dict[str, Any]]) -> Table:
    header = [key.replace("_", " ") for key in rows[0]]
    return Table(name, header, [list(row.values()) for row in rows])
