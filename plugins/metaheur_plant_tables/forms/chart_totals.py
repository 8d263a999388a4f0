"""The telling of a from-to chart's machines from the totals and notes around them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from metaheur import Floats, Row, header_key, is_total
from metaheur_plant_tables.evidence import vocabulary
from metaheur_plant_tables.evidence.values import is_number, rough_value
from metaheur_plant_tables.tables.chart_sides import Sides
from metaheur_plant_tables.tables.table import Table, is_comment

_FACTS_OF_A_MACHINE = vocabulary.words(
    "no nr id number code x y area size width length capacity cost time unit-time cycle-time rank share flache"
)

# Fewer rows or numbers than these could add up by chance.
_FEWEST_SUMMED_ROWS = 3
_FEWEST_SUMMED_NUMBERS = 4


@dataclass(frozen=True)
class Grid:
    """The rows and the columns of a chart that stand for machines."""

    header: Row
    name_column: int
    rows: list[Row]
    columns: list[int]
    remarks: list[str]

    @property
    def corner(self) -> str:
        """The cell in which the two sides meet."""
        return self.header.cell(self.name_column)

    @property
    def across(self) -> list[str]:
        """The names along the top."""
        return [str(self.header.cells[column]) for column in self.columns]

    @property
    def down(self) -> list[str]:
        """The names down the side."""
        return [str(row.cells[self.name_column]) for row in self.rows]

    def cells(self) -> Iterator[tuple[str, str, Row, int]]:
        """Yield the two names and the place of each filled cell. The diagonal may hold anything, and is left out."""
        across = [(name, name.casefold(), column) for name, column in zip(self.across, self.columns, strict=True)]
        for row_name, row in zip(self.down, self.rows, strict=True):
            diagonal = row_name.casefold()
            for column_name, folded, column in across:
                if row.cell(column) not in ("", "0") and folded != diagonal:
                    yield row_name, column_name, row, column


def machine_grid(table: Table, sides: Sides) -> Grid:
    """Return the part of a chart that stands for machines."""
    header, name_column = sides
    all_rows = [row for row in table.rows if not is_comment(row)]
    all_columns = [column for column, cell in enumerate(header.cells) if cell and column != name_column]

    rows = [row for row in all_rows if _is_name(row.cell(name_column)) and row.cells != table.header.cells]
    columns = [column for column in all_columns if _is_name(header.cells[column])]
    across = {header.cells[column].casefold() for column in columns}
    down = {row.cells[name_column].casefold() for row in rows}

    def row_has_column(row: Row) -> bool:
        return row.cells[name_column].casefold() in across

    def column_has_row(column: int) -> bool:
        return header.cells[column].casefold() in down

    rows = [row for row in rows if row_has_column(row) or _holds_flows(row.cells[name_column], [row], columns)]
    columns = [at for at in columns if column_has_row(at) or _holds_flows(header.cells[at], rows, [at])]
    if rows and columns:
        name_is_on_both_sides = row_has_column(rows[-1]) or column_has_row(columns[-1])
        rows, columns = _without_sums(rows, columns, only_both=name_is_on_both_sides)

    is_trimmed = len(rows) < len(all_rows) or len(columns) < len(all_columns)
    return Grid(header, name_column, rows, columns, ["totals or notes left out"] if is_trimmed else [])


def _is_name(cell: str) -> bool:
    return bool(cell) and not is_total(cell)


def _holds_flows(name: str, rows: list[Row], columns: list[int]) -> bool:
    """Say whether a row or a column whose name is not on the other side is a machine, and not a note."""
    if header_key(name) in _FACTS_OF_A_MACHINE and name not in ("X", "Y"):
        return False
    return any(is_number(row.cell(column)) or row.is_error(column) for row in rows for column in columns)


def _without_sums(rows: list[Row], columns: list[int], only_both: bool) -> tuple[list[Row], list[int]]:
    """Drop a last row or column that adds up the others, whatever its label.

    A label that stands on both sides may well be a machine. `only_both` then asks that both add up.
    """
    grid = np.empty((len(rows), len(columns)))
    for index, row in enumerate(rows):
        grid[index] = [rough_value(row.cell(column)) for column in columns]
    has_sum_row = _ends_in_sums(grid)
    has_sum_column = _ends_in_sums(grid.T)

    if only_both and not (has_sum_row and has_sum_column):
        return rows, columns
    if has_sum_row:
        rows = rows[:-1]
    if has_sum_column:
        columns = columns[:-1]
    return rows, columns


def _ends_in_sums(grid: Floats) -> bool:
    """Say whether the last row is the sum of the others, and of so many numbers that this is no accident."""
    summed_rows = grid[:-1]
    numbers_by_column = np.count_nonzero(summed_rows, axis=0)
    if len(summed_rows) < _FEWEST_SUMMED_ROWS or numbers_by_column.sum() < _FEWEST_SUMMED_NUMBERS:
        return False
    if numbers_by_column.max() <= 1:  # the last row would only repeat numbers, and add none up
        return False
    return bool(np.allclose(grid[-1], summed_rows.sum(axis=0)))
