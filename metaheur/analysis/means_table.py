"""The table that papers print: instances by algorithms, with mean ± sd, the best in bold, and wins, ties and losses."""

import math
import statistics
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from metaheur.analysis.formats import MISSING, Notation
from metaheur.analysis.report_options import MOST_DECIMALS, ReportOptions
from metaheur.analysis.runs import Runs
from metaheur.analysis.statistics import on_instance
from metaheur.analysis.tables import Cell, Table

_MARKS = {1: "+", 0: "=", -1: "−", None: ""}
_OUTCOMES = {"wins": 1, "ties": 0, "losses": -1}
_CSV_COLUMNS = ("mean", "sd", "runs", "feasible runs", "against baseline")

# So many decimals are added to tell apart means that are not the best, or to give all rows the same decimals.
_SPARE_DECIMALS = 2


class _Entry(NamedTuple):
    """The result of one algorithm on one instance."""

    mean: float | None
    """None unless all runs are feasible, since a mean of the feasible ones would flatter."""
    sd: float | None
    runs: int | None
    """None for a published mean."""
    feasible_runs: int | None
    outcome: int | None
    """1, 0 or -1 for better than the baseline, no different or worse. None where there is nothing to compare."""


_Row = dict[str, _Entry]
"""The entries of an instance by algorithm. One that has no runs there is absent."""


def means_table(runs: Runs, mean_ranks: Mapping[str, float], baseline: str, options: ReportOptions) -> Table:
    """Build the table. `mean_ranks` are those of the instances' means."""
    rows = _entries(runs, baseline)
    notations = _notations(runs, rows, options.decimals)

    shown: list[list[Any]] = []
    for instance, row in rows.items():
        best = _best(runs, instance, row)
        cells = [_cell(row.get(name), notations[instance], name in best) for name in runs.algorithms]
        shown.append([instance, *cells])

    summary: list[list[Any]] = []
    if len(runs.algorithms) > 1:
        tallies = [_tally_cell(rows, name, baseline) for name in runs.algorithms]
        ranks = [Cell(Notation(2)(mean_ranks.get(name))) for name in runs.algorithms]
        summary = [["wins/ties/losses", *tallies], ["mean rank", *ranks]]

    return Table(
        "means",
        ["instance", *map(options.with_unit, runs.algorithms)],
        shown + summary,
        caption=" ".join(_caption(runs, rows, baseline, options)),
        summary_rows=len(summary),
        for_programs=_for_programs(runs, rows, mean_ranks, baseline),
    )


def _entries(runs: Runs, baseline: str) -> dict[str, _Row]:
    published = runs.frame[runs.frame.is_mean]
    published_sds = dict(zip(zip(published.algorithm, published.instance, strict=True), published.sd, strict=True))
    sign = -1 if runs.maximize else 1

    rows: dict[str, _Row] = {instance: {} for instance in runs.instances}
    for (algorithm, instance), costs in runs.cells.items():
        outcome = None if algorithm == baseline else on_instance(runs, algorithm, baseline, instance)
        feasible_runs = int(np.isfinite(costs).sum())
        objectives = (sign * costs).tolist()
        entry = _Entry(None, None, len(costs), feasible_runs, outcome)
        if feasible_runs == len(costs):
            entry = entry._replace(mean=statistics.mean(objectives))
            if len(costs) > 1:
                entry = entry._replace(sd=_standard_deviation(objectives))
            elif (algorithm, instance) in published_sds:
                sd = published_sds[algorithm, instance]
                entry = entry._replace(sd=None if math.isnan(sd) else sd, runs=None, feasible_runs=None)
        rows[instance][algorithm] = entry
    return rows


def _standard_deviation(objectives: list[float]) -> float:
    """It is exact, so that equal objectives give 0 and not an error of rounding."""
    try:
        return statistics.stdev(objectives)
    except OverflowError:
        return math.inf


def _costs(runs: Runs, row: _Row) -> dict[str, float]:
    """The means that exist, turned so that lower is better."""
    sign = -1 if runs.maximize else 1
    return {name: sign * entry.mean for name, entry in row.items() if entry.mean is not None}


def _best(runs: Runs, instance: str, row: _Row) -> set[str]:
    """The algorithms whose mean no other beats. A published mean ties with all that round to it."""
    costs = _costs(runs, row)
    if not costs:
        return set()
    leader = min(costs, key=costs.__getitem__)
    rounding = {name: runs.published.get((name, instance), 0.0) for name in costs}

    best = set()
    for name, cost in costs.items():
        if not runs.tolerance.beats(costs[leader] + max(rounding[leader], rounding[name]), cost):
            best.add(name)
    return best


