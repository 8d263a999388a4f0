"""The readers of whole files: a plant from its tables of flows and of machines, and a layout from its table."""

import logging
import re

from metaheur import InputFile, Sheet, as_typed, read_sheets, suggestion
from metaheur_tagv.model.plant import Plant
from metaheur_tagv.tables.arcs import Flows
from metaheur_tagv.tables.flows import FORMS, Reader, recognise_flows
from metaheur_tagv.tables.headers import Hints, check_hints, find_table, nearest_miss
from metaheur_tagv.tables.machines import Machines, machines_beside_flows, machines_in_own_file
from metaheur_tagv.tables.numbering import number_machines
from metaheur_tagv.tables.table import Table, source_with_remarks

log = logging.getLogger("metaheur")

_TITLE_OF_DISTANCES = re.compile(r"distan|entfern")
_NO_FORM = (
    "no table of flows was recognised. It needs the columns from, to and flow; or part, demand and routing; or part, "
    "operation, machine and demand; or it is a chart with the machines along both sides. Name unusual headers, as in "
    "--set 'problem.columns={from: Quelle, to: Senke, flow: Menge}'. For another problem than tagv, give --problem"
)


def read_plant(file: InputFile, machines_file: InputFile | None, hints: Hints) -> Plant:
    """Read a plant from a CSV file or a workbook, and log how it was understood.

    Args:
        file: The file with the table of flows. Another of its sheets may hold the table of machines.
        machines_file: The file with the table of machines, if that has one of its own.
        hints: What the user has said about the tables.

    Raises:
        InputError: If no table is recognised, or one is faulty or ambiguous.
    """
    check_hints(hints)
    sheets = read_sheets(file)
    flow_sheet, read_flows = _find_flows(file, sheets, hints)
    other_sheets = [sheet for sheet in sheets if sheet is not flow_sheet]

    machines: Machines | None
    if machines_file:
        machines = machines_in_own_file(read_sheets(machines_file), hints)
    else:
        machines = machines_beside_flows(other_sheets, hints)

    flows = read_flows(machines.names if machines else ())
    if not flows.arcs:
        raise flow_sheet.error("has a header, but no rows under it")
    plant = _build_plant(flow_sheet, flows, machines)
    _log_reading(plant, flows, flow_sheet, machines, other_sheets)
    return plant


def read_layout(file: InputFile, hints: Hints) -> list[list[str]]:
    """Read the machines of each loop from the first table with the columns machine and loop."""
    for sheet in read_sheets(file):
        table = find_table(sheet, hints, required=("machine", "loop"))
        if table:
            return _read_loops(table)
    raise file.error("no layout was recognised. It needs the columns machine and loop, or problem.columns to name them")


def _read_loops(table: Table) -> list[list[str]]:
    loops: dict[str, list[str]] = {}
    for row in table.body():
        loop = table.text(row, "loop").casefold()
        machine = as_typed(table.text(row, "machine"))
        loops.setdefault(loop, []).append(machine)
    return list(loops.values())


def _find_flows(file: InputFile, sheets: list[Sheet], hints: Hints) -> tuple[Sheet, Reader]:
    """Return the one sheet that holds flows, and the reader for its form."""
    candidates = _candidate_sheets(file, sheets, hints)
    found = []
    for sheet in candidates:
        reader = recognise_flows(sheet, hints)
        if reader:
            found.append((sheet, reader))

    if not found:
        miss = nearest_miss(candidates, hints, FORMS)
        if miss:
            raise file.error(f"no table of flows was recognised: {miss}")
        raise file.error(_NO_FORM)
    if len(found) > 1:
        titles = ", ".join(repr(sheet.name) for sheet, _ in found)
        raise file.error(f"the sheets {titles} each hold flows. Choose one with --set problem.sheet=NAME")
    return found[0]


def _candidate_sheets(file: InputFile, sheets: list[Sheet], hints: Hints) -> list[Sheet]:
    """Return the sheets in which to look for flows."""
    if hints.sheet is not None:
        return [_sheet_titled(file, sheets, hints.sheet)]
    # A chart of distances looks just like one of flows, so only its title can rule it out.
    without_distances = [sheet for sheet in sheets if not _is_titled_as_distances(sheet)]
    return without_distances or sheets


def _sheet_titled(file: InputFile, sheets: list[Sheet], title: str) -> Sheet:
    by_title = {str(sheet.name).casefold(): sheet for sheet in sheets}
    if title.casefold() not in by_title:
        titles = [sheet.name for sheet in sheets if sheet.name]
        raise file.error(f"has no sheet {title!r}. {suggestion(title, titles)}")
    return by_title[title.casefold()]


def _is_titled_as_distances(sheet: Sheet) -> bool:
    title = sheet.name or ""
    return bool(_TITLE_OF_DISTANCES.search(title.casefold()))


def _build_plant(flow_sheet: Sheet, flows: Flows, machines: Machines | None) -> Plant:
    names, index_of = number_machines(flow_sheet, flows, machines)
    sources = [index_of[arc.source] for arc in flows.arcs]
    targets = [index_of[arc.target] for arc in flows.arcs]
    amounts = [arc.flow for arc in flows.arcs]

    positions = None
    unit_times = None
    if machines:
        positions = machines.positions()
        unit_times = machines.measures.get("unit_time")
    return Plant.from_arcs(names, sources, targets, amounts, positions=positions, unit_times=unit_times)


def _log_reading(
    plant: Plant, flows: Flows, flow_sheet: Sheet, machines: Machines | None, other_sheets: list[Sheet]
) -> None:
    """Log what was read from where, with totals by which the user can tell that it was understood."""
    message = f"Read {flows.form} from {source_with_remarks(flow_sheet)}"
    unused_sheets = other_sheets
    if machines:
        contents = ", ".join(machines.measures) or "the machines"
        message += f", and {contents} from {source_with_remarks(machines.sheet)}"
        unused_sheets = [sheet for sheet in other_sheets if sheet is not machines.sheet]

    machine_count = len(plant.names)
    arc_count = len(plant.flows)
    total_flow = plant.flows.sum()
    message += f": {machine_count:,} machines, {arc_count:,} arcs, total flow {total_flow:,.12g}."
    if unused_sheets:
        titles = ", ".join(repr(sheet.name) for sheet in unused_sheets)
        message += f" Sheets not used: {titles}."
    log.info("%s", message)
