"""The comparison of algorithms: from a table of runs to a verdict and a report."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metaheur.analysis import rank_figures, trace_figures
from metaheur.analysis.cautions import cautions
from metaheur.analysis.report import Report
from metaheur.analysis.runs import Runs, prepare
from metaheur.analysis.statistics import Pair, Tests, interval, run_tests
from metaheur.analysis.tables import Table
from metaheur.analysis.verdict import verdict
from metaheur.common.errors import InputError
from metaheur.core.result import plain

MAX_ALGORITHMS = 100

# A longer table in the report is folded away until the reader opens it.
_MOST_UNFOLDED_PAIRS = 15
_MOST_UNFOLDED_ROWS = 30


@dataclass(frozen=True)
class Comparison:
    """The outcome of comparing algorithms, as `compare` returns it and as the result of `run` holds it.

    A gap is a run's distance from the reference or the best found, in percent. A figure is None where it does not
    exist, as when a median falls on an infeasible run.

    Example:
        >>> import pandas as pd
        >>> table = pd.DataFrame({"algorithm": ["a"] * 5 + ["b"] * 5, "objective": range(1, 11)})
        >>> comparison = metaheur.compare(table, track=False)
        >>> comparison.pairs[0].winner
        'a'
    """

    verdict: list[str]
    """Sentences that say which algorithm is better than which, and by what test."""
    cautions: list[str]
    """Sentences that say what limits the verdict, such as too few seeds or unequal budgets."""
    pairs: list[Pair]
    """The test of each pair of algorithms: `a`, `b`, `winner`, `p`, `p_adjusted`, `a12`, `a12_interval` and `units`."""
    friedman_p: float | None
    """The p value of Friedman's test, which needs three algorithms and two instances. None where it does not apply."""
    algorithms: list[dict[str, Any]]
    """A row for each algorithm, best first: `algorithm`, `mean_rank`, `feasible_rate`, `mean_gap` with its 95% interval
    from `gap_low` to `gap_high`, and the median `seconds` and `evaluations`."""
    instances: list[dict[str, Any]]
    """A row for each algorithm on each instance: `instance`, `algorithm`, `runs`, `feasible_rate`, the objective's
    `best`, `median` and `iqr` (interquartile range), and the median `gap`, `seconds` and `evaluations`."""
    maximize: bool
    """Whether higher objectives are better."""
    gaps_to: str
    """What gaps are measured from: "reference" or "best found"."""
    report: Path | None = None
    """The report's HTML file, once it is written."""

    def to_dict(self) -> dict[str, Any]:
        """Return the comparison as plain data, as `--json` prints it."""
        report = str(self.report) if self.report else None
        return asdict(self) | {"report": report}


def analyse(frame: pd.DataFrame, maximize: bool, reference: Mapping[str, float]) -> tuple[Comparison, Runs, Tests]:
    """Compare the algorithms in a table that has a row for each run. A report also needs the runs and the tests."""
    algorithm_count = frame.algorithm.nunique()
    if algorithm_count > MAX_ALGORITHMS:
        raise InputError(f"{algorithm_count:,} algorithms are past the limit of {MAX_ALGORITHMS} in one comparison")

    runs = prepare(frame, maximize, reference)
    tests = run_tests(runs)
    best_first = tests.mean_ranks or runs.algorithms
    comparison = Comparison(
        verdict=verdict(runs, tests),
        cautions=cautions(runs, tests),
        pairs=tests.pairs,
        friedman_p=tests.friedman_p,
        algorithms=[plain(_algorithm_row(runs, tests, algorithm)) for algorithm in best_first],
        instances=[plain(row) for row in _instance_rows(runs)],
        maximize=maximize,
        gaps_to="reference" if runs.references.given.any() else "best found",
    )
    return comparison, runs, tests


def _algorithm_row(runs: Runs, tests: Tests, algorithm: str) -> dict[str, Any]:
    own = runs.frame[runs.frame.algorithm == algorithm]
    feasible = own[np.isfinite(own.cost)]
    gaps = feasible.gap.to_numpy()
    if len(runs.instances) > 1:  # the unit is then the instance, not the run
        gaps = feasible.groupby("instance").gap.mean().to_numpy()
    gap_low, gap_high = interval(np.mean, gaps) or (None, None)

    return {
        "algorithm": algorithm,
        "mean_rank": tests.mean_ranks.get(algorithm),
        "feasible_rate": len(feasible) / len(own),
        "mean_gap": gaps.mean() if len(gaps) else None,
        "gap_low": gap_low,
        "gap_high": gap_high,
        "seconds": own.seconds.median(),
        "evaluations": own.evaluations.median(),
    }


def _instance_rows(runs: Runs) -> Iterator[dict[str, Any]]:
    """Infeasible runs count as the worst, so a median or a quartile that falls on one is left blank."""
    sign = -1 if runs.maximize else 1
    groups = runs.frame.groupby(["instance", "algorithm"])
    medians = groups[["gap", "seconds", "evaluations"]].median().to_dict("index")

    for instance in runs.instances:
        for algorithm in runs.algorithms:
            costs = runs.cells.get((algorithm, instance))
            if costs is None:
                continue
            with np.errstate(invalid="ignore"):
                lower_quartile, upper_quartile = np.percentile(costs, (25, 75)).tolist()
            yield {
                "instance": instance,
                "algorithm": algorithm,
                "runs": len(costs),
                "feasible_rate": np.isfinite(costs).mean(),
                "best": sign * costs.min(),
                "median": sign * np.median(costs),
                "iqr": upper_quartile - lower_quartile,
                **medians[instance, algorithm],
            }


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