def _notations(runs: Runs, rows: dict[str, _Row], decimals: int | None) -> dict[str, Notation]:
    """The notation of each row. Rows share their decimals where that costs few digits."""
    own = {instance: _notation_of_row(runs, row) for instance, row in rows.items()}
    fixed = [notation.decimals for notation in own.values() if not notation.scientific]
    if decimals is None and len(fixed) == len(own) and max(fixed) - min(fixed) <= _SPARE_DECIMALS:
        decimals = max(fixed)
    return {instance: notation.with_decimals(decimals) for instance, notation in own.items()}


def _notation_of_row(runs: Runs, row: _Row) -> Notation:
    """The best mean never looks like one that it beats. Other means get a few more decimals to tell them apart."""
    costs = sorted(_costs(runs, row).values())
    notation = Notation.suiting(costs)
    if notation.decimals == 0 and any(entry.sd for entry in row.values()):
        notation = notation.with_decimals(1)

    neighbours = [(lower, higher) for lower, higher in pairwise(costs) if runs.tolerance.beats(lower, higher)]
    with_best = [(costs[0], cost) for cost in costs if runs.tolerance.beats(costs[0], cost)]
    for pairs, most_decimals in ((neighbours, notation.decimals + _SPARE_DECIMALS), (with_best, MOST_DECIMALS)):
        for decimals in range(notation.decimals, most_decimals + 1):
            finer = notation.with_decimals(decimals)
            if all(finer(first) != finer(second) for first, second in pairs):
                notation = finer
                break
    return notation


def _cell(entry: _Entry | None, notation: Notation, is_best: bool) -> Cell:
    if entry is None:
        return Cell("no runs")
    if entry.mean is None:
        text = f"{entry.feasible_runs}/{entry.runs} feasible"
    elif entry.sd is None:
        text = notation(entry.mean)
    elif notation.scientific:  # the mean may need many digits, which the sd does not
        text = f"{notation(entry.mean)} ± {notation.with_decimals(min(2, notation.decimals))(entry.sd)}"
    else:
        text = f"{notation(entry.mean)} ± {notation(entry.sd)}"
    return Cell(text, is_best, _MARKS[entry.outcome])


def _count(rows: dict[str, _Row], algorithm: str, outcome: int) -> int:
    return sum(algorithm in row and row[algorithm].outcome == outcome for row in rows.values())


def _tally_cell(rows: dict[str, _Row], algorithm: str, baseline: str) -> Cell:
    if algorithm == baseline:
        return Cell("baseline")
    counts = [_count(rows, algorithm, outcome) for outcome in _OUTCOMES.values()]
    if not any(counts):
        return Cell(MISSING)
    return Cell("/".join(map(str, counts)))


def _caption(runs: Runs, rows: dict[str, _Row], baseline: str, options: ReportOptions) -> Iterator[str]:
    entries = [(name, entry) for row in rows.values() for name, entry in row.items()]
    unit = f", in {options.unit}" if options.unit else ""
    better = "Higher" if runs.maximize else "Lower"
    yield f"Mean ± standard deviation of the objective{unit}. {better} is better."

    if len(runs.algorithms) > 1:
        yield "The best mean of each row, and any that ties with it, is in bold."
        yield (
            f"A mark says that the algorithm is significantly better than {baseline} (+), not significantly "
            "different (=) or significantly worse (−), by the rank-sum test at 5% with no correction for the number "
            "of tests. Wins, ties and losses count these marks."
        )
        if any(entry.runs in (None, 1) for _, entry in entries):
            yield "Where either side is a single value, the mark compares the means and is no test."

    published = {name for name, entry in entries if entry.runs is None}
    if published:
        yield f"Published means: {', '.join(name for name in runs.algorithms if name in published)}."
    if any(entry.mean is None for _, entry in entries):
        yield "A cell with infeasible or failed runs has no mean, and counts the feasible runs."


def _for_programs(runs: Runs, rows: dict[str, _Row], mean_ranks: Mapping[str, float], baseline: str) -> Table:
    """The tallies stand in an algorithm's column of outcomes, and its mean rank in the column of means."""
    header = ["instance"]
    body: list[list[Any]] = [[instance] for instance in rows]
    tallies: list[list[Any]] = [[label] for label in _OUTCOMES]
    ranks: list[Any] = ["mean rank"]
    blank = _Entry(None, None, None, None, None)

    for name in runs.algorithms:
        header += [f"{name} {column}" for column in _CSV_COLUMNS]
        for line, row in zip(body, rows.values(), strict=True):
            line += row.get(name, blank._replace(runs=0, feasible_runs=0))
        for line, outcome in zip(tallies, _OUTCOMES.values(), strict=True):
            line += blank if name == baseline else blank._replace(outcome=_count(rows, name, outcome))
        ranks += blank._replace(mean=mean_ranks.get(name))
    return Table("means", header, [*body, *tallies, ranks])
