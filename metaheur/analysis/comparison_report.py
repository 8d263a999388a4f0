"""The report of a comparison."""

import math
from collections.abc import Iterator
from functools import partial

from metaheur.analysis import anytime, comparison_tables, rank_figures, trace_figures
from metaheur.analysis.comparison import Comparison
from metaheur.analysis.comparison_tables import gap_word
from metaheur.analysis.curves import Curves, counted_in, curves_of
from metaheur.analysis.formats import p_value
from metaheur.analysis.means_table import means_table
from metaheur.analysis.report import Report
from metaheur.analysis.report_options import ReportOptions
from metaheur.analysis.runs import Runs
from metaheur.analysis.statistics import Tests
from metaheur.common.text import listed

# A longer table in the report is folded away until the reader opens it.
_MOST_UNFOLDED_PAIRS = 15
_MOST_UNFOLDED_ROWS = 30

_EFFORTS = {"evaluations": "evaluations", "seconds": "time"}


def comparison_report(
    title: str, comparison: Comparison, runs: Runs, tests: Tests, options: ReportOptions | None = None
) -> Report:
    """Build the report of a comparison from what `analyse` returns. Raises InputError for an unknown baseline."""
    options = options or ReportOptions()
    baseline = options.baseline_among([row["algorithm"] for row in comparison.algorithms])

    report = Report(title, comparison.verdict, comparison.cautions)
    _add_ranking(report, comparison, runs, options)
    report.section("Means")
    report.table(means_table(runs, tests.mean_ranks, baseline, options))
    if tests.classical:
        _add_classical(report, comparison, runs, tests)
    _add_final_results(report, comparison, runs, options)

    curves = curves_of(runs)
    if curves:
        _add_convergence(report, comparison, runs, curves)
        _add_anytime(report, runs, curves)
    else:
        report.section("Convergence", "These results hold no trace of a feasible run, so there are no curves.")
    return report


def _add_ranking(report: Report, comparison: Comparison, runs: Runs, options: ReportOptions) -> None:
    if not comparison.pairs:
        report.section("Summary")
        report.table(comparison_tables.algorithms_table(comparison, options))
        return

    test = "the rank-sum test of its runs"
    if len(runs.instances) > 1:
        test = "a signed-rank test on the A12 of each instance"
    report.section("Behind the verdict", f"The verdict rests on this section. Each pair gets {test}.")
    report.table(comparison_tables.algorithms_table(comparison, options))
    report.table(comparison_tables.pairs_table(comparison), folded=len(comparison.pairs) > _MOST_UNFOLDED_PAIRS)


def _add_classical(report: Report, comparison: Comparison, runs: Runs, tests: Tests) -> None:
    friedman = ""
    if tests.friedman_p is not None:
        printed = p_value(tests.friedman_p)
        relation = printed.replace("<", "< ") if printed.startswith("<") else f"= {printed}"
        friedman = f" Friedman's test gives p {relation}."
    report.section(
        "Classical analysis",
        "These are the ranks and tests on the instances' means, which most papers report. The verdict does not rest on "
        f"them.{friedman}",
    )
    report.figure(
        "critical-difference",
        "Critical-difference diagram of the mean ranks. A bar joins algorithms that do not differ significantly by "
        f"Wilcoxon's test with Holm's correction.{friedman}",
        partial(rank_figures.critical_difference, runs, tests),
    )
    is_long = len(tests.classical) > _MOST_UNFOLDED_PAIRS
    report.table(comparison_tables.classical_pairs_table(comparison), folded=is_long)


