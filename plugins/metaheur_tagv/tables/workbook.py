"""Puts a plant together from a table of flows and, where there is one, a table of machines."""

import logging
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from metaheur import Floats, InputFile, Row, Sheet, as_typed, read_sheets, suggestion
from metaheur_tagv.model.plant import LARGEST_VALUE, Plant, check_size
from metaheur_tagv.tables.arcs import DECIMAL_REMEDY, Flows
from metaheur_tagv.tables.flows import FORMS, Reader, recognise_flows
from metaheur_tagv.tables.headers import Hints, Table, check_hints, find_table, nearest_miss

log = logging.getLogger("metaheur")

_MEASURES = ("x", "y", "unit_time")
_NO_FORM = (
    "no table of flows was recognised. It needs the columns from, to and flow; or part, demand and routing; or part, "
    "operation, machine and demand; or it is a chart with the machines along both sides. Name unusual headers, as in "
    "--set 'problem.columns={from: Quelle, to: Senke, flow: Menge}'. For another problem than tagv, give --problem"
)


@dataclass(frozen=True)
class _Machines:
    sheet: Sheet
    names: list[str]
    measures: dict[str, Floats]


def read_plant(file: InputFile, machines_file: InputFile | None, hints: Hints) -> Plant:
    check_hints(hints)
    sheets = read_sheets(file)
    sheet, read_flows = _flow_sheet(file, sheets, hints)
    others = read_sheets(machines_file) if machines_file else [other for other in sheets if other is not sheet]
    machines = _machines(others, hints, required=machines_file is not None)
    flows = read_flows(machines.names if machines else ())
    if not flows.arcs:
        raise sheet.error("has a header, but no rows under it")
    names, index = _name_machines(sheet, flows, machines)
    measures = machines.measures if machines else {}
    plant = Plant.from_arcs(
        names,
        [index[arc.source] for arc in flows.arcs],
        [index[arc.target] for arc in flows.arcs],
        [arc.flow for arc in flows.arcs],
        positions=np.stack([measures["x"], measures["y"]], axis=1) if "x" in measures else None,
        unit_times=measures.get("unit_time"),
    )
    read = [f"Read {flows.form} from {_source(sheet)}"]
    read += [f"{', '.join(measures) or 'the machines'} from {_source(machines.sheet)}"] if machines else []
    unused = [repr(s.name) for s in sheets if s is not sheet and not (machines and s is machines.sheet)]
    totals = f"{len(names):,} machines, {len(plant.flows):,} arcs, total flow {plant.flows.sum():,.12g}"
    log.info("%s: %s.%s", ", and ".join(read), totals, f" Sheets not used: {', '.join(unused)}." if unused else "")
    return plant


def read_layout(file: InputFile, hints: Hints) -> list[list[str]]:
    """The machines of each loop, from a table with the columns machine and loop."""
    for sheet in read_sheets(file):
        if table := find_table(sheet, hints, ("machine", "loop")):
            loops: dict[str, list[str]] = {}
            for row in table.body():
                loops.setdefault(table.text(row, "loop").casefold(), []).append(as_typed(table.text(row, "machine")))
            return list(loops.values())
    raise file.error("no layout was recognised. It needs the columns machine and loop, or problem.columns to name them")


def _flow_sheet(file: InputFile, sheets: list[Sheet], hints: Hints) -> tuple[Sheet, Reader]:
    if hints.sheet is not None:
        named = {str(sheet.name).casefold(): sheet for sheet in sheets}
        if hints.sheet.casefold() not in named:
            raise file.error(
                f"has no sheet {hints.sheet!r}. {suggestion(hints.sheet, (s.name for s in sheets if s.name))}"
            )
        sheets = [named[hints.sheet.casefold()]]
    else:  # a chart of distances looks just like one of flows
        sheets = [
            sheet for sheet in sheets if not re.search(r"distan|entfern", (sheet.name or "").casefold())
        ] or sheets
    found = [(sheet, reader) for sheet in sheets if (reader := recognise_flows(sheet, hints))]
    if not found:
        hint = nearest_miss(sheets, hints, FORMS)
        raise file.error(f"no table of flows was recognised: {hint}" if hint else _NO_FORM)
    if len(found) > 1:
        names = ", ".join(repr(sheet.name) for sheet, _ in found)
        raise file.error(f"the sheets {names} each hold flows. Choose one with --set problem.sheet=NAME")
    return found[0]


