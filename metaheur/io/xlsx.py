"""Finds the errors and percentages of an .xlsx workbook.

A sheet's XML is searched and not parsed, since parsing it in Python takes several times as long as reading its values.
"""

import html
import posixpath
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from metaheur.io.cells import NOT_CALCULATED, Details, Position, column_index, is_percent_format

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_PREFIX = re.compile(rb"<(\w+:)sheetData\b")
_FILLED_CELL = re.compile(rb'<c [^<>]*?r="(?P<column>[A-Z]{1,9})(?P<row>\d{1,12})"[^<>]*(?<!/)>')
_ERROR_TYPE = re.compile(rb"""t=(?:"e"|'e')""")
_FORMULA_WITHOUT_VALUE = re.compile(rb"(?:</f>|<f\b[^<>]*/>)\s*(?:<v\s*/>|<v>\s*</v>)?\s*</c>")
_CELL = re.compile(rb"<c(?P<attributes>\s[^<>]*)?(?<!/)>(?P<content>.*?)</c>", re.DOTALL)
_ROW_OR_CELL = re.compile(rb"<(?P<tag>row|c)(?P<attributes>[\s/][^<>]*)?>")
_ADDRESS = re.compile(rb"""\sr=["'](?P<column>[A-Z]{0,9})(?P<row>\d{1,12})["']""")
_TYPE = re.compile(rb"""\st=["'](\w+)""")
_VALUE = re.compile(rb"<v\b[^<>]*>([^<]+)</v>")


def sheet_paths(archive: ZipFile) -> dict[str, str]:
    """Return the archive's member for each sheet's name."""
    targets = relationships(archive, "xl/_rels/workbook.xml.rels")
    paths = {}
    for sheet in _parse(archive, "xl/workbook.xml").iterfind(".//{*}sheet"):
        for attribute, value in sheet.items():
            if attribute.endswith("}id"):
                paths[sheet.attrib["name"]] = targets[value]
    return paths


def relationships(archive: ZipFile, path: str) -> dict[str, str]:
    """Return the archive's member for each id by which a workbook refers to one."""
    targets = {}
    for relationship in _parse(archive, path):
        target = posixpath.join("/xl", relationship.attrib["Target"])
        targets[relationship.attrib["Id"]] = posixpath.normpath(target).lstrip("/")
    return targets


def read_member(archive: ZipFile, path: str) -> bytes:
    """Return a member's content. Some programs write its name in another case, or with backslashes."""
    for name in archive.namelist():
        if name.replace("\\", "/").casefold() == path.casefold():
            return archive.read(name)
    raise KeyError(f"{path} is missing")


def sheet_xml(archive: ZipFile, path: str) -> bytes:
    """Return a sheet's XML, without the prefix that some programs give to its tags."""
    xml = read_member(archive, path)
    prefix = _PREFIX.search(xml, 0, xml.find(b"sheetData") + 20)
    if prefix:
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    return xml


def spanned_cells(xml: bytes) -> int:
    """Count the cells in the rectangle from A1 to the furthest filled ones, all of which the reader would allocate."""
    filled = _FILLED_CELL.findall(xml)
    columns = {column for column, _ in filled}
    rows = {row for _, row in filled}
    width = max((column_index(column.decode()) + 1 for column in columns), default=0)
    height = max(map(int, rows), default=0)
    return width * height


def percent_styles(archive: ZipFile) -> list[int]:
    """Return the numbers of the cell styles that show a percentage."""
    try:
        styles = _parse(archive, "xl/styles.xml")
    except KeyError:
        return []
    formats = set(_BUILT_IN_PERCENT_FORMATS)
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        if is_percent_format(custom.get("formatCode", "")):
            formats.add(custom.get("numFmtId", ""))
    return [
        number for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("numFmtId") in formats
    ]


def details(xml: bytes, percent_styles: list[int]) -> Details:
    """Return the errors and percentages of a sheet."""
    found = Details()
    cells = _Cells(xml)
    for position, cell in cells.around(_ERROR_TYPE):
        if _type(cell) == b"e":
            value = _VALUE.search(cell["content"])
            found.errors[position] = html.unescape(value[1].decode()) if value else "#ERROR!"

    if b"<f>" in xml or b"<f " in xml:
        for position, cell in cells.around(_FORMULA_WITHOUT_VALUE):
            is_empty_string = _type(cell) == b"str" and b"<v" in cell["content"]
            if not is_empty_string:
                found.errors[position] = NOT_CALCULATED

    if percent_styles:
        numbers = "|".join(map(str, percent_styles))
        for (_, column), cell in cells.around(re.compile(rf"""s=["'](?:{numbers})["']""".encode())):
            if column not in found.percentages and _type(cell) == b"n" and _VALUE.search(cell["content"]):
                found.percentages.add(column)
    return found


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
