"""Finds the errors and percentages of an .xlsx workbook.

A sheet's XML is searched and not parsed, since parsing it in Python takes several times as long as reading its values.
"""

import html
import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from xml.etree import ElementTree
from zipfile import ZipFile

from metaheur.io.cells import (
    BUILT_IN_PERCENT_FORMATS,
    NOT_CALCULATED,
    Details,
    Position,
    check_size,
    column_index,
    is_percent_format,
)

_PREFIX = re.compile(rb"<(\w+:)sheetData\b")
_FILLED_CELL = re.compile(rb'<c [^<>]*?r="(?P<column>[A-Z]{1,9})(?P<row>\d{1,12})"[^<>]*(?<!/)>')
_ERROR_TYPE = re.compile(rb"""t=(?:"e"|'e')""")
_NO_VALUE = rb"(?!<v>[^<\s])\s*(?:<v\s*/>|<v>\s*</v>)?\s*</c>"
_FORMULA_WITHOUT_VALUE = re.compile(rb"</f>" + _NO_VALUE)
_SHARED_FORMULA_WITHOUT_VALUE = re.compile(rb"<f [^<>]*+(?<=/)>" + _NO_VALUE)
_FORMULA_WITH_ZERO = re.compile(rb"</f><v>0</v>")
_FORMULA_WITH_OTHER_VALUE = re.compile(rb"</f><v>(?!0?</v>)")
_CELL = re.compile(rb"<c(?P<attributes>\s[^<>]*)?(?<!/)>(?P<content>.*?)</c>", re.DOTALL)
_ROW_OR_CELL = re.compile(rb"<(?P<tag>row|c)(?P<attributes>[\s/][^<>]*)?>")
_ADDRESS = re.compile(rb"""\sr=["'](?P<column>[A-Z]{0,9})(?P<row>\d{1,12})["']""")
_TYPE = re.compile(rb"""\st=["'](\w+)""")
_VALUE = re.compile(rb"<v\b[^<>]*>([^<]+)</v>")


def details(archive: ZipFile) -> dict[str, Details]:
    """Return the details of each sheet, under the sheet's name."""
    book_path = _book_path(archive)
    book = _parse(archive, book_path)
    asks_for_calculation = any(entry.get("fullCalcOnLoad") in ("1", "true") for entry in book.iterfind("{*}calcPr"))
    percent_styles = _percent_styles(archive, posixpath.dirname(book_path))
    found = {}
    for name, path in _sheet_paths(book, relationships(archive, book_path)).items():
        xml = _sheet_xml(archive, path)
        check_size(*_extent(xml))
        found[name] = _sheet_details(xml, percent_styles, asks_for_calculation)
    return found


def _sheet_paths(book: ElementTree.Element, targets: dict[str, str]) -> dict[str, str]:
    """Return the archive's member for each sheet's name."""
    paths = {}
    for sheet in book.iterfind(".//{*}sheet"):
        for attribute, value in sheet.items():
            if attribute.endswith("}id"):
                paths[sheet.attrib["name"]] = targets[value]
    return paths


def relationships(archive: ZipFile, book_path: str) -> dict[str, str]:
    """Return the archive's member for each id by which a workbook refers to one."""
    folder, name = posixpath.split(book_path)
    targets = {}
    for relationship in _parse(archive, posixpath.join(folder, "_rels", f"{name}.rels")):
        target = posixpath.join(folder, relationship.attrib["Target"])
        targets[relationship.attrib["Id"]] = posixpath.normpath(target).lstrip("/")
    return targets


def _book_path(archive: ZipFile) -> str:
    """Return the member that lists the sheets."""
    with suppress(KeyError):
        for relationship in _parse(archive, "_rels/.rels"):
            if relationship.attrib["Type"].endswith("/officeDocument"):
                return relationship.attrib["Target"].lstrip("/")
    return "xl/workbook.xml"


def read_member(archive: ZipFile, path: str) -> bytes:
    """Return a member's content. Some programs write its name in another case, or with backslashes."""
    for name in archive.namelist():
        if name.replace("\\", "/").casefold() == path.casefold():
            return archive.read(name)
    raise KeyError(f"{path} is missing")


def _sheet_xml(archive: ZipFile, path: str) -> bytes:
    """Return a sheet's XML, without the prefix that some programs give to its tags."""
    xml = read_member(archive, path)
    prefix = _PREFIX.search(xml, 0, xml.find(b"sheetData") + 20)
    if prefix:
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    return xml


