"""Routings with a column for each step, such as Op 1, Op 2 and so on, whose cells name the machines."""

import re
from collections.abc import Iterator

from metaheur_plant_tables.evidence.headers import SURE, plainly_means, step_family
from metaheur_plant_tables.evidence.values import NUMBERS, TIMES, Kind, is_nothing
from metaheur_plant_tables.flows import Flows
from metaheur_plant_tables.forms.routings import data_rows, evidence_of_one_row_a_part, flows_of_rows, row_roles
from metaheur_plant_tables.forms.step_notes import StepNotes
from metaheur_plant_tables.reading import Context, Reading
from metaheur_plant_tables.tables.fits import NAMED, Fit, is_called
from metaheur_plant_tables.tables.table import Column, Table

_NAMES_ARE_TEXT = 1.0
_HEADERS_SAY_MACHINE = 1.0
_HOLES = -1.5
_NO_PART = -2.5
_MARKS = {"0", "1", "x", "true", "false"}


def step_readings(table: Table, context: Context) -> Iterator[Reading]:
    """Yield the readings of a table as routings in columns."""
    families: dict[str, list[Column]] = {}
    for column in table.columns:
        family = step_family(column.label)
        if family:
            families.setdefault(family, []).append(column)

    named = context.hints.named("steps")
    for family, columns in families.items():
        is_named = bool(named) and any(is_called(column, str(named)) for column in columns)
        if len(columns) < 2 or (named and not is_named) or not (is_named or _could_name_machines(columns)):
            continue
        if family == "#" and (not _count_from_one(columns) or _have_holes(columns)):
            continue
        fit = Fit(columns[0], NAMED if is_named else _weight(family, columns))
        for roles in row_roles(table, context, "steps", [fit]):
            if any(other.column in columns for role, other in roles.items() if role != "steps"):
                continue
            # Bare numbers head many things, such as the weeks of a plan.
            is_bare = family == "#" and (not roles.keys() & {"part", "order"} or columns[0].mostly(*NUMBERS))
            evidence = evidence_of_one_row_a_part(roles) + (_NO_PART if is_bare else 0.0)
            yield Reading("steps", table, context, roles, evidence, _read, spread=columns)


def _count_from_one(columns: list[Column]) -> bool:
    """Say whether headers of bare numbers run 1, 2, 3 or 10, 20, 30, after a column that names the parts."""
    numbers = [int(number) for column in columns for number in re.findall(r"\d+", column.heading)]
    counts_up = any(numbers == [stride * (step + 1) for step in range(len(numbers))] for stride in (1, 10))
    return counts_up and columns[0] is not columns[0].table.columns[0]


def _could_name_machines(columns: list[Column]) -> bool:
    """Times, fractions, and the marks of a matrix of 0 and 1 cannot."""
    if any(column.mostly(*TIMES, Kind.NUMBER) for column in columns):
        return False
    return not set().union(*(column.names for column in columns)) <= _MARKS


def _weight(family: str, columns: list[Column]) -> float:
    weight = SURE
    if columns[0].mostly(Kind.TEXT):
        weight += _NAMES_ARE_TEXT
    if plainly_means(family, "machine"):
        weight += _HEADERS_SAY_MACHINE
    if _have_holes(columns):
        weight += _HOLES
    return weight


def _have_holes(columns: list[Column]) -> bool:
    """Say whether numbers skip some columns of a row, as in a sequence matrix."""
    rows = columns[0].table.body
    steps_taken = [[not _is_no_step(row.cell(column.index)) for column in columns] for row in rows]
    return not columns[0].mostly(Kind.TEXT) and any(taken != sorted(taken, reverse=True) for taken in steps_taken)


def _is_no_step(cell: str) -> bool:
    return is_nothing(cell) or cell == "0"


def _read(reading: Reading) -> Flows:
    rows = data_rows(reading)
    columns = _in_order(list(reading.spread))
    machines = []
    for row in rows:
        reading.table.check_width(row)
        steps = [str(column.cell(row)) for column in columns]
        machines.append([step for step in steps if not is_nothing(step)])

    if _are_padded_with_zeros(machines):
        machines = [[step for step in steps if step != "0"] for steps in machines]
    notes = StepNotes([" > ".join(steps) for steps in machines], reading.context.known_machines)
    machines = [[notes.remove(step) for step in steps] for steps in machines]
    flows = flows_of_rows("routings", rows, machines, reading)
    flows.remarks += notes.remarks
    return flows


def _in_order(columns: list[Column]) -> list[Column]:
    """Sort the columns by their numbers, since an export may put Op 10 before Op 2."""
    numbers = [re.search(r"\d+", column.heading) for column in columns]
    if not all(numbers):
        return columns
    return sorted(columns, key=lambda column: int(re.findall(r"\d+", column.heading)[0]))


def _are_padded_with_zeros(routes: list[list[str]]) -> bool:
    """Say whether 0 only ever fills up a row. Anywhere else, it is a machine."""
    return all(set(steps[steps.index("0") :]) == {"0"} for steps in routes if "0" in steps)
