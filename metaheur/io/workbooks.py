"""Reads the cells of a workbook as text.

python-calamine reads the values. It drops errors and formats, which a module for each kind of workbook finds.
"""

import io
import zipfile
from typing import Any, NamedTuple

from metaheur.common.errors import InputError, brief
from metaheur.io import ods, xls, xlsb, xlsx
from metaheur.io.cells import MAX_CELLS, Details, Position, StoredError, TooLargeError, column_letters
from metaheur.io.input_file import MAX_FILE_BYTES, MEGABYTE, InputFile
from metaheur.io.numerals import Numeric

_MAX_UNPACKED_BYTES = 2 * MAX_FILE_BYTES

_ZIP_START = b"PK\x03\x04"  # .xlsx, .xlsb and .ods
_XLS_START = b"\xd0\xcf\x11\xe0"


class Worksheet(NamedTuple):
    """One sheet of a workbook, with its rows from the first."""

    name: str
    hidden: bool
    cells: list[list[str]]
    remarks: list[str]


def is_workbook(file: InputFile) -> bool:
    """Tell from its first bytes whether a file is a workbook."""
    return file.content.startswith((_ZIP_START, _XLS_START))


def read_workbook(file: InputFile, hidden: bool) -> list[Worksheet]:
    """Return the sheets in order, with or without the hidden ones."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    worksheets = []
    try:
        if file.content.startswith(_ZIP_START):
            details = _archive_details(file)  # first, since it refuses what is too large to open
            book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        else:
            book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
            details = dict(zip(book.sheet_names, xls.details(file.content), strict=True))
        for entry in book.sheets_metadata:
            is_hidden = entry.visible != SheetVisibleEnum.Visible
            if hidden or not is_hidden:
                sheet = book.get_sheet_by_name(entry.name)
                worksheets.append(_worksheet(sheet, is_hidden, details.get(entry.name, Details())))
    except TooLargeError:
        raise file.error(f"has a sheet that spans more than the limit of {MAX_CELLS:,} cells") from None
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the reader's Rust code is not an Exception
        raise file.error(f"cannot be read as a workbook: {brief(str(error))}") from None
    return worksheets


def _archive_details(file: InputFile) -> dict[str, Details]:
    """Return the details of each sheet under its name, and refuse a workbook that is too large to read."""
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        unpacked_bytes = sum(member.file_size for member in archive.infolist())
        if unpacked_bytes > _MAX_UNPACKED_BYTES:
            raise file.error(f"unpacks to more than the limit of {_MAX_UNPACKED_BYTES // MEGABYTE} MB")
        if "content.xml" in archive.namelist():
            return ods.details(archive.read("content.xml"))
        if "xl/workbook.bin" in archive.namelist():
            return xlsb.details(archive)
        return xlsx.details(archive)


def _worksheet(sheet: Any, is_hidden: bool, details: Details) -> Worksheet:
    values = sheet.to_python(skip_empty_area=False)
    cells = [list(map(_as_text, row)) for row in values]
    for position, error in details.errors.items():
        _put(cells, position, StoredError(error))
    for first, last in details.merged or sheet.merged_cell_ranges or ():
        _fill_down(cells, first, last)
    return Worksheet(sheet.name, is_hidden, cells, _remarks(details))


def _as_text(value: Any) -> str:
    if type(value) in (float, int):  # not a bool
        return Numeric(repr(value).removesuffix(".0"))
    return str(value)


def _put(cells: list[list[str]], position: Position, text: str) -> None:
    """Set a cell, which may lie beyond those that have values."""
    row, column = position
    while len(cells) <= row:
        cells.append([])
    cells[row] += [""] * (column + 1 - len(cells[row]))
    cells[row][column] = text


def _fill_down(cells: list[list[str]], first: Position, last: Position) -> None:
    """Repeat a cell that is merged down one column in each of its rows."""
    top, left = first
    bottom, right = last
    if left != right or top >= len(cells) or left >= len(cells[top]):
        return
    for row in range(top + 1, min(bottom + 1, len(cells))):
        _put(cells, (row, left), cells[top][left])


def _remarks(details: Details) -> list[str]:
    if not details.percentages:
        return []
    noun = "column" if len(details.percentages) == 1 else "columns"
    letters = ", ".join(map(column_letters, sorted(details.percentages)))
    return [f"percentages in {noun} {letters} taken as fractions, so 50% as 0.5"]
