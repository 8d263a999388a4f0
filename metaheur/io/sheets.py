"""Reads tables as people save them: CSV with any separator, or a workbook."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from metaheur.common.errors import InputError, brief
from metaheur.io.cells import MAX_CELLS, StoredError, column_letters, error_cause, is_error
from metaheur.io.input_file import InputFile
from metaheur.io.numerals import Numeric, has_mark, is_ambiguous, proven_mark, to_number
from metaheur.io.separators import SEPARATOR_NAMES, find_separator
from metaheur.io.workbooks import is_workbook, read_workbook

_DECIMAL_MARKS = {"point": ".", "comma": ","}
_KEPT_AS_STORED = (Numeric, StoredError)
_ZERO_WIDTH_SPACES = "\u200b\ufeff"
_MAX_HEADER_LENGTH = 200
_IN_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")
_CAMEL_CASE_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_WORD = re.compile(r"[^\W_]+")
_TOTAL_WORD = r"(?:(?:sub)?totals?|sum|\w*summe|gesamt(?:ergebnis)?|totale|totaux|somme|suma|σ)"
_TOTAL = re.compile(rf"(?:grand |row |column )?{_TOTAL_WORD}(?: (?:in|out|from|to|flows?|trips|general|gesamt))?")


class Row(NamedTuple):
    """One row of a `Sheet`, with its cells as text."""

    line: int
    """The row's number in the file, counted from 1."""
    cells: list[str]
    """The cells, without spaces around them. Empty cells at the end are left out, so rows differ in length."""

    def cell(self, column: int) -> str:
        """Return the text in a column, counted from 0. Past the end of the row, that is the empty string."""
        if column < len(self.cells):
            return self.cells[column]
        return ""

    def is_error(self, column: int) -> bool:
        """Tell whether a cell holds a spreadsheet's error, such as #REF!, or a formula that was never calculated."""
        return is_error(self.cell(column))


@dataclass
class Sheet:
    """One table from a CSV file or a workbook, as `read_sheets` returns it.

    Its cells are text. To read numbers, call `settle_decimal_mark` once, and then `number` for each cell. To read
    names, call `text`. Both refuse a cell that holds an error, such as #REF!.
    """

    file: InputFile
    """The file that the table is from."""
    rows: list[Row]
    """The rows that are not empty. A header is a row like any other."""
    name: str | None = None
    """The sheet's name in its workbook, or None for a text file."""
    separator: str | None = None
    """The character between the cells of a text file, or None for a workbook."""
    remarks: list[str] = field(default_factory=list)
    """Short notes for the user on what had to be worked out in reading it, such as "semicolons"."""
    _mark: str | None = None
    hidden: bool = field(default=False, kw_only=True)
    """Whether the workbook hides the sheet."""

    def address(self, row: Row, column: int) -> str:
        """Return a cell's address in a spreadsheet, such as "C2". The column is counted from 0."""
        return f"{column_letters(column)}{row.line}"

    def text(self, row: Row, column: int) -> str:
        """Return a cell's text. The column is counted from 0.

        Raises:
            InputError: If the cell holds an error, such as #REF!, or a formula that was never calculated.
        """
        cell = row.cell(column)
        if is_error(cell):
            raise self._error_with_address(error_cause(cell), row, column)
        return cell

    def error(self, cause: str, row: Row | None = None, column: int | None = None) -> InputError:
        """Make an error that names the file, the sheet and the cell, for the caller to raise.

        Args:
            cause: What is wrong, such as "a name is missing".
            row: The row at fault, if there is one.
            column: The column at fault, counted from 0, if there is one. The message counts from 1, or gives the
                address of a workbook's cell.
        """
        if self.name and row and column is not None:
            return self._error_with_address(cause, row, column)
        places = []
        if self.name:
            places.append(f"sheet {self.name!r}")
        if row:
            noun = "row" if self.name else "line"
            places.append(f"{noun} {row.line}")
        if column is not None:
            places.append(f"column {column + 1}")
        return self.file.error(cause, ", ".join(places) or None)

    def settle_decimal_mark(self, cells: Iterable[str], given: str | None = None) -> None:
        """Decide whether `number` reads a point or a comma as the decimal mark.

        The first number that can be read in one way only decides. If there is none, the separator may.

        Args:
            cells: All the cells that should hold numbers.
            given: "point" or "comma", if the user has said which it is.
        """
        marked = list(filter(has_mark, cells))
        if given is not None:
            self._mark = _DECIMAL_MARKS[given]
        else:
            self._mark = proven_mark(marked) or self._usual_mark(marked)
        if self._mark:
            self._remark_on_reading(marked, self._mark)

    def number(self, row: Row, column: int, remedy: str = "Save the table without thousands separators") -> float:
        """Read a cell as a finite number. It may have thousands separators.

        Args:
            row: One of this sheet's rows.
            column: The cell's column, counted from 0.
            remedy: The advice that ends the error about an ambiguous number.

        Raises:
            InputError: If the cell is empty, holds an error or is not a number, or if it is ambiguous, as 1,234 is
                while the decimal mark is unknown.
        """
        cell = self.text(row, column)
        if not cell:
            raise self.error("a number is missing", row, column)
        if not self._mark and is_ambiguous(cell):
            digits = re.sub("[.,]", "", cell)
            raise self.error(f"{cell} could be {digits} or a fraction. {remedy}", row, column)

        value = to_number(cell, self._mark or ".")
        if value is None or not math.isfinite(value):
            raise self.error(f"{brief(str(cell))} is not a number", row, column)
        return value

    def _error_with_address(self, cause: str, row: Row, column: int) -> InputError:
        table = f"sheet {self.name!r}" if self.name else f"line {row.line}, column {column + 1}"
        return self.file.error(cause, f"{table}, cell {self.address(row, column)}")

    def _usual_mark(self, marked: list[str]) -> str | None:
        """Spreadsheets separate cells by commas where the mark is a point, and by semicolons where it is a comma."""
        if not marked:
            return None
        if self.separator == ",":
            return "."
        if self.separator == ";":
            has_points = any("." in cell for cell in marked)
            return None if has_points else ","
        has_commas = any("," in cell for cell in marked)
        return None if has_commas else "."

    def _remark_on_reading(self, marked: list[str], mark: str) -> None:
        """Show how the first cell that is not a plain number with a decimal point is read."""
        for cell in marked:
            if mark == "," or "," in cell:
                value = to_number(cell, mark)
                if value is not None:
                    self.remarks.append(f"{cell} taken as {value:.12g}")
                return


