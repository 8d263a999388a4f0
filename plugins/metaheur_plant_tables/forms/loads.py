"""The loads that move along routes: a demand, from the same table or from another, over the pieces a container."""

from collections import Counter
from itertools import pairwise

from metaheur import Row, suggestion
from metaheur_plant_tables.evidence import vocabulary
from metaheur_plant_tables.evidence.headers import mentions
from metaheur_plant_tables.evidence.values import is_nothing
from metaheur_plant_tables.flows import Flows, Route, some
from metaheur_plant_tables.forms.joins import join_key, unjoined_demand
from metaheur_plant_tables.hints import NO_COLUMN, setting
from metaheur_plant_tables.reading import Reading
from metaheur_plant_tables.tables.fill_down import check_blanks, filled_down
from metaheur_plant_tables.tables.fits import Join
from metaheur_plant_tables.tables.numbers import Numbers

_NO_DEMAND = setting("columns.demand", NO_COLUMN)


def add_routes(flows: Flows, routes: list[Route], reading: Reading, amount_role: str = "demand") -> Flows:
    """Add the routes to the flows, each with its loads, and return the flows."""
    pieces = _pieces(routes, reading, amount_role, flows)
    containers = _pieces_a_container(routes, reading, amount_role, flows)
    for route, moved, container in zip(routes, pieces, containers, strict=True):
        flows.add_route(route, [amount / container for amount in moved])
    single = [route.part for route in routes if len(route.machines) == 1]
    if single and reading.context.needs_amounts:
        flows.oddities.append(f"There is only one step, and so no flow, for {some(single)}.")
    return flows


class _Lookup:
    """The values of a role's column for each route: in the route's own rows, or in those that a join leads to."""

    def __init__(self, reading: Reading, role: str) -> None:
        fit = reading.roles[role]
        self.column = fit.column
        self.join = fit.join
        self._added = [fit.column, *fit.later_periods]
        self.numbers = Numbers.of(self._added, reading.hints)
        self.key_of_line: dict[int, str] = {}
        self.rows_of_key: dict[str, list[Row]] = {}
        if self.join:
            self._index(self.join)

    def _index(self, join: Join) -> None:
        for row, name in zip(join.own.table.body, filled_down(join.own), strict=True):
            self.key_of_line[row.line] = name
        check_blanks(join.other)
        for row, name in zip(join.other.table.body, filled_down(join.other), strict=True):
            join.other.table.check_width(row)
            self.rows_of_key.setdefault(join_key(name), []).append(row)

    def key(self, route: Route) -> str:
        return self.key_of_line[route.rows[0].line]

    def rows(self, route: Route) -> list[Row]:
        """Return the rows that have a value for a route."""
        rows = self.rows_of_key.get(join_key(self.key(route)), []) if self.join else route.rows
        return [row for row in rows if any(column.cell(row) for column in self._added)]

    def value(self, row: Row) -> float:
        return sum(self.numbers.amount(row, column.index) for column in self._added)


def _pieces(routes: list[Route], reading: Reading, role: str, flows: Flows) -> list[list[float]]:
    """Return, for each route, the pieces that move from each step to the next."""
    if role not in reading.roles:
        demand = reading.hints.default_demand
        if demand is None and reading.context.needs_amounts:
            _check_nothing_is_left_unjoined(reading)
            flows.oddities.append(f"No {role} was found, so each {_counted(reading)} counts as 1.")
        return [[1.0 if demand is None else demand] * _moves(route) for route in routes]

    lookup = _Lookup(reading, role)
    flows.remarks += lookup.numbers.remarks
    if lookup.join:
        _check_join(routes, lookup, lookup.join, flows)

    pieces = []
    without_demand = []
    for route in routes:
        rows = lookup.rows(route)
        if not rows:
            without_demand.append(route)
            pieces.append([_missing_demand(route, lookup, reading)] * _moves(route))
        elif lookup.join:
            pieces.append([sum(map(lookup.value, rows))] * _moves(route))
        else:
            pieces.append(_pieces_by_step(route, lookup, reading, flows))
    if without_demand and reading.hints.default_demand is None:
        first_line = without_demand[0].rows[0].line
        flows.oddities.append(
            f"{len(without_demand)} blank {lookup.column.heading!r} taken as 0, first in row {first_line}."
        )
    return pieces


def _counted(reading: Reading) -> str:
    if reading.form == "arcs":
        return "row"
    return "order" if "order" in reading.roles else "part"


def _check_nothing_is_left_unjoined(reading: Reading) -> None:
    """Refuse to count each part as 1 while a demand stands in another table."""
    demand = unjoined_demand(reading.table, reading.context) if _counted(reading) == "part" else None
    if demand:
        cause = f"{demand.heading!r} in {demand.table.place} cannot be joined, since no column has the same parts"
        remedy = f"Give both columns of parts the header Part, or count each part as 1 with {_NO_DEMAND}"
        raise reading.table.sheet.error(f"{cause}. {remedy}", reading.table.header)


