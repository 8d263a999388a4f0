"""What the user has said about a table, and what all readers of tables need to find its columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from metaheur import Row, Sheet, header_key

Form = Literal["xy", "xyz", "matrix", "labelled-matrix", "edges"]
Role = Literal["name", "x", "y", "z", "latitude", "longitude", "from", "to", "distance"]

HEADER_ROWS = 30
"""The header is sought among this many rows at the top."""

_NUMBER = re.compile(r"[-+−]?[\d.,' ]*\d[.,]?(?:[eE][-+]?\d+)?")
_NO_EDGE = {"", "-", "–", "—", "x", "na", "n/a", "nan", "none", "null", "inf", "+inf", "infinity", "∞"}


@dataclass(frozen=True)
class Hints:
    """The settings that decide how a table is read."""

    form: Form | None = None
    columns: Mapping[Role, str] = field(default_factory=dict)
    directed: bool | None = None
    sheet: str | None = None

    def column(self, header: Row, role: Role) -> int | None:
        """Return the column that the user has named for a role, if this row has it."""
        if role not in self.columns:
            return None
        wanted = self.columns[role]
        if wanted in header.cells:
            return header.cells.index(wanted)
        matches = [column for column, cell in enumerate(header.cells) if cell.casefold() == wanted.casefold()]
        return min(matches, default=None)

    def fit(self, header: Row) -> bool:
        """Say whether this row has all the columns that the user has named."""
        return all(self.column(header, role) is not None for role in self.columns)


def header_keys(header: Row) -> list[str]:
    """Return each cell of a header as lower-case words."""
    return ["" if header.is_error(column) else header_key(cell) for column, cell in enumerate(header.cells)]


def is_number(cell: str) -> bool:
    """Say whether a cell looks like a number, with either decimal mark."""
    return bool(_NUMBER.fullmatch(cell))


def is_text(cell: str) -> bool:
    """Say whether a cell can only be a name, and no distance."""
    return not is_number(cell) and cell.lower() not in ("", "-", "–", "—", "inf", "nan", "∞", "infinity")


def is_no_edge(cell: str) -> bool:
    """Say whether a cell is one of the ways to write that there is no distance."""
    return cell.lower() in _NO_EDGE


def are_consecutive(cells: list[str]) -> bool:
    """Say whether the cells are the whole numbers of a range, each once, as the numbers of stops would be."""
    if not cells or not all(cell.isdecimal() and len(cell) < 16 for cell in cells):
        return False
    numbers = {int(cell) for cell in cells}
    return len(cells) == len(numbers) == max(numbers) - min(numbers) + 1


def distance_in(sheet: Sheet, row: Row, column: int) -> float:
    """Read a distance, which is infinite for a missing edge."""
    if is_no_edge(row.cell(column)):
        return float("inf")
    return sheet.number(row, column)


def check_width(sheet: Sheet, rows: list[Row], width: int) -> None:
    """Refuse a row that has more cells than there are columns."""
    for row in rows:
        if len(row.cells) > width:
            raise sheet.error(f"has more cells than the first row. {likely_split(sheet)}".strip(), row)


def likely_split(sheet: Sheet) -> str:
    """Ask after what most often splits one cell in two, with this sheet's separator."""
    questions = {",": "Is there a decimal comma without quotes?", " ": "Is there a name with a space but no quotes?"}
    return questions.get(sheet.separator or "", "")
