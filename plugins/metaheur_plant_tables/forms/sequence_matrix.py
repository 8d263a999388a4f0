"""Sequence matrices: a row for each part, a column for each machine, and in the cells the order of the visits."""

import re
from collections.abc import Iterator
from itertools import groupby

from metaheur import Row, header_key, is_total
from metaheur_plant_tables.evidence.headers import SURE, is_unknown, names_parts, plainly_means, step_family
from metaheur_plant_tables.evidence.values import TIMES, is_nothing
from metaheur_plant_tables.evidence.vocabulary import SYNONYMS
from metaheur_plant_tables.flows import Flows
from metaheur_plant_tables.forms.routings import data_rows, evidence_of_one_row_a_part, flows_of_rows, row_roles
from metaheur_plant_tables.reading import Context, Reading
from metaheur_plant_tables.tables.chart_sides import find_sides
from metaheur_plant_tables.tables.fits import Fit
from metaheur_plant_tables.tables.table import Column, Table
from metaheur_plant_tables.tables.turned import turned

_STEP_NUMBERS = re.compile(r"\d{1,4}(?:\.0)?(?:\s*[,;/&+ ]\s*\d{1,4})*")
_FEWEST_MACHINES = 3
_MACHINES = tuple(SYNONYMS["machine"].sure)
_MOST_TURNED = 300
_MOST_TRIMMED = 8
_LEAST_SHARE_IN_ORDER = 0.7
_SAMPLED_ROWS = 200
_IN_ORDER = 1.0
_HEADERS_SAY_STEP = -2.0


def sequence_readings(table: Table, context: Context) -> Iterator[Reading]:
    """Yield the readings of a table as a sequence matrix."""
    columns = _machine_columns(table)
    if not columns:
        return
    family = step_family(columns[0].label) or "#"
    says_step = family != "#" and not plainly_means(family, "machine")
    fit = Fit(columns[0], SURE + _IN_ORDER + (_HEADERS_SAY_STEP if says_step else 0.0))
    for roles in row_roles(table, context, "steps", [fit]):
        if not any(other.column in columns for role, other in roles.items() if role != "steps"):
            yield Reading(
                "sequence-matrix", table, context, roles, evidence_of_one_row_a_part(roles), _read, [], columns
            )


def with_parts_in_rows(table: Table) -> Table:
    """Turn a sequence matrix that has the machines down its side. Return any other table as it is."""
    corner = table.columns[0].heading
    if not header_key(corner).startswith(_MACHINES) or not _FEWEST_MACHINES <= len(table.body) <= _MOST_TURNED:
        return table
    is_chart = find_sides(table.header, table.rows) and not names_parts(corner)
    if is_chart or any(plainly_means(column.label) for column in table.columns[1:]):
        return table
    by_part = turned(table, "Part")
    return by_part if 2 * len(_machine_columns(by_part)) > len(table.body) else table


def _machine_columns(table: Table) -> list[Column]:
    """Return the widest run of columns in which most rows count their steps: 1, 2, 3 or 10, 20, 30."""
    candidates = [column for column in table.columns if not _is_something_else(column)]
    runs = [list(run) for holds_steps, run in groupby(candidates, _holds_step_numbers) if holds_steps]
    widest: list[Column] = []
    for run in runs:
        for start in range(_MOST_TRIMMED + 1):
            for end in range(len(run), len(run) - _MOST_TRIMMED - 1, -1):
                columns = run[start : max(0, end)]
                if len(columns) >= max(_FEWEST_MACHINES, len(widest) + 1) and _count_steps(table, columns):
                    widest = columns
    return widest


def _is_something_else(column: Column) -> bool:
    if is_total(column.heading) or plainly_means(column.label, "part", "order", "demand", "container"):
        return True
    if column.mostly(*TIMES):
        return True
    return not column.values and not is_unknown(column.label) and not step_family(column.label)


def _holds_step_numbers(column: Column) -> bool:
    sample = column.values[:_SAMPLED_ROWS]
    return 2 * sum(bool(_STEP_NUMBERS.fullmatch(value)) for value in sample) >= len(sample)


def _count_steps(table: Table, columns: list[Column]) -> bool:
    rows = table.body[:_SAMPLED_ROWS]
    steps = [sorted(number for column in columns for number in _numbers(row.cell(column.index))) for row in rows]
    routes = [numbers for numbers in steps if numbers]
    in_order = [numbers for numbers in routes if _counts_up(numbers)]
    return any(len(numbers) > 1 for numbers in in_order) and len(in_order) >= _LEAST_SHARE_IN_ORDER * len(routes)


def _counts_up(numbers: list[int]) -> bool:
    return any(numbers == [stride * (step + 1) for step in range(len(numbers))] for stride in (1, 5, 10, 100))


def _numbers(cell: str) -> list[int]:
    """A machine that is visited twice has two numbers. A 0 is no visit."""
    if not _STEP_NUMBERS.fullmatch(cell):
        return []
    return [int(number) for number in re.findall(r"\d+", cell.removesuffix(".0")) if int(number)]


def _read(reading: Reading) -> Flows:
    rows = data_rows(reading)
    flows = flows_of_rows("a sequence matrix", rows, [_route(reading, row) for row in rows], reading)
    flows.declared = [column.heading for column in reading.spread]
    for name in flows.declared:
        flows.add_machine(name, reading.table.header)
    return flows


def _route(reading: Reading, row: Row) -> list[str]:
    reading.table.check_width(row)
    machine_of_step: dict[int, str] = {}
    for column in reading.spread:
        cell = column.cell(row)
        if not is_nothing(cell) and not _STEP_NUMBERS.fullmatch(cell):
            raise column.error(f"{cell!r} is not the number of a step", row)
        for number in _numbers(cell):
            if number in machine_of_step:
                raise column.error(f"step {number} is also on {machine_of_step[number]!r}", row)
            machine_of_step[number] = column.heading

    numbers = sorted(machine_of_step)
    if numbers and numbers[0] < 5 and not _counts_up(numbers):
        missing = min(set(range(1, numbers[-1])) - set(numbers))
        raise reading.table.sheet.error(f"this part has no step {missing}", row)
    return [machine_of_step[number] for number in numbers]
