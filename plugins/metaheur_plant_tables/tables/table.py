"""A table: a block of a sheet, with its titles, its header and its columns."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from metaheur import InputError, Row, Sheet, is_total
from metaheur_plant_tables.evidence import vocabulary
from metaheur_plant_tables.evidence.headers import all_words
from metaheur_plant_tables.evidence.values import Kind, is_nothing, kind_of

_NOT_PART_OF_A_NUMBER = re.compile(r"[^\d\s.,'’+-]")
_IN_BRACKETS = re.compile(r"\(\D*\)|\[\D*\]")
_FOOTNOTE = re.compile(r"\*|[^\W\d][\w ]*:(?: |$)")
_RULE = re.compile(r"[-=_]{4,}")
_SAMPLED_CELLS = 500
_MOST_TITLES = 3


def filled(row: Row) -> list[str]:
    """Return the cells of a row that are not empty."""
    return [cell for cell in row.cells if cell]


def is_comment(row: Row) -> bool:
    """Say whether a row is a comment. A # without a space after it may be a header, or start a name."""
    return row.cell(0).startswith("# ")


@dataclass(eq=False)
class Table:
    """A block of rows. Cells that belong to a table beside it are empty here, so columns count as in the sheet."""

    sheet: Sheet
    above: list[Row]
    """The titles and labels over the header."""
    header: Row
    """The header or, in a table that seems to have none, the first row."""
    rows: list[Row] = field(default_factory=list)
    """All the rows under the header."""
    is_alone: bool = True
    """Whether it is its sheet's only table."""
    remarks: list[str] = field(default_factory=list)
    """What was done to the rows as they stand in the sheet."""

    @property
    def address(self) -> str:
        """The address of the header's first filled cell."""
        first = next(column for column, cell in enumerate(self.header.cells) if cell)
        return self.sheet.address(self.header, first)

    @property
    def titles(self) -> list[str]:
        """What the table is called, from the nearest title to the sheet's name."""
        titles = [" ".join(filled(row)) for row in reversed(self.above[-_MOST_TITLES:])]
        if self.sheet.name:
            titles.append(self.sheet.name)
        return titles

    @property
    def place(self) -> str:
        """The table's place in words."""
        place = self.sheet.file.path.name
        if self.sheet.name:
            place = f"sheet {self.sheet.name!r} of {place}"
        if not self.is_alone:
            place = f"the table at {self.address} of {place}"
        return place

    @cached_property
    def units(self) -> Row | None:
        """The row of units directly under the header, if there is one."""
        if self.rows and _holds_units(self.rows[0], self.header):
            return self.rows[0]
        return None

    @cached_property
    def body(self) -> list[Row]:
        """The rows of data, without totals, units, comments and footnotes."""
        rows = [row for row in self.rows if row is not self.units and not _is_total_or_comment(row)]
        while rows and self._is_footnote(rows[-1]):
            rows.pop()
        return rows

    @cached_property
    def columns(self) -> list["Column"]:
        """The columns that have a header."""
        return [Column(self, index) for index, cell in enumerate(self.header.cells) if cell]

    def check_width(self, row: Row) -> None:
        """Refuse a row that has more cells than the header."""
        if len(row.cells) > len(self.header.cells):
            cause = "has more cells than the header. Is there a decimal comma, or a comma in a name, without quotes?"
            raise self.sheet.error(cause, row)

    def _is_footnote(self, row: Row) -> bool:
        cells = filled(row)
        if len(cells) >= len(filled(self.header)) or any(map(row.is_error, range(len(row.cells)))):
            return False
        if _FOOTNOTE.match(cells[0]):
            return True
        if len(cells) > 1:
            return False
        # A lone cell is data where its column is often all that a row has, as under a part that is named once.
        return not any(len(other.cells) == len(row.cells) for other in self._lone_rows_among_data)

    @cached_property
    def _lone_rows_among_data(self) -> list[Row]:
        last_full = max((row.line for row in self.rows if len(filled(row)) > 1), default=0)
        return [row for row in self.rows if row.line < last_full and len(filled(row)) == 1]


@dataclass(eq=False)
class Column:
    """A column of a table, with a profile of its values."""

    table: Table
    index: int

    @property
    def heading(self) -> str:
        """The header as it is written."""
        return str(self.table.header.cells[self.index])

    @cached_property
    def label(self) -> str:
        """The header, with the unit that may stand under it."""
        unit = self.table.units.cell(self.index).strip("()[]") if self.table.units else ""
        return f"{self.heading} ({unit})" if unit else self.heading

    @property
    def address(self) -> str:
        """The address of the header, with the name of its sheet if it has one."""
        sheet = self.table.sheet
        address = sheet.address(self.table.header, self.index)
        return f"{sheet.name}!{address}" if sheet.name else address

    @cached_property
    def values(self) -> list[str]:
        """The cells that hold something. An error cell says nothing of its column, and is refused when it is read."""
        rows = [row for row in self.table.body if not row.is_error(self.index)]
        return [row.cell(self.index) for row in rows if not is_nothing(row.cell(self.index))]

    @cached_property
    def names(self) -> set[str]:
        """The different values, in lower case."""
        return {value.casefold() for value in self.values}

    @cached_property
    def has_errors(self) -> bool:
        """Whether one of the cells is an error cell."""
        return any(row.is_error(self.index) for row in self.table.body)

    @cached_property
    def _kinds(self) -> Counter[Kind]:
        stride = 1 + len(self.values) // _SAMPLED_CELLS
        return Counter(map(kind_of, self.values[::stride]))

    def share(self, *kinds: Kind) -> float:
        """Return the share of the values that are of these kinds."""
        return sum(self._kinds[kind] for kind in kinds) / max(1, self._kinds.total())

    def mostly(self, *kinds: Kind) -> bool:
        """Say whether more than half of the values are of these kinds."""
        return self.share(*kinds) > 1 / 2

    def cell(self, row: Row) -> str:
        """Return a row's cell, which may be empty, and refuse an error cell."""
        return self.table.sheet.text(row, self.index)

    def text(self, row: Row) -> str:
        """Return a row's cell, and refuse one that is empty."""
        cell = self.cell(row)
        if not cell:
            raise self.error(f"{self.heading!r} is empty", row)
        return str(cell)

    def error(self, cause: str, row: Row) -> InputError:
        """Make an error that names a row's cell."""
        return self.table.sheet.error(cause, row, self.index)


def _holds_units(row: Row, header: Row) -> bool:
    cells = [cell for cell in filled(row) if not is_nothing(cell)]
    if all(_IN_BRACKETS.fullmatch(cell) for cell in cells):
        return True
    is_unit = [set(all_words(cell).split()) <= vocabulary.UNITS for cell in cells]
    # A letter alone may as well be a machine, unless cells are left empty.
    could_be_names = len(cells) == len(filled(header)) and all(len(cell) == 1 for cell in cells)
    return all(is_unit) and not could_be_names


def _is_total_or_comment(row: Row) -> bool:
    cells = filled(row)
    if len(cells) == 1 and _RULE.fullmatch(cells[0]):
        return True
    labels = [cell for cell in cells if _NOT_PART_OF_A_NUMBER.search(cell)]
    if len(labels) == 1 and is_total(labels[0], among_words=True):
        return True
    return is_comment(row) or (len(cells) == 1 and cells[0].startswith("#") and not row.is_error(len(row.cells) - 1))
