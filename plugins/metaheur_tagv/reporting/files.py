"""The tables that a tracked solve saves."""

from metaheur import csv_text
from metaheur_tagv.reporting.findings import Findings
from metaheur_tagv.vehicles.survey import Survey

Rows = list[tuple[object, ...]]


def csv_files(findings: Findings) -> dict[str, str]:
    """Return each table's text under the name of its file."""
    tables = {"assignment.csv": _along_paths(findings) if findings.plant.is_placed else _loops(findings)}
    if findings.vehicle:
        tables["vehicles.csv"] = _vehicles(findings.survey)
        tables["transfers.csv"] = _transfers(findings.survey, findings.plant.names)
        tables["routes.csv"] = _routes(findings.survey)
    return {name: csv_text(rows, for_excel=True) for name, rows in tables.items()}


def _loops(findings: Findings) -> Rows:
    rows: Rows = [("machine", "loop")]
    for loop, names in enumerate(findings.figures.members(findings.plant.names), 1):
        rows += [(name, loop) for name in names]
    return rows


def _along_paths(findings: Findings) -> Rows:
    plant = findings.plant
    assert plant.positions is not None
    transfers_at: list[list[str]] = [[] for _ in plant.names]
    for transfer in findings.survey.transfers:
        for machine, other_loop in zip(transfer.machines, reversed(transfer.loops), strict=True):
            transfers_at[machine].append(f"loop {other_loop + 1}")

    rows: Rows = [("machine", "loop", "stop", "x", "y", "transfer")]
    for loop, path in enumerate(findings.survey.paths, 1):
        for stop, machine in enumerate(path.stops.tolist(), 1):
            x, y = plant.positions[machine].tolist()
            rows.append((plant.names[machine], loop, stop, x, y, ", ".join(transfers_at[machine])))
    return rows


def _vehicles(survey: Survey) -> Rows:
    rows: Rows = [("loop", "utilisation", "loads", "laps", "lap_length", "loaded_travel", "empty_travel")]
    for loop, path in enumerate(survey.paths, 1):
        rows.append((loop, path.utilisation, path.loads, path.laps, path.length, path.loaded_travel, path.empty_travel))
    return rows


def _transfers(survey: Survey, names: list[str]) -> Rows:
    rows: Rows = [
        ("first_machine", "first_loop", "second_machine", "second_loop", "loads_there", "loads_back", "length")
    ]
    for transfer in survey.transfers:
        machine, other = transfer.machines
        loop, other_loop = transfer.loops
        rows.append((names[machine], loop + 1, names[other], other_loop + 1, *transfer.loads, transfer.length))
    return rows


def _routes(survey: Survey) -> Rows:
    rows: Rows = [("first_loop", "last_loop", "route")]
    for route in survey.routes:
        rows.append((route[0] + 1, route[-1] + 1, " > ".join(str(loop + 1) for loop in route)))
    return rows
