"""Flows as they are read, before their machines are numbered."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from metaheur import Row, Sheet
from metaheur_tagv.model.plant import LARGEST_VALUE

DECIMAL_REMEDY = "Say which with --set problem.decimal=point or =comma"
NOTHING = re.compile(r"[-–—−.·]*")


class Arc(NamedTuple):
    source: str
    target: str
    flow: float
    row: Row


@dataclass
class Flows:
    form: str
    arcs: list[Arc] = field(default_factory=list)
    """A machine without flow is an arc from itself to itself."""
    declared: list[str] = field(default_factory=list)
    """Names that the table gives as different machines."""

    def add_route(self, machines: list[str], demand: float, row: Row) -> None:
        self.arcs += [Arc(source, target, demand, row) for source, target in pairwise(machines[:1] + machines)]


def amount(sheet: Sheet, row: Row, column: int) -> float:
    """A blank or a dash is no flow."""
    if NOTHING.fullmatch(row.cell(column)):
        return 0.0
    value = sheet.number(row, column, DECIMAL_REMEDY)
    if not 0 <= value <= LARGEST_VALUE:
        raise sheet.error(f"{row.cell(column)} is {'negative' if value < 0 else 'too large'}", row, column)
    return value