def _extent(xml: bytes) -> tuple[int, int]:
    """Return the height and width of the rectangle from A1 to the furthest filled cells."""
    filled = _FILLED_CELL.findall(xml)
    columns = {column for column, _ in filled}
    rows = {row for _, row in filled}
    width = max((column_index(column.decode()) + 1 for column in columns), default=0)
    height = max(map(int, rows), default=0)
    return height, width


def _percent_styles(archive: ZipFile, folder: str) -> list[int]:
    """Return the numbers of the cell styles that show a percentage."""
    try:
        styles = _parse(archive, posixpath.join(folder, "styles.xml"))
    except KeyError:
        return []
    formats = set(map(str, BUILT_IN_PERCENT_FORMATS))
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        if is_percent_format(custom.get("formatCode", "")):
            formats.add(custom.get("numFmtId", ""))
    return [
        number for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("numFmtId") in formats
    ]


def _sheet_details(xml: bytes, percent_styles: list[int], asks_for_calculation: bool) -> Details:
    """Return the errors and percentages of a sheet."""
    found = Details()
    cells = _Cells(xml)
    for position, cell in cells.around(_ERROR_TYPE):
        if _type(cell) == b"e":
            value = _VALUE.search(cell["content"])
            found.errors[position] = html.unescape(value[1].decode()) if value else "#ERROR!"

    if b"<f>" in xml or b"<f " in xml:
        without_value = [*cells.around(_FORMULA_WITHOUT_VALUE), *cells.around(_SHARED_FORMULA_WITHOUT_VALUE)]
        for position, cell in without_value:
            is_empty_string = _type(cell) == b"str" and b"<v" in cell["content"]
            if not is_empty_string:
                found.errors[position] = NOT_CALCULATED
        if asks_for_calculation and not _FORMULA_WITH_OTHER_VALUE.search(xml):
            # XlsxWriter stores 0 for each formula, and leaves the calculation to the program that opens the file.
            for position, _ in cells.around(_FORMULA_WITH_ZERO):
                found.errors[position] = NOT_CALCULATED

    if percent_styles:
        found.percentages = _columns_with_numbers(xml, cells, percent_styles)
    return found


def _columns_with_numbers(xml: bytes, cells: "_Cells", styles: list[int]) -> set[int]:
    """Return the columns that have a number in one of these styles."""
    numbers = "|".join(map(str, styles))
    as_excel_writes_it = rf'<c r="([A-Z]+)\d+" s="(?:{numbers})"(?: t="n")?><[vf]'
    letters = set(re.findall(as_excel_writes_it.encode(), xml))
    if letters:
        return {column_index(column.decode()) for column in letters}

    styled = cells.around(re.compile(rf"""s=["'](?:{numbers})["']""".encode()))
    return {column for (_, column), cell in styled if _type(cell) == b"n" and _VALUE.search(cell["content"])}


class _Cells:
    """Finds cells in a sheet's XML."""

    def __init__(self, xml: bytes) -> None:
        self._xml = xml
        self._counted: dict[int, Position] = {}

    def around(self, pattern: re.Pattern[bytes]) -> Iterator[tuple[Position, re.Match[bytes]]]:
        """Yield each cell in which the pattern occurs."""
        searched = 0
        for hit in pattern.finditer(self._xml):
            start = self._xml.rfind(b"<c", searched, hit.start())
            searched = hit.start()
            cell = _CELL.match(self._xml, start) if start >= 0 else None
            if cell and cell.end() >= hit.end():
                yield self._position(cell), cell

    def _position(self, cell: re.Match[bytes]) -> Position:
        address = _ADDRESS.search(cell["attributes"] or b"")
        if address:
            return _position_of(address)
        if not self._counted:
            self._count()
        return self._counted[cell.start()]

    def _count(self) -> None:
        """Find every cell's position. A row or cell without an address follows the one before it."""
        row = -1
        column = -1
        for tag in _ROW_OR_CELL.finditer(self._xml):
            address = _ADDRESS.search(tag["attributes"] or b"")
            if address:
                row, column = _position_of(address)
            elif tag["tag"] == b"row":
                row += 1
                column = -1
            else:
                column += 1
            self._counted[tag.start()] = (row, column)


def _position_of(address: re.Match[bytes]) -> Position:
    """The address of a row has no letters, and gives the position before its first cell."""
    return int(address["row"]) - 1, column_index(address["column"].decode())


def _type(cell: re.Match[bytes]) -> bytes:
    given = _TYPE.search(cell["attributes"] or b"")
    return given[1] if given else b"n"


def _parse(archive: ZipFile, path: str) -> ElementTree.Element:
    return ElementTree.fromstring(read_member(archive, path))
