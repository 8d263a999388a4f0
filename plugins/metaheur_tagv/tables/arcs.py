"""Flows as they are read, before their machines are numbered, and the reading of amounts, which all forms share."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from metaheur import Row, Sheet
from metaheur_tagv.model.plant import LARGEST_VALUE
from metaheur_tagv.tables.headers import Hints
from metaheur_tagv.tables.table import Table

DECIMAL_REMEDY = "Say which with --set problem.decimal=point or =comma"

_BLANK_OR_DASH = re.compile(r"[-–—−.·]*")


class Arc(NamedTuple):
    """A flow from one named machine to another, with the row that gives it."""

    source: str
    target: str
    flow: float
    row: Row


@dataclass
class Flows:
    """All that a table of flows says."""

    form: str
    """The table's form in words, such as "a from-to chart"."""
    arcs: list[Arc] = field(default_factory=list)
    """The flows. An arc from a machine to itself only makes the machine known."""
    declared: list[str] = field(default_factory=list)
    """Names that the table gives as different machines."""

    def add_machine(self, name: str, row: Row) -> None:
        """Make a machine known, even if it has no flow."""
        self.arcs.append(Arc(name, name, 0.0, row))

    def add_route(self, machines: list[str], demand: float, row: Row) -> None:
        """Add a part's demand as a flow from each of its machines to the next."""
        # The first machine stands twice, so that a route of one machine makes it known.
        for source, target in pairwise(machines[:1] + machines):
            self.arcs.append(Arc(source, target, demand, row))


def is_blank_or_dash(cell: str) -> bool:
    """Say whether a cell is empty, or holds only the dashes or dots that people write for nothing."""
    return bool(_BLANK_OR_DASH.fullmatch(cell))


def amount(sheet: Sheet, row: Row, column: int) -> float:
    """Return the flow or the demand in a cell. A blank or a dash is 0."""
    cell = row.cell(column)
    if is_blank_or_dash(cell):
        return 0.0
    value = sheet.number(row, column, DECIMAL_REMEDY)
    if value < 0:
        raise sheet.error(f"{cell} is negative", row, column)
    if value > LARGEST_VALUE:
        raise sheet.error(f"{cell} is too large", row, column)
    return value


def rows_with_amounts(table: Table, hints: Hints, role: str) -> list[Row]:
    """Return the table's rows of data, and settle the decimal mark from their amounts in this role's column."""
    rows = table.body()
    amounts = [table.cell(row, role) for row in rows]
    table.sheet.settle_decimal_mark(amounts, hints.decimal)
    return rows


def remark_on_blanks(table: Table, rows: list[Row], role: str) -> None:
    """Add to the sheet's remarks how many amounts in this role's column are blank."""
    blanks = [row for row in rows if not table.cell(row, role)]
    if blanks:
        heading = table.heading(role)
        table.sheet.remarks.append(f"{len(blanks)} blank {heading!r} taken as 0, first in row {blanks[0].line}")
