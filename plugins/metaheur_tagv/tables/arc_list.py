"""Lists of arcs: tables with the columns from, to and flow."""

import math
from collections.abc import Collection

from metaheur import is_total
from metaheur_tagv.tables.arcs import Arc, Flows, amount, remark_on_blanks, rows_with_amounts
from metaheur_tagv.tables.headers import Hints
from metaheur_tagv.tables.table import Table


def read_arc_list(table: Table, hints: Hints, known_machines: Collection[str]) -> Flows:
    """Read an arc from each row."""
    rows = rows_with_amounts(table, hints, "flow")
    arcs = []
    for row in rows:
        table.check_width(row)
        source = table.text(row, "from")
        target = table.text(row, "to")
        flow = amount(table.sheet, row, table.columns["flow"])
        arcs.append(Arc(source, target, flow, row))
    remark_on_blanks(table, rows, "flow")

    if arcs and _ends_in_total(arcs):
        total = arcs.pop()
        table.sheet.remarks.append(f"the total in row {total.row.line} left out")
    return Flows("a list of arcs", arcs)


def _ends_in_total(arcs: list[Arc]) -> bool:
    """Say whether the last arc is a total such as "Total, All, 2461": it says so, and is the sum of the others."""
    last = arcs[-1]
    sum_with_last = sum(arc.flow for arc in arcs)
    is_sum_of_others = math.isclose(2 * last.flow, sum_with_last)
    return is_sum_of_others and is_total(f"{last.source} {last.target}", among_words=True)
