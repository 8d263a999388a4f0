"""Reading the cells of a table as numbers, as means with their deviations, and as truth values."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

import numpy as np
import pandas as pd

from metaheur.analysis.reading.table import ErrorCell, Table
from metaheur.common.errors import InputError
from metaheur.io.numerals import Numeric, to_number
from metaheur.io.sheets import Row

INFINITE = {"inf", "+inf", "-inf", "infinity", "-infinity", "∞", "infeasible"}
FAILED = {"failed", "error", "timeout", "dnf", "oom"}
BLANK = {"", "nan", "none", "null"}
NOT_REPORTED = {"-", "--", "---", "–", "—", "−", "?", "na", "n/a", "n.a.", "#n/a", "nr", "n/r", "n.r.", "not reported"}
NO_VALUE = INFINITE | FAILED | BLANK | NOT_REPORTED

_TRUE = {"true", "yes", "y", "t", "1", "1.0", "1,0", "wahr", "feasible", "valid", "max", "maximize", "maximise"}
_FALSE = {"false", "no", "n", "f", "0", "0.0", "0,0", "falsch", "infeasible", "invalid", "min", "minimize", "minimise"}
_SAMPLE_SIZE = 200
_FEWEST_DIGITS = 3
_NUMBER = r"[-+−]?[.,]?\d[\d.,]*(?:[eE][-+−]?\d+)?"
_MARK = r"[-+−=≈~*†‡]"
_PRINTED = re.compile(
    rf"\**(?P<value>{_NUMBER}) ?%?\**"
    rf"(?: ?(?:±|\+/?-|\$?\\pm\$?) ?(?P<sd>{_NUMBER}) ?%?| ?\(±? ?(?P<bracketed>{_NUMBER})\))?"
    rf"(?: ?{_MARK}+| ?\({_MARK}\))?"
)
"""A number as papers print it: with its deviation, and with a mark for the best or for significance."""
_DIGITS = re.compile(r"(?:\.(?P<decimals>\d*))?(?:[eE](?P<exponent>[-+]?\d{1,3}))?$")


def is_number(cell: str) -> bool:
    """Whether the cell holds a number, in any notation that is read."""
    return bool(_PRINTED.fullmatch(cell)) or any(to_number(cell, mark) is not None for mark in ".,")


def holds_numbers(table: Table, column: int) -> bool:
    """Whether a column is one of numbers. Errors and a few other cells are mistakes, which reading it will name."""
    filled = [cell for cell in table.cells[column].unique()[:_SAMPLE_SIZE] if cell.casefold() not in NO_VALUE]
    sound = [cell for cell in filled if not isinstance(cell, ErrorCell)]
    return bool(filled) and 2 * sum(map(is_number, sound)) >= len(sound)


def holds_truths(table: Table, column: int) -> bool:
    """Whether all of a column's values say true or false."""
    sound = [cell for cell in table.cells[column].unique() if not isinstance(cell, ErrorCell)]
    return {cell.casefold() for cell in sound} <= _TRUE | _FALSE | NO_VALUE


def settle_decimal_mark(table: Table, columns: Iterable[int]) -> None:
    """Decide on the decimal mark, from the columns that will be read as numbers."""
    texts = [cell for column in columns for cell in table.cells[column].unique()]
    printed = [part for cell in texts[:_SAMPLE_SIZE] for part in _split(cell) if part != cell]
    table.sheet.settle_decimal_mark([*printed, *texts])


def numbers(table: Table, column: int) -> pd.Series:
    """The numbers of a column, with NaN where a cell says that there is none."""
    return figures(table, column).value


def efforts(table: Table, column: int) -> pd.Series:
    """The times or evaluations in a column. A bound such as <0.01 or >3600 stands for its number."""
    bounded = table.cells[column].str.startswith(("<", ">", "≤", "≥"))
    if bounded.any():
        table.cells = table.cells.copy()
        table.cells.loc[bounded, column] = table.cells[column][bounded].str.lstrip("<>≤≥= ")
    return numbers(table, column)


