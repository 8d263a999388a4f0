"""Writes CSV that a spreadsheet opens without running any cell as a formula."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

# Leading apostrophes count too, so that text which already has one survives being written and read back.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_BYTE_ORDER_MARK = "\ufeff"


def csv_text(rows: Iterable[Iterable[Any]], for_excel: bool = False) -> str:
    """Format rows as the text of a CSV file that is safe to open in a spreadsheet.

    Text that starts like a formula gets an apostrophe in front, which `as_typed` takes off again.

    Args:
        rows: The header, if there is one, and the rows under it.
        for_excel: Whether to start with a byte order mark if the text is not ASCII. Excel needs it to read accents.

    Returns:
        The text, with a line feed after each row.

    Example:
        >>> from metaheur import csv_text
        >>> print(csv_text([("machine", "x"), ("=Saw", -1)]), end="")
        machine,x
        '=Saw,-1
    """
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    for row in rows:
        writer.writerow([_escaped(cell) for cell in row])

    text = output.getvalue()
    if for_excel and not text.isascii():
        return _BYTE_ORDER_MARK + text
    return text


def as_typed(cell: str) -> str:
    """Return a cell's text without the apostrophe that `csv_text` puts in front of a formula.

    Use it on names when you read a file that your plugin wrote. Any other text is returned as it is.

    Example:
        >>> from metaheur import as_typed
        >>> as_typed("'=Saw")
        '=Saw'
    """
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return cell


def _escaped(cell: Any) -> Any:
    if isinstance(cell, str) and _FORMULA.match(cell):
        return f"'{cell}"
    return cell
