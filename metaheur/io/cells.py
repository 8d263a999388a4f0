"""What all spreadsheets have in common: the addresses, errors and formats of cells."""

import re
from dataclasses import dataclass, field

MAX_CELLS = 25_000_000

Position = tuple[int, int]
"""A cell's row and column, both counted from 0."""

BUILT_IN_PERCENT_FORMATS = (9, 10)
BINARY_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
"""The codes of errors in .xls and .xlsb."""

_ERROR_NAMES = (
    "REF! N/A DIV/0! VALUE! NAME? NUM! NULL! SPILL! CALC! FIELD! BLOCKED! CONNECT! BUSY! UNKNOWN! GETTING_DATA ERROR!",
    "BEZUG! NV WERT! ZAHL! ÜBERLAUF! KALK!",
    "VALEUR! NOM? NOMBRE! NUL! PROPAGATION! EPARS!",
    "¡REF! N/D ¡DIV/0! ¡VALOR! VALOR! ¿NOMBRE? ¡NUM! ¡NÚM! ¡NULO! ¡DESBORDAMIENTO! ¡CALC!",
    "RIF! N/DISP VALORE! NOME? NULLO! ESPANSIONE!",
)
"""The English names, and those that differ in German, French, Spanish and Italian."""
_ERRORS = {f"#{name}" for names in _ERROR_NAMES for name in names.split()}
_NUMBERED_ERROR = re.compile(r"(?:Err|Fehler) ?: ?[57]\d\d")  # LibreOffice's own
_TOO_NARROW = re.compile("#{3,}")
_LITERAL_TEXT = re.compile(r'"[^"]*"|[\\_*].')
_ERROR_STARTS = ("#", "Err", "Fehler")


class StoredError(str):
    """The text of a cell that a workbook stores as an error, in whatever language."""


NOT_CALCULATED = StoredError("#UNCALCULATED!")
"""It stands for a formula that has no stored value."""


@dataclass
class Details:
    """What a sheet says of its cells, beyond the values that python-calamine returns."""

    errors: dict[Position, str] = field(default_factory=dict)
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    """The first and last cell of each merged range that python-calamine does not report."""
    percentages: set[int] = field(default_factory=set)
    """The columns in which a number is shown as a percentage."""


class TooLargeError(Exception):
    """A sheet spans more than `MAX_CELLS` cells."""


def check_size(height: int, width: int) -> None:
    """Refuse a sheet by the rectangle from A1 to its furthest filled cells, all of which the reader would allocate."""
    if height * width > MAX_CELLS:
        raise TooLargeError


def is_error(cell: str) -> bool:
    """Tell whether a cell holds a spreadsheet's error, such as #REF!."""
    if isinstance(cell, StoredError):
        return True
    if not cell.startswith(_ERROR_STARTS):
        return False
    if cell == NOT_CALCULATED or cell.upper() in _ERRORS:
        return True
    return bool(_NUMBERED_ERROR.fullmatch(cell) or _TOO_NARROW.fullmatch(cell))


def error_cause(cell: str) -> str:
    """Say what is wrong with an error cell, and what to do about it."""
    if cell == NOT_CALCULATED:
        return "holds a formula that was never calculated. Open the workbook in a spreadsheet program, and save it"
    if _TOO_NARROW.fullmatch(cell):
        return "holds the error ####, which hides a value. Widen the column, and save the table again"
    return f"holds the error {cell[:40]}. Correct the formula, or type the value"


def is_percent_format(code: str) -> bool:
    """Tell whether one of Excel's number formats, such as 0.0%, shows a hundred times the number."""
    return "%" in _LITERAL_TEXT.sub("", code)


def column_letters(column: int) -> str:
    """Return A for column 0, Z for 25, and AA for 26."""
    letters = ""
    while column >= 0:
        column, digit = divmod(column, 26)
        letters = chr(ord("A") + digit) + letters
        column -= 1
    return letters


def column_index(letters: str) -> int:
    """Return 0 for column A, 25 for Z, and 26 for AA."""
    number = 0
    for letter in letters:
        digit = ord(letter) - ord("A") + 1
        number = 26 * number + digit
    return number - 1
