"""Cities from a table of coordinates."""

import logging
import re

import numpy as np

from metaheur import InputFile, Row, Sheet, header_key, is_total, read_sheets
from metaheur_tsp.tsplib import MAX_CITIES, Cities

log = logging.getLogger("metaheur")

_AXES = ({"x", "easting", "lon", "lng", "long", "longitude"}, {"y", "northing", "lat", "latitude"})
_NAMES = {"name", "city", "id", "node", "label", "stop", "location"}
_NUMBER = re.compile(r"[-+−]?[\d.,' ]*\d[.,]?(?:[eE][-+]?\d+)?")


def read_coordinates(file: InputFile) -> Cities:
    """Columns headed x and y or, with no such header, rows of x and y after an optional name."""
    sheet = read_sheets(file)[0]
    header, axes = _find_header(sheet)
    rows = [row for row in sheet.rows if not row.cells[0].startswith("#") and (not header or row.line > header.line)]
    rows = [row for row in rows if not is_total(row.cells[0])]
    if len(rows) > MAX_CITIES:
        raise sheet.error(f"has {len(rows):,} cities, past the limit of {MAX_CITIES:,}")
    if header:
        named = next((column for column, cell in enumerate(header.cells) if header_key(cell) in _NAMES), None)
        width = len(header.cells)
    else:
        rows, width = _without_titles(sheet, rows)
        axes, named = [width - 2, width - 1], 0 if width == 3 else None
    if wide := next((row for row in rows if len(row.cells) > width), None):
        raise sheet.error("has more cells than the first row. Is there a decimal comma without quotes?", wide)
    sheet.settle_decimal_mark(row.cell(axis) for row in rows for axis in axes)
    points = np.array([[sheet.number(row, axis) for axis in axes] for row in rows]).reshape(-1, 2)
    remarks = f" ({'; '.join(sheet.remarks)})" if sheet.remarks else ""
    log.info(
        "Read %d points of a plane from columns %d and %d of %s%s.",
        len(rows),
        axes[0] + 1,
        axes[1] + 1,
        file.path.name,
        remarks,
    )
    return Cities("EUCLIDEAN", points, names=None if named is None else [str(row.cell(named)) for row in rows])


def _find_header(sheet: Sheet) -> tuple[Row | None, list[int]]:
    for row in sheet.rows[:30]:
        found = [
            [c for c, cell in enumerate(row.cells) if words & set(header_key(cell).split()[:3])] for words in _AXES
        ]
        if all(len(columns) == 1 for columns in found) and found[0] != found[1]:
            return row, [columns[0] for columns in found]
    return None, []


def _without_titles(sheet: Sheet, rows: list[Row]) -> tuple[list[Row], int]:
    first = next((place for place, row in enumerate(rows) if any(map(_NUMBER.fullmatch, row.cells[1:]))), None)
    if first is None or len(rows[first].cells) > 3:
        raise sheet.error("no coordinates were recognised. Head two columns x and y")
    rows, labels = rows[first:], [row.cells[0] for row in rows[first:]]
    if len(rows[0].cells) == 3 and len(set(labels)) < len(labels):
        raise sheet.error("has three columns, of which the first holds no distinct names. Head two columns x and y")
    return rows, len(rows[0].cells)
