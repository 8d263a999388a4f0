"""Tables with a row for each step: operations, work orders, and production logs, whose steps are ordered by time."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise

from metaheur import Row
from metaheur_plant_tables.evidence.headers import GUESS, USUAL, is_unknown
from metaheur_plant_tables.evidence.values import TIMES, Kind, step_number
from metaheur_plant_tables.flows import Flows, Route, some
from metaheur_plant_tables.forms.joins import amount_fits
from metaheur_plant_tables.forms.loads import add_routes
from metaheur_plant_tables.forms.step_order import in_order_of_numbers, in_order_of_time
from metaheur_plant_tables.hints import FormName
from metaheur_plant_tables.reading import Context, Reading, Roles, assignments
from metaheur_plant_tables.tables.fill_down import check_blanks, filled_down
from metaheur_plant_tables.tables.fits import NAMED, Fit, fits
from metaheur_plant_tables.tables.row_choice import check_one_version
from metaheur_plant_tables.tables.table import Column, Table, filled

_KEYS = ("order", "part")

_MOSTLY_SINGLE_STEPS = -4.0
_STEPS_RISE = 1.0
_STEPS_REPEAT = -1.0
_STEPS_COUNT_UP = 1.25
_TIMES_STAND_STILL = -2.0
_TIMES_WITHOUT_ORDERS = -1.0
_SCATTERED_ROWS = 1.25
_FINER_MACHINES = 1.0
_KNOWN_MACHINES = 1.0
_DEMAND_NOT_BY_ORDER = -5.0

_Groups = list[list[Row]]


def operation_readings(table: Table, context: Context) -> Iterator[Reading]:
    """Yield the readings of a table as operations or as a log."""
    hints = context.hints
    routes = {role: fits(table, role, hints) for role in ("machine", *_KEYS)}
    if not routes["machine"] or not (routes["part"] or routes["order"]):
        return
    routes["machine"] = _weighed_by_values(routes["machine"], context)
    if routes["order"]:  # an order needs no part, so none is guessed
        routes["part"] = [fit for fit in routes["part"] if not fit.is_guess]
    elif not hints.named("order"):
        routes["order"] = _unnamed_orders(table, routes["part"])
    amounts = amount_fits(table, context)
    evidence = _Evidence(table)

    forms: dict[FormName, tuple[str, ...]] = {"operations": ("operation",), "log": ("time", "date", "operation")}
    for form, ordering in forms.items():
        candidates = {**routes, **{role: fits(table, role, hints) for role in ordering}, **amounts}
        for roles in assignments(candidates, hints, required=("machine", "time")):
            weight = evidence.of(roles)
            if weight is not None:
                yield Reading(form, table, context, roles, weight, _read)


def _weighed_by_values(machines: list[Fit], context: Context) -> list[Fit]:
    """Prefer the names that a table of machines has, and machines to the departments that they stand in."""
    weighed = []
    for fit in machines:
        weight = fit.weight
        if fit.column.names and fit.column.names <= set(context.known_machines):
            weight += _KNOWN_MACHINES
        if any(_subdivides(fit.column, other.column) for other in machines) and weight >= USUAL:
            weight += _FINER_MACHINES
        weighed.append(fit._replace(weight=weight))
    return weighed


def _unnamed_orders(table: Table, parts: list[Fit]) -> list[Fit]:
    """Guess at orders under an unknown header: a part has several, and each has one part."""
    unknown = [column for column in table.columns if is_unknown(column.label) and not column.mostly(*TIMES)]
    plain_parts = [fit.column for fit in parts if not fit.is_guess]
    return [Fit(column, GUESS) for column in unknown if any(_subdivides(column, part) for part in plain_parts)]


def _subdivides(fine: Column, coarse: Column) -> bool:
    pairs = {(row.cell(fine.index).casefold(), row.cell(coarse.index)) for row in fine.table.body}
    return len(coarse.names) < len(fine.names) == len(pairs) < len(fine.values)


def _grouped(table: Table, keys: tuple[Column, ...]) -> _Groups:
    """Group the rows by their order and their part. A row without them belongs to those above."""
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row, *names in zip(table.body, *map(filled_down, keys), strict=True):
        is_heading = len(filled(row)) == 1 and any(row.cell(key.index) for key in keys)
        if not is_heading:
            groups.setdefault(tuple(name.casefold() for name in names), []).append(row)
    return list(groups.values())


def _keys(roles: Roles) -> tuple[Column, ...]:
    return tuple(roles[role].column for role in _KEYS if role in roles)


class _Evidence:
    """Weighs the routes that a choice of columns would give. Many choices share their routes."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._groups: Callable[[tuple[Column, ...]], _Groups] = cache(lambda keys: _grouped(table, keys))
        self._distinct = cache(self._distinct_shares)
        self._scattered = cache(self._are_scattered)

    def of(self, roles: Roles) -> float | None:
        """Return the evidence for these roles, or None if they give no routes."""
        keys = _keys(roles)
        if not keys:
            return None
        if not self._table.body:
            return 0.0
        moving, _ = self._distinct(keys, roles["machine"].column)
        if not moving:
            return None
        ordering = self._of_ordering(keys, roles)
        if ordering is None:
            return None
        return ordering + (_MOSTLY_SINGLE_STEPS if moving < 1 / 2 else 0.0) + self._of_demand(roles)

    def _of_ordering(self, keys: tuple[Column, ...], roles: Roles) -> float | None:
        if "time" in roles and "operation" in roles and roles["operation"].weight < USUAL:
            return None
        if "operation" in roles and "time" not in roles:
            fit = roles["operation"]
            _, unique = self._distinct(keys, fit.column)
            if unique < 1:
                return _STEPS_REPEAT if fit.weight >= USUAL or unique > 1 / 2 else None
            if fit.is_guess:
                return _STEPS_COUNT_UP if self._start_alike(keys, fit.column) else None
            return _STEPS_RISE
        if "time" not in roles:
            return 0.0

        time = roles["time"].column
        if "date" in roles and not time.mostly(Kind.CLOCK):
            return None
        varying, _ = self._distinct(keys, time)
        evidence = 0.0 if varying > 1 / 2 else _TIMES_STAND_STILL
        if "order" not in roles:
            evidence += _TIMES_WITHOUT_ORDERS
        return evidence + (_SCATTERED_ROWS if self._scattered(keys) else 0.0)

    def _of_demand(self, roles: Roles) -> float:
        """A part's demand says nothing of how much each of its orders is for."""
        demand = roles.get("demand")
        if not demand or not demand.join or "order" not in roles or demand.weight >= NAMED:
            return 0.0
        is_by_order = len(demand.join.own.names) >= len(self._groups(_keys(roles)))
        return 0.0 if is_by_order else _DEMAND_NOT_BY_ORDER

    def _distinct_shares(self, keys: tuple[Column, ...], column: Column) -> tuple[float, float]:
        """Return the shares of the routes in which a column has several values, and in which none repeats."""
        groups = self._groups(keys)
        counts = [(len({row.cell(column.index).casefold() for row in rows}), len(rows)) for rows in groups]
        varying = sum(distinct > 1 for distinct, _ in counts)
        unique = sum(distinct == steps for distinct, steps in counts)
        return varying / max(1, len(groups)), unique / max(1, len(groups))

    def _start_alike(self, keys: tuple[Column, ...], column: Column) -> bool:
        groups = self._groups(keys)
        first_steps = {min(step_number(row.cell(column.index)) or 0.0 for row in rows) for rows in groups}
        return len(groups) > 1 and len(first_steps) == 1

    def _are_scattered(self, keys: tuple[Column, ...]) -> bool:
        in_groups = [row.line for rows in self._groups(keys) for row in rows]
        return in_groups != sorted(in_groups)


