"""The reader of machine-part matrices that are tables of 0 and 1, as people keep them in spreadsheets.

Here a cell is one of the table. A mark is a cell that stands for 0 or 1, such as "1", "x" or an empty one.
"""

import logging
import re
from collections.abc import Sequence

import numpy as np

from metaheur import Ints, Row, Sheet, header_key, is_total
from metaheur_cells.matrix import Matrix, check_shape

_MARKS = {"": 0, "-": 0, "–": 0, ".": 0, "false": 0, "x": 1, "true": 1}
_ZERO_OR_ONE = re.compile(r"[01](?:[.,]0*)?(?:e\+?0+)?")

_MOST_TEXTS_IN_A_ROW = 2
"""Beside its marks, a row of the matrix may have this many other cells, such as a name and a note."""

_MOST_NAMED_IN_LOG = 5
_LONGEST_QUOTE = 40

log = logging.getLogger("metaheur")


def read_table(sheet: Sheet) -> Matrix:
    """Read a matrix from a table. A header row and a column of names are optional.

    Machines are the rows, unless the names or the corner of the table say otherwise.
    """
    header, rows = _split_header(sheet)
    name_columns, mark_columns = _split_columns(header, rows)
    marks = np.array([_marks_in(sheet, row, mark_columns) for row in rows], np.int32)

    row_names = None
    column_names = None
    corner = ""
    if name_columns:
        row_names = [str(sheet.text(row, name_columns[0])) for row in rows]
    if header:
        column_names = [str(sheet.text(header, column)) for column in mark_columns]
    if header and name_columns:
        corner = header_key(header.cell(name_columns[0]))

    if _rows_are_parts(corner, row_names, column_names):
        matrix = Matrix(marks.T, machine_names=column_names, part_names=row_names)
        machines_are = "columns"
    else:
        matrix = Matrix(marks, machine_names=row_names, part_names=column_names)
        machines_are = "rows"
    machines, parts = matrix.visits.shape
    check_shape(machines, parts)

    facts = [f"{machines} machines ({machines_are})", f"{parts} parts", f"{marks.sum()} ones"]
    facts += _remarks(rows, marks, name_columns)
    log.info("Read a 0/1 table from %s: %s.", sheet.file.path.name, ", ".join(facts))
    return matrix


def _split_header(sheet: Sheet) -> tuple[Row | None, list[Row]]:
    """Return the header, if any, and the matrix's rows. The header is the widest row above the first row of marks."""
    rows = [row for row in sheet.rows if not _is_comment_or_total(row)]
    for index, row in enumerate(rows):
        if not _is_row_of_marks(row):
            continue
        header = max(rows[:index], key=lambda above: len(above.cells), default=None)
        if header and len(header.cells) > 2 and _is_header(header):
            return header, [below for below in rows if below.line > header.line]
        return None, rows[index:]
    forms = "a line of two sizes and then lists, a table of 0 and 1, or the routes of parts"
    raise sheet.error(f"no matrix was recognised. It needs {forms}")


def _is_comment_or_total(row: Row) -> bool:
    first_cell = row.cells[0]
    return (first_cell.startswith("#") and not row.is_error(0)) or is_total(first_cell)


def _is_row_of_marks(row: Row) -> bool:
    """Say whether a row has a mark that is not empty and few other cells, and does not just number the columns."""
    filled = [cell for cell in row.cells if cell]
    texts = _count_texts(filled)
    if texts == len(filled) or texts > _MOST_TEXTS_IN_A_ROW:
        return False
    numbers_the_columns = " 1 2 " in _spaced(row.cells) and _is_header(row)
    return not numbers_the_columns


def _is_header(row: Row) -> bool:
    """Say whether a row names the columns, rather than being a row of the matrix with a wrong cell."""
    names = [cell for cell in row.cells if cell]
    if len(set(names)) != len(names):
        return False

    # A 0 suggests a row of the matrix, unless the columns are numbered from 0. One text may then be a slip.
    is_numbered_from_0 = " 0 1 2 " in _spaced(names)
    if "0" in names and not is_numbered_from_0:
        return _count_texts(names) > 1
    return _count_texts(names) > 0


def _split_columns(header: Row | None, rows: list[Row]) -> tuple[list[int], list[int]]:
    """Return the columns that hold names, and those that hold marks. Totals and margins are in neither list."""
    width = max(len(row.cells) for row in rows)
    if header:
        width = max(width, len(header.cells))
    check_shape(len(rows), width)

    name_columns = []
    mark_columns = []
    for column in range(width):
        if header and is_total(header.cell(column)):
            continue
        filled = [row.cell(column) for row in rows if row.cell(column)]
        if _holds_names(filled):
            name_columns.append(column)
        else:
            mark_columns.append(column)

    mark_columns = [column for column in mark_columns if not _is_margin(column, header, rows, name_columns)]
    if not header:
        # Without a header, only one column can hold names. Reading the others as marks reports the first wrong cell.
        mark_columns += name_columns[1:]
    return name_columns, mark_columns


def _holds_names(cells: Sequence[str]) -> bool:
    """Say whether a column's filled cells are names. Machines may be numbered, so two may look like 0 and 1."""
    texts = _count_texts(cells)
    if texts == 0:
        return False
    if texts == len(cells) or cells == ["1", "2"]:
        return True
    return texts >= 2 and texts >= len(cells) - 2


def _is_margin(column: int, header: Row | None, rows: list[Row], name_columns: list[int]) -> bool:
    """An empty column is a margin if its heading is empty or, in a table without a header, it is left of the names."""
    if any(row.cell(column) for row in rows):
        return False
    if header:
        return not header.cell(column)
    return bool(name_columns) and column < name_columns[0]


def _rows_are_parts(corner: str, row_names: list[str] | None, column_names: list[str] | None) -> bool:
    """They are if the corner says so, or if the names run like P1, P2 down the side and like M1, M2 across the top."""
    if corner.startswith("part"):
        return True
    if not row_names or not column_names:
        return False
    initials = row_names[0][:1] + column_names[0][:1]
    return initials.upper() == "PM"


def _remarks(rows: list[Row], marks: Ints, name_columns: list[int]) -> list[str]:
    """What the user should know, in case the table was misread."""
    blank_rows = []
    for row, its_marks in zip(rows, marks, strict=True):
        if not its_marks.any():
            blank_rows.append(f"row {row.line}")

    remarks = []
    if blank_rows:
        listed = ", ".join(blank_rows[:_MOST_NAMED_IN_LOG])
        remarks.append(f"{listed} without a one")
    for column in name_columns[1:_MOST_NAMED_IN_LOG]:
        remarks.append(f"column {column + 1} left out")
    return remarks


def _marks_in(sheet: Sheet, row: Row, columns: list[int]) -> list[int]:
    marks = []
    for column in columns:
        cell = sheet.text(row, column)
        mark = _mark(cell)
        if mark is None:
            raise sheet.error(f"{cell[:_LONGEST_QUOTE]!r} is neither 0 nor 1", row, column)
        marks.append(mark)
    return marks


def _mark(cell: str) -> int | None:
    """The 0 or 1 that a cell stands for, or None if it is no mark."""
    text = cell.casefold()
    if _ZERO_OR_ONE.fullmatch(text):
        return int(text[0])
    return _MARKS.get(text)


def _count_texts(cells: Sequence[str]) -> int:
    """The number of cells that are not marks."""
    marks = [_mark(cell) for cell in cells]
    return marks.count(None)


def _spaced(cells: Sequence[str]) -> str:
    """The cells with a space on each side, so that a run of them can be found as text."""
    return " " + " ".join(cells) + " "
