"""Rows and columns that papers and spreadsheets add to their results."""

import re

import pandas as pd

from metaheur.analysis.reading.cells import is_number
from metaheur.analysis.reading.table import ErrorCell, Table
from metaheur.analysis.reading.vocabulary import MEAN, SD, is_average, is_known, is_summary, key_of
from metaheur.analysis.reading.wording import some

_STATISTICS = {*MEAN, *SD, "best", "worst", "median", "min", "max", "rank", "time", "p value", ""}
_RUN_HEADER = re.compile(r"(run|seed|trial|rep) ?\d+")
_LEADING_COLUMNS = 4


def drop_summary_rows(table: Table, label_column: int) -> None:
    """Leave out averages, the ranks and notes under the table, and headings between its rows."""
    cells = table.cells
    labels = cells[label_column].where(cells[label_column] != "", cells[0])
    names = [label for label in labels.unique() if not is_number(label)]
    is_heading = ((cells != "").sum(axis=1) == 1) & labels.isin(names) & (labels != "")
    is_extra = labels.isin(list(filter(is_summary, names)))
    is_at_foot = (is_extra | is_heading)[::-1].cummin()[::-1]
    dropped = is_at_foot | is_heading | labels.isin(list(filter(is_average, names)))
    if dropped.all() or not dropped.any():
        return

    # Headings such as "D = 30" part the table, and the same instance under two of them is not the same.
    parts = is_heading.cumsum()[~dropped]
    if (parts.groupby(labels[~dropped]).nunique() > 1).any() and labels[~dropped].isin(names).all():
        is_new = is_heading & ~labels.isin(labels[~is_heading])
        if is_new.any():
            table.add_column("heading", labels.where(is_new).ffill().fillna(""))
            table.settings.add(len(table.headers) - 1)
    table.cautions.append(f"These rows are not taken as instances: {some(labels[dropped])}.")
    table.cells = table.cells[~dropped]


def keep_rows_of_means(table: Table) -> None:
    """Where each instance has a row for its mean and one for its deviation, put both into one row."""
    for column in range(1, min(_LEADING_COLUMNS, len(table.headers))):
        distinct = table.cells[column].unique()
        if len(distinct) > 2 * len(_STATISTICS):
            continue
        keys = {cell: key_of(cell) for cell in distinct}
        is_named_otherwise = is_known(table.headers[column]) and table.keys[column] not in ("", "metric", "measure")
        if set(keys.values()) <= _STATISTICS and not set(keys.values()).isdisjoint(MEAN) and not is_named_otherwise:
            _merge_statistics(table, column, table.cells[column].map(keys))
            return


def _merge_statistics(table: Table, column: int, statistic: pd.Series) -> None:
    cells = table.cells.copy()
    naming = list(range(column))
    cells[naming] = cells[naming].mask(cells[naming] == "").ffill().fillna("")  # merged cells
    means = cells[statistic.isin(MEAN)].copy()
    deviations = cells[statistic.isin(SD)]
    if means[naming].to_numpy().tolist() == deviations[naming].to_numpy().tolist():
        for other in range(column + 1, len(table.headers)):
            pairs = zip(means[other], deviations[other], strict=True)
            merged = [_with_deviation(mean, sd) for mean, sd in pairs]
            means[other] = pd.Series(merged, index=means.index, dtype=object)
    table.cells = means
    table.holds_means = True
    table.sheet.remarks.append("only the rows of means")


def _with_deviation(mean: str, sd: str) -> str:
    if not is_number(mean):
        return mean
    if isinstance(sd, ErrorCell):
        return sd
    return f"{mean} ± {sd}" if is_number(sd) else mean


def stack_runs(table: Table) -> Table:
    """Turn the columns run 1, run 2 and so on into a row for each run."""
    runs = [column for column, key in enumerate(table.keys) if _RUN_HEADER.fullmatch(key)]
    if len(runs) < 2 or "objective" in table.keys:
        return table
    kept = [column for column in table.cells if column not in runs]
    parts = []
    for column in runs:
        part = table.cells[[*kept, column]].set_axis(range(len(kept) + 1), axis=1)
        part[len(kept) + 1] = pd.Series(table.headers[column], index=part.index, dtype=object)
        parts.append(part)
    cells = pd.concat(parts)
    cells[len(kept)] = cells[len(kept)].mask(cells[len(kept)] == "", "-")  # an algorithm may have fewer runs
    table.sheet.remarks.append(f"a run in each of the columns {some(table.titles(runs), 30)}")
    headers = [*(table.headers[column] for column in kept), "objective", "seed"]
    return Table(table.sheet, table.name, headers, cells, table.cautions, table.holds_means)
