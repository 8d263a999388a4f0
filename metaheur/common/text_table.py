"""Tables for the terminal."""

import io
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

_NO_WRAPPING = 10**6


def text_table(rows: Iterable[Sequence[Any]], right_aligned: Collection[int] = ()) -> str:
    """Lay out rows as plain text, in columns that stand two spaces apart.

    Args:
        rows: The header, if there is one, and the rows under it. Each cell is shown as `str` gives it.
        right_aligned: The columns to align on the right, counted from 0.

    Returns:
        The lines of the table, with no line feed after the last.

    Example:
        >>> from metaheur import text_table
        >>> print(text_table([("Loop", "Flow"), (1, 95), (2, 110)], right_aligned=[1]))
        Loop  Flow
        1       95
        2      110
    """
    table = Table.grid(padding=(0, 2))
    for row in rows:
        cells = [Text(str(cell)) for cell in row]  # as Text, a user's brackets are not read as markup
        table.add_row(*cells)
    for index, column in enumerate(table.columns):
        column.justify = "right" if index in right_aligned else "left"

    output = io.StringIO()
    console = Console(file=output, width=_NO_WRAPPING, color_system=None, force_jupyter=False)
    console.print(table)
    lines = output.getvalue().splitlines()
    return "\n".join(line.rstrip() for line in lines)