def figures(table: Table, column: int, strict: bool = True) -> pd.DataFrame:
    """The `value` of each cell, and the `sd` that is printed beside it. NaN stands for none.

    A cell that is not a number is refused if `strict`, and otherwise has no value.
    """
    cells = table.cells[column]
    values = np.full(len(cells), math.nan)
    deviations = values.copy()
    has_point = _has_decimal_point(table)
    for position, (line, cell) in enumerate(zip(cells.index.tolist(), cells.tolist(), strict=True)):
        if has_point or cell.isdigit():
            plain = _plain_number(cell)
            if math.isfinite(plain):
                values[position] = plain
                continue
        if cell.casefold() in NO_VALUE:
            continue
        value, deviation = _split(cell)
        try:
            values[position] = _number(table, line, column, value)
            if deviation:
                deviations[position] = _number(table, line, column, deviation)
        except InputError:
            if strict:
                raise
    return pd.DataFrame({"value": values, "sd": deviations}, index=cells.index)


def roundings(cells: pd.Series, values: pd.Series) -> list[float]:
    """Half a unit of the last printed digit of each number.

    Spreadsheets drop the zeros at the end, so numbers in fixed notation are all taken to have the most decimals of any.
    """
    printed = [_last_digit(cell, value) for cell, value in zip(cells, values, strict=True)]
    finest = min((unit for unit, is_scientific in printed if not is_scientific), default=0.0)
    units = [unit if is_scientific else finest for unit, is_scientific in printed]

    # A workbook stores 1.23E+03 as 1230, and its format is not read. So significant digits count there too.
    stored = [index for index, cell in enumerate(cells) if isinstance(cell, Numeric) and float(cell) != 0]
    numbers = [Decimal(cells.iloc[index]).normalize() for index in stored]
    digits = max([_FEWEST_DIGITS, *(len(number.as_tuple().digits) for number in numbers)])
    last_place = min((int(number.as_tuple().exponent) for number in numbers), default=0)
    for index, number in zip(stored, numbers, strict=True):
        units[index] = 10.0 ** max(min(last_place, 0), number.adjusted() + 1 - digits)
    return [unit / 2 for unit in units]


def truths(table: Table, column: int, role: str, needed: pd.Series) -> pd.Series:
    """A column's truth values. They may be absent where they are not needed."""
    cells = table.cells[column].str.casefold()
    values = cells.map(dict.fromkeys(_TRUE, True) | dict.fromkeys(_FALSE, False))
    wrong = cells[values.isna() & needed]
    if len(wrong):
        raise table.error_at(wrong.index[0], column, f"{role} should be true or false, not {wrong.iloc[0][:40]!r}")
    return values


def _plain_number(cell: str) -> float:
    """The quick way for nearly all cells. NaN leaves the cell to the careful way."""
    try:
        return math.nan if "_" in cell else float(cell)
    except ValueError:
        return math.nan


def _split(cell: str) -> tuple[str, str]:
    match = _PRINTED.fullmatch(cell)
    if not match or match["value"] == cell:
        return cell, ""
    return match["value"], match["sd"] or match["bracketed"] or ""


def _number(table: Table, line: int, column: int, text: str) -> float:
    return table.sheet.number(Row(line, [""] * column + [text]), column)


def _has_decimal_point(table: Table) -> bool:
    with suppress(InputError):
        return _number(table, 0, 0, "1.125") == 1.125
    return False


def _last_digit(cell: str, value: float) -> tuple[float, bool]:
    """The unit of a number's last digit, and whether its notation is scientific."""
    if math.isnan(value):
        return 0.0, True
    text = _split(cell)[0].replace("−", "-")
    if to_number(text, ".") != value:  # the comma is the decimal mark
        text = text.replace(".", "").replace(",", ".")
    digits = _DIGITS.search(text)
    decimals = len(digits["decimals"] or "") if digits else 0
    is_fixed = not digits or digits["exponent"] is None
    if value == 0 and not (is_fixed and decimals):  # a bare 0 or 0.00E+00 is exact
        return 0.0, True
    if not digits or is_fixed:
        return 10.0**-decimals, False
    return float(f"1e{int(digits['exponent']) - decimals}"), True
