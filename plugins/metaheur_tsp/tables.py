"""Reads stops from a table in CSV or a workbook, and works out whether it holds coordinates, a matrix or edges."""

import logging
import re
from dataclasses import replace

from metaheur import InputFile, Row, Sheet, is_total, read_sheets
from metaheur_tsp.cities import Cities
from metaheur_tsp.coordinate_tables import Columns, headed_columns, read_points
from metaheur_tsp.edge_tables import EdgeColumns, edge_columns, read_edges
from metaheur_tsp.hints import HEADER_ROWS, Hints, are_consecutive, header_keys, is_number
from metaheur_tsp.matrix_sides import grid_among_columns, grid_with_like_sides, grid_with_unlike_sides
from metaheur_tsp.matrix_tables import plain_grid, read_matrix, refuse_near_matrix

log = logging.getLogger("metaheur")

_NUMBERED_NAME = re.compile(r"#\d+(?![\d.,])")  # such as the stops #12 and #4 Main St
_NO_HINTS = Hints()
_MATRIX_FORMS = (None, "matrix", "labelled-matrix")
_HEADER_SIGNS = {"x", "lat", "latitude", "from", "source", "origin"}
_ADVICE = "Head the columns x and y, latitude and longitude, or from, to and distance, or set problem.form"


def read_table(file: InputFile, hints: Hints = _NO_HINTS) -> Cities:
    """Read the stops of a file's first sheet, or of the one that the user has named."""
    sheet = _chosen_sheet(file, hints.sheet)
    all_rows = _with_header_uncommented(sheet.rows)
    rows = [row for row in all_rows if not _is_remark(row)]
    cities = read_rows(sheet, rows, hints)
    _warn_of_skipped_numbers(file, all_rows)

    source = file.path.name
    if sheet.remarks:
        source += f" ({'; '.join(sheet.remarks)})"
    log.info("Read %s from %s.", _content(cities), source)
    if cities.names:
        return replace(cities, names=[str(name) for name in cities.names])
    return cities


def read_rows(sheet: Sheet, rows: list[Row], hints: Hints) -> Cities:
    """Read the stops from rows, by their header if they have one, and otherwise by their shape."""
    if hints.form in _MATRIX_FORMS and not hints.columns:
        grid = grid_among_columns(sheet, rows) or grid_with_like_sides(sheet, rows, hints.form)
        if grid:
            return read_matrix(sheet, grid)

    for index, header in enumerate(rows[:HEADER_ROWS]):
        cities = _read_under(sheet, header, rows[index + 1 :], hints)
        if cities:
            return cities
    if hints.columns:
        named = ", ".join(map(repr, hints.columns.values()))
        raise sheet.error(f"no header has {named} of problem.columns, along with both coordinates or both ends")
    if hints.form in _MATRIX_FORMS:
        grid = grid_with_unlike_sides(sheet, rows, hints.form)
        if grid:
            return read_matrix(sheet, grid)
    return _read_unheaded(sheet, rows, hints)


def _chosen_sheet(file: InputFile, name: str | None) -> Sheet:
    if name is None:
        return read_sheets(file)[0]
    sheets = read_sheets(file, hidden=True)
    for sheet in sheets:
        if sheet.name == name:
            return sheet
    names = ", ".join(repr(sheet.name) for sheet in sheets if sheet.name) or "none"
    raise file.error(f"problem.sheet: there is no sheet {name!r}. The sheets are: {names}")


def _is_remark(row: Row) -> bool:
    """Tell a total, a comment or a line of # signs from a row that starts with an error such as #REF!."""
    first = row.cell(0)
    if not first.startswith("#"):
        return is_total(first)
    if len(row.cells) == 1:
        return not row.is_error(0) or not first.strip("#")
    is_name = _NUMBERED_NAME.match(first)
    return not row.is_error(0) and not is_name


def _warn_of_skipped_numbers(file: InputFile, rows: list[Row]) -> None:
    """A row that was commented out looks just like a stop whose name starts with #."""
    skipped = [row for row in rows if row.cell(0).startswith("#") and _is_remark(row)]
    with_numbers = [row for row in skipped if any(map(is_number, row.cells[1:]))]
    if with_numbers:
        first = with_numbers[0]
        message = "%s, line %d: %r is taken for a comment. Rows with numbers that are left out for their #: %d."
        log.warning(message, file.path.name, first.line, first.cell(0), len(with_numbers))


def _with_header_uncommented(rows: list[Row]) -> list[Row]:
    """Take the # off a header right above the numbers, where NumPy puts one."""
    start = next((index for index, row in enumerate(rows) if not _is_remark(row)), 0)
    if start == 0 or not any(map(is_number, rows[start].cells)):
        return rows
    line, (first, *others) = rows[start - 1]
    cells = [first.lstrip("# "), *others]
    if not cells[0] and len(cells) > len(rows[start].cells):
        cells = others
    header = Row(line, cells)
    if len(cells) == len(rows[start].cells) and _HEADER_SIGNS.intersection(header_keys(header)):
        return [header, *rows[start:]]
    return rows


