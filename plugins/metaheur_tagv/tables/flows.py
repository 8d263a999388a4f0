"""Recognises the form in which a table gives flows, and reads the forms that have named columns."""

import math
import re
from collections.abc import Callable, Collection, Iterator
from functools import partial

from metaheur import Row, Sheet, header_key, is_total
from metaheur_tagv.tables.arcs import NOTHING, Arc, Flows, amount
from metaheur_tagv.tables.chart import find_chart, read_chart
from metaheur_tagv.tables.headers import Hints, Table, find_table, step_columns
from metaheur_tagv.tables.route_splitting import split_clearly, split_route

Reader = Callable[[Collection[str]], Flows]
"""Reads a recognised table, given the machines' names where another table lists them."""


FORMS = (("from", "to", "flow"), ("part", "demand", "routing"), ("part", "machine", "demand"))


def recognise_flows(sheet: Sheet, hints: Hints) -> Reader | None:
    if table := find_table(sheet, hints, ("from", "to", "flow")):
        return partial(_arcs, table, hints)
    if (table := find_table(sheet, hints, ("part", "demand"))) and len(step_columns(table.header)) > 1:
        return partial(_routings, table, hints)
    table = find_table(sheet, hints, ("part", "machine", "demand"), ("operation",))
    if table and _has_a_row_an_operation(table):
        return partial(_operations, table, hints)
    if table := find_table(sheet, hints, ("demand", "routing"), ("part",)):
        return partial(_routings, table, hints)
    if table := find_chart(sheet):
        return partial(read_chart, table, hints)
    return None


def _rows(table: Table, hints: Hints, role: str) -> list[Row]:
    rows = table.body()
    table.sheet.settle_decimal_mark((row.cell(table.columns[role]) for row in rows), hints.decimal)
    return rows


def _arcs(table: Table, hints: Hints, known: Collection[str]) -> Flows:
    flows, rows, column = Flows("a list of arcs"), _rows(table, hints, "flow"), table.columns["flow"]
    for row in rows:
        table.check_width(row)
        flows.arcs.append(Arc(table.text(row, "from"), table.text(row, "to"), amount(table.sheet, row, column), row))
    _remark_on_blanks(table, rows, column)
    for last in flows.arcs[-1:]:
        is_sum = math.isclose(2 * last.flow, sum(arc.flow for arc in flows.arcs))
        if is_sum and is_total(f"{last.source} {last.target}", among_words=True):
            table.sheet.remarks.append(f"the total in row {flows.arcs.pop().row.line} left out")
    return flows


def _remark_on_blanks(table: Table, rows: list[Row], column: int) -> None:
    if blanks := [row.line for row in rows if not row.cell(column)]:
        table.sheet.remarks.append(
            f"{len(blanks)} blank {table.header.cells[column]!r} taken as 0, first in row {blanks[0]}"
        )


def _routings(table: Table, hints: Hints, known: Collection[str]) -> Flows:
    rows = _rows(table, hints, "demand")
    flows = Flows(f"routings of {len(rows)} parts")
    for row, machines in zip(rows, _routes(table, hints, rows, known), strict=True):
        flows.add_route(machines, amount(table.sheet, row, table.columns["demand"]), row)
    _remark_on_blanks(table, rows, table.columns["demand"])
    return flows


def _routes(table: Table, hints: Hints, rows: list[Row], known: Collection[str]) -> Iterator[list[str]]:
    if "routing" not in table.columns:
        steps = step_columns(table.header)
        yield from (
            [row.cell(step) for step in steps if not NOTHING.fullmatch(row.cell(step).lower().replace("n/a", ""))]
            for row in rows
        )
        return
    column = table.columns["routing"]
    spills = column == len(table.header.cells) - 1  # a routing may run on through the cells to its right
    written = [" > ".join(filter(None, row.cells[column:])) if spills else row.cell(column) for row in rows]
    sure = {name.casefold() for name in known or (name for route in written for name in split_clearly(route) or [])}
    for row, route in zip(rows, written, strict=True):
        table.text(row, "routing")
        if not spills:
            table.check_width(row)
        if re.match(r"\d{4}-\d\d-\d\d\b", route):
            raise table.sheet.error(
                f"{route[:10]} is a date. Did the spreadsheet turn a routing into one?", row, column
            )
        machines = split_route(route, sure, hints.route_separator)
        if machines is None:
            raise table.sheet.error(
                f"cannot tell the machines of {route[:60]!r} apart: a space or a dash may be part of a name. "
                "Put > between them, give a machines table, or --set problem.route_separator=space (or the mark)",
                row,
                column,
            )
        yield machines


def _has_a_row_an_operation(table: Table) -> bool:
    """A header such as 'Machine sequence' names a whole routing."""
    words = header_key(table.header.cells[table.columns["machine"]]).split()
    parts = [row.cell(table.columns["part"]) for row in table.sheet.rows if row.line > table.header.line]
    return not {"sequence", "routing", "route", "path"} & set(words) and ("" in parts or len(set(parts)) < len(parts))


def _operations(table: Table, hints: Hints, known: Collection[str]) -> Flows:
    """A part and its demand need to stand only in the part's first row."""
    sheet, columns, rows = table.sheet, table.columns, _rows(table, hints, "demand")
    parts: dict[str, list[Row]] = {}
    part = table.text(rows[0], "part") if rows else ""
    for row in rows:
        table.check_width(row)
        part = row.cell(columns["part"]) or part
        parts.setdefault(part.casefold(), []).append(row)
    flows = Flows(f"operations of {len(parts)} parts")
    for steps in parts.values():
        given = [row for row in steps if not NOTHING.fullmatch(row.cell(columns["demand"]))]
        if not given and not steps[0].cell(columns["demand"]):
            raise sheet.error("this part has no demand", steps[0], columns["demand"])
        demand = amount(sheet, (given or steps)[0], columns["demand"])
        if other := next((row for row in given if amount(sheet, row, columns["demand"]) != demand), None):
            raise sheet.error(f"this part has another demand in row {given[0].line}", other, columns["demand"])
        flows.add_route([table.text(row, "machine") for row in _in_order(table, steps)], demand, steps[0])
    return flows


def _in_order(table: Table, steps: list[Row]) -> list[Row]:
    """By the operations' numbers. Where they have names instead, the rows' order counts."""
    if "operation" not in table.columns:
        return steps
    column = table.columns["operation"]
    numbers = [re.fullmatch(r"(?i)(?:op|step)?[ .-]*(\d{1,9}(?:[.,]\d+)?)", row.cell(column)) for row in steps]
    if not any(numbers):
        return steps
    ordered: dict[float, Row] = {}
    for number, row in zip(numbers, steps, strict=True):
        if not number:
            raise table.sheet.error("this operation has no number, though others of its part have", row, column)
        if (first := ordered.setdefault(float(number[1].replace(",", ".")), row)) is not row:
            raise table.sheet.error(f"this part has the same operation in row {first.line}", row, column)
    return [ordered[number] for number in sorted(ordered)]
