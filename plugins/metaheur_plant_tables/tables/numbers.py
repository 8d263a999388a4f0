"""The reading of a table's numbers, with one decimal mark for all that are read together."""

from collections.abc import Iterable
from dataclasses import replace

from metaheur import Row
from metaheur_plant_tables.evidence.values import NUMBERS, is_nothing
from metaheur_plant_tables.hints import Hints
from metaheur_plant_tables.tables.table import Column, Table

LARGEST_VALUE = 1e15

_DECIMAL_REMEDY = "Say which with --set problem.decimal=point or =comma"


class Numbers:
    """A reader of the numbers in some cells of a table."""

    def __init__(self, table: Table, cells: Iterable[str], hints: Hints) -> None:
        # A copy, since other readings of the sheet settle the mark by other cells.
        self._sheet = replace(table.sheet, remarks=[])
        self._sheet.settle_decimal_mark(cells, hints.decimal)

    @classmethod
    def of(cls, columns: list[Column], hints: Hints) -> "Numbers":
        """Return a reader for some columns of one table."""
        table = columns[0].table
        cells = [value for column in columns for value in column.values]
        if table.sheet.separator == ";" and any("." in cell for cell in cells):
            # A decimal comma in any other column shows that these points separate thousands.
            others = [column for column in table.columns if column not in columns and column.mostly(*NUMBERS)]
            cells += [value for column in others for value in column.values if "," in value]
        return cls(table, cells, hints)

    @property
    def remarks(self) -> list[str]:
        """How a number with a comma or a separator was understood."""
        return self._sheet.remarks

    def signed(self, row: Row, column: int) -> float:
        """Return the number in a cell."""
        value = self._sheet.number(row, column, _DECIMAL_REMEDY)
        if abs(value) > LARGEST_VALUE:
            raise self._sheet.error(f"{row.cell(column)} is too large", row, column)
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
