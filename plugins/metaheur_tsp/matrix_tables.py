"""The reader of a matrix of distances, with or without the stops' names along its sides."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from metaheur import Row, Sheet, is_total
from metaheur_tsp.cities import MAX_MATRIX_CITIES, Cities
from metaheur_tsp.hints import HEADER_ROWS, Form, are_consecutive, distance_in, is_no_edge, is_number

_FEWEST_STOPS = 3
_MOST_EXTRA_LINES = 3
_WIDEST_COORDINATES = 4
"""A table of more columns than this cannot be a name and coordinates."""
_KEEP_COLUMNS = "In a triangle, keep every distance in its column, and write 0 on the diagonal"


class Grid(NamedTuple):
    """Where a matrix lies in a table."""

    rows: list[Row]
    columns: list[int]
    """The column of each row's stop."""
    names: list[str] | None
    header_width: int = 0
    """The number of columns, where the table has others besides the matrix."""


def grid_among_columns(sheet: Sheet, rows: list[Row]) -> Grid | None:
    """Return the matrix whose names, which are text, head its columns and fill one more, beside ids or remarks."""
    for index, header in enumerate(rows[:HEADER_ROWS]):
        if not _FEWEST_STOPS <= len(rows) - index - 1 < len(header.cells):
            continue
        body = rows[index + 1 :]
        times_headed = Counter(filter(_is_text, header.cells))
        name_column = next((column for column, cell in enumerate(body[0].cells) if cell in times_headed), 0)
        names = [row.cell(name_column) for row in body]
        if len(set(names)) < len(names) or any(times_headed[name] != 1 for name in names):
            continue

        columns = [header.cells.index(name) for name in names]
        after_ids = name_column if name_column < min(columns) else 0
        others = set(range(after_ids, len(header.cells))) - {name_column, *columns}
        if name_column not in columns and all(_holds_remarks(body, column) for column in others):
            return Grid(body, columns, [sheet.text(row, name_column) for row in body], len(header.cells))
    return None


def labelled_grid(sheet: Sheet, rows: list[Row], form: Form | None) -> Grid | None:
    """Return the matrix whose header has the same names as its first column, in any order."""
    first_cells = {row.cell(0) for row in rows[1:]}
    for index, header in enumerate(rows[:HEADER_ROWS]):
        labels = header.cells
        if len(labels) > 1 and is_total(labels[-1]):
            labels = labels[:-1]
        if sum(label in first_cells for label in labels if label) < _FEWEST_STOPS - 1:
            continue
        body = rows[index + 1 :]
        names = [sheet.text(row, 0) for row in body]
        has_corner = len(labels) != len(body) or labels[0] not in names or not labels[0]  # R writes none
        if has_corner:
            labels = labels[1:]
        elif max(len(row.cells) for row in body) <= len(labels):  # no room for a name and all its distances
            continue
        if Counter(labels) != Counter(names):
            _refuse_near_miss(sheet, header, labels, body)
            continue
        if has_corner and index and _is_first_row_of_distances(header, rows[index - 1], body):
            return None
        if form != "labelled-matrix" and has_corner and not _are_labels(sheet, header, body, form):
            return None

        repeated, count = Counter(names).most_common(1)[0]
        if count > 1 and labels != names:
            raise sheet.error(f"{repeated!r} names {count} rows, and the columns are in another order", header)
        column_of = {label: column for column, label in enumerate(labels, 1)}
        columns = [column_of[name] for name in names] if count == 1 else list(range(1, len(names) + 1))
        if is_total(header.cells[-1]):
            body = [Row(row.line, row.cells[: len(names) + 1]) for row in body]
        return Grid(body, columns, names)
    return None


def plain_grid(rows: list[Row], header: Row | None, form: Form | None) -> Grid | None:
    """Return the matrix that has names on one side at most. Unless it is asked for, its diagonal has to show it."""
    is_asked = form is not None
    has_names = form == "labelled-matrix"
    size = len(rows)
    width = max(len(row.cells) for row in rows)
    grids = []
    if width in (size - 1, size) and not any(_is_text(row.cell(0)) for row in rows):
        names = header.cells if header and len(header.cells) == size else None
        grids.append(Grid(rows, list(range(size)), names))
    first_cells = [row.cell(0) for row in rows]
    are_names_at_left = has_names or all(map(_is_text, first_cells)) or are_consecutive(first_cells)
    if width in (size, size + 1) and are_names_at_left:
        grids.append(Grid(rows, list(range(1, size + 1)), first_cells))
    if width == size - 1 and (has_names or are_consecutive(rows[0].cells)):
        grids.append(Grid(rows[1:], list(range(width)), rows[0].cells))

    grids = [grid for grid in grids if len(grid.rows) >= _FEWEST_STOPS and (grid.names or not has_names)]
    for grid in grids:
        diagonal = {row.cell(column) for row, column in zip(grid.rows, grid.columns, strict=True)}
        is_void = all(is_no_edge(cell) or not cell.strip("0.,eE+-") for cell in diagonal)
        is_constant = len(diagonal) == 1 and width > _WIDEST_COORDINATES
        is_narrow = width < _FEWEST_STOPS or (size == width == _FEWEST_STOPS and grid.columns[0] == 1)
        if (is_void and (is_asked or not is_narrow or _is_triangle(rows))) or is_constant:
            return grid
    if form == "matrix" and grids and width >= size:
        return grids[0]
    return None


