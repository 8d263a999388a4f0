"""Compares algorithms: from a table of runs to a verdict and a report."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metaheur.analysis import rank_figures, trace_figures
from metaheur.analysis.report import Report
from metaheur.analysis.runs import Runs, prepare
from metaheur.analysis.statistics import Pair, Tests, interval, run_tests
from metaheur.analysis.tables import Table
from metaheur.analysis.verdict import cautions, verdict
from metaheur.common.errors import InputError
from metaheur.core.result import plain

MAX_ALGORITHMS = 100

_OVERALL = ("algorithm", "mean_rank", "feasible_rate", "mean_gap", "gap_low", "gap_high", "seconds", "evaluations")
_PER_INSTANCE = (
    "instance",
    "algorithm",
    "runs",
    "feasible_rate",
    "best",
    "median",
    "iqr",
    "gap",
    "seconds",
    "evaluations",
)


@dataclass(frozen=True)
class Comparison:
    verdict: list[str]
    cautions: list[str]
    pairs: list[Pair]
    friedman_p: float | None
    algorithms: list[dict[str, Any]]
    """A row for each, best first."""
    instances: list[dict[str, Any]]
    """A row for each algorithm on each instance."""
    maximize: bool
    gaps_to: str
    """What gaps are measured from: "reference" or "best found"."""
    report: Path | None = None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"report": self.report and str(self.report)}


def analyse(frame: pd.DataFrame, maximize: bool, reference: Mapping[str, float]) -> tuple[Comparison, Runs, Tests]:
    if (count := frame.algorithm.nunique()) > MAX_ALGORITHMS:
        raise InputError(f"{count:,} algorithms are past the limit of {MAX_ALGORITHMS} in one comparison")
    runs = prepare(frame, maximize, reference)
    tests = run_tests(runs)
    overall = [dict(zip(_OVERALL, plain(row), strict=True)) for row in _overall(runs, tests)]
    per_instance = [dict(zip(_PER_INSTANCE, plain(row), strict=True)) for row in _per_instance(runs)]
    gaps_to = "reference" if runs.references.given.any() else "best found"
    said = verdict(runs, tests), cautions(runs, tests)
    return Comparison(*said, tests.pairs, tests.friedman_p, overall, per_instance, maximize, gaps_to), runs, tests


def _overall(runs: Runs, tests: Tests) -> Iterator[list[Any]]:
    for name in tests.mean_ranks or runs.algorithms:
        own = runs.frame[runs.frame.algorithm == name]
        feasible = own[np.isfinite(own.cost)]
        gaps = (feasible.groupby("instance").gap.mean() if len(runs.instances) > 1 else feasible.gap).to_numpy()
        reach = interval(np.mean, gaps) or (None, None)
        efforts = own.seconds.median(), own.evaluations.median()
        yield [
            name,
            tests.mean_ranks.get(name),
            len(feasible) / len(own),
            gaps.mean() if len(gaps) else None,
            *reach,
            *efforts,
        ]


def _per_instance(runs: Runs) -> Iterator[list[Any]]:
    """Infeasible runs count as the worst, so a median or a quartile that falls on one is left blank."""
    sign, groups = -1 if runs.maximize else 1, runs.frame.groupby(["instance", "algorithm"])
    medians = groups[["gap", "seconds", "evaluations"]].median().to_dict("index")
    for instance in runs.instances:
        for name in (name for name in runs.algorithms if (name, instance) in runs.cells):
            costs = runs.cells[name, instance]
            with np.errstate(invalid="ignore"):
                low, high = np.percentile(costs, (25, 75)).tolist()
            figures = [len(costs), np.isfinite(costs).mean(), sign * costs.min(), sign * np.median(costs), high - low]
            yield [instance, name, *figures, *medians[instance, name].values()]


def comparison_report(title: str, comparison: Comparison, runs: Runs, tests: Tests) -> Report:
    report = Report(title, comparison.verdict, comparison.cautions)
    report.section(
        "Ranking",
        f"Gaps are in percent from the {comparison.gaps_to}. The mean gap and its 95% bootstrap interval cover "
        "feasible runs only; ranks and tests cover all runs. Seconds and evaluations are medians.",
    )
    report.table(_table("algorithms", comparison.algorithms))
    caption = "Critical-difference diagram. A bar joins algorithms that do not differ significantly."
    report.figure("critical-difference", caption, partial(rank_figures.critical_difference, runs, tests))
    if tests.pairs:
        report.section(
            "Pairs", "A12 is the chance that a run of a beats a run of b on the same instance. 0.5 is no effect."
        )
        header = ("a", "b", "winner", "p", "p adjusted", "A12", "A12 low", "A12 high")
        rows = [(p.a, p.b, p.winner, p.p, p.p_adjusted, p.a12, *(p.a12_interval or (None, None))) for p in tests.pairs]
        report.table(Table("pairs", header, rows), folded=len(rows) > 15)
    _add_final_results(report, comparison, runs)
    _add_convergence(report, runs)
    return report


def _add_final_results(report: Report, comparison: Comparison, runs: Runs) -> None:
    report.section("Final results", "A dash stands for a figure that falls on an infeasible or failed run.")
    aside = "A figure on the right counts the runs that are infeasible or failed."
    report.figure("boxes", f"All feasible runs. {aside}", partial(rank_figures.boxes, runs, False))
    if 1 < len(runs.instances) <= rank_figures.MOST_BOX_PANELS:
        report.figure("boxes-by-instance", f"Each instance. {aside}", partial(rank_figures.boxes, runs, True))
    first = " The first 100 are shown." if len(runs.instances) > 100 else ""
    report.figure("gaps", f"The median gap on each instance.{first}", partial(rank_figures.gap_map, runs))
    report.table(_table("instances", comparison.instances), folded=len(comparison.instances) > 30)


def _add_convergence(report: Report, runs: Runs) -> None:
    if not (curves := trace_figures.curves_of(runs)):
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
    return Table(name, [key.replace("_", " ") for key in rows[0]], [list(row.values()) for row in rows])
