"""The reading of a table's numbers, with one decimal mark for all that are read together."""

from collections.abc import Iterable
from dataclasses import replace

from metaheur import Row
from metaheur_plant_tables.evidence.values import is_nothing, is_stored_number
from metaheur_plant_tables.hints import Hints
from metaheur_plant_tables.tables.decimal_mark import decimal_mark_by_context, unclear_mark
from metaheur_plant_tables.tables.table import Column, Table

LARGEST_VALUE = 1e15

_DECIMAL_REMEDY = "Say which with --set problem.decimal=point or =comma"


class Numbers:
    """A reader of the numbers in some cells of a table."""

    def __init__(self, table: Table, cells: Iterable[str], hints: Hints) -> None:
        cells = list(cells)
        decimal = hints.decimal
        mark = None if decimal else unclear_mark(table.sheet, cells)
        if mark:
            decimal = decimal_mark_by_context(table.sheet, cells, mark)
        self._unclear_mark = None if decimal else mark
        # A copy, since other readings of the sheet settle the mark by other cells.
        self._sheet = replace(table.sheet, remarks=[])
        self._sheet.settle_decimal_mark(cells, decimal)

    @classmethod
    def of(cls, columns: list[Column], hints: Hints) -> "Numbers":
        """Return a reader for some columns of one table."""
        return cls(columns[0].table, (value for column in columns for value in column.values), hints)

    @property
    def remarks(self) -> list[str]:
        """How a number with a comma or a separator was understood."""
        return self._sheet.remarks

    def signed(self, row: Row, column: int) -> float:
        """Return the number in a cell."""
        value = self._sheet.number(row, column, _DECIMAL_REMEDY)
        cell = row.cell(column)
        if self._unclear_mark and self._unclear_mark in cell and not is_stored_number(cell):
            digits = cell.replace(self._unclear_mark, "")
            raise self._sheet.error(f"{cell} could be {digits} or a fraction. {_DECIMAL_REMEDY}", row, column)
        if abs(value) > LARGEST_VALUE:
            raise self._sheet.error(f"{cell} is too large", row, column)
        return value

    def amount(self, row: Row, column: int) -> float:
        """Return the flow or the demand in a cell. A blank or a dash is 0."""
        cell = self._sheet.text(row, column)
        if is_nothing(cell) and "/" not in cell:  # "n/a" may mean "not known"
            return 0.0
        value = self.signed(row, column)
        if value < 0:
            raise self._sheet.error(f"{cell} is negative", row, column)
        return value
