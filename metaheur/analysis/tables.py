"""A table, and its forms as CSV, Markdown and a bare LaTeX `tabular`. Users' text stays text in each."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from metaheur.analysis.formats import MISSING, Notation, is_missing
from metaheur.analysis.latex_text import escaped
from metaheur.io.csv_writing import csv_text

_MARKDOWN_MARK = re.compile(r"[\\`*_\[\]<>|&$~]")
_SIGNIFICANT_DIGITS = 4
_ROUNDING = 1e-15  # a smaller share of a column's largest number has no say in its notation


class Cell(NamedTuple):
    """A cell as people read it. In the rows of a table, it stands for a figure that is already formatted."""

    text: str
    bold: bool = False
    mark: str = ""
    """A sign after the figure: "+", "=" or "−"."""


@dataclass(frozen=True)
class Table:
    """A table of a report. Its files are named after it."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    caption: str = ""
    key_columns: int = 1
    """How many columns on the left say what a row is about. Each block of a wide table repeats them."""
    summary_rows: int = 0
    """How many rows at the end sum up the others."""
    for_programs: "Table | None" = None
    """The table that the CSV file holds, where the rows of this one are formatted for people."""

    @cached_property
    def numeric(self) -> list[bool]:
        """Whether each column is free of text, and so aligned on the right."""
        return [not any(isinstance(value, str) for value in column) for column in self._columns]

    @cached_property
    def cells(self) -> list[list[Cell]]:
        """The rows, formatted for people to read. The numbers of a column have the same decimals."""
        columns = [_formatted(column) for column in self._columns]
        return [list(row) for row in zip(*columns, strict=True)]

    @property
    def first_summary_row(self) -> int:
        """The index of the first row that sums up, or the number of rows if there is none."""
        return len(self.rows) - self.summary_rows

    def csv(self) -> str:
        """Return the table as CSV, with numbers at their full precision."""
        if self.for_programs:
            return self.for_programs.csv()
        rows: list[Sequence[Any]] = [self.header]
        for row in self.rows:
            rows.append([None if is_missing(value) else value for value in row])
        return csv_text(rows)

    def markdown(self) -> str:
        """Return the table as Markdown. If it has marks, its caption follows, to explain them."""
        alignments = ["---:" if numeric else "---" for numeric in self.numeric]
        rows = [[_markdown_text(name) for name in self.header], alignments]
        rows += [[_markdown_cell(cell) for cell in row] for row in self.cells]
        lines = [f"| {' | '.join(row)} |" for row in rows]
        if any(cell.mark for row in self.cells for cell in row):
            lines += ["", _markdown_text(self.caption)]
        return "\n".join(lines) + "\n"

    def latex(self) -> str:
        """Return the table as one LaTeX `tabular`, which needs no package."""
        alignments = "".join("r" if numeric else "l" for numeric in self.numeric)
        body = [latex_row([latex_cell(cell, escaped(cell.text)) for cell in row]) for row in self.cells]
        if self.summary_rows:
            body.insert(self.first_summary_row, r"\hline")
        lines = [
            rf"\begin{{tabular}}{{{alignments}}}",
            r"\hline",
            latex_row([escaped(name) for name in self.header]),
            r"\hline",
            *body,
            r"\hline",
            r"\end{tabular}",
        ]
        return "\n".join(lines) + "\n"

    @cached_property
    def _columns(self) -> list[list[Any]]:
        return [[row[index] for row in self.rows] for index in range(len(self.header))]


def latex_cell(cell: Cell, text: str) -> str:
    """Add a cell's weight and mark to its text, which is already LaTeX."""
    if cell.bold:
        text = rf"\textbf{{{text}}}"
    if cell.mark:
        text += f"~${cell.mark.replace('−', '-')}$"
    return text


def latex_row(cells: Sequence[str]) -> str:
    """Join cells that are already LaTeX."""
    return " & ".join(cells) + r" \\"


def _formatted(column: list[Any]) -> list[Cell]:
    sizes = [abs(value) for value in column if isinstance(value, float) and math.isfinite(value)]
    noise = _ROUNDING * max(sizes, default=0)
    notation = Notation.suiting([size for size in sizes if size > noise], _SIGNIFICANT_DIGITS)
    return [_as_cell(value, notation) for value in column]


def _as_cell(value: Any, notation: Notation) -> Cell:
    if isinstance(value, Cell):
        return value
    if is_missing(value):
        return Cell(MISSING)
    if isinstance(value, float):
        return Cell(notation(value))
    return Cell(str(value))


def _markdown_cell(cell: Cell) -> str:
    text = _markdown_text(cell.text)
    if cell.bold:
        text = f"**{text}**"
    return f"{text} {cell.mark}".rstrip()


def _markdown_text(text: str) -> str:
    on_one_line = " ".join(text.split())
    return _MARKDOWN_MARK.sub(r"\\\g<0>", on_one_line)
