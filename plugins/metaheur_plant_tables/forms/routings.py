"""Routings: tables with a row for each part, and the machines that it visits in one cell."""

import re
from collections.abc import Iterator

from metaheur import Row
from metaheur_plant_tables.evidence.values import Kind, is_nothing, kind_of
from metaheur_plant_tables.flows import Flows, Route, some
from metaheur_plant_tables.forms.joins import amount_fits
from metaheur_plant_tables.forms.loads import add_routes
from metaheur_plant_tables.forms.route_splitting import RouteSplitter, UnclearRouteError
from metaheur_plant_tables.reading import Context, Reading, Roles, assignments
from metaheur_plant_tables.tables.fits import Fit, fits
from metaheur_plant_tables.tables.row_choice import check_one_version
from metaheur_plant_tables.tables.table import Column, Table, filled

_PARTS_REPEAT = -2.0
_NO_LISTS = -2.0
_MARK_BETWEEN_NAMES = re.compile(r"\w\W+\w")


def routing_readings(table: Table, context: Context) -> Iterator[Reading]:
    """Yield the readings of a table as routings."""
    routings = fits(table, "routing", context.hints)
    for roles in row_roles(table, context, "routing", routings):
        column = roles["routing"].column
        has_lists = _runs_on(column) or any(map(_MARK_BETWEEN_NAMES.search, column.values))
        evidence = evidence_of_one_row_a_part(roles) + (0.0 if has_lists else _NO_LISTS)
        if has_lists or not column.mostly(Kind.WHOLE):
            yield Reading("routings", table, context, roles, evidence, _read)


def row_roles(table: Table, context: Context, role: str, candidates: list[Fit]) -> Iterator[Roles]:
    """Yield the roles that the columns could have, in any form with a row for each part."""
    if not candidates:
        return
    keys = {key: [fit for fit in fits(table, key, context.hints) if not fit.is_guess] for key in ("part", "order")}
    yield from assignments({role: candidates, **keys, **amount_fits(table, context)}, context.hints, required=(role,))


def evidence_of_one_row_a_part(roles: Roles) -> float:
    """Return what speaks against a row for each part or order: that most of them stand in several."""
    keys = [roles[role].column for role in ("part", "order") if role in roles]
    if keys and all(2 * len(key.names) <= len(key.table.body) for key in keys):
        return _PARTS_REPEAT
    return 0.0


def data_rows(reading: Reading) -> list[Row]:
    """Return the rows of a table with a row for each part, without the lone cells that head groups of them."""
    first_column = reading.table.columns[0]
    has_more_columns = len(reading.roles) > 1
    return [row for row in reading.table.body if not (has_more_columns and filled(row) == [first_column.cell(row)])]


def flows_of_rows(form: str, rows: list[Row], machines: list[list[str]], reading: Reading) -> Flows:
    """Return the flows of a table with a row for each part, given the machines of each row."""
    key = reading.roles.get("part") or reading.roles.get("order")
    routes = []
    for row, its_machines in zip(rows, machines, strict=True):
        part = key.column.cell(row) if key else ""
        routes.append(Route(str(part) or f"row {row.line}", its_machines, [row]))

    rows_of_part: dict[str, list[Row]] = {}
    for route in routes:
        rows_of_part.setdefault(route.part, []).extend(route.rows)
    if "order" not in reading.roles:
        check_one_version(reading.table, list(rows_of_part.values()), reading.hints)

    flows = Flows(f"{form} of {len(routes):,} parts")
    repeated = [part for part, its_rows in rows_of_part.items() if len(its_rows) > 1]
    if repeated and "order" not in reading.roles and reading.context.needs_amounts:
        flows.oddities.append(f"There are several routings for {some(repeated)}, and each counts in full.")
    return add_routes(flows, routes, reading)


def _runs_on(column: Column) -> bool:
    """In the last column, a routing whose commas are not quoted runs on through the cells to its right."""
    table = column.table
    is_last = column.index == len(table.header.cells) - 1
    return is_last and any(len(row.cells) > column.index + 1 for row in table.body)


def _read(reading: Reading) -> Flows:
    column = reading.column("routing")
    rows = data_rows(reading)
    runs_on = _runs_on(column)
    texts = [_routing_text(column, row, runs_on) for row in rows]
    splitter = RouteSplitter(texts, reading.context.known_machines, reading.hints.route_separator)

    machines = []
    for row, text in zip(rows, texts, strict=True):
        try:
            machines.append(splitter.split(text))
        except UnclearRouteError as error:
            raise column.error(str(error), row) from None
    flows = flows_of_rows("routings", rows, machines, reading)
    flows.remarks += splitter.remarks
    return flows


def _routing_text(column: Column, row: Row, runs_on: bool) -> str:
    text = column.text(row)
    if kind_of(text) in (Kind.DATE, Kind.DATE_AND_CLOCK) and re.search(r"\d{4}", text):
        raise column.error(f"{text[:10]} is a date. Did the spreadsheet turn a routing into one?", row)
    if not runs_on:
        column.table.check_width(row)
        return "" if is_nothing(text) else text
    cells = [column.table.sheet.text(row, index) for index in range(column.index, len(row.cells))]
    return " > ".join(cell for cell in cells if cell)