def _add_final_results(report: Report, comparison: Comparison, runs: Runs, options: ReportOptions) -> None:
    report.section("Final results")
    gap = gap_word(comparison)
    aside = "Runs that are infeasible or failed, if there are any, are counted at the right."
    caption = f"The {gap} of every feasible run, from the {comparison.gaps_to}. {aside}"
    report.figure("boxes", caption, partial(rank_figures.boxes, runs))

    if 1 < len(runs.instances) <= rank_figures.MOST_BOX_PANELS:
        for name, instances in _pages("boxes-by-instance", runs.instances, rank_figures.box_panels_on_page(runs)):
            draw = partial(rank_figures.boxes_by_instance, runs, instances)
            report.figure(name, f"The {gap}s on each instance. {aside}", draw)

    caption = f"The median {gap} on each instance. Orange stands for an infeasible median, or for no runs."
    if len(runs.instances) > rank_figures.MOST_MAP_ROWS:
        caption += f" The first {rank_figures.MOST_MAP_ROWS} are shown."
    mapped = runs.instances[: rank_figures.MOST_MAP_ROWS]
    for name, instances in _pages("gaps", mapped, rank_figures.MAP_ROWS_ON_PAGE):
        report.figure(name, caption, partial(rank_figures.gap_map, runs, instances))

    is_long = len(comparison.instances) > _MOST_UNFOLDED_ROWS
    report.table(comparison_tables.instances_table(comparison, options), folded=is_long, in_paper=not is_long)


def _add_convergence(report: Report, comparison: Comparison, runs: Runs, curves: Curves) -> None:
    report.section("Convergence", _untraced_note(runs, curves))
    for effort, word, counted in _by_effort(runs, curves):
        caption = (
            f"The best {gap_word(comparison)} so far, by {word}: the median and the quartiles over all runs. "
            "A line starts once half of them are feasible."
        ) + _uncounted_note(curves, counted, word)
        bands = trace_figures.bands_of(runs, counted, effort)
        for name, algorithms in _pages(f"convergence-by-{word}", list(bands), trace_figures.PANELS_ON_PAGE):
            report.figure(name, caption, partial(trace_figures.convergence, runs, bands, algorithms, effort))

    caption = f"Time to target: the share of runs that are so near the {comparison.gaps_to}."
    report.figure("time-to-target", caption, partial(trace_figures.time_to_target, runs, curves))


def _by_effort(runs: Runs, curves: Curves) -> Iterator[tuple[str, str, Curves]]:
    """Each effort that some curves can be drawn against, with the word for it and those curves."""
    for effort, word in _EFFORTS.items():
        counted = counted_in(effort, runs, curves)
        if counted:
            yield effort, word, counted


def _uncounted_note(curves: Curves, counted: Curves, word: str) -> str:
    left_out = [algorithm for algorithm in curves if algorithm not in counted]
    if not left_out:
        return ""
    return f" It leaves out {listed(left_out)}, whose {word} cannot be counted."


def _untraced_note(runs: Runs, curves: Curves) -> str:
    traced = sum(map(len, curves.values()))
    if traced == len(runs.frame):
        return ""
    return f"The curves cover the {traced:,} of {len(runs.frame):,} results that come with a trace."


def _add_anytime(report: Report, runs: Runs, curves: Curves) -> None:
    instances = anytime.common_instances(curves)
    if not instances:
        return
    method = (
        f"Each instance has {anytime.TARGETS} targets, on a log scale from the worst feasible value of any trace to "
        "the best."
    )
    if len(instances) < len(runs.instances):
        method += (
            f" This covers the {len(instances)} of {len(runs.instances)} instances that have a feasible run, and a "
            "trace of every algorithm shown."
        )
    report.section("Anytime performance", "A higher curve is better, at any budget that you read off.")
    for effort, word, counted in _by_effort(runs, curves):
        caption = f"The share of (run, target) pairs reached, by {word}. {method} A dot marks where the runs end."
        caption += _uncounted_note(curves, counted, word)
        report.figure(f"anytime-by-{word}", caption, partial(trace_figures.anytime, runs, counted, effort))


def _pages(name: str, items: list[str], most_on_page: int) -> Iterator[tuple[str, list[str]]]:
    """Spread items evenly over as few figures as fit a page each. They are called name, name-2, and so on."""
    count = math.ceil(len(items) / most_on_page)
    for index in range(count):
        start = index * len(items) // count
        stop = (index + 1) * len(items) // count
        yield f"{name}-{index + 1}" if index else name, items[start:stop]