def _read(reading: Reading) -> Flows:
    table = reading.table
    for row in table.body:
        table.check_width(row)
    keys = _keys(reading.roles)
    groups = _grouped(table, keys)
    later_steps = _lines_of_later_steps(groups, reading)
    for key in keys:
        check_blanks(key, later_steps)

    check_one_version(table, groups, reading.hints)
    counted = "orders" if "order" in reading.roles else "parts"
    flows = Flows(f"{'a log' if reading.form == 'log' else 'operations'} of {len(groups):,} {counted}")
    if reading.context.needs_amounts:  # which machines a part visits does not depend on their order
        groups = _in_order(groups, reading, flows)

    part_of_line = {row.line: part for row, part in zip(table.body, filled_down(keys[-1]), strict=True)}
    machine = reading.column("machine")
    routes = [Route(str(part_of_line[rows[0].line]), [machine.text(row) for row in rows], rows) for rows in groups]
    if "order" not in reading.roles and reading.context.needs_amounts:
        _point_out_merged_orders(routes, flows)
    return add_routes(flows, routes, reading)


def _lines_of_later_steps(groups: _Groups, reading: Reading) -> set[int]:
    """The rows whose step is numbered above the one before, in a table that lists each part's steps together."""
    lines = [row.line for rows in groups for row in rows]
    if "operation" not in reading.roles or lines != sorted(lines):
        return set()
    index = reading.column("operation").index
    later = set()
    for above, row in pairwise(reading.table.body):
        if (step_number(row.cell(index)) or 0) > (step_number(above.cell(index)) or math.inf):
            later.add(row.line)
    return later


def _in_order(groups: _Groups, reading: Reading, flows: Flows) -> _Groups:
    if reading.form == "log":
        return in_order_of_time(groups, reading)
    if "operation" in reading.roles:
        return [in_order_of_numbers(rows, reading) for rows in groups]
    flows.remarks.append("steps in the order of the rows")
    return groups


def _point_out_merged_orders(routes: list[Route], flows: Flows) -> None:
    repeating = [route.part for route in routes if _repeats_itself(route)]
    if repeating:
        flows.oddities.append(
            f"The route of {some(repeating)} repeats itself. If it is several orders, they need a column Order."
        )


def _repeats_itself(route: Route) -> bool:
    return len(route.machines) >= 2 * len(set(route.machines)) > 2
