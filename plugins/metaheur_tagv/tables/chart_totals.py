"""The telling of a from-to chart's machines from the totals and notes around them."""

import re

import numpy as np

from metaheur import Floats, Row, is_total
from metaheur_tagv.tables.headers import is_comment
from metaheur_tagv.tables.table import Table

_THOUSANDS_SEPARATOR = re.compile(r"[.,](?=\d{3}(?!\d))|[\s'’]")
_PLAIN_NUMBER = re.compile(r"[0-9]{1,20}(\.[0-9]*)?")

# Fewer rows or numbers than these could add up by chance.
_FEWEST_SUMMED_ROWS = 3
_FEWEST_SUMMED_NUMBERS = 4


def machine_rows_and_columns(table: Table) -> tuple[list[Row], list[int]]:
    """Return the rows and the columns of a chart that stand for machines, and remark on any others."""
    header = table.header
    name_column = table.columns["machine"]
    all_rows = [row for row in table.rows_below_header() if not is_comment(row)]
    all_columns = [column for column, cell in enumerate(header.cells) if cell and column != name_column]

    rows = [row for row in all_rows if _is_name(row.cell(name_column)) and row.cells != header.cells]
    columns = [column for column in all_columns if _is_name(header.cells[column])]
    across = {header.cells[column].casefold() for column in columns}
    down = {row.cells[name_column].casefold() for row in rows}

    def row_has_column(row: Row) -> bool:
        return row.cells[name_column].casefold() in across

    def column_has_row(column: int) -> bool:
        return header.cells[column].casefold() in down

    # A row or a column is a note if its name is not on the other side, and it holds no number.
    rows = [row for row in rows if row_has_column(row) or _holds_number([row], columns)]
    columns = [column for column in columns if column_has_row(column) or _holds_number(rows, [column])]

    if rows and columns:
        name_is_on_both_sides = row_has_column(rows[-1]) or column_has_row(columns[-1])
        rows, columns = _without_sums(rows, columns, only_both=name_is_on_both_sides)

    if len(rows) < len(all_rows) or len(columns) < len(all_columns):
        table.sheet.remarks.append("totals or notes left out")
    return rows, columns


def has_digit(cell: str) -> bool:
    """Say whether a cell holds a digit, and so may be meant as a number."""
    return any(map(str.isdigit, cell))


def _is_name(cell: str) -> bool:
    return bool(cell) and not is_total(cell)


def _holds_number(rows: list[Row], columns: list[int]) -> bool:
    return any(has_digit(row.cell(column)) for row in rows for column in columns)


def _without_sums(rows: list[Row], columns: list[int], only_both: bool) -> tuple[list[Row], list[int]]:
    """Drop a last row or column that adds up the others, whatever its label.

    A label that stands on both sides may well be a machine. `only_both` then asks that both add up.
    """
    grid = np.empty((len(rows), len(columns)))
    for index, row in enumerate(rows):
        grid[index] = [_rough_value(row.cell(column)) for column in columns]
    has_sum_row = _ends_in_sums(grid)
    has_sum_column = _ends_in_sums(grid.T)

    if only_both and not (has_sum_row and has_sum_column):
        return rows, columns
    if has_sum_row:
        rows = rows[:-1]
    if has_sum_column:
        columns = columns[:-1]
    return rows, columns


def _rough_value(cell: str) -> float:
    """Return a value that is good enough to spot sums before the decimal mark is settled. Text is 0."""
    digits = _THOUSANDS_SEPARATOR.sub("", cell).replace(",", ".")
    if not _PLAIN_NUMBER.fullmatch(digits):
        return 0.0
    return float(digits)


def _ends_in_sums(grid: Floats) -> bool:
    """Say whether the last row is the sum of the others, and of so many numbers that this is no accident."""
    summed_rows = grid[:-1]
    numbers_by_column = np.count_nonzero(summed_rows, axis=0)
    if len(summed_rows) < _FEWEST_SUMMED_ROWS or numbers_by_column.sum() < _FEWEST_SUMMED_NUMBERS:
        return False
    if numbers_by_column.max() <= 1:  # the last row would only repeat numbers, and add none up
        return False
    return bool(np.allclose(grid[-1], summed_rows.sum(axis=0)))