def _machines(sheets: list[Sheet], hints: Hints, required: bool) -> _Machines | None:
    """In a workbook, only a sheet with positions or unit times counts as the table of machines."""
    tables = [
        table
        for sheet in sheets
        if required or not recognise_flows(sheet, hints)
        if (table := _machine_table(sheet, hints, required))
    ]
    if len(tables) > 1:
        titles = ", ".join(repr(table.sheet.name) for table in tables)
        raise sheets[0].file.error(
            f"the sheets {titles} each describe the machines. Keep one, or give problem.machines"
        )
    if not tables:
        if required:
            raise sheets[0].file.error("has no table of machines: it needs the column machine, with x, y or unit time")
        return None
    (table,), rows = tables, tables[0].body()
    if ("x" in table.columns) != ("y" in table.columns):
        raise table.sheet.error("has only one of the columns x and y", table.header)
    columns = {role: table.columns[role] for role in _MEASURES if role in table.columns}
    table.sheet.settle_decimal_mark((row.cell(column) for row in rows for column in columns.values()), hints.decimal)
    names: dict[str, Row] = {}
    for row in rows:
        table.check_width(row)
        if (first := names.setdefault(table.text(row, "machine"), row)) is not row:
            raise table.sheet.error(f"this machine is already in row {first.line}", row)
    measures = {role: np.array([_measure(table, row, role) for row in rows]) for role in columns}
    filled = {role: values for role, values in measures.items() if not np.isnan(values).all()}
    return _Machines(table.sheet, list(names), measures if ("x" in filled) != ("y" in filled) else filled)


def _machine_table(sheet: Sheet, hints: Hints, bare_list_counts: bool) -> Table | None:
    for needed in (("x",), ("y",), ("unit_time",), *([()] if bare_list_counts else [])):
        if table := find_table(sheet, hints, ("machine", *needed), tuple(m for m in _MEASURES if m not in needed)):
            return table
    return None


def _measure(table: Table, row: Row, role: str) -> float:
    column = table.columns[role]
    if not row.cell(column).strip("-–—"):
        return np.nan
    value = table.sheet.number(row, column, DECIMAL_REMEDY)
    if abs(value) > LARGEST_VALUE or (role == "unit_time" and value < 0):
        raise table.sheet.error(f"{row.cell(column)} is out of range for {role}", row, column)
    return value


def _name_machines(sheet: Sheet, flows: Flows, machines: _Machines | None) -> tuple[list[str], dict[str, int]]:
    """The machines in order, and the place of every spelling. Spellings that differ only in case are one machine."""
    spellings = {name: arc.row for arc in reversed(flows.arcs) for name in (arc.target, arc.source)}
    names = list(machines.names if machines else flows.declared)
    exact, folded = set(names), {name.casefold(): name for name in names}
    check_size(len({name.casefold() for name in spellings}))
    for name, row in sorted(spellings.items(), key=lambda item: item[1].line):
        if name.casefold() not in folded:
            if machines:
                cause = f"the machine {name!r} is not in {_source(machines.sheet)}. {suggestion(name, names)}"
                raise sheet.error(cause, row)
            folded[name.casefold()] = name
            names.append(name)
            exact.add(name)
    if respelt := sorted(spellings.keys() - exact):
        sheet.remarks.append(f"{respelt[0]!r} taken as {folded[respelt[0].casefold()]!r}")
    alike: dict[str, str] = {}
    for name in names:
        if (other := alike.setdefault(re.sub(r"[\W_]|(?<!\d)0+", "", name.casefold()), name)) != name:
            sheet.remarks.append(f"{other!r} and {name!r} taken as different machines")
            break
    names = [str(name) for name in (names if machines else sorted(names, key=_natural))]
    places = {name: place for place, name in enumerate(names)}
    return names, {name: places[name if name in exact else folded[name.casefold()]] for name in spellings}


def _natural(name: str) -> tuple[list[Any], str]:
    """M2 before M10, so that every form of one plant numbers its machines alike."""
    pieces = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)], name


def _source(sheet: Sheet) -> str:
    place = f"sheet {sheet.name!r} of {sheet.file.path.name}" if sheet.name else sheet.file.path.name
    return f"{place} ({'; '.join(sheet.remarks)})" if sheet.remarks else place
