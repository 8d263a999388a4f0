"""The rows that count, in a table that also holds deleted ones, or several versions of a route."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace

from metaheur import InputError, Row, header_key
from metaheur_plant_tables.evidence import vocabulary
from metaheur_plant_tables.evidence.headers import mentions, plainly_means, role_weights
from metaheur_plant_tables.flows import some
from metaheur_plant_tables.hints import Hints, setting
from metaheur_plant_tables.tables.table import Column, Table

_MOST_FLAG_VALUES = 8
_STATUS = vocabulary.words("status state statut estado zustand flag")


def with_chosen_rows(table: Table, hints: Hints) -> Table:
    """Return a table without the rows that `where` leaves out."""
    wanted = {column: _wanted(column, hints) for column in table.columns if _is_chosen_by(column, hints)}
    if not wanted:
        return table
    for column, values in wanted.items():
        if values.isdisjoint(_values(column, table.body)):
            cause = f"no row has that {column.heading!r}. It holds {some(list(_values(column, table.body).values()))}"
            raise InputError(f"problem.where: {cause}")

    keys = [column.index for column in table.columns if plainly_means(column.label, "part", "order", "from")]
    rows = []
    handed_down: dict[int, str] = {}  # a name that is written once may stand in a row that is left out
    for row in table.body:
        if all(column.cell(row).casefold() in values for column, values in wanted.items()):
            rows.append(Row(row.line, [cell or handed_down.get(index, "") for index, cell in enumerate(row.cells)]))
            handed_down.clear()
        else:
            handed_down |= {key: row.cell(key) for key in keys if row.cell(key)}
    remark = f"{len(table.body) - len(rows):,} rows left out by problem.where"
    return replace(table, rows=[table.units, *rows] if table.units else rows, remarks=[remark])


def check_none_withdrawn(table: Table, hints: Hints) -> None:
    """Refuse a table in which some rows are marked as deleted or obsolete, until the user says which count."""
    for column in table.columns:
        is_flag = mentions(column.label, vocabulary.WITHDRAWN)
        if _is_chosen_by(column, hints) or not (is_flag or mentions(column.label, _STATUS)):
            continue
        values = _values(column, table.body)
        says_so = any(header_key(value) in vocabulary.WITHDRAWN for value in values)
        if len(values) > 1 and (says_so or (is_flag and len(values) <= _MOST_FLAG_VALUES)):
            raise _which_rows(column, "marks rows that may no longer count", table.header)


def check_one_version(table: Table, rows_of_parts: Sequence[Sequence[Row]], hints: Hints) -> None:
    """Refuse a part with rows of several revisions or alternatives, until the user says which count."""
    for column in table.columns:
        is_version = mentions(column.label, vocabulary.VERSIONS) and "machine" not in role_weights(column.label)
        if _is_chosen_by(column, hints) or not is_version:
            continue
        for rows in rows_of_parts:
            later = [row for row in rows[1:] if column.cell(row)]  # the first row may stand for all
            if len(_values(column, [*rows[:1], *later])) > 1:
                raise _which_rows(column, "differs within one part", later[-1])


def _which_rows(column: Column, doubt: str, row: Row) -> InputError:
    values = list(_values(column, column.table.body).values())[:_MOST_FLAG_VALUES]
    every_row = setting("where", json.dumps({column.heading: values}, ensure_ascii=False))
    remedy = f"Say which values count, by leaving the others out of {every_row}"
    return column.error(f"{column.heading!r} {doubt}. {remedy}", row)


def _is_chosen_by(column: Column, hints: Hints) -> bool:
    return column.heading.casefold() in map(str.casefold, hints.where)


def _wanted(column: Column, hints: Hints) -> set[str]:
    values = next(values for header, values in hints.where.items() if header.casefold() == column.heading.casefold())
    return {value.casefold() for value in ([values] if isinstance(values, str) else values)}


def _values(column: Column, rows: Iterable[Row]) -> dict[str, str]:
    """Return the different cells of a column, the empty one among them, under their spellings in lower case."""
    return {row.cell(column.index).casefold(): str(row.cell(column.index)) for row in rows}