def read_sheets(file: InputFile, hidden: bool = False) -> list[Sheet]:
    """Read the sheets of a workbook, or the one table of a text file.

    A workbook's dates and times come back as ISO text, its truth values as "True" and "False", and its errors as they
    are shown, such as "#REF!". A formula that was never calculated is the error "#UNCALCULATED!". A percentage comes
    back as its fraction, and the sheet's `remarks` say so. A cell that is merged down a column fills each of its rows.

    Args:
        file: The file. Its content decides whether it is a workbook, and which separator and encoding a text file has.
        hidden: Whether to read the sheets that the workbook hides, too.

    Returns:
        The sheets that are not empty, in order. There is at least one.

    Raises:
        InputError: If the file is empty apart from the sheets that are left out, cannot be read as a table, or has a
            table of more than 25,000,000 cells.

    Example:
        >>> from pathlib import Path
        >>> from metaheur import InputFile, read_sheets
        >>> (sheet,) = read_sheets(InputFile(Path("items.csv"), b"Saw;1,5"))
        >>> sheet.rows
        [Row(line=1, cells=['Saw', '1,5'])]
        >>> sheet.settle_decimal_mark(row.cell(1) for row in sheet.rows)
        >>> sheet.number(sheet.rows[0], 1)
        1.5
    """
    sheets = _workbook_sheets(file, hidden) if is_workbook(file) else [_text_sheet(file)]
    filled = [sheet for sheet in sheets if sheet.rows]
    if filled:
        return filled
    if is_workbook(file) and not hidden:
        names = ", ".join(repr(sheet.name) for sheet in read_sheets(file, hidden=True))
        raise file.error(
            f"only hidden sheets have content: {names}. Unhide the sheet to be read, and save the workbook"
        )
    raise file.error("is empty")


def header_key(header: str) -> str:
    """Reduce a column's header to lower-case words, so that it matches however the user spelt it.

    Accents, punctuation and anything in brackets, such as a unit, are left out.

    Example:
        >>> from metaheur import header_key
        >>> header_key("UnitTime (min)")
        'unit time'
    """
    text = _IN_BRACKETS.sub(" ", header[:_MAX_HEADER_LENGTH])
    text = _CAMEL_CASE_BREAK.sub(" ", text)
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    unaccented = "".join(character for character in decomposed if not unicodedata.combining(character))
    return " ".join(_WORD.findall(unaccented))


def is_total(label: str, among_words: bool = False) -> bool:
    """Tell whether a label marks a row or column of totals, as "Total", "Grand total", "Summe" and "Σ" do.

    Args:
        label: The text of a header, or of a row's first cell.
        among_words: Whether it is enough that one of the label's words says "total".

    Example:
        >>> from metaheur import is_total
        >>> is_total("Total per week")
        False
        >>> is_total("Total per week", among_words=True)
        True
    """
    key = header_key(label.replace("∑", "σ"))  # the summation sign is not a letter, and would be left out
    if among_words:
        return any(_TOTAL.fullmatch(word) for word in key.split())
    return bool(_TOTAL.fullmatch(key))


def _workbook_sheets(file: InputFile, hidden: bool) -> list[Sheet]:
    sheets = []
    for worksheet in read_workbook(file, hidden):
        rows = (_tidy_row(line, cells) for line, cells in enumerate(worksheet.cells, 1))
        filled = [row for row in rows if row.cells]
        sheets.append(Sheet(file, filled, worksheet.name, remarks=worksheet.remarks, hidden=worksheet.hidden))
    return sheets


def _text_sheet(file: InputFile) -> Sheet:
    separator, text = find_separator(file.text())
    if text.count(separator) + text.count("\n") > MAX_CELLS:
        raise file.error(f"has more than the limit of {MAX_CELLS:,} cells")
    rows = _text_rows(file, text, separator)

    remarks = []
    if separator != ",":
        remarks.append(SEPARATOR_NAMES.get(separator, repr(separator)))
    if "utf-8" not in file.encoding:
        remarks.append(file.encoding)
    return Sheet(file, rows, separator=separator, remarks=remarks)


def _text_rows(file: InputFile, text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = []
    line = 1
    try:
        for cells in reader:
            row = _tidy_row(line, cells)
            if row.cells:
                rows.append(row)
            line = reader.line_num + 1  # a quoted cell may span several lines
    except csv.Error as error:
        raise file.error(f"{error}. Is a quote left open?", line) from None
    return rows


def _tidy_row(line: int, cells: Iterable[str]) -> Row:
    tidy = [cell if isinstance(cell, _KEPT_AS_STORED) else _tidy_cell(cell) for cell in cells]
    while tidy and not tidy[-1]:
        tidy.pop()
    return Row(line, tidy)


def _tidy_cell(cell: str) -> str:
    single_spaced = " ".join(cell.split())
    return unicodedata.normalize("NFC", single_spaced.strip(_ZERO_WIDTH_SPACES))
