"""Numbers as people type them: 1234.5, 1.234,5 or 1 234,5."""

import re
from collections.abc import Iterable

_LOOKALIKES = str.maketrans("０１２３４５６７８９．，－−", "0123456789.,--")
_SPACES = re.compile(r"(?<=\d)[ '’\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_MARK = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}


class Numeric(str):
    """The text of a cell that a workbook stores as a number, so that its point is a decimal point."""


def _tidy(text: str) -> str:
    return _SPACES.sub("", text.translate(_LOOKALIKES))


def is_ambiguous(text: str) -> bool:
    return not isinstance(text, Numeric) and bool(_EITHER.fullmatch(text))


def to_number(text: str, mark: str) -> float | None:
    """None for what is no number with this decimal mark."""
    if isinstance(text, Numeric) or (text.isascii() and text.isdigit()):
        return float(text)
    if not _WITH_MARK[mark].fullmatch(text := _tidy(text)):
        return None
    return float(text.replace("," if mark == "." else ".", "").replace(",", "."))


def proven_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first number that can be read in one way only."""
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, Numeric):
            marks = [mark for mark in ".," if to_number(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None
