"""Finds the errors and percentages of an .xls workbook.

xlrd unpacks the file's stream of records. These are only skimmed here, since loading a workbook with xlrd takes twice
as long as reading its values, and fails on some files whose values can be read.
"""

import io
import struct
from collections.abc import Iterator

from metaheur.io.cells import BINARY_ERRORS, BUILT_IN_PERCENT_FORMATS, Details, is_percent_format

# The types of records.
_FORMULA = 0x0006
_END = 0x000A
_SHEET = 0x0085
_SEVERAL_NUMBERS = 0x00BD
_STYLE = 0x00E0
_NUMBERS = (0x0203, 0x027E)
_TRUTH_OR_ERROR = 0x0205
_NUMBER_FORMAT = 0x041E
_START = 0x0809

_VERSION_OF_EXCEL_97 = b"\x00\x06"
_TYPE_AND_SIZE = struct.Struct("<HH")
_COLUMN_AND_STYLE = struct.Struct("<2xHH")
_STYLE_AND_NUMBER = struct.Struct("<H4x")
_NOT_A_NUMBER = b"\xff\xff"
"""The end of a formula's result, if that is a text, a truth value or an error."""
_ERROR_RESULT = 2


def details(content: bytes) -> list[Details]:
    """Return the details of each sheet, in order."""
    from xlrd.compdoc import CompDoc

    container = CompDoc(content, logfile=io.StringIO(), ignore_workbook_corruption=True)
    stream = container.get_named_stream("Workbook") or container.get_named_stream("Book")
    percent_styles = _percent_styles(stream)
    offsets = [int.from_bytes(data[:4], "little") for _, data in _records(stream, 0, {_SHEET})]
    return [_sheet_details(stream, offset, percent_styles) for offset in offsets]


def _percent_styles(stream: bytes) -> set[int]:
    has_unicode = stream[4:6] == _VERSION_OF_EXCEL_97
    percent_formats = set(BUILT_IN_PERCENT_FORMATS)
    for _, data in _records(stream, 0, {_NUMBER_FORMAT}):
        if has_unicode:
            code = data[5:].decode("utf-16-le" if data[4] & 1 else "latin-1", errors="replace")
        else:
            code = data[3:].decode("latin-1")
        if is_percent_format(code):
            percent_formats.add(int.from_bytes(data[:2], "little"))
    formats = [int.from_bytes(data[2:4], "little") for _, data in _records(stream, 0, {_STYLE})]
    return {style for style, number in enumerate(formats) if number in percent_formats}


def _sheet_details(stream: bytes, offset: int, percent_styles: set[int]) -> Details:
    found = Details()
    wanted = {_TRUTH_OR_ERROR, _FORMULA}
    if percent_styles:
        wanted.update(_NUMBERS, [_SEVERAL_NUMBERS])
    for record, data in _records(stream, offset, wanted):
        if record == _TRUTH_OR_ERROR:
            row, column, code, is_error = struct.unpack_from("<HH2xBB", data)
            if is_error:
                found.errors[row, column] = BINARY_ERRORS.get(code, "#ERROR!")
        elif record == _FORMULA and data[12:14] == _NOT_A_NUMBER:
            row, column, result, code = struct.unpack_from("<HH2xBxB", data)
            if result == _ERROR_RESULT:
                found.errors[row, column] = BINARY_ERRORS.get(code, "#ERROR!")
        elif record == _SEVERAL_NUMBERS:
            first, _ = _COLUMN_AND_STYLE.unpack_from(data)
            for column, (style,) in enumerate(_STYLE_AND_NUMBER.iter_unpack(data[4:-2]), first):
                if style in percent_styles:
                    found.percentages.add(column)
        else:
            column, style = _COLUMN_AND_STYLE.unpack_from(data)
            if style in percent_styles:
                found.percentages.add(column)
    return found


def _records(stream: bytes, offset: int, wanted: set[int]) -> Iterator[tuple[int, bytes]]:
    """Yield the type and data of the wanted records in the part that starts here, but not in a chart within it."""
    depth = 0
    last = len(stream) - _TYPE_AND_SIZE.size
    while offset <= last:
        record, size = _TYPE_AND_SIZE.unpack_from(stream, offset)
        start = offset + _TYPE_AND_SIZE.size
        offset = start + size
        if record == _START:
            depth += 1
        elif record == _END:
            depth -= 1
            if depth == 0:
                return
        elif depth == 1 and record in wanted:
            yield record, stream[start:offset]
