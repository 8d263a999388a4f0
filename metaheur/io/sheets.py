"""Tables as people save them: CSV with any separator, or a workbook."""

import csv
import io
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from metaheur.common.errors import InputError, brief
from metaheur.io.input_file import InputFile
from metaheur.io.numerals import Numeric, is_ambiguous, proven_mark, to_number
from metaheur.io.workbooks import MAX_CELLS, WORKBOOK_STARTS, read_workbook

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_TOTAL_WORD = r"(?:(?:sub)?totals?|sum|\w*summe|gesamt(?:ergebnis)?|totale|totaux|somme|suma|σ)"
_TOTAL = re.compile(rf"(?:grand |row |column )?{_TOTAL_WORD}(?: (?:in|out|from|to|flows?|trips|general|gesamt))?")


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Trimmed, and without empty cells at the end."""

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Sheet:
    """A table's rows that are not empty."""

    file: InputFile
    rows: list[Row]
    name: str | None = None
    separator: str | None = None
    remarks: list[str] = field(default_factory=list)
    """What had to be worked out in reading it."""
    _mark: str | None = None

    def error(self, cause: str, row: Row | None = None, column: int | None = None) -> InputError:
        places = [
            f"sheet {self.name!r}" if self.name else "",
            f"{'row' if self.name else 'line'} {row.line}" if row else "",
            f"column {column + 1}" if column is not None else "",
        ]
        return self.file.error(cause, ", ".join(filter(None, places)) or None)

    def settle_decimal_mark(self, cells: Iterable[str], given: str | None = None) -> None:
        """Work the mark out from the cells that should hold numbers, unless it is given as "point" or "comma"."""
        marked = [cell for cell in cells if ("." in cell or "," in cell) and not isinstance(cell, Numeric)]
        self._mark = {"point": ".", "comma": ",", None: None}[given] or proven_mark(marked)
        if not self._mark and marked:
            # Spreadsheets separate by commas where the mark is a point, and by semicolons where it is a comma.
            only_commas, only_points = (all(mark not in cell for cell in marked) for mark in ".,")
            if self.separator == "," or (only_points and self.separator != ";"):
                self._mark = "."
            elif self.separator == ";" and only_commas:
                self._mark = ","
        if self._mark and (example := next((cell for cell in marked if "," in cell or self._mark == ","), None)):
            value = to_number(example, self._mark)
            self.remarks += [] if value is None else [f"{example} taken as {value:.12g}"]

    def number(self, row: Row, column: int, remedy: str = "Save the table without thousands separators") -> float:
        cell = row.cell(column)
        if not self._mark and is_ambiguous(cell):
            whole, fraction = re.split("[.,]", cell)
            raise self.error(f"{cell} could be {whole}{fraction} or a fraction. {remedy}", row, column)
        value = to_number(cell, self._mark or ".")
        if value is None or not math.isfinite(value):
            raise self.error(f"{brief(str(cell))} is not a number" if cell else "a number is missing", row, column)
        return value


def read_sheets(file: InputFile) -> list[Sheet]:
    """Every sheet of a workbook, or the one table of a text file. The content decides which it is."""
    sheets = list(_workbook(file)) if file.content.startswith(WORKBOOK_STARTS) else [_delimited(file)]
    if not (filled := [sheet for sheet in sheets if sheet.rows]):
        raise file.error("is empty")
    return filled


def header_key(header: str) -> str:
    """A header without its case, accents, punctuation and bracketed units."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", re.sub(r"[(\[][^)\]]*[)\]]", " ", header[:200]))
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", bare))


def is_total(label: str, among_words: bool = False) -> bool:
    """Whether a label says "total" and no more or, with `among_words`, says it at all."""
    key = header_key(label.replace("∑", "σ"))
    return any(map(_TOTAL.fullmatch, key.split() if among_words else [key]))


def _row(line: int, cells: Iterable[str]) -> Row:
    tidy = [
        c if isinstance(c, Numeric) else unicodedata.normalize("NFC", " ".join(c.split()).strip("\u200b\ufeff"))
        for c in cells
    ]
    while tidy and not tidy[-1]:
        tidy.pop()
    return Row(line, tidy)


def _delimited(file: InputFile) -> Sheet:
    text = file.text()
    declared = re.match(r'"?sep=([^\n"])"?[^\n]*', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _likeliest_separator(text)
    if text.count(separator) + text.count("\n") > MAX_CELLS:
        raise file.error(f"has more than the limit of {MAX_CELLS:,} cells")
    reader, rows, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), [], 1
    try:
        for cells in reader:
            if (row := _row(line, cells)).cells:
                rows.append(row)
            line = reader.line_num + 1
    except csv.Error as error:
        raise file.error(f"{error}. Is a quote left open?", line) from None
    remarks = [_SEPARATORS.get(separator, repr(separator))] if separator != "," else []
    return Sheet(
        file, rows, separator=separator, remarks=remarks + ([] if "utf-8" in file.encoding else [file.encoding])
    )


def _likeliest_separator(text: str) -> str:
    """Commas also serve inside numbers and routes, so another mark wins unless it misses lines that commas split."""
    lines = [line for line in re.sub(r'"[^"]*"', "", text[:200_000]).split("\n") if line.strip()][:200]
    split = {mark: {place for place, line in enumerate(lines) if mark in line.strip(" ")} for mark in _SEPARATORS}
    most = max(map(len, split.values()))
    for mark, found in split.items():
        if found and 2 * len(found) >= most and not any(found < others for others in split.values()):
            return mark
    widths = Counter(len(line.split()) for line in lines)
    return " " if any(width > 1 and count > 0.6 * len(lines) for width, count in widths.items()) else ","


def _workbook(file: InputFile) -> Iterator[Sheet]:
    tables, remarks = read_workbook(file)
    for name, table in tables.items():
        rows = (_row(line, cells) for line, cells in enumerate(table, 1))
        yield Sheet(file, [row for row in rows if row.cells], name, remarks=list(remarks))