def _read_under(sheet: Sheet, header: Row, rows: list[Row], hints: Hints) -> Cities | None:
    """Read the rows under a header of coordinates or of edges. Return None if it is neither."""
    if not hints.fit(header):
        return None
    header = _with_room_for_row_numbers(sheet, header, rows)
    means_edges = "from" in hints.columns or "to" in hints.columns
    if hints.form in (None, "xy", "xyz") and not means_edges:
        columns = headed_columns(sheet, header, rows, hints)
        if columns:
            return read_points(sheet, rows, columns)
    if hints.form in (None, "edges"):
        edges = edge_columns(sheet, header, hints)
        if edges:
            return read_edges(sheet, rows, edges, hints.directed)
    return None


def _with_room_for_row_numbers(sheet: Sheet, header: Row, rows: list[Row]) -> Row:
    """Between spaces, an empty cell cannot be written, so R leaves out the header of the rows' numbers."""
    if sheet.separator != " " or not _HEADER_SIGNS.intersection(header_keys(header)):
        return header
    is_one_short = all(len(row.cells) == len(header.cells) + 1 for row in rows)
    if is_one_short and are_consecutive([row.cell(0) for row in rows]):
        log.warning("The header is one cell short, so the first column is taken for the rows' numbers.")
        return Row(header.line, ["", *header.cells])
    return header


def _read_unheaded(sheet: Sheet, all_rows: list[Row], hints: Hints) -> Cities:
    titles = _count_titles(all_rows)
    rows = all_rows[titles:]
    if not rows:
        raise sheet.error(f"no coordinates or distances were recognised. {_ADVICE}")
    if hints.form in _MATRIX_FORMS:
        # The first row of a lower triangle has no number after its first cell, and so looks like a title.
        for start in range(titles, max(titles - 3, -1), -1):
            header = all_rows[start - 1] if start else None
            grid = plain_grid(all_rows[start:], header, hints.form)
            if grid:
                return read_matrix(sheet, grid)
    if hints.form == "labelled-matrix":
        raise sheet.error("is no labelled matrix. That has the same names on both sides, or else 0 on its diagonal")
    if hints.form in _MATRIX_FORMS:
        refuse_near_matrix(sheet, rows)
    if hints.form == "matrix":
        raise sheet.error(f"is no square matrix: it has {len(rows):,} rows, and {len(rows[0].cells):,} columns")

    first = list(rows[0].cells)
    if first in (["", "0", "1"], ["", "0", "1", "2"]):  # the header that pandas writes, with its index
        columns = tuple(range(1, len(first)))
        return read_points(sheet, rows[1:], Columns(columns, 0, len(first)))
    if first in (["0", "1"], ["0", "1", "2"]) and hints.form != "edges" and not titles:
        log.warning(
            "The first row, %s, is read as a stop. If it is a header, head the columns x and y.", ",".join(first)
        )

    form = hints.form or _unheaded_form(sheet, rows)
    if form == "edges":
        return read_edges(sheet, rows, EdgeColumns(), hints.directed)
    width = len(rows[0].cells)
    name_columns = width - len(form)
    if name_columns not in (0, 1):
        raise sheet.error(f"has {width} columns, which are not {form} after an optional name. {_ADVICE}", rows[0])
    axes = tuple(range(name_columns, width))
    return read_points(sheet, rows, Columns(axes, 0 if name_columns else None, width))


def _count_titles(rows: list[Row]) -> int:
    """Count the rows above the first that has a number, or an error in place of one, after its first cell."""
    for index, row in enumerate(rows):
        if any(is_number(row.cell(column)) or row.is_error(column) for column in range(1, len(row.cells))):
            return index
    return len(rows)


def _unheaded_form(sheet: Sheet, rows: list[Row]) -> str:
    """Return the one form that a table without a known header can have."""
    width = len(rows[0].cells)
    if width == 2:
        return "xy"
    if width != 3:
        raise sheet.error(f"its {width} columns and {len(rows):,} rows are of no form that is known. {_ADVICE}")

    firsts = [sheet.text(row, 0) for row in rows]
    seconds = [sheet.text(row, 1) for row in rows]
    if not any(map(is_number, seconds)):
        return "edges"
    if not all(map(is_number, firsts)):
        return "xy"
    may_be_edges = set(seconds) <= set(firsts) and all(map(str.__ne__, firsts, seconds))
    if are_consecutive(firsts) and not may_be_edges:
        return "xy"
    raise sheet.error(
        "its three columns of numbers may be a name, x and y, or x, y and z, or from, to and distance. "
        "Head the columns, or set problem.form to xy, xyz or edges"
    )


def _content(cities: Cities) -> str:
    size = len(cities.data)
    if cities.kind == "GREAT_CIRCLE":
        return f"the latitude and longitude of {size:,} stops"
    if cities.kind != "EXPLICIT":
        return f"{size:,} points {'of a plane' if cities.data.shape[1] == 2 else 'in three dimensions'}"
    if cities.directed is None:
        return f"a matrix of the distances between {size:,} stops"
    return f"{'one-way' if cities.directed else 'two-way'} edges between {size:,} stops"
