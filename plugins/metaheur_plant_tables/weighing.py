"""The choice among all readings of all tables: the one that is clearly best, or none."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from metaheur import InputError, InputFile
from metaheur_plant_tables.evidence.headers import VAGUE
from metaheur_plant_tables.evidence.purpose import Sign, signs_in_titles
from metaheur_plant_tables.flows import Flows
from metaheur_plant_tables.forms.arc_list import arc_readings
from metaheur_plant_tables.forms.bare_matrix import matrix_readings
from metaheur_plant_tables.forms.chart import chart_readings
from metaheur_plant_tables.forms.operations import operation_readings
from metaheur_plant_tables.forms.routings import routing_readings
from metaheur_plant_tables.forms.sequence_matrix import sequence_readings
from metaheur_plant_tables.forms.step_columns import step_readings
from metaheur_plant_tables.reading import Context, Reading
from metaheur_plant_tables.refusals import ambiguous, not_flows, only_guessed
from metaheur_plant_tables.tables.fits import NAMED
from metaheur_plant_tables.tables.table import Table

T = TypeVar("T")

MARGIN = 1.0
"""A weight is clearly the greater if it leads by this much."""

_FORMS_OF_PAIRS = (chart_readings, matrix_readings, arc_readings)
_FORMS_OF_ROUTES = (routing_readings, step_readings, sequence_readings, operation_readings)
_WIDEST_LIST = 300
"""A wider table that is a chart is not tried as anything else."""
_MOST_RIVALS = 12
_MINOR_ROLES = ("operation", "time", "container")
_KEYS = ("order", "part")

_NOT_FLOWS = -2.0
_WITHOUT_AMOUNTS = Sign(-0.5, "it has no demand")
_VAGUE_HEADERS = Sign(-1.0, "its headers are vague")
_NAMED_HEADERS = Sign(3.0, "its headers were named")
_SIGNIFICANT_DIGITS = 10


def close_to_best(candidates: Iterable[T], weight: Callable[[T], float]) -> list[T]:
    """Return the best candidate and those that it does not clearly beat, the best first."""
    ranked = sorted(candidates, key=weight, reverse=True)
    return [candidate for candidate in ranked if weight(candidate) > weight(ranked[0]) - MARGIN]


def best_reading(file: InputFile, tables: Sequence[Table], context: Context) -> Reading | None:
    """Return the reading that is clearly best, or None if no table can be read in any form.

    Raises:
        InputError: If a close reading gives other flows, or the best one rests on a guess or looks like distances.
    """
    by_table = [close_to_best(_readings(table, context), lambda reading: reading.weight) for table in tables]
    contenders = close_to_best(filter(None, by_table), lambda readings: _standing(readings[0]))
    if not contenders:
        return None
    best, *rivals = [reading for readings in contenders for reading in readings]

    hints = context.hints
    is_asked_for = hints.table or hints.form or (hints.sheet and best.table.is_alone)
    if _standing(best) <= _NOT_FLOWS and not is_asked_for:
        raise not_flows(file, best, signs(best))
    rivals = rivals[:_MOST_RIVALS]
    founded = [reading for reading in (best, *rivals) if not reading.guesses]
    if not founded:
        if len(best.guesses) > 1:
            return None
        raise only_guessed(file, best)
    different = [rival for rival in rivals if not _give_the_same(best, rival)]
    if different:
        raise ambiguous(file, best, different)
    return founded[0]  # what a guess adds has made no difference


def signs(reading: Reading) -> list[Sign]:
    """Return all that speaks for a reading's table as the table of flows, or against it."""
    found = reading.signs + title_signs(reading)
    weights = [fit.weight for role, fit in reading.roles.items() if role not in _MINOR_ROLES + _KEYS]
    keys = [reading.roles[role].weight for role in _KEYS if role in reading.roles]
    if keys:
        weights.append(max(keys))
    if reading.roles and not reading.roles.keys() & {"flow", "demand"} and reading.context.needs_amounts:
        found.append(_WITHOUT_AMOUNTS)
    if any(weight >= NAMED for weight in weights):
        found.append(_NAMED_HEADERS)
    elif any(weight <= VAGUE for weight in weights):
        found.append(_VAGUE_HEADERS)
    return found


def title_signs(reading: Reading) -> list[Sign]:
    """Return what a table's titles say of its purpose."""
    table = reading.table
    could_be_measures = reading.form in ("chart", "matrix", "arcs", "sequence-matrix")
    titles = table.titles
    if reading.form == "chart":
        titles.insert(0, table.header.cells[0])
    if table.is_alone and not table.sheet.name:
        titles.append(table.sheet.file.path.stem)
    says_flow = "flow" in reading.roles and reading.roles["flow"].weight > VAGUE
    return signs_in_titles(titles, other_purposes=could_be_measures and not says_flow)


def _standing(reading: Reading) -> float:
    """How likely the table is the one with the flows. It compares tables, whatever their forms."""
    return sum(sign.weight for sign in signs(reading))


def _readings(table: Table, context: Context) -> list[Reading]:
    readings: list[Reading] = []
    for form in (_FORMS_OF_PAIRS if context.needs_amounts else ()) + _FORMS_OF_ROUTES:
        readings += form(table, context)
        if readings and len(table.header.cells) > _WIDEST_LIST:
            break
    return [reading for reading in readings if context.hints.form in (None, reading.form)]


def _give_the_same(first: Reading, second: Reading) -> bool:
    """Say whether two readings give the same flows. Two columns of one table may name the same machines differently."""
    outcomes: list[Flows | str] = []
    for reading in (first, second):
        try:
            outcomes.append(reading.flows)
        except InputError as error:
            outcomes.append(str(error))
    one, other = outcomes
    if isinstance(one, str) or isinstance(other, str):
        return one == other
    if not first.context.needs_amounts:
        return _visitors(one) == _visitors(other)
    return _rounded(one) == _rounded(other) or (first.table is second.table and _numbered(one) == _numbered(other))


def _rounded(flows: Flows) -> dict[tuple[str, str], str]:
    return {pair: f"{flow:.{_SIGNIFICANT_DIGITS}g}" for pair, flow in flows.totals().items()}


def _visitors(flows: Flows) -> list[list[int]]:
    """Return the parts that visit each machine, without the names of either."""
    number_of: dict[str, int] = {}
    parts_of: dict[str, set[int]] = {}
    for route in flows.routes:
        for machine in route.machines:
            parts_of.setdefault(machine, set()).add(number_of.setdefault(route.part, len(number_of)))
    return sorted(map(sorted, parts_of.values()))


def _numbered(flows: Flows) -> list[tuple[int, int, float]]:
    number_of: dict[str, int] = {}
    for arc in flows.arcs:
        number_of.setdefault(arc.source, len(number_of))
        number_of.setdefault(arc.target, len(number_of))
    return [(number_of[arc.source], number_of[arc.target], arc.flow) for arc in flows.arcs]
