"""The table of machines, which gives their names, and may give their positions and unit times."""

from dataclasses import dataclass

import numpy as np

from metaheur import Floats, Row, Sheet
from metaheur_tagv.model.plant import LARGEST_VALUE
from metaheur_tagv.tables.arcs import DECIMAL_REMEDY
from metaheur_tagv.tables.flows import recognise_flows
from metaheur_tagv.tables.headers import Hints, find_table
from metaheur_tagv.tables.table import Table

_MEASURES = ("x", "y", "unit_time")
_DASHES = "-–—"


@dataclass(frozen=True)
class Machines:
    """All that a table of machines says."""

    sheet: Sheet
    names: list[str]
    measures: dict[str, Floats]
    """Those of x, y and unit_time that are given, with a value for each machine. A blank is NaN."""

    def positions(self) -> Floats | None:
        """Return a row of x and y for each machine, or None if the table has no positions."""
        if "x" not in self.measures:
            return None
        return np.stack([self.measures["x"], self.measures["y"]], axis=1)


def machines_in_own_file(sheets: list[Sheet], hints: Hints) -> Machines:
    """Read the machines from the sheets of a file that was given for them. There, a bare list of names will do."""
    tables = []
    for sheet in sheets:
        table = _find_with_measures(sheet, hints) or find_table(sheet, hints, ("machine",), optional=_MEASURES)
        if table:
            tables.append(table)
    if not tables:
        raise sheets[0].file.error("has no table of machines: it needs the column machine, with x, y or unit time")
    return _read_machines(_only_table(tables), hints)


def machines_beside_flows(sheets: list[Sheet], hints: Hints) -> Machines | None:
    """Read the machines from a workbook's other sheets. There, only a table with positions or unit times counts."""
    tables = []
    for sheet in sheets:
        if recognise_flows(sheet, hints):
            continue
        table = _find_with_measures(sheet, hints)
        if table:
            tables.append(table)
    if not tables:
        return None
    return _read_machines(_only_table(tables), hints)


def _find_with_measures(sheet: Sheet, hints: Hints) -> Table | None:
    """Return the sheet's table with the column machine and at least one of x, y and unit time, if it has one."""
    for measure in _MEASURES:
        others = tuple(other for other in _MEASURES if other != measure)
        table = find_table(sheet, hints, required=("machine", measure), optional=others)
        if table:
            return table
    return None


def _only_table(tables: list[Table]) -> Table:
    if len(tables) > 1:
        file = tables[0].sheet.file
        titles = ", ".join(repr(table.sheet.name) for table in tables)
        raise file.error(f"the sheets {titles} each describe the machines. Keep one, or give problem.machines")
    return tables[0]


def _read_machines(table: Table, hints: Hints) -> Machines:
    rows = table.body()
    if ("x" in table.columns) != ("y" in table.columns):
        raise table.sheet.error("has only one of the columns x and y", table.header)

    roles = [role for role in _MEASURES if role in table.columns]
    cells = (table.cell(row, role) for row in rows for role in roles)
    table.sheet.settle_decimal_mark(cells, hints.decimal)
    names = _read_names(table, rows)

    measures = {}
    for role in roles:
        measures[role] = np.array([_read_measure(table, row, role) for row in rows])
    return Machines(table.sheet, names, _without_blank_columns(measures))


def _read_names(table: Table, rows: list[Row]) -> list[str]:
    line_of: dict[str, int] = {}
    for row in rows:
        table.check_width(row)
        name = table.text(row, "machine")
        if name in line_of:
            raise table.sheet.error(f"this machine is already in row {line_of[name]}", row)
        line_of[name] = row.line
    return list(line_of)


def _read_measure(table: Table, row: Row, role: str) -> float:
    column = table.columns[role]
    cell = row.cell(column)
    if not cell.strip(_DASHES):
        return np.nan
    value = table.sheet.number(row, column, DECIMAL_REMEDY)
    least = 0 if role == "unit_time" else -LARGEST_VALUE
    if not least <= value <= LARGEST_VALUE:
        raise table.sheet.error(f"{cell} is out of range for {role}", row, column)
    return value


def _without_blank_columns(measures: dict[str, Floats]) -> dict[str, Floats]:
    """Drop the measures that no machine has, unless that would leave only one of x and y."""
    filled = {role: values for role, values in measures.items() if not np.isnan(values).all()}
    if ("x" in filled) != ("y" in filled):
        return measures
    return filled
