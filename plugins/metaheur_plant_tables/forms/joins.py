"""The columns, in a table or in any other, that could give its parts' demand and pieces a container."""

from metaheur_plant_tables.evidence.headers import SURE, USUAL, VAGUE, plainly_means
from metaheur_plant_tables.evidence.purpose import is_titled_as_no_demand
from metaheur_plant_tables.evidence.values import Kind
from metaheur_plant_tables.reading import Context
from metaheur_plant_tables.tables.fits import NAMED, Fit, Join, fits
from metaheur_plant_tables.tables.table import Column, Table

_IN_THE_SAME_TABLE = 1.0
_IN_THE_GIVEN_FILE = 3.0
_TITLED_AS_DEMAND = 0.5
_TITLED_AS_STOCK = -2.25
_LEAST_OVERLAP = 0.5
_DIGITS_OF_A_CODE = 4


def amount_fits(
    table: Table, context: Context, roles: tuple[str, ...] = ("demand", "container")
) -> dict[str, list[Fit]]:
    """Return the candidates for each of these roles. There are none where only routes are wanted."""
    if not context.needs_amounts:
        return {}
    candidates = {role: [_as_own(fit) for fit in fits(table, role, context.hints)] for role in roles}
    for other in context.tables:
        if other is table:
            continue
        join = _best_join(table, other, context)
        if not join:
            continue
        for role in roles:
            joined = [_as_joined(fit, role, join, context) for fit in fits(other, role, context.hints)]
            candidates[role] += [fit for fit in joined if fit.weight > 0 and fit.column is not join.other]
    return candidates


def unjoined_demand(table: Table, context: Context) -> Column | None:
    """Return a column of another table that plainly is a demand, though nothing leads to it from this one."""
    for other in context.tables:
        if other is table or _holds_steps(other) or is_titled_as_no_demand(other.titles):
            continue
        least = USUAL if any(plainly_means(title, "demand") for title in other.titles) else SURE
        for fit in fits(other, "demand", context.hints):
            if fit.weight >= least and not _best_join(table, other, context):
                return fit.column
    return None


def join_key(name: str) -> str:
    """Return a part's name as both tables would have it. A spreadsheet drops the zeros in front of a number."""
    return name.lstrip("0") if name.isdigit() else name.casefold()


def _as_own(fit: Fit) -> Fit:
    if fit.weight <= VAGUE:
        return fit
    return fit._replace(weight=fit.weight + _IN_THE_SAME_TABLE)


def _as_joined(fit: Fit, role: str, join: Join, context: Context) -> Fit:
    other = fit.column.table
    weight = fit.weight
    if other in context.demand_tables and not fit.is_guess:
        weight += _IN_THE_GIVEN_FILE
    if role == "demand" and weight < NAMED:
        if any(plainly_means(title, "demand") for title in other.titles):
            weight += _TITLED_AS_DEMAND
        elif is_titled_as_no_demand(other.titles) and fit.weight < SURE:
            weight += _TITLED_AS_STOCK
    return fit._replace(weight=weight, join=join)


def _best_join(table: Table, other: Table, context: Context) -> Join | None:
    """Return the two columns of parts, or of orders, that share the most names."""
    if _holds_steps(other):
        return None
    overlaps = {}
    for role in ("order", "part"):
        other_keys = [fit.column for fit in fits(other, role, context.hints) if not fit.is_guess]
        for own in fits(table, role, context.hints):
            for column in other.columns if _is_distinctive(own.column) else other_keys:
                join = Join(own.column, column)
                overlap = _overlap(join)
                if overlap >= _LEAST_OVERLAP and (column in other_keys or not own.is_guess):
                    overlaps[join] = (overlap, len(join.own.names))
    if overlaps:
        return max(overlaps, key=overlaps.__getitem__)
    return _join_by_headers(table, other, context)


def _is_distinctive(column: Column) -> bool:
    """Say whether it is no accident if another column has these names, whatever its header. Small numbers may be."""
    return column.mostly(Kind.TEXT) or min(map(len, column.names), default=0) >= _DIGITS_OF_A_CODE


def _join_by_headers(table: Table, other: Table, context: Context) -> Join | None:
    """A plain table of demand is joined even where its parts differ, so that the user hears of that."""
    is_demand = other in context.demand_tables or any(
        fit.weight >= SURE for fit in fits(other, "demand", context.hints)
    )
    own = [fit.column for fit in fits(table, "part", context.hints) if not fit.is_guess]
    others = [fit.column for fit in fits(other, "part", context.hints) if not fit.is_guess]
    if is_demand and own and others:
        return Join(own[0], others[0])
    return None


def _holds_steps(table: Table) -> bool:
    """Say whether a table has rows for machines, so that its quantities do not add up to a demand."""
    headers = [column.label for column in table.columns]
    return any(plainly_means(header, "machine", "from") for header in headers) and not _names_each_part_once(table)


def _names_each_part_once(table: Table) -> bool:
    parts = [column for column in table.columns if plainly_means(column.label, "part", "order")]
    return any(len(column.names) == len(table.body) for column in parts)


def _overlap(join: Join) -> float:
    own = _keys(join.own)
    return len(own & _keys(join.other)) / max(1, len(own))


def _keys(column: Column) -> set[str]:
    return set(map(join_key, column.names))
