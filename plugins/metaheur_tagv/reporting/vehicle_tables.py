"""The part of the summary that needs `vehicle` settings."""

from metaheur import text_table
from metaheur_tagv.reporting.findings import Findings
from metaheur_tagv.reporting.numbers import number
from metaheur_tagv.vehicles.survey import Survey

_MOST_ROUTES = 12


def vehicle_sections(findings: Findings) -> list[str]:
    """Report each vehicle's work, the transfers, and the routes that cross a third loop."""
    if not findings.vehicle:
        return []
    survey = findings.survey
    sections = [_vehicles_table(survey)]
    overworked = [str(loop) for loop, path in enumerate(survey.paths, 1) if path.utilisation >= 1]
    if overworked:
        sections.append(f"At a utilisation of 100% or more, a vehicle falls behind. See loop {', '.join(overworked)}.")
    if survey.transfers:
        sections.append(_transfers_table(survey, findings.plant.names))
    if survey.routes:
        sections.append(_routes(survey))
    return sections


def _vehicles_table(survey: Survey) -> str:
    rows = [("Loop", "Utilisation", "Laps", "Lap length", "Loaded travel", "Empty travel")]
    for loop, path in enumerate(survey.paths, 1):
        distances = (number(path.length), _travel(path.loaded_travel), _travel(path.empty_travel))
        rows.append((str(loop), f"{path.utilisation:.1%}", number(path.laps), *distances))
    return text_table(rows, right_aligned=range(len(rows[0])))


def _travel(distance: float) -> str:
    return number(round(distance) if distance >= 100 else distance)


def _transfers_table(survey: Survey, names: list[str]) -> str:
    rows = [("Transfer", "Loads forward", "Loads back", "Length")]
    for transfer in survey.transfers:
        ends = zip(transfer.machines, transfer.loops, strict=True)
        between = " to ".join(f"{names[machine]} (loop {loop + 1})" for machine, loop in ends)
        there, back = transfer.loads
        rows.append((between, number(there), number(back), number(transfer.length)))
    return text_table(rows, right_aligned=[1, 2, 3])


def _routes(survey: Survey) -> str:
    if len(survey.routes) > _MOST_ROUTES:
        return f"{len(survey.routes):,} routes cross further loops. They are in routes.csv, and in the JSON."
    listed = [" > ".join(str(loop + 1) for loop in route) for route in survey.routes]
    return f"Routes that cross a loop on the way, by loop number: {', '.join(listed)}"
