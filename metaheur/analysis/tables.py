"""A table, and its forms as CSV, Markdown and LaTeX. Users' text stays text in each."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from metaheur.io.csv_writing import csv_text

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}", "\n": " "}
_LATEX |= {mark: f"\\{mark}" for mark in "&%$#_{}"}
_LATEX |= {"α": r"$\alpha$", "β": r"$\beta$", "ρ": r"$\rho$", "τ": r"$\tau$", "η": r"$\eta$", "Φ": r"$\Phi$"}


def shown(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, float):
        return (
            f"{value:,.0f}"
            if 1e5 <= abs(value) < 1e15
            else f"{value + 0.0:,.6g}"
            if abs(value) >= 100
            else f"{value + 0.0:.4g}"
        )
    return str(value)


@dataclass(frozen=True)
class Table:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def numeric(self) -> list[bool]:
        return [not any(isinstance(row[column], str) for row in self.rows) for column in range(len(self.header))]

    def cells(self) -> list[list[str]]:
        return [[shown(value) for value in row] for row in self.rows]

    def csv(self) -> str:
        return csv_text([self.header, *([None if v != v else v for v in row] for row in self.rows)])

    def markdown(self) -> str:
        head, *body = (
            [re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", " ".join(c.split())) for c in row]
            for row in [self.header, *self.cells()]
        )
        rule = ["---:" if numeric else "---" for numeric in self.numeric()]
        return "".join(f"| {' | '.join(row)} |\n" for row in [head, rule, *body])

    def latex(self) -> str:
        head, *body = (
            " & ".join(c.translate(str.maketrans(_LATEX)) for c in row) + r" \\" for row in [self.header, *self.cells()]
        )
        columns = "".join("r" if numeric else "l" for numeric in self.numeric())
        return "\n".join(
            [rf"\begin{{tabular}}{{{columns}}}", r"\hline", head, r"\hline", *body, r"\hline", "\\end{tabular}\n"]
        )
