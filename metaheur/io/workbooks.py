"""The cells of a workbook, as text."""

import io
import re
import zipfile
from typing import Any

from metaheur.common.errors import InputError, brief
from metaheur.io.input_file import MAX_FILE_BYTES, InputFile
from metaheur.io.numerals import Numeric

MAX_CELLS = 25_000_000
WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_workbook(file: InputFile) -> tuple[dict[str, list[list[str]]], list[str]]:
    """Each sheet's rows, and remarks on the file."""
    from python_calamine import CalamineWorkbook

    try:
        remarks = _inspect_archive(file) if file.content.startswith(WORKBOOK_STARTS[0]) else []
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        tables = {name: _cells(book.get_sheet_by_name(name)) for name in book.sheet_names}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the reader is no Exception
        raise file.error(f"cannot be read as a workbook: {brief(str(error))}") from None
    return tables, remarks


def _cells(sheet: Any) -> list[list[str]]:
    """A cell that is merged down a column stands in each of its rows."""
    table: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        for row in table[top + 1 : bottom + 1] if left == right else ():
            row[left : left + 1] = table[top][left : left + 1]
    return [list(map(_as_text, row)) for row in table]


def _inspect_archive(file: InputFile) -> list[str]:
    """Check sizes first, as the reader lays out the whole rectangle up to the furthest cell. Returns remarks."""
    uncalculated = False
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 2 * MAX_FILE_BYTES:
            raise file.error(f"unpacks to more than the limit of {2 * MAX_FILE_BYTES >> 20} MB")
        for name in (name for name in archive.namelist() if "worksheets/" in name):
            content = archive.read(name)
            uncalculated |= bool(re.search(rb"</f>(?:<v ?/>|<v></v>)?</c>", content))
            filled = re.findall(rb'<(?:\w+:)?c [^<>]*?r="([A-Z]{1,9})(\d{1,12})"[^<>]*(?<!/)>', content)
            letters = max((column for column, _ in filled), key=lambda column: (len(column), column), default=b"")
            width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
            if width * max((int(row) for _, row in filled), default=0) > MAX_CELLS:
                raise file.error(f"has a sheet that spans more than the limit of {MAX_CELLS:,} cells")
    return ["formulas that were never calculated count as blank"] * uncalculated


def _as_text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return Numeric(repr(value).removesuffix(".0"))
