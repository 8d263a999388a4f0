"""The reader of a matrix of distances, with or without the stops' names along its sides."""

from typing import NamedTuple

import numpy as np

from metaheur import Row, Sheet
from metaheur_tsp.cities import FEWEST_STOPS, MAX_MATRIX_CITIES, Cities
from metaheur_tsp.hints import Form, are_consecutive, distance_in, is_no_edge, is_text, likely_split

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

    def diagonal(self) -> set[str]:
        """Return the different cells from a stop to itself."""
        return {row.cell(column) for row, column in zip(self.rows, self.columns, strict=True)}

    def has_void_diagonal(self) -> bool:
        """Say whether those cells are 0 or no edge or, in a table too wide for coordinates, all the same."""
        diagonal = self.diagonal()
        is_constant = len(diagonal) == 1 and max(self.columns) >= _WIDEST_COORDINATES
        return is_constant or all(is_no_edge(cell) or not cell.strip("0.,eE+-") for cell in diagonal)


def plain_grid(rows: list[Row], header: Row | None, form: Form | None) -> Grid | None:
    """Return the matrix that has names on one side at most. Unless it is asked for, its diagonal has to show it."""
    is_asked = form is not None
    has_names = form == "labelled-matrix"
    size = len(rows)
    width = max(len(row.cells) for row in rows)
    grids = []
    if width in (size - 1, size) and not any(is_text(row.cell(0)) for row in rows):
        names = header.cells if header and len(header.cells) == size else None
        grids.append(Grid(rows, list(range(size)), names))
    first_cells = [row.cell(0) for row in rows]
    are_names_at_left = (
        (has_names and _are_whole(first_cells)) or all(map(is_text, first_cells)) or are_consecutive(first_cells)
    )
    if width in (size, size + 1) and are_names_at_left:
        grids.append(Grid(rows, list(range(1, size + 1)), first_cells))
    if width == size - 1 and ((has_names and _are_whole(rows[0].cells)) or are_consecutive(rows[0].cells)):
        grids.append(Grid(rows[1:], list(range(width)), rows[0].cells))

    grids = [grid for grid in grids if len(grid.rows) >= FEWEST_STOPS and (grid.names or not has_names)]
    for grid in grids:
        is_narrow = width < FEWEST_STOPS or (size == width == FEWEST_STOPS and grid.columns[0] == 1)
        if grid.has_void_diagonal() and (is_asked or not is_narrow or _is_triangle(rows)):
            return grid
    if form == "matrix" and grids and width >= size and not _is_triangle(rows):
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
            raise sheet.error(f"has more than {size} distances. {likely_split(sheet)}".strip(), row)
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
    if len(rows) >= FEWEST_STOPS and steps in ({1}, {-1}):
        raise sheet.error(f"each row is {'longer' if 1 in steps else 'shorter'} than the last. {_KEEP_COLUMNS}")
    width = max(lengths)
    if width > _WIDEST_COORDINATES and abs(width - len(rows)) <= _MOST_EXTRA_LINES:
        raise sheet.error(
            f"its {width:,} columns and {len(rows):,} rows were not recognised as a matrix. That has a row and a "
            "column for each stop, with the same names on both sides or else 0 on its diagonal. If the names are "
            "numbers, set problem.form=labelled-matrix"
        )


def _are_whole(cells: list[str]) -> bool:
    return all(is_text(cell) or cell.removesuffix(".0").isdecimal() for cell in cells)


def _is_triangle(rows: list[Row]) -> bool:
    return len({len(row.cells) for row in rows}) > 1