def read_matrix(sheet: Sheet, grid: Grid) -> Cities:
    """Read the distance from each row's stop to each column's."""
    size = len(grid.rows)
    if size > MAX_MATRIX_CITIES:
        raise sheet.error(f"has {size:,} cities, past the limit of {MAX_MATRIX_CITIES:,}")
    first_column = min(grid.columns)
    sheet.settle_decimal_mark(row.cell(column) for row in grid.rows for column in grid.columns)

    distances = np.empty((size, size))
    for stop, row in enumerate(grid.rows):
        if len(row.cells) > max(first_column + size, grid.header_width):
            raise sheet.error(f"has more than {size} distances. Is there a decimal comma without quotes?", row)
        distances[stop] = [distance_in(sheet, row, column) for column in grid.columns]
        for other in np.flatnonzero(distances[stop] < 0):
            if other != stop:
                raise sheet.error("the distance is negative. Leave a missing edge empty", row, grid.columns[other])

    # An upper triangle whose rows all start at the left would pass for a matrix with missing edges.
    lengths = [len(row.cells) - first_column for row in grid.rows]
    if lengths == list(range(lengths[0], lengths[0] - size, -1)):
        raise sheet.error(f"each row is shorter than the last. {_KEEP_COLUMNS}")
    return Cities("EXPLICIT", distances, names=grid.names)


def refuse_near_matrix(sheet: Sheet, rows: list[Row]) -> None:
    """Say what keeps a table from being a matrix, if it has about that shape. It is one that `plain_grid` left."""
    lengths = [len(row.cells) for row in rows]
    steps = set(np.diff(lengths))
    if len(rows) >= _FEWEST_STOPS and steps in ({1}, {-1}):
        raise sheet.error(f"each row is {'longer' if 1 in steps else 'shorter'} than the last. {_KEEP_COLUMNS}")
    width = max(lengths)
    if width > _WIDEST_COORDINATES and abs(width - len(rows)) <= _MOST_EXTRA_LINES:
        raise sheet.error(
            f"its {width:,} columns and {len(rows):,} rows are no square matrix. That has a row and a column for each "
            "stop, and besides those only the names. If the names are numbers, set problem.form=labelled-matrix"
        )


def _holds_remarks(rows: list[Row], column: int) -> bool:
    """Tell a column of text from that of a stop whose row is missing."""
    cells = [row.cell(column) for row in rows if not is_no_edge(row.cell(column))]
    return 2 * sum(map(_is_text, cells)) > len(cells)


def _is_first_row_of_distances(header: Row, above: Row, body: list[Row]) -> bool:
    """Under a row of names, the first row of a symmetric matrix would pass for a header with the first column."""
    is_under_names = bool(above.cell(0)) and len(above.cells) == len(header.cells)
    return is_under_names and _diagonal_under(body) == {header.cell(0)} and not any(map(_is_text, header.cells[1:]))


def _diagonal_under(body: list[Row]) -> set[str]:
    return {row.cell(column) for column, row in enumerate(body, 1)}


def _is_text(cell: str) -> bool:
    return not is_number(cell) and cell.lower() not in ("", "-", "–", "—", "inf", "nan", "∞", "infinity")


def _is_triangle(rows: list[Row]) -> bool:
    return len({len(row.cells) for row in rows}) > 1


def _are_labels(sheet: Sheet, header: Row, body: list[Row], form: Form | None) -> bool:
    """Tell names from distances, since a symmetric matrix without names also has its first row in its first column."""
    corner, *labels = header.cells
    if any(map(_is_text, labels)):
        return True
    if is_number(corner):
        return False
    if _diagonal_under(body) != {corner}:
        return True
    if corner or form == "matrix" or len(set(labels)) < len(labels) or not all(map(str.isdecimal, labels)):
        return False
    if len(body) < _FEWEST_STOPS:
        return False
    if are_consecutive(labels):
        return True
    remedy = "Set problem.form=labelled-matrix if they are names, or problem.form=matrix if they are distances"
    raise sheet.error(f"the numbers of the first row and column may be names or distances. {remedy}", header)


def _refuse_near_miss(sheet: Sheet, header: Row, labels: list[str], body: list[Row]) -> None:
    """Refuse a matrix in which most rows, but not all, have the name of a column."""
    names = {row.cell(0) for row in body}
    known = set(labels)
    are_names = all(map(_is_text, labels)) or (not header.cell(0) and are_consecutive(labels))
    if not are_names or 2 * len(names & known) <= max(len(labels), len(names)):
        return
    for row in body:
        if row.cell(0) not in known:
            raise sheet.error(f"no column is headed {row.cell(0)!r}, as this row is", row, 0)
    for label in labels:
        if label not in names:
            raise sheet.error(f"no row is named {label!r}, as a column is", header)
    raise sheet.error(f"names {len(labels)} columns for {len(body)} rows, or repeats a name", header)
