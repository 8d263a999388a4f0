"""Columns in which a name is written once, and stands for the empty cells under it."""

from collections.abc import Container

from metaheur import Row
from metaheur_plant_tables.tables.table import Column

_LEAST_SHARE_OF_BLANKS = 0.3


def filled_down(column: Column) -> list[str]:
    """Return the column's name for each row of the table's body. It is empty only above the first."""
    names = []
    name = ""
    for row in column.table.body:
        name = row.cell(column.index) or name
        names.append(name)
    return names


def check_blanks(column: Column, plainly_go_on: Container[int] = ()) -> list[Row]:
    """Return the rows that take their name from above. Refuse an error cell, and a blank that looks like a slip.

    `plainly_go_on` has the lines of the rows that another column shows to belong to the row above.
    """
    body = column.table.body
    blanks = [row for row in body if not column.cell(row)]
    is_written_once = len(column.names) == len(column.values)
    is_habit = is_written_once or len(blanks) >= _LEAST_SHARE_OF_BLANKS * len(body)
    is_habit |= all(row.line in plainly_go_on for row in blanks)
    if blanks and (blanks[0] is body[0] or not is_habit):
        raise column.error(f"{column.heading!r} is empty", blanks[0])
    return blanks
