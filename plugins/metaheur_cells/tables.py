"""Tables of 0 and 1."""

import logging
import re

import numpy as np

from metaheur import Row, Sheet, header_key, is_total
from metaheur_cells.matrix import Matrix, check_shape

_MARKS = {"": 0, "-": 0, "–": 0, ".": 0, "false": 0, "x": 1, "true": 1}


_ZERO_OR_ONE = re.compile(r"[01](?:[.,]0*)?(?:e\+?0+)?")


log = logging.getLogger("metaheur")


def _mark(cell: str) -> int | None:
    return int(cell[0]) if _ZERO_OR_ONE.fullmatch(cell := cell.casefold()) else _MARKS.get(cell)


def _is_header(row: Row) -> bool:
    """Rather than a row of the matrix with a wrong cell. Columns may be numbered from 0."""
    names = [cell for cell in row.cells if cell]
    numbered_from_0 = " 0 1 2 " in f" {' '.join(names)} "
    return (
        len(set(names)) == len(names) and sum(_mark(name) is None for name in names) > ("0" in names) - numbered_from_0
    )


def _split_header(sheet: Sheet) -> tuple[Row | None, list[Row]]:
    """The header is the widest row of names above the first row that has a mark and at most two other cells."""
    rows = [row for row in sheet.rows if not row.cells[0].startswith("#") and not any(map(is_total, row.cells[:1]))]
    for place, row in enumerate(rows):
        marks = [_mark(cell) for cell in row.cells if cell]
        numbered = " 1 2 " in f" {' '.join(row.cells)} " and _is_header(row)
        if marks.count(None) < min(3, len(marks)) and not numbered:
            header = max(rows[:place], key=lambda above: len(above.cells), default=None)
            if header and len(header.cells) > 2 and _is_header(header):
                return header, [below for below in rows if below.line > header.line]
            return None, rows[place:]
    raise sheet.error("no matrix was recognised. It needs a line of two sizes and then lists, or a table of 0 and 1")


def _holds_names(cells: list[str]) -> bool:
    """Machines may be numbered, in which case 0 and 1 are among the names."""
    others = sum(_mark(cell) is None for cell in cells)
    return others > 0 and (others >= max(2, len(cells) - 2) or others == len(cells) or cells == ["1", "2"])


def _from_table(sheet: Sheet) -> Matrix:
    """Machines are the rows, unless the labels say otherwise. A header row and a column of names are optional."""
    header, rows = _split_header(sheet)
    width = max(len(row.cells) for row in rows + ([header] if header else []))
    check_shape(len(rows), width)
    kept = [c for c in range(width) if not (header and is_total(header.cell(c)))]
    labels = [c for c in kept if _holds_names([row.cell(c) for row in rows if row.cell(c)])]
    # Left of the names, or without a heading, an empty column is a margin and no part.
    is_part = [bool(header.cell(c)) if header else c > min(labels, default=-1) for c in range(width)]
    columns = [c for c in kept if c not in labels and (is_part[c] or any(row.cell(c) for row in rows))]
    if not header and len(labels) > 1:
        columns += labels[1:]  # so that the first wrong cell is named
    visits = np.array([_marks(sheet, row, columns) for row in rows], np.int32)
    down = [str(row.cell(labels[0])) for row in rows] if labels else None
    across = [str(header.cell(column)) for column in columns] if header else None
    corner = header_key(header.cell(labels[0])) if header and labels else ""
    by_initials = down and across and (down[0][:1] + across[0][:1]).upper() == "PM"
    transposed = bool(by_initials) or corner.startswith("part")
    matrix = Matrix(visits.T, across, down) if transposed else Matrix(visits, down, across)
    check_shape(*matrix.visits.shape)
    read = f"{len(matrix.visits)} machines ({'columns' if transposed else 'rows'}), {matrix.visits.shape[1]} parts"
    blank = [f"row {row.line}" for row, ones in zip(rows, visits, strict=True) if not ones.any()]
    remarks = [f"{', '.join(blank[:5])} without a one"] * bool(blank) + [
        f"column {c + 1} left out" for c in labels[1:5]
    ]
    log.info("Read a 0/1 table from %s: %s.", sheet.file.path.name, ", ".join([read, f"{visits.sum()} ones", *remarks]))
    return matrix


def _marks(sheet: Sheet, row: Row, columns: list[int]) -> list[int | None]:
    marks = [_mark(row.cell(column)) for column in columns]
    if None in marks:
        column = columns[marks.index(None)]
        raise sheet.error(f"{row.cell(column)[:40]!r} is neither 0 nor 1", row, column)
    return marks
