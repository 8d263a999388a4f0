"""Reads the cells of a workbook as text."""

import io
import re
import zipfile
from typing import Any

from metaheur.common.errors import InputError, brief
from metaheur.io.input_file import MAX_FILE_BYTES, MEGABYTE, InputFile
from metaheur.io.numerals import Numeric

MAX_CELLS = 25_000_000
_MAX_UNPACKED_BYTES = 2 * MAX_FILE_BYTES

_ZIP_START = b"PK\x03\x04"  # .xlsx and .ods
_XLS_START = b"\xd0\xcf\x11\xe0"
_FORMULA_WITHOUT_VALUE = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?r="(?P<column>[A-Z]{1,9})(?P<row>\d{1,12})"[^<>]*(?<!/)>')


def is_workbook(file: InputFile) -> bool:
    """Tell from its first bytes whether a file is a workbook."""
    return file.content.startswith((_ZIP_START, _XLS_START))


def read_workbook(file: InputFile) -> tuple[dict[str, list[list[str]]], list[str]]:
    """Return each sheet's rows under the sheet's name, and remarks on the file."""
    from python_calamine import CalamineWorkbook

    remarks = []
    tables = {}
    try:
        if file.content.startswith(_ZIP_START):
            remarks = _inspect_archive(file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        for name in book.sheet_names:
            tables[name] = _cells(book.get_sheet_by_name(name))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the reader's Rust code is not an Exception
        raise file.error(f"cannot be read as a workbook: {brief(str(error))}") from None
    return tables, remarks


def _cells(sheet: Any) -> list[list[str]]:
    """Return a sheet's rows. A cell that is merged down one column is repeated in each of its rows."""
    table: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left != right:
            continue
        column = slice(left, left + 1)  # a slice, since the merged cell may lie beyond the filled area
        for row in table[top + 1 : bottom + 1]:
            row[column] = table[top][column]
    return [list(map(_as_text, row)) for row in table]


def _as_text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return Numeric(repr(value).removesuffix(".0"))


def _inspect_archive(file: InputFile) -> list[str]:
    """Refuse a zipped workbook that is too large to read, and return remarks on any other."""
    remarks = []
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        unpacked_bytes = sum(member.file_size for member in archive.infolist())
        if unpacked_bytes > _MAX_UNPACKED_BYTES:
            raise file.error(f"unpacks to more than the limit of {_MAX_UNPACKED_BYTES // MEGABYTE} MB")

        for name in archive.namelist():
            if "worksheets/" not in name:
                continue
            xml = archive.read(name)
            if _spanned_cells(xml) > MAX_CELLS:
                raise file.error(f"has a sheet that spans more than the limit of {MAX_CELLS:,} cells")
            if _FORMULA_WITHOUT_VALUE.search(xml):
                remarks = ["formulas that were never calculated count as blank"]
    return remarks


def _spanned_cells(xml: bytes) -> int:
    """Count the cells in the rectangle from A1 to the furthest filled ones, all of which the reader would allocate."""
    filled = _FILLED_CELL.findall(xml)
    columns = {column for column, _ in filled}
    rows = {row for _, row in filled}
    width = max(map(_column_number, columns), default=0)
    height = max(map(int, rows), default=0)
    return width * height


def _column_number(letters: bytes) -> int:
    """Return 1 for column A, 26 for Z, and 27 for AA."""
    number = 0
    for letter in letters:
        digit = letter - ord("A") + 1
        number = 26 * number + digit
    return number
