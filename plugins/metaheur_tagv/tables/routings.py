"""Routings: tables with a row for each part, which gives its demand and the machines that it visits."""

import re
from collections.abc import Collection, Iterator

from metaheur import Row
from metaheur_tagv.tables.arcs import Flows, amount, is_blank_or_dash, remark_on_blanks, rows_with_amounts
from metaheur_tagv.tables.headers import Hints
from metaheur_tagv.tables.route_splitting import split_clearly, split_route
from metaheur_tagv.tables.table import Table, step_columns

_DATE = re.compile(r"\d{4}-\d\d-\d\d\b")
_LONGEST_QUOTE = 60


def read_routings(table: Table, hints: Hints, known_machines: Collection[str]) -> Flows:
    """Read a route from each row. It stands in one cell, or in the columns Op 1, Op 2 and so on."""
    rows = rows_with_amounts(table, hints, "demand")
    if "routing" in table.columns:
        routes = _routes_in_one_cell(table, hints, rows, known_machines)
    else:
        routes = _routes_in_step_columns(table, rows)

    flows = Flows(f"routings of {len(rows)} parts")
    for row, machines in zip(rows, routes, strict=True):
        demand = amount(table.sheet, row, table.columns["demand"])
        flows.add_route(machines, demand, row)
    remark_on_blanks(table, rows, "demand")
    return flows


def _routes_in_step_columns(table: Table, rows: list[Row]) -> Iterator[list[str]]:
    columns = step_columns(table.header)
    for row in rows:
        steps = [row.cell(column) for column in columns]
        yield [step for step in steps if not _is_unused_step(step)]


def _is_unused_step(cell: str) -> bool:
    return is_blank_or_dash(cell.lower().replace("n/a", ""))


def _routes_in_one_cell(
    table: Table, hints: Hints, rows: list[Row], known_machines: Collection[str]
) -> Iterator[list[str]]:
    column = table.columns["routing"]
    # In the last column, a routing whose commas are not quoted runs on through the cells to its right.
    may_run_on = column == len(table.header.cells) - 1
    if may_run_on:
        routes = [" > ".join(filter(None, row.cells[column:])) for row in rows]
    else:
        routes = [row.cell(column) for row in rows]
    sure_names = _sure_names(routes, known_machines)

    for row, route in zip(rows, routes, strict=True):
        table.text(row, "routing")  # refuses an empty cell
        if not may_run_on:
            table.check_width(row)
        date = _DATE.match(route)
        if date:
            cause = f"{date.group()} is a date. Did the spreadsheet turn a routing into one?"
            raise table.sheet.error(cause, row, column)

        machines = split_route(route, sure_names, hints.route_separator)
        if machines is None:
            cause = (
                f"cannot tell the machines of {route[:_LONGEST_QUOTE]!r} apart: "
                "a space or a dash may be part of a name. "
                "Put > between them, give a machines table, or --set problem.route_separator=space (or the mark)"
            )
            raise table.sheet.error(cause, row, column)
        yield machines


def _sure_names(routes: list[str], known_machines: Collection[str]) -> set[str]:
    """Return, casefolded, the names in the table of machines, or else those in the routes with a clear separator."""
    names = list(known_machines)
    if not names:
        for route in routes:
            names += split_clearly(route)
    return {name.casefold() for name in names}
