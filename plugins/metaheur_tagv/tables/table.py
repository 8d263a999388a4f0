"""A table: a sheet whose header row has been found, with the meaning of its columns."""

import re
from dataclasses import dataclass

from metaheur import Row, Sheet, header_key, is_total

STEP_HEADER = re.compile(r"(?:op|operation|step|stage|machine|station) ?\d+|(?:first|last|final) (?:op|operation|step)")
"""The header of one step of a routing, such as Op 1, as `header_key` spells it."""

_NOT_PART_OF_A_NUMBER = re.compile(r"[^\d\s.,'’+-]")
_UNIT = re.compile(r"\(\D*\)|\[\D*\]")
_MOST_ROWS_NAMED = 5
_MOST_COLUMNS_NAMED = 6


@dataclass(frozen=True)
class Table:
    """A sheet with its header row, and with a role, such as "from" or "demand", for each column that is read."""

    sheet: Sheet
    header: Row
    columns: dict[str, int]
    """The column of each role."""

    def rows_below_header(self) -> list[Row]:
        """Return all the rows under the header."""
        return [row for row in self.sheet.rows if row.line > self.header.line]

    def body(self) -> list[Row]:
        """Return the rows of data, without totals, units, comments, footnotes and repeats of the header.

        It adds to the sheet's remarks how the columns were understood, and which rows were left out.
        """
        below = [row for row in self.rows_below_header() if row.cells != self.header.cells]
        rows = [row for row in below if not _is_total_or_note(row)]
        if not self._one_cell_can_be_a_row():
            while rows and len(rows[-1].cells) == 1:  # a footnote
                rows.pop()

        self._remark_on_columns()
        self._remark_on_skipped_rows(below, rows)
        return rows

    def cell(self, row: Row, role: str) -> str:
        """Return the row's cell for a role. It may be empty."""
        return row.cell(self.columns[role])

    def text(self, row: Row, role: str) -> str:
        """Return the row's cell for a role, and refuse one that is empty."""
        cell = self.cell(row, role)
        if not cell:
            raise self.sheet.error(f"{self.heading(role)!r} is empty", row, self.columns[role])
        return str(cell)

    def heading(self, role: str) -> str:
        """Return the header of a role's column, as it is written."""
        return self.cell(self.header, role)

    def check_width(self, row: Row) -> None:
        """Refuse a row that has more cells than the header."""
        if len(row.cells) > len(self.header.cells):
            cause = "has more cells than the header. Is there a decimal comma, or a comma in a name, without quotes?"
            raise self.sheet.error(cause, row)

    def _one_cell_can_be_a_row(self) -> bool:
        """A lone first cell is data only in a bare list of machines, or as an operation of the part above."""
        if self.columns.get("machine") != 0:
            return False
        return len(self.columns) == 1 or "part" in self.columns

    def _remark_on_columns(self) -> None:
        for role in self.columns:
            heading = self.heading(role)
            role_in_words = role.replace("_", " ")
            if header_key(heading) != role_in_words:
                self.sheet.remarks.append(f"{heading!r} as {role_in_words}")

        used = {*self.columns.values(), *step_columns(self.header)}
        unused = []
        for column, heading in enumerate(self.header.cells):
            if heading and column not in used:
                unused.append(repr(heading))
        if unused:
            self.sheet.remarks.append(f"not used: {', '.join(unused[:_MOST_COLUMNS_NAMED])}")

    def _remark_on_skipped_rows(self, rows: list[Row], kept: list[Row]) -> None:
        kept_lines = {row.line for row in kept}
        skipped = [str(row.line) for row in rows if row.line not in kept_lines]
        if skipped:
            self.sheet.remarks.append(f"totals or notes in row {', '.join(skipped[:_MOST_ROWS_NAMED])} left out")


def step_columns(header: Row) -> list[int]:
    """Return the columns of a routing that is written as Op 1, Op 2 and so on."""
    keys = [header_key(cell) for cell in header.cells]
    return [column for column, key in enumerate(keys) if STEP_HEADER.fullmatch(key)]


def source_with_remarks(sheet: Sheet) -> str:
    """Name a sheet and its file for a message, with the remarks on how it was read."""
    source = sheet.file.path.name
    if sheet.name:
        source = f"sheet {sheet.name!r} of {source}"
    if sheet.remarks:
        source += f" ({'; '.join(sheet.remarks)})"
    return source


def _is_total_or_note(row: Row) -> bool:
    """Say whether a row holds only units in brackets, or a total, or a comment."""
    filled = [cell for cell in row.cells if cell]
    if all(_UNIT.fullmatch(cell) for cell in filled):
        return True
    labels = [cell for cell in filled if _NOT_PART_OF_A_NUMBER.search(cell)]
    if len(labels) == 1 and is_total(labels[0], among_words=True):
        return True
    return len(filled) == 1 and filled[0].startswith("#")
