"""The table of machines, which gives their names, and may give their positions and unit times."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from metaheur import Floats, Row
from metaheur_plant_tables.evidence.headers import USUAL
from metaheur_plant_tables.evidence.values import is_nothing
from metaheur_plant_tables.hints import Hints
from metaheur_plant_tables.reading import Roles, assignments
from metaheur_plant_tables.refusals import column_setting
from metaheur_plant_tables.tables.fits import fits
from metaheur_plant_tables.tables.numbers import Numbers
from metaheur_plant_tables.tables.table import Column, Table
from metaheur_plant_tables.weighing import close_to_best

_MEASURES = ("x", "y", "unit_time")
_NAMES_THE_MACHINES = 6.0


class Candidate(NamedTuple):
    """A table that could describe the machines, with a role for each column that would be read."""

    table: Table
    roles: Roles

    @property
    def names(self) -> set[str]:
        """The names of its machines, in lower case."""
        return self.roles["machine"].column.names

    @property
    def is_plain(self) -> bool:
        """Whether its headers alone show that it is about the machines."""
        return "x" in self.roles or all(fit.weight >= USUAL for fit in self.roles.values())


@dataclass(frozen=True)
class Machines:
    """All that a table of machines says."""

    table: Table
    roles: Roles
    names: list[str]
    measures: dict[str, Floats]
    """Those of x, y and unit_time that are given, with a value for each machine. A blank is NaN."""
    remarks: list[str]


def machine_candidates(tables: Sequence[Table], hints: Hints, in_own_file: bool) -> Iterator[Candidate]:
    """Yield the readings of the tables as machines. A bare list of names counts only in a file that is given for it."""
    for table in tables:
        candidates = {role: fits(table, role, hints) for role in _MEASURES}
        if not in_own_file and not any(candidates.values()):
            continue
        candidates["machine"] = [fit for fit in fits(table, "machine", hints) if not fit.is_guess]
        for roles in assignments(candidates, hints, required=("machine",)):
            names = roles["machine"].column
            is_about_something_else = len(names.names) < len(names.values) and not roles.keys() & {"x", "y"}
            if in_own_file or (len(roles) > 1 and not is_about_something_else):
                yield Candidate(table, roles)


def best_machines(
    candidates: Sequence[Candidate], used: Collection[str], hints: Hints, in_own_file: bool
) -> Machines | None:
    """Read the table that clearly best describes the machines that the flows use, if there is one."""

    def share_named(candidate: Candidate) -> float:
        return len(candidate.names.intersection(used)) / max(1, len(used))

    def weight(candidate: Candidate) -> float:
        return sum(fit.weight for fit in candidate.roles.values()) + _NAMES_THE_MACHINES * share_named(candidate)

    def is_relevant(candidate: Candidate) -> bool:
        return in_own_file or share_named(candidate) == 1 or candidate.is_plain

    contenders = close_to_best(filter(is_relevant, candidates), weight)
    if not contenders:
        return None
    best, *rivals = contenders
    for rival in rivals:
        _check_rival(best, rival, [candidate.table for candidate in candidates])
    return _read(best, hints)


def _check_rival(best: Candidate, rival: Candidate, tables: list[Table]) -> None:
    file = best.table.sheet.file
    for role in _MEASURES:
        if role not in best.roles or role not in rival.roles or best.roles[role].column is rival.roles[role].column:
            continue
        columns = [best.roles[role].column, rival.roles[role].column]
        if best.table is rival.table:
            doubt = f"the columns {columns[0].heading!r} and {columns[1].heading!r} could each be the {role}"
        else:
            doubt = f"{best.table.place} and {rival.table.place} each describe the machines"
        settings = [column_setting(role, column, list(dict.fromkeys(tables))) for column in columns]
        raise file.error(f"{doubt}. Choose with {' or '.join(settings)}")


def _read(candidate: Candidate, hints: Hints) -> Machines:
    table, roles = candidate
    if ("x" in roles) != ("y" in roles):
        raise table.sheet.error("has only one of the columns x and y", table.header)
    names = _read_names(roles["machine"].column)
    columns = {role: roles[role].column for role in _MEASURES if role in roles}
    if not columns:
        return Machines(table, roles, names, {}, [])

    numbers = Numbers.of(list(columns.values()), hints)
    measures = {}
    for role, column in columns.items():
        measures[role] = np.array([_read_measure(numbers, column, row, role) for row in table.body])
    return Machines(table, roles, names, measures, numbers.remarks)


def _read_names(column: Column) -> list[str]:
    line_of: dict[str, int] = {}
    for row in column.table.body:
        column.table.check_width(row)
        name = column.text(row)
        if name in line_of:
            raise column.table.sheet.error(f"this machine is already in row {line_of[name]}", row)
        line_of[name] = row.line
    return list(line_of)


def _read_measure(numbers: Numbers, column: Column, row: Row, role: str) -> float:
    if is_nothing(column.cell(row)):
        return np.nan
    if role == "unit_time":
        return numbers.amount(row, column.index)
    return numbers.signed(row, column.index)
