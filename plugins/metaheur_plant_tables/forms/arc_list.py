"""Lists of arcs: tables with the columns from, to and flow. Without a flow, each row is one move."""

import math
from collections.abc import Iterator

from metaheur import is_total
from metaheur_plant_tables.evidence import vocabulary
from metaheur_plant_tables.evidence.headers import all_words, mentions
from metaheur_plant_tables.evidence.purpose import Sign, signs_of_distances
from metaheur_plant_tables.evidence.values import NUMBERS, rough_value
from metaheur_plant_tables.flows import Flows, Route
from metaheur_plant_tables.forms.joins import amount_fits
from metaheur_plant_tables.forms.loads import add_routes
from metaheur_plant_tables.hints import NO_COLUMN
from metaheur_plant_tables.reading import Context, Reading, Roles, assignments
from metaheur_plant_tables.tables.fill_down import check_blanks, filled_down
from metaheur_plant_tables.tables.fits import Fit, fits
from metaheur_plant_tables.tables.table import Table, filled

_SHARED_ENDS = 1.0
_NO_SHARED_ENDS = -3.0
_PIVOT_WORDS = vocabulary.words("sum count summe somme suma")


def arc_readings(table: Table, context: Context) -> Iterator[Reading]:
    """Yield the readings of a table as a list of arcs."""
    hints = context.hints
    candidates = {role: fits(table, role, hints) for role in ("from", "to", "flow")}
    if not candidates["from"] or not candidates["to"]:
        return
    candidates |= amount_fits(table, context, ("container",))
    # A column of parts is not read, but a reading as operations must not win by being able to explain it.
    explained = max((fit.weight for fit in fits(table, "part", hints)), default=0.0)

    for roles in assignments(candidates, hints, required=("from", "to")):
        if "flow" not in roles and hints.named("flow") != NO_COLUMN and not _lists_moves(table, roles):
            continue
        shares_names = not roles["from"].column.names.isdisjoint(roles["to"].column.names)
        evidence = explained + (_SHARED_ENDS if shares_names else _NO_SHARED_ENDS)
        yield Reading("arcs", table, context, roles, evidence, _read, _signs(table, roles))


def _pairs(table: Table, roles: Roles) -> list[tuple[str, str]]:
    sources = filled_down(roles["from"].column)
    return [(source, row.cell(roles["to"].column.index)) for source, row in zip(sources, table.body, strict=True)]


def _lists_moves(table: Table, roles: Roles) -> bool:
    """Say whether the same move comes up again and again, as in a log of transports."""
    pairs = _pairs(table, roles)
    return len(set(pairs)) < len(pairs)


def _signs(table: Table, roles: Roles) -> list[Sign]:
    """Values can only suggest distances where the header does not say that they are flows."""
    flow: Fit | None = roles.get("flow")
    if not flow or flow.weight > 2 or not flow.column.mostly(*NUMBERS):
        return []
    values = [rough_value(row.cell(flow.column.index)) for row in table.body]
    return signs_of_distances((*pair, value) for pair, value in zip(_pairs(table, roles), values, strict=True))


def _read(reading: Reading) -> Flows:
    table = reading.table
    flows = Flows("a list of arcs")
    _check_blank_sources(reading, flows)

    moves = []
    for source, row in zip(filled_down(reading.column("from")), table.body, strict=True):
        table.check_width(row)
        is_heading = len(filled(row)) == 1 and reading.column("from").cell(row)
        if not is_heading:
            moves.append(Route("", [str(source), reading.column("to").text(row)], [row]))
    add_routes(flows, moves, reading, amount_role="flow")
    flows.routes.clear()

    if _ends_in_total(flows):
        flows.remarks.append(f"the total in row {flows.arcs[-1].row.line} left out")
        del flows.arcs[-2:]  # the arc, and the one that made its source known
    return flows


def _check_blank_sources(reading: Reading, flows: Flows) -> None:
    """A pivot table names each source once. Elsewhere, one blank in the last row is more likely a slip."""
    column = reading.column("from")
    blanks = check_blanks(column)
    if not blanks:
        return
    is_pivot = mentions(all_words(" ".join(reading.table.header.cells)), _PIVOT_WORDS)
    if blanks == reading.table.body[-1:] and not is_pivot:
        raise column.error(f"{column.heading!r} is empty", blanks[0])
    flows.remarks.append(f"a blank {column.heading!r} taken as the one above")


def _ends_in_total(flows: Flows) -> bool:
    """Say whether the last arc is a total such as "Total, All, 2461": it says so, and is the sum of the others."""
    if not flows.arcs:
        return False
    last = flows.arcs[-1]
    is_sum_of_others = math.isclose(2 * last.flow, sum(arc.flow for arc in flows.arcs))
    return is_sum_of_others and is_total(f"{last.source} {last.target}", among_words=True)
