"""Finds the errors, merged cells and percentages of an .ods workbook.

As in an .xlsx workbook, the XML is searched and not parsed. Cells have no addresses here, so they are counted.
"""

import html
import re
from collections.abc import Iterator
from itertools import product

from metaheur.io.cells import NOT_CALCULATED, Details, check_size, is_error

_ATTRIBUTES = rb"""(?P<attributes>(?:\s+[\w:.-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*+)\s*"""
_CELL = re.compile(rb"<table:table-cell" + _ATTRIBUTES + rb"(?:/>|>(?P<content>.*?)</table:table-cell>)", re.DOTALL)
_CELL_START = b"<table:table-cell"
_COVERED_CELL_START = b"<table:covered-table-cell"

_NAME = re.compile(rb"""table:name=(["'])(?P<name>.*?)\1""")
_ROWS_REPEATED = re.compile(rb"""table:number-rows-repeated=["'](\d+)""")
_COLUMNS_REPEATED = re.compile(rb"""table:number-columns-repeated=["'](\d+)""")
_ROWS_SPANNED = re.compile(rb"""table:number-rows-spanned=["'](\d+)""")
_COLUMNS_SPANNED = re.compile(rb"""table:number-columns-spanned=["'](\d+)""")
_ERROR_TYPE = re.compile(rb"""value-type=["']error""")
_COMMENT = re.compile(rb"<office:annotation\b.*?</office:annotation>", re.DOTALL)
_TAG = re.compile(rb"<[^<>]*>")

_TABLE_START = re.compile(rb"<table:table\s")
_ROW_START = re.compile(rb"<table:table-row(?![\w-])")
_SIGNS_OF_FAULTY_FORMULAS = (
    re.compile(rb"<text:p>(?:#|Err:)"),
    re.compile(rb"""table:formula=(?:"[^"<]*+"|'[^'<]*+')(?!\s+office:value-type)"""),
)


def details(xml: bytes) -> dict[str, Details]:
    """Return the details of each sheet in content.xml, under the sheet's name."""
    found = {}
    for table in _TABLE_START.split(xml)[1:]:
        name = _NAME.search(table, 0, table.find(b"<"))
        if name:
            found[html.unescape(name["name"].decode())] = _sheet_details(table)
    return found


def _sheet_details(xml: bytes) -> Details:
    found = Details()
    signs = _signs_in(xml)
    has_percentages = b"percentage" in xml
    bottom = 0
    width = 0
    for row in _ROW_START.split(xml)[1:]:
        top = bottom
        bottom += _count(_ROWS_REPEATED, row[: row.find(b">")])
        content_end = _content_end(row)
        if not content_end:  # spreadsheets fill the sheet with repeats of empty rows and cells
            continue
        width = max(width, _columns_in(row[:content_end]))
        check_size(bottom, width)

        if signs:
            offsets = sorted(hit.start() for sign in signs for hit in sign.finditer(row))
            for columns, cell in _cells_at(row, offsets):
                _note_cell(found, range(top, bottom), range(columns.start, min(columns.stop, width)), cell)
        if has_percentages:
            found.percentages.update(_percentage_columns(row))
    return found


def _signs_in(xml: bytes) -> list[re.Pattern[bytes]]:
    """Return the patterns that point to this sheet's errors and merged cells. Most sheets need none."""
    signs = []
    if b"error" in xml:
        signs.append(_ERROR_TYPE)
    if b"number-rows-spanned" in xml:
        signs.append(_ROWS_SPANNED)
    if b"table:formula=" in xml:
        signs.extend(_SIGNS_OF_FAULTY_FORMULAS)
    return [sign for sign in signs if sign.search(xml)]


def _content_end(row: bytes) -> int:
    """Return an offset in the row's last filled cell, past its attributes, or 0 if there is none."""
    last = max(row.rfind(b"value"), 0)
    last = max(last, row.rfind(b"table:formula=", last))
    return row.find(b"<", last) if last else 0


def _note_cell(found: Details, rows: range, columns: range, cell: re.Match[bytes]) -> None:
    error = _error(cell)
    if error:
        found.errors.update(dict.fromkeys(product(rows, columns), error))

    height = _count(_ROWS_SPANNED, cell["attributes"])
    if height > 1 and _count(_COLUMNS_SPANNED, cell["attributes"]) == 1:
        for column in columns:
            found.merged.append(((rows.start, column), (rows.start + height - 1, column)))


def _error(cell: re.Match[bytes]) -> str | None:
    """Return the cell's error, if it has one."""
    attributes = cell["attributes"]
    content = _COMMENT.sub(b"", cell["content"] or b"")
    shown = html.unescape(_TAG.sub(b"", content).decode()).strip()
    if _ERROR_TYPE.search(attributes):
        return shown or "#ERROR!"
    if b"table:formula=" not in attributes:
        return None
    if is_error(shown) and shown.strip("#"):  # OpenOffice stores an error as 0, and only shows what it is
        return shown
    has_value = b"value-type=" in attributes or b"<text:p" in content
    return None if has_value else NOT_CALCULATED


def _percentage_columns(cells: bytes) -> Iterator[int]:
    *before_percentages, _ = cells.replace(b"'", b'"').split(b'office:value-type="percentage"')
    column = -1
    for between in before_percentages:
        column += _columns_in(between)
        yield column


def _cells_at(cells: bytes, offsets: list[int]) -> Iterator[tuple[range, re.Match[bytes]]]:
    """Yield each cell of a row that has one of these ascending offsets in it, with the columns that it fills."""
    column = 0
    counted = 0
    for offset in offsets:
        start = cells.rfind(_CELL_START, counted, offset)
        cell = _CELL.match(cells, start) if start >= 0 else None
        if cell and cell.end() > offset:
            first = column + _columns_in(cells[counted:start])
            column = first + _count(_COLUMNS_REPEATED, cell["attributes"])
            counted = cell.end()
            yield range(first, column), cell


def _columns_in(cells: bytes) -> int:
    """Count the columns of the cells that start in a part of a row."""
    columns = cells.count(_CELL_START) + cells.count(_COVERED_CELL_START)
    for repeats in _COLUMNS_REPEATED.findall(cells):
        columns += int(repeats) - 1
    return columns


def _count(attribute: re.Pattern[bytes], attributes: bytes) -> int:
    given = attribute.search(attributes)
    return int(given[1]) if given else 1
