"""A table turned by a quarter, so that one with a column for each part is read like one with a row for each."""

from dataclasses import dataclass, fields

from metaheur import InputError, Row, Sheet
from metaheur_plant_tables.tables.table import Table


@dataclass(kw_only=True)
class _TurnedSheet(Sheet):
    """A sheet whose errors name the cell as it stands in the file."""

    original: Table

    def address(self, row: Row, column: int) -> str:
        return self.original.sheet.address(*self._in_file(row, column))

    def text(self, row: Row, column: int) -> str:
        self.original.sheet.text(*self._in_file(row, column))  # refuses an error cell
        return row.cell(column)

    def error(self, cause: str, row: Row | None = None, column: int | None = None) -> InputError:
        if row is None:
            return self.original.sheet.error(cause)
        return self.original.sheet.error(cause, *self._in_file(row, column or 0))

    def _in_file(self, row: Row, column: int) -> tuple[Row, int]:
        return [self.original.header, *self.original.body][column], row.line - 1


def turned(table: Table, corner: str) -> Table:
    """Return a table whose rows are this one's columns, with `corner` as the first header."""
    rows = []
    for column in table.columns:
        cells = [row.cell(column.index) for row in (table.header, *table.body)]
        while not cells[-1]:
            cells.pop()
        rows.append(Row(column.index + 1, cells))
    rows[0].cells[0] = corner
    sheet = _TurnedSheet(**{it.name: getattr(table.sheet, it.name) for it in fields(Sheet)}, original=table)
    return Table(sheet, table.above, rows[0], rows[1:], table.is_alone, ["a column for each part"])
