"""Reads numbers as people type them: 1234.5, 1.234,5 or 1 234,5."""

import re
from collections.abc import Iterable

_THOUSANDS_MARK = {".": ",", ",": "."}
"""For each decimal mark, the mark that separates thousands."""
_LOOKALIKES = str.maketrans("０１２３４５６７８９．，－−", "0123456789.,--")
_THOUSANDS_SPACE = re.compile(r"(?<=\d)[ '’\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def _number_pattern(decimal_mark: str) -> re.Pattern[str]:
    grouped_digits = rf"[1-9]\d{{0,2}}(?:[{_THOUSANDS_MARK[decimal_mark]}]\d{{3}})+"
    with_whole_part = rf"(?:\d+|{grouped_digits})(?:[{decimal_mark}]\d*)?"
    fraction_only = rf"[{decimal_mark}]\d+"
    exponent = r"[eE][-+]?\d+"
    return re.compile(rf"[-+]?(?:{with_whole_part}|{fraction_only})(?:{exponent})?", re.ASCII)


_NUMBER_WITH_MARK = {mark: _number_pattern(mark) for mark in _THOUSANDS_MARK}


class Numeric(str):
    """The text of a cell that a workbook stores as a number. Its point is always a decimal point."""


def has_mark(cell: str) -> bool:
    """Tell whether a cell has a point or a comma whose meaning depends on the table's decimal mark."""
    return ("." in cell or "," in cell) and not isinstance(cell, Numeric)


def is_ambiguous(text: str) -> bool:
    """Tell whether the text, such as 1,234, is a different number with each decimal mark."""
    return not isinstance(text, Numeric) and bool(_AMBIGUOUS.fullmatch(text))


def to_number(text: str, mark: str) -> float | None:
    """Read a number with the decimal mark "." or ",". Return None if the text is no such number."""
    if isinstance(text, Numeric) or (text.isascii() and text.isdigit()):
        return float(text)

    text = text.translate(_LOOKALIKES)
    text = _THOUSANDS_SPACE.sub("", text)
    if not _NUMBER_WITH_MARK[mark].fullmatch(text):
        return None
    text = text.replace(_THOUSANDS_MARK[mark], "")
    return float(text.replace(",", "."))


def proven_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark of the first number that can be read in one way only, if there is one."""
    for cell in filter(has_mark, cells):
        possible = [mark for mark in ".," if to_number(cell, mark) is not None]
        if len(possible) == 1:
            return possible[0]
    return None