def _moves(route: Route) -> int:
    return max(0, len(route.machines) - 1)


def _missing_demand(route: Route, lookup: _Lookup, reading: Reading) -> float:
    """A blank beside a routing is 0. A part that is missing altogether may be misspelt."""
    if reading.hints.default_demand is not None:
        return reading.hints.default_demand
    remedy = f"If such parts are not made, {setting('default_demand', '0')}"
    if not lookup.join:
        if len(route.rows) > 1:
            raise lookup.column.error(f"this part has no demand. {remedy}", route.rows[0])
        return 0.0
    name = lookup.key(route)
    if join_key(name) in lookup.rows_of_key:
        return 0.0
    cause = (
        f"{name!r} has no demand in {lookup.column.table.place}. {suggestion(name, lookup.join.other.values[:5000])}"
    )
    raise lookup.join.own.error(f"{cause} {remedy}", route.rows[0])


def _check_join(routes: list[Route], lookup: _Lookup, join: Join, flows: Flows) -> None:
    """Refuse a demand that would be counted twice, and point out one that is not counted or is added up."""
    route_of_key: dict[str, Route] = {}
    for route in routes:
        first = route_of_key.setdefault(join_key(lookup.key(route)), route)
        if first is not route:
            cause = f"{lookup.key(route)!r} has another route in row {first.rows[0].line}, and only one demand"
            raise join.own.error(f"{cause}. Give each route its own quantity", route.rows[0])

    unrouted = [join.other.cell(rows[0]) for key, rows in lookup.rows_of_key.items() if key not in route_of_key]
    if unrouted:
        flows.oddities.append(f"There is a demand but no route for {some(unrouted)}.")
    repeated = [join.other.cell(rows[0]) for rows in lookup.rows_of_key.values() if len(rows) > 1]
    if repeated:
        flows.oddities.append(f"The demand of {some(repeated)} stands in several rows, which are added up.")


def _pieces_by_step(route: Route, lookup: _Lookup, reading: Reading, flows: Flows) -> list[float]:
    """The quantity may stand once, or at every step. Scrap may lower it along the route, but nothing can raise it."""
    rows = [row for row in lookup.rows(route) if not is_nothing(row.cell(lookup.column.index))] or lookup.rows(route)
    quantities = [lookup.value(row) for row in rows]
    is_leaving = mentions(lookup.column.label, vocabulary.LEAVING)
    if is_leaving:
        quantities = _with_partial_lots_added(rows, quantities, reading, flows)
    if len(set(quantities)) == 1:
        return quantities[:1] * _moves(route)

    is_complete = len(rows) == len(route.rows)
    for step, (before, after) in enumerate(pairwise(quantities), 1):
        is_split_lot = reading.form == "log" and is_complete and route.machines[step] == route.machines[step - 1]
        if after != before and (after > before or is_split_lot or not is_complete):
            raise lookup.column.error(f"this part has another demand in row {rows[step - 1].line}", rows[step])

    flows.remark("each move carries what " + ("leaves its step" if is_leaving else "arrives at the next step"))
    return quantities[:-1] if is_leaving else quantities[1:]


def _with_partial_lots_added(rows: list[Row], quantities: list[float], reading: Reading, flows: Flows) -> list[float]:
    """Give each row the yield of its whole operation, which may be confirmed in several lots."""
    operation = reading.roles.get("operation")
    if not operation:
        return quantities
    yields: dict[str, float] = {}
    for row, quantity in zip(rows, quantities, strict=True):
        step = operation.column.cell(row)
        yields[step] = yields.get(step, 0.0) + quantity
    if len(yields) == len(rows) or "" in yields:
        return quantities
    flows.remark("the yields of one operation added up")
    return [yields[operation.column.cell(row)] for row in rows]


def _pieces_a_container(routes: list[Route], reading: Reading, amount_role: str, flows: Flows) -> list[float]:
    amount = reading.roles.get(amount_role)
    if not amount or "container" not in reading.roles:
        return [1.0] * len(routes)
    if mentions(amount.column.label, vocabulary.LOADS):
        flows.remarks.append(f"{amount.column.heading!r} counts loads already")
        return [1.0] * len(routes)
    lookup = _Lookup(reading, "container")
    return [_container_of(route, lookup) for route in routes]


def _container_of(route: Route, lookup: _Lookup) -> float:
    rows = lookup.rows(route)
    heading = lookup.column.heading
    if not rows and lookup.join:
        cause = f"{lookup.key(route)!r} has no {heading!r} in {lookup.column.table.place}"
        raise lookup.join.own.error(cause, route.rows[0])
    if not rows:
        raise lookup.column.error(f"{heading!r} is empty", route.rows[0])

    sizes = Counter(map(lookup.value, rows))
    size = lookup.value(rows[0])
    if len(sizes) > 1:
        other = next(row for row in rows if lookup.value(row) != size)
        raise lookup.column.error(f"this part has another {heading!r} in row {rows[0].line}", other)
    if size == 0:
        raise lookup.column.error("a container cannot hold 0 pieces", rows[0])
    return size
