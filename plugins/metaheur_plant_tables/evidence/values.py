"""What a cell looks like, before its table's decimal mark and order of dates are known."""

import re
from enum import Enum, auto

_NOTHING = re.compile(r"(?i)[-–—−.·]*|n/a")
_WHOLE = re.compile(r"\d+(?:[.,]0{1,2})?")
_NUMBER = re.compile(r"[-+−]?(?=[.,]?\d)(?:\d*|\d{1,3}(?:[ .,'’]\d{3})+)(?:[.,]\d*)?(?:[eE][-+]?\d+)?")
_THOUSANDS_SEPARATOR = re.compile(r"[.,](?=\d{3}(?!\d))|[\s'’]")
_DAY = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d|\d\d\.\d\d\.\d\d"
    r"|\d\d?[-. ]+(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-., ]+\d{2,4}"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.? \d\d?,? \d{4}"
)
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+]\d\d:?\d\d)?"
_STEP_NUMBER = re.compile(r"(?i)(?:op|step|ag|avo|s)?[ .#-]*(?P<number>\d{1,9}(?:[.,]\d+)?)\.?")

ARROW = re.compile(r"\s*(?:[-=–—]*>+|[→⇒➔➜⟶»])\s*")


class Kind(Enum):
    """The kinds of cell."""

    WHOLE = auto()
    NUMBER = auto()
    """A number with a sign, a fraction or a separator."""
    DATE = auto()
    CLOCK = auto()
    DATE_AND_CLOCK = auto()
    ROUTE = auto()
    """Text with an arrow in it."""
    TEXT = auto()


NUMBERS = (Kind.WHOLE, Kind.NUMBER)
TIMES = (Kind.DATE, Kind.CLOCK, Kind.DATE_AND_CLOCK)

_PATTERNS = {
    Kind.WHOLE: _WHOLE,
    Kind.NUMBER: _NUMBER,
    Kind.DATE: re.compile(_DAY, re.IGNORECASE),
    Kind.CLOCK: re.compile(_CLOCK, re.IGNORECASE),
    Kind.DATE_AND_CLOCK: re.compile(rf"(?:{_DAY}),?[ T]{_CLOCK}", re.IGNORECASE),
}


def kind_of(cell: str) -> Kind:
    """Return the kind of a filled cell."""
    for kind, pattern in _PATTERNS.items():
        if pattern.fullmatch(cell):
            return kind
    if ARROW.search(cell):
        return Kind.ROUTE
    return Kind.TEXT


def is_nothing(cell: str) -> bool:
    """Say whether a cell is empty, or holds only what people write for nothing, such as a dash."""
    return bool(_NOTHING.fullmatch(cell))


def is_number(cell: str) -> bool:
    """Say whether a cell is a number with one decimal mark or the other."""
    return bool(_NUMBER.fullmatch(cell))


def is_stored_number(cell: str) -> bool:
    """Say whether a number is stored as one in a workbook, so that its point is no thousands separator."""
    return type(cell) is not str  # `read_sheets` gives such a cell a subclass


def has_digit(cell: str) -> bool:
    """Say whether a cell holds a digit, and so may be meant as a number."""
    return any(map(str.isdigit, cell))


def rough_value(cell: str) -> float:
    """Return a value that is good enough to spot sums and symmetry. Text is 0."""
    if not is_number(cell):
        return 0.0
    is_plain_fraction = cell.startswith(("0.", "0,")) or is_stored_number(cell)
    digits = cell if is_plain_fraction else _THOUSANDS_SEPARATOR.sub("", cell)
    try:
        return float(digits.replace(",", ".").replace("−", "-"))
    except ValueError:
        return 0.0


def step_number(cell: str) -> float | None:
    """Return the number of an operation, such as 20 for "0020" or "Op 20", or None if the cell is none."""
    match = _STEP_NUMBER.fullmatch(cell)
    if not match:
        return None
    return float(match["number"].replace(",", "."))
