"""The reader of cities from a table of coordinates, in CSV or a workbook."""

import logging
import re
from typing import NamedTuple

import numpy as np

from metaheur import InputFile, Row, Sheet, header_key, is_total, read_sheets
from metaheur_tsp.tsplib import MAX_CITIES, Cities

log = logging.getLogger("metaheur")

_X_WORDS = {"x", "easting", "lon", "lng", "long", "longitude"}
_Y_WORDS = {"y", "northing", "lat", "latitude"}
_NAME_HEADERS = {"name", "city", "id", "node", "label", "stop", "location"}
_HEADER_ROWS = 30
"""The header is sought among this many rows at the top."""
_HEADER_WORDS = 3
"""An axis is named among this many words at the start of its header."""

_NUMBER = re.compile(r"[-+−]?[\d.,' ]*\d[.,]?(?:[eE][-+]?\d+)?")


class _Columns(NamedTuple):
    """Which columns hold what, and how many a row may have."""

    x: int
    y: int
    name: int | None
    width: int


_X_Y = _Columns(x=0, y=1, name=None, width=2)
_NAME_X_Y = _Columns(x=1, y=2, name=0, width=3)


def read_coordinates(file: InputFile) -> Cities:
    """Read the columns headed x and y or, where there is no such header, rows of x and y after an optional name."""
    sheet = read_sheets(file)[0]
    rows, columns = _find_cities(sheet)
    for row in rows:
        if len(row.cells) > columns.width:
            raise sheet.error("has more cells than the first row. Is there a decimal comma without quotes?", row)

    axes = (columns.x, columns.y)
    sheet.settle_decimal_mark(row.cell(axis) for row in rows for axis in axes)
    points = np.empty((len(rows), 2))
    for city, row in enumerate(rows):
        points[city] = [sheet.number(row, axis) for axis in axes]

    names = None
    if columns.name is not None:
        names = [str(sheet.text(row, columns.name)) for row in rows]
    _log_reading(sheet, len(rows), columns)
    return Cities("EUCLIDEAN", points, names=names)


def _find_cities(sheet: Sheet) -> tuple[list[Row], _Columns]:
    """Return the rows that hold cities, and what their columns mean."""
    for index, header in enumerate(sheet.rows[:_HEADER_ROWS]):
        columns = _headed_columns(header)
        if columns is not None:
            return _data_rows(sheet, sheet.rows[index + 1 :]), columns

    rows = _without_titles(_data_rows(sheet, sheet.rows))
    return rows, _unheaded_columns(sheet, rows)


def _headed_columns(header: Row) -> _Columns | None:
    """Return the columns if this row heads one as x and another as y."""
    keys = ["" if header.is_error(column) else header_key(cell) for column, cell in enumerate(header.cells)]
    x = _axis_column(keys, _X_WORDS)
    y = _axis_column(keys, _Y_WORDS)
    if x is None or y is None or x == y:
        return None
    name_columns = [column for column, key in enumerate(keys) if key in _NAME_HEADERS]
    return _Columns(x, y, name=min(name_columns, default=None), width=len(keys))


def _axis_column(keys: list[str], axis_words: set[str]) -> int | None:
    """Return the column whose header has one of these words, or None unless there is exactly one."""
    columns = []
    for column, key in enumerate(keys):
        first_words = key.split()[:_HEADER_WORDS]
        if axis_words.intersection(first_words):
            columns.append(column)
    if len(columns) != 1:
        return None
    return columns[0]


def _data_rows(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """Return the rows without comments and totals, and refuse too many."""
    rows = [row for row in rows if not _is_comment(row)]
    rows = [row for row in rows if not is_total(row.cell(0))]
    if len(rows) > MAX_CITIES:
        raise sheet.error(f"has {len(rows):,} cities, past the limit of {MAX_CITIES:,}")
    return rows


def _is_comment(row: Row) -> bool:
    """Tell a comment, or a line of # signs, from a row that starts with an error such as #REF!."""
    is_rule = len(row.cells) == 1 and not row.cell(0).strip("#")
    return is_rule or (row.cell(0).startswith("#") and not row.is_error(0))


def _without_titles(rows: list[Row]) -> list[Row]:
    """Return the rows from the first that has a number, or an error in place of one, after its first cell."""
    for index, row in enumerate(rows):
        if any(_NUMBER.fullmatch(row.cell(column)) or row.is_error(column) for column in range(1, len(row.cells))):
            return rows[index:]
    return []


def _unheaded_columns(sheet: Sheet, rows: list[Row]) -> _Columns:
    if not rows or len(rows[0].cells) > _NAME_X_Y.width:
        raise sheet.error("no coordinates were recognised. Head two columns x and y")
    if len(rows[0].cells) == _X_Y.width:
        return _X_Y
    distinct_names = {sheet.text(row, 0) for row in rows}
    if len(distinct_names) < len(rows):
        raise sheet.error("has three columns, of which the first holds no distinct names. Head two columns x and y")
    return _NAME_X_Y


def _log_reading(sheet: Sheet, cities: int, columns: _Columns) -> None:
    source = sheet.file.path.name
    if sheet.remarks:
        source += f" ({'; '.join(sheet.remarks)})"
    log.info("Read %d points of a plane from columns %d and %d of %s.", cities, columns.x + 1, columns.y + 1, source)
