"""The decimal mark of numbers such as 1.250, which do not show it themselves."""

import re
from collections.abc import Sequence

from metaheur import Sheet
from metaheur_plant_tables.evidence.values import is_number, is_stored_number

_UNCLEAR = re.compile(r"[-+−]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}")
_FRACTION = re.compile(r"[-+−]?\d+(?P<mark>[.,])\d{1,2}")
_MARK_NAMES = {".": "point", ",": "comma"}
_OTHER_MARK = {".": ",", ",": "."}
_SAMPLED_ROWS = 2_000


def unclear_mark(sheet: Sheet, cells: Sequence[str]) -> str | None:
    """Return the mark in these cells if neither they nor the file's separator tell whether it is the decimal one."""
    marked = [cell for cell in cells if ("." in cell or "," in cell) and is_number(cell) and not is_stored_number(cell)]
    matches = list(map(_UNCLEAR.fullmatch, marked))
    marks = {match["mark"] for match in matches if match}
    if len(marks) != 1 or not all(matches) or sheet.separator == ",":
        return None
    (mark,) = marks
    are_padded_wholes = sheet.separator == ";" and all(cell.endswith(",000") for cell in marked)
    return None if are_padded_wholes else mark


def decimal_mark_by_context(sheet: Sheet, cells: Sequence[str], mark: str) -> str | None:
    """Return "point" or "comma" if the numbers around show what an unclear mark is, and otherwise None."""
    if _groups_thousands(cells):
        return _MARK_NAMES[_OTHER_MARK[mark]]
    others = (cell for row in sheet.rows[:_SAMPLED_ROWS] for cell in row.cells if not is_stored_number(cell))
    shown = {match["mark"] for match in map(_FRACTION.fullmatch, others) if match}
    # Between semicolons, a cell such as 1.5 is more likely a step's number than a sign of decimal points.
    if len(shown) != 1 or (sheet.separator == ";" and shown == {"."}):
        return None
    return _MARK_NAMES[shown.pop()]


def _groups_thousands(cells: Sequence[str]) -> bool:
    """A format that writes the last zero of a fraction 1.250 would write 920 as 920.000."""
    wholes = [cell for cell in cells if cell.isdigit()]
    has_hundreds = max(map(len, wholes), default=0) == len("920")
    return has_hundreds and any(cell.endswith("0") and _UNCLEAR.fullmatch(cell) for cell in cells)
