"""Tables with a row for each run, or for each mean of an algorithm on an instance."""

import pandas as pd

from metaheur.analysis.reading.cells import (
    FAILED,
    NO_VALUE,
    efforts,
    holds_numbers,
    numbers,
    settle_decimal_mark,
    truths,
)
from metaheur.analysis.reading.factors import Pooling
from metaheur.analysis.reading.objectives import finish, read_objectives, reference_in
from metaheur.analysis.reading.roles import Uses, choose_objective, columns_read, objective_candidates, used_columns
from metaheur.analysis.reading.source import Source
from metaheur.analysis.reading.table import Table
from metaheur.analysis.reading.vocabulary import MEAN, RELATIVE, is_average, seconds_per_unit, words_of

_LABELS = ("algorithm", "instance", "seed")
_NUMBERS = ("objective", "seconds", "evaluations", "sd", "reference", "violation")
_SAYS_INFEASIBLE = "infeasible|invalid|not feasible"
_MAY_BE_FACTORS = ("seconds", "evaluations", "budget")


def read_long(table: Table, uses: Uses) -> Source:
    """Read a table that has the objective in one column."""
    _drop_averages(table, uses)
    _name_lone_text_column(table, uses)
    labels = _labels(table, uses)
    if "objective" not in uses:
        uses["objective"] = [choose_objective(table, uses, labels)]
    (objective,) = uses["objective"]
    if uses.get("error") == [objective]:
        del uses["error"]
    table.refuse_errors(columns_read(uses))

    settled = used_columns({role: columns for role, columns in uses.items() if role not in _MAY_BE_FACTORS})
    measures = {column for column in objective_candidates(table, uses) if table.keys[column] != "length"}
    unsettled = [column for column in table.cells if column not in settled | measures]
    Pooling(table, labels, uses).check(unsettled)

    settle_decimal_mark(table, [uses[role][0] for role in _NUMBERS if role in uses])
    runs = finish(table, _runs(table, uses, labels))
    reference = {}
    if "reference" in uses and set(words_of(table.headers[objective])).isdisjoint(RELATIVE):
        reference = reference_in(table, uses["reference"][0], labels.instance, runs)

    shown = {role: uses[role] for role in (*_LABELS, "objective") if role in uses} | uses
    shown.pop("ignore", None)
    if not reference:
        shown.pop("reference", None)
    if not runs.is_mean.any():
        shown.pop("sd", None)
    lacks = {role for role in _LABELS if role not in uses}
    return Source(
        table.name, runs, table.describe(shown, _remarks(table, uses, runs)), reference=reference, lacks=lacks
    )


def _drop_averages(table: Table, uses: Uses) -> None:
    """Rows of averages stand where an instance or a seed would."""
    is_summary = pd.Series(False, index=table.cells.index)
    for column in uses.get("seed") or uses.get("instance", []):
        cells = table.cells[column]
        is_summary |= cells.isin([cell for cell in cells.unique() if not cell.isdigit() and is_average(cell)])
    if "seed" in uses and "instance" in uses:
        unseeded = table.cells[uses["seed"][0]] == ""
        cells = table.cells[uses["instance"][0]]
        is_summary |= unseeded & cells.isin(list(filter(is_average, cells[unseeded].unique())))
    if "instance" in uses:
        unnamed = table.cells[uses["instance"][0]] == ""
        labels = table.cells[0]
        is_summary |= unnamed & labels.isin(list(filter(is_average, labels[unnamed].unique())))
    if is_summary.any() and not is_summary.all():
        table.sheet.remarks.append(f"rows of averages or totals left out: {is_summary.sum()}")
        table.cells = table.cells[~is_summary]


def _name_lone_text_column(table: Table, uses: Uses) -> None:
    """A first column of distinct names, in a table of one algorithm, names the instances."""
    if "instance" in uses or "algorithm" in uses or "seed" in uses or 0 in used_columns(uses):
        return
    if table.keys[0] in ("", "name") and table.cells[0].is_unique and not holds_numbers(table, 0):
        uses["instance"] = [0]


def _labels(table: Table, uses: Uses) -> pd.DataFrame:
    labels = pd.DataFrame({"algorithm": table.name, "instance": table.name, "seed": ""}, index=table.cells.index)
    for role in _LABELS:
        if role in uses:
            labels[role] = table.names(uses[role], role)
    return labels


def _runs(table: Table, uses: Uses, labels: pd.DataFrame) -> pd.DataFrame:
    column = {role: columns[0] for role, columns in uses.items()}
    are_means = not set(words_of(table.headers[column["objective"]])).isdisjoint(MEAN)
    runs = pd.concat([labels, read_objectives(table, column["objective"], column.get("sd"), are_means)], axis=1)
    if "seconds" in column:
        unit = seconds_per_unit(table.headers[column["seconds"]])
        runs["seconds"] = efforts(table, column["seconds"]) * unit
    if "evaluations" in column:
        runs["evaluations"] = efforts(table, column["evaluations"])
    if "budget" in column:
        runs["budget"] = table.cells[column["budget"]].map(str)

    if are_means or table.holds_means or runs.is_mean.any():
        runs["unreported"] |= runs.blank & ("seed" not in uses)
    _tell_failures(table, column, runs)

    has_value = runs.objective.notna()
    must_be_given = has_value & (table.failed_lines is None)  # MLflow has only what a run has logged
    if "feasible" in column:
        feasible = truths(table, column["feasible"], "feasible", must_be_given)
        runs["unreported"] &= ~feasible.eq(False)
        runs["feasible"] = has_value & ~feasible.eq(False)
    if "violation" in column:
        runs["feasible"] &= ~(numbers(table, column["violation"]) > 0)
    if "status" in column:
        runs["feasible"] &= ~table.cells[column["status"]].str.casefold().str.contains(_SAYS_INFEASIBLE)
    if "maximize" in column:
        runs["maximize"] = truths(table, column["maximize"], "maximize", must_be_given).where(has_value)
    return runs


def _tell_failures(table: Table, column: dict[str, int], runs: pd.DataFrame) -> None:
    """A run without an objective has failed, unless it stopped without an error: it met only forbidden solutions."""
    has_error = pd.Series(False, index=runs.index)
    if table.failed_lines is not None:
        has_error |= runs.index.isin(table.failed_lines)
        runs.loc[has_error, "objective"] = float("nan")
        runs.loc[has_error, ["feasible", "is_mean"]] = False
        runs["failed"] |= has_error
    elif "error" in column:
        has_error |= ~table.cells[column["error"]].str.casefold().isin(NO_VALUE - FAILED)
    else:
        return
    runs["unreported"] &= ~has_error
    if "stopped" in column:
        has_stopped = ~table.cells[column["stopped"]].str.casefold().isin(NO_VALUE)
        runs["failed"] &= has_error | ~has_stopped
        runs["unreported"] &= ~has_stopped


def _remarks(table: Table, uses: Uses, runs: pd.DataFrame) -> list[str]:
    remarks = []
    if "algorithm" not in uses:
        remarks.append(f"all rows are of one algorithm, {table.name}")
    if "instance" not in uses:
        remarks.append("all rows are of one instance")
    if runs.is_mean.any():
        remarks.append("the objectives are means")
    if "seconds" in uses:
        unit = seconds_per_unit(table.headers[uses["seconds"][0]])
        if unit != 1:
            remarks.append(f"times are in units of {unit:g} s")
    return remarks
