"""CSV that a spreadsheet opens without running anything."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def csv_text(rows: Iterable[Iterable[Any]], for_excel: bool = False) -> str:
    """Text that starts like a formula gets an apostrophe in front, which `as_typed` takes off again."""
    output = io.StringIO()
    guarded = ([f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row] for row in rows)
    csv.writer(output, lineterminator="\n").writerows(guarded)
    text = output.getvalue()
    return f"\ufeff{text}" if for_excel and not text.isascii() else text  # Excel reads accents only after this mark


def as_typed(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
