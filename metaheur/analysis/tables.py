"""A table, and its forms as CSV, Markdown and LaTeX. Users' text stays text in each."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from metaheur.analysis.greek import latex_of_letters
from metaheur.io.csv_writing import csv_text

_MARKDOWN_MARK = re.compile(r"[\\`*_\[\]<>|&$~]")
_LATEX_ESCAPES = str.maketrans(
    {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "|": r"\textbar{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "[": "{[}",  # at the start of a row, [ and * would be read as part of the \\ before them
        "*": "{*}",
        "\n": " ",
        **{mark: f"\\{mark}" for mark in "&%$#_{}"},
        **latex_of_letters(),
    }
)


def shown(value: Any) -> str:
    """Format a cell for people to read. A missing value is a dash."""
    if _is_missing(value):
        return "-"
    if not isinstance(value, float):
        return str(value)
    if value == 0:
        return "0"  # never -0
    if 1e5 <= abs(value) < 1e15:
        return f"{value:,.0f}"
    if abs(value) >= 100:
        return f"{value:,.6g}"
    return f"{value:.4g}"


@dataclass(frozen=True)
class Table:
    """A table of a report. Its files are named after it."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def numeric(self) -> list[bool]:
        """Say for each column whether it is free of text, and so aligned on the right."""
        return [not self._has_text(column) for column in range(len(self.header))]

    def cells(self) -> list[list[str]]:
        """Return the rows, formatted for people to read."""
        return [list(map(shown, row)) for row in self.rows]

    def csv(self) -> str:
        """Return the table as CSV, with numbers at their full precision."""
        rows: list[Sequence[Any]] = [self.header]
        for row in self.rows:
            rows.append([None if _is_missing(value) else value for value in row])
        return csv_text(rows)

    def markdown(self) -> str:
        """Return the table as Markdown."""
        alignments = ["---:" if numeric else "---" for numeric in self.numeric()]
        lines = [_markdown_row(self.header), _markdown_row(alignments)]
        lines += [_markdown_row(row) for row in self.cells()]
        return "\n".join(lines) + "\n"

    def latex(self) -> str:
        """Return the table as a LaTeX `tabular`."""
        alignments = "".join("r" if numeric else "l" for numeric in self.numeric())
        lines = [
            rf"\begin{{tabular}}{{{alignments}}}",
            r"\hline",
            _latex_row(self.header),
            r"\hline",
            *map(_latex_row, self.cells()),
            r"\hline",
            r"\end{tabular}",
        ]
        return "\n".join(lines) + "\n"

    def _has_text(self, column: int) -> bool:
        return any(isinstance(row[column], str) for row in self.rows)


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _markdown_row(cells: Sequence[str]) -> str:
    on_one_line = [" ".join(cell.split()) for cell in cells]
    escaped = [_MARKDOWN_MARK.sub(r"\\\g<0>", cell) for cell in on_one_line]
    return f"| {' | '.join(escaped)} |"


def _latex_row(cells: Sequence[str]) -> str:
    escaped = [cell.translate(_LATEX_ESCAPES) for cell in cells]
    return " & ".join(escaped) + r" \\"
