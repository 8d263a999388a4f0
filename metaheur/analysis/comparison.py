"""The comparison of algorithms: from a table of runs to a verdict and its figures."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from metaheur.analysis.cautions import cautions
from metaheur.analysis.classical import ClassicalPair
from metaheur.analysis.intervals import interval_of_mean
from metaheur.analysis.runs import Runs, prepare
from metaheur.analysis.second_opinions import results_of
from metaheur.analysis.statistics import Pair, Tests, run_tests
from metaheur.analysis.tolerance import Tolerance
from metaheur.analysis.verdict import verdict
from metaheur.common.errors import InputError
from metaheur.core.result import plain
from metaheur.display.drawings import ReportFigures

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_ALGORITHMS = 100


@dataclass(frozen=True)
class Comparison:
    """The outcome of comparing algorithms, as `compare` returns it and as the result of `run` holds it.

    A gap is a run's distance from the reference or the best found, in `gap_unit`. A figure is None where it does
    not exist, as when a median falls on an infeasible run.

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
    """The p value of Friedman's test on the instances' means. None without three algorithms and two instances."""
    algorithms: list[dict[str, Any]]
    """A row for each algorithm, in the order of `mean_rank`, which ranks the instances' means: `algorithm`,
    `feasible_rate`, `mean_gap` with its 95% interval from `gap_low` to `gap_high`, the median `seconds` and
    `evaluations`, and the number of algorithms that it `beats` and is `beaten_by` in the verdict."""
    instances: list[dict[str, Any]]
    """A row for each algorithm on each instance: `instance`, `algorithm`, `runs`, `feasible_rate`, the objective's
    `best`, `median` and `iqr` (interquartile range), and the median `gap`, `seconds` and `evaluations`."""
    maximize: bool
    """Whether higher objectives are better."""
    gaps_to: str
    """What gaps are measured from: "reference" or "best found"."""
    report: Path | None = None
    """The report's HTML file, once it is written."""
    gap_unit: str = "%"
    """It is "%", or empty if gaps are plain differences, since some instance's best is 0 or nearly so."""
    classical_pairs: list[ClassicalPair] = field(default_factory=list)
    """Wilcoxon-Holm on the instances' means: `a`, `b`, `winner`, `p` and `p_adjusted`. Empty on one instance."""
    _figures: ReportFigures = field(default_factory=ReportFigures, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the comparison as plain data, as `--json` prints it."""
        report = str(self.report) if self.report else None
        document = asdict(replace(self, _figures=ReportFigures()))
        del document["_figures"]
        return document | {"report": report}

    def plot(self, name: str = "boxes") -> "Figure":
        """Draw a figure of the report, as a matplotlib Figure that a notebook shows and `savefig` saves.

        Args:
            name: The name of its file, such as "convergence-by-time". By default it shows the gaps of all runs.

        Raises:
            InputError: If the report has no such figure. The message lists those that it has.
        """
        return self._figures.plot(name)

    def __str__(self) -> str:
        return "\n".join([*self.verdict, *(f"Note: {caution}" for caution in self.cautions)])

    def _repr_html_(self) -> str:
        from metaheur.analysis.comparison_html import comparison_html  # it needs this class

        return comparison_html(self)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))


def analyse(
    frame: pd.DataFrame, maximize: bool, reference: Mapping[str, float], tolerance: Tolerance | None = None
) -> tuple[Comparison, Runs, Tests]:
    """Compare the algorithms in a table that has a row for each run. A report also needs the runs and the tests."""
    algorithm_count = frame.algorithm.nunique()
    if algorithm_count > MAX_ALGORITHMS:
        raise InputError(f"{algorithm_count:,} algorithms are past the limit of {MAX_ALGORITHMS} in one comparison")

    runs = prepare(frame, maximize, reference, tolerance)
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
        gap_unit=runs.gap_unit,
        classical_pairs=tests.classical,
    )
    return comparison, runs, tests


def _algorithm_row(runs: Runs, tests: Tests, algorithm: str) -> dict[str, Any]:
    own = runs.frame[runs.frame.algorithm == algorithm]
    gaps = runs.gaps[algorithm]
    gap_low, gap_high = interval_of_mean(gaps) or (None, None)
    results = results_of(tests.pairs)

    return {
        "algorithm": algorithm,
        "mean_rank": tests.mean_ranks.get(algorithm),
        "feasible_rate": np.isfinite(own.cost).mean(),
        "mean_gap": gaps.mean() if len(gaps) else None,
        "gap_low": gap_low,
        "gap_high": gap_high,
        "seconds": own.seconds.median(),
        "evaluations": own.evaluations.median(),
        "beats": sum(winner == algorithm for winner, _ in results),
        "beaten_by": sum(loser == algorithm for _, loser in results),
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
