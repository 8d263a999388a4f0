"""Tables of operations, with a row for each step of each part."""

import re
from collections.abc import Collection

from metaheur import Row, header_key
from metaheur_tagv.tables.arcs import Flows, amount, is_blank_or_dash, rows_with_amounts
from metaheur_tagv.tables.headers import Hints
from metaheur_tagv.tables.table import Table

_WORDS_FOR_A_ROUTING = {"sequence", "routing", "route", "path"}
_OPERATION_NUMBER = re.compile(r"(?i)(?:op|step)?[ .-]*(?P<number>\d{1,9}(?:[.,]\d+)?)")


def has_row_for_each_operation(table: Table) -> bool:
    """Say whether a table with the columns part, machine and demand lists operations, and not whole routings."""
    machine_words = header_key(table.heading("machine")).split()
    if _WORDS_FOR_A_ROUTING.intersection(machine_words):  # as in "Machine sequence"
        return False
    # A part with several rows is either named again, or left blank.
    parts = [table.cell(row, "part") for row in table.rows_below_header()]
    return "" in parts or len(set(parts)) < len(parts)


def read_operations(table: Table, hints: Hints, known_machines: Collection[str]) -> Flows:
    """Read a route from each part's rows. The part and its demand need to stand only in the first of them."""
    rows = rows_with_amounts(table, hints, "demand")
    rows_by_part = _rows_by_part(table, rows)

    flows = Flows(f"operations of {len(rows_by_part)} parts")
    for operations in rows_by_part.values():
        demand = _demand(table, operations)
        machines = [table.text(row, "machine") for row in _in_order(table, operations)]
        flows.add_route(machines, demand, operations[0])
    return flows


def _rows_by_part(table: Table, rows: list[Row]) -> dict[str, list[Row]]:
    """Group the rows by their part. A row without one belongs to the part above."""
    if not rows:
        return {}
    rows_by_part: dict[str, list[Row]] = {}
    part = table.text(rows[0], "part")
    for row in rows:
        table.check_width(row)
        part = table.cell(row, "part") or part
        rows_by_part.setdefault(part.casefold(), []).append(row)
    return rows_by_part


def _demand(table: Table, operations: list[Row]) -> float:
    """Return a part's demand, on which all of its rows that give one have to agree."""
    sheet = table.sheet
    column = table.columns["demand"]
    with_demand = [row for row in operations if not is_blank_or_dash(row.cell(column))]
    if not with_demand:
        if not operations[0].cell(column):
            raise sheet.error("this part has no demand", operations[0], column)
        return 0.0  # a dash

    first, *others = with_demand
    demand = amount(sheet, first, column)
    for row in others:
        if amount(sheet, row, column) != demand:
            raise sheet.error(f"this part has another demand in row {first.line}", row, column)
    return demand


def _in_order(table: Table, operations: list[Row]) -> list[Row]:
    """Sort a part's operations by their numbers. Where they have none, the order of the rows counts."""
    if "operation" not in table.columns:
        return operations
    column = table.columns["operation"]
    numbers = [_operation_number(row.cell(column)) for row in operations]
    if all(number is None for number in numbers):
        return operations

    by_number: dict[float, Row] = {}
    for number, row in zip(numbers, operations, strict=True):
        if number is None:
            raise table.sheet.error("this operation has no number, though others of its part have", row, column)
        if number in by_number:
            raise table.sheet.error(f"this part has the same operation in row {by_number[number].line}", row, column)
        by_number[number] = row
    return [by_number[number] for number in sorted(by_number)]


def _operation_number(cell: str) -> float | None:
    match = _OPERATION_NUMBER.fullmatch(cell)
    if not match:
        return None
    return float(match["number"].replace(",", "."))
