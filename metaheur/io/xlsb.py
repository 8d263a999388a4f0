"""Finds the errors, merged cells and percentages of an .xlsb workbook, whose members are series of binary records."""

import struct
from collections.abc import Iterator
from zipfile import ZipFile

from metaheur.io.cells import BINARY_ERRORS, BUILT_IN_PERCENT_FORMATS, Details, check_size, is_percent_format
from metaheur.io.xlsx import read_member, relationships

# The types of records.
_ROW = 0
_FILLED_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)
_NUMBER_CELLS = (2, 5, 9)
_NUMBER_FORMAT = 44
_STYLE = 47
_SHEET = 156
_MERGED_RANGE = 176
_START_OF_CELL_STYLES = 617

_INTEGER = struct.Struct("<I")
_COLUMN_AND_STYLE = struct.Struct("<IH")
_CELL_VALUE_OFFSET = 8


def details(archive: ZipFile) -> dict[str, Details]:
    """Return the details of each sheet, under the sheet's name."""
    targets = relationships(archive, "xl/workbook.bin")
    percent_styles = _percent_styles(archive)
    book = read_member(archive, "xl/workbook.bin")
    found = {}
    for record, start in _records(book):
        if record == _SHEET:
            relationship, end = _string(book, start + 8)  # after the sheet's visibility and number
            name, _ = _string(book, end)
            found[name] = _sheet_details(read_member(archive, targets[relationship]), percent_styles)
    return found


def _sheet_details(sheet: bytes, percent_styles: set[int]) -> Details:
    found = Details()
    row = 0
    height = 0
    width = 0
    for record, start in _records(sheet):
        if record in _FILLED_CELLS:
            column, style = _COLUMN_AND_STYLE.unpack_from(sheet, start)
            if row >= height or column >= width:
                height = max(height, row + 1)
                width = max(width, column + 1)
                check_size(height, width)
            if record in _ERROR_CELLS:
                found.errors[row, column] = BINARY_ERRORS.get(sheet[start + _CELL_VALUE_OFFSET], "#ERROR!")
            elif style in percent_styles and record in _NUMBER_CELLS:
                found.percentages.add(column)
        elif record == _ROW:
            (row,) = _INTEGER.unpack_from(sheet, start)
        elif record == _MERGED_RANGE:
            top, bottom, left, right = struct.unpack_from("<4I", sheet, start)
            found.merged.append(((top, left), (bottom, right)))
    return found


def _percent_styles(archive: ZipFile) -> set[int]:
    try:
        styles = read_member(archive, "xl/styles.bin")
    except KeyError:
        return set()
    percent_formats = set(BUILT_IN_PERCENT_FORMATS)
    formats: list[int] = []
    for record, start in _records(styles):
        if record == _NUMBER_FORMAT:
            code, _ = _string(styles, start + 2)
            if is_percent_format(code):
                percent_formats.update(struct.unpack_from("<H", styles, start))
        elif record == _START_OF_CELL_STYLES:
            formats.clear()  # those so far belong to named styles
        elif record == _STYLE:
            formats.extend(struct.unpack_from("<H", styles, start + 2))
    return {style for style, number in enumerate(formats) if number in percent_formats}


def _records(member: bytes) -> Iterator[tuple[int, int]]:
    """Yield each record's type, and the offset of its data."""
    offset = 0
    while offset < len(member):
        record = member[offset]
        size = member[offset + 1]
        if (record | size) < 0x80:  # the quick way for nearly all cells
            offset += 2
        else:
            record, offset = _variable_integer(member, offset)
            size, offset = _variable_integer(member, offset)
        yield record, offset
        offset += size


def _variable_integer(member: bytes, offset: int) -> tuple[int, int]:
    """Return a number and its end. Each of up to four bytes has seven bits of it, and says whether more follow."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte = member[offset]
        offset += 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, offset


def _string(member: bytes, offset: int) -> tuple[str, int]:
    """Return a string and its end."""
    (length,) = _INTEGER.unpack_from(member, offset)
    start = offset + _INTEGER.size
    end = start + 2 * length
    return member[start:end].decode("utf-16-le"), end
