"""How well a column fits a role, by its header and by its values."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from metaheur_plant_tables.evidence.headers import (
    GUESS,
    SURE,
    USUAL,
    VAGUE,
    is_unknown,
    may_be_container,
    names_a_period,
    role_weights,
)
from metaheur_plant_tables.evidence.values import NUMBERS, TIMES, Kind, has_digit, rough_value, step_number
from metaheur_plant_tables.hints import NO_COLUMN, Hints
from metaheur_plant_tables.tables.table import Column, Table

NAMED = 10.0
"""The weight of a column that the user has named."""

_MOST_FITS = 4
_SHARED_ROLES = ("part", "order", "machine")
"""Several tables may have these, so a header that is named for one of them need not stand in every table."""
_AMOUNTS = ("flow", "demand")
_GUESSED_ROLES = (*_AMOUNTS, "container", "part", "routing", "operation", "machine", "time")
"""Their values alone can suggest these."""
_FEWEST_PERIODS = 3
_SAMPLED_CELLS = 200


class Join(NamedTuple):
    """The two columns by which the rows of a table find theirs in another."""

    own: Column
    other: Column


class Fit(NamedTuple):
    """A column in a role."""

    column: Column
    weight: float
    join: Join | None = None
    """The way to the column, if it stands in another table."""
    later_periods: tuple[Column, ...] = ()
    """The columns that are added to it, in a plan with one for each month or week."""

    @property
    def heading(self) -> str:
        """The column's header, or the first and the last of several."""
        if self.later_periods:
            return f"{self.column.heading} to {self.later_periods[-1].heading}"
        return self.column.heading

    @property
    def is_guess(self) -> bool:
        """Whether too little speaks for it to be taken unasked."""
        return self.weight < 1


def fits(table: Table, role: str, hints: Hints) -> list[Fit]:
    """Return the columns of a table that could have a role, the best first."""
    periods = _periods(table) if role in _AMOUNTS else []
    sums = [Fit(periods[0], USUAL, later_periods=tuple(periods[1:]))] if periods else []
    named = hints.named(role)
    if named:
        chosen = [Fit(column, NAMED) for column in table.columns if is_called(column, named)]
        chosen += [fit._replace(weight=NAMED) for fit in sums if fit.heading.casefold() == named]
        if chosen or named == NO_COLUMN or role not in _SHARED_ROLES:
            return chosen

    weighed = sums + [Fit(column, _weight(column, role)) for column in table.columns if column not in periods]
    possible = [fit for fit in weighed if fit.weight > 0]
    return sorted(possible, key=lambda fit: -fit.weight)[:_MOST_FITS]


def is_called(column: Column, name: str) -> bool:
    """Say whether a name in lower case is a column's header, or the address of that."""
    return name in (column.heading.casefold(), column.address.casefold())


def _periods(table: Table) -> list[Column]:
    periods = [column for column in table.columns if names_a_period(column.heading)]
    hold_numbers = all(column.mostly(*NUMBERS) or not column.values for column in periods)
    return periods if len(periods) >= _FEWEST_PERIODS and hold_numbers else []


def _weight(column: Column, role: str) -> float:
    by_header = role_weights(column.label).get(role, 0.0)
    if not by_header and role not in _GUESSED_ROLES:
        return 0.0
    if not column.table.body or (column.has_errors and not column.values):
        return by_header
    if not column.values:
        return 0.0
    return _BY_VALUES[role](column, by_header)


def _as_name(column: Column, by_header: float) -> float:
    """Names are no dates, times or routes, and seldom fractions."""
    if not by_header or column.mostly(*TIMES, Kind.ROUTE):
        return 0.0
    if column.mostly(Kind.NUMBER):
        return by_header - 2 if by_header >= USUAL else 0.0
    return by_header


def _as_repeated_name(column: Column, by_header: float) -> float:
    """Machines and parts come up again and again, so any text that does may be them."""
    if is_unknown(column.label):
        repeats = 1 < len(column.names) < len(column.values)
        return 2 * GUESS if repeats and column.mostly(Kind.TEXT) else 0.0
    return _as_name(column, by_header)


def _as_machine(column: Column, by_header: float) -> float:
    is_step_number = "operation" in role_weights(column.label) and _holds_step_numbers(column)
    if is_step_number and by_header <= VAGUE:
        return 0.0
    return _as_repeated_name(column, by_header)


def _as_amount(column: Column, by_header: float) -> float:
    if not by_header:
        return GUESS if is_unknown(column.label) and column.mostly(*NUMBERS) and not _counts_rows(column) else 0.0
    if column.mostly(*TIMES, Kind.ROUTE) or not any(map(has_digit, column.values)):
        return 0.0
    if not column.mostly(*NUMBERS):
        return by_header - 1  # it is refused if it is chosen, which is better than to go on without it
    return by_header - 1 if _is_placeholder(column) and by_header >= USUAL else by_header


def _as_demand(column: Column, by_header: float) -> float:
    return 0.0 if by_header < SURE and _is_placeholder(column) else _as_amount(column, by_header)


def _is_placeholder(column: Column) -> bool:
    """Say whether a column is 1 throughout, as a base quantity is, or 0, as one that nobody fills in."""
    if len(column.values) <= 2 or len(column.names) > 1 or column.has_errors:
        return False
    return column.mostly(*NUMBERS) and rough_value(column.values[0]) in (0, 1)


def _as_container(column: Column, by_header: float) -> float:
    if by_header:
        return by_header if any(map(has_digit, column.values)) else 0.0
    return GUESS if may_be_container(column.label) and column.mostly(*NUMBERS) else 0.0


def _as_routing(column: Column, by_header: float) -> float:
    if column.mostly(Kind.ROUTE):
        return by_header + USUAL
    if by_header < SURE and column.share(*NUMBERS, *TIMES) > 0.9:
        has_lists = any(" " in value or value.count(",") > 1 for value in column.values[:_SAMPLED_CELLS])
        runs_on = column.index == len(column.table.header.cells) - 1
        return by_header if has_lists or runs_on else 0.0
    return by_header


def _as_operation(column: Column, by_header: float) -> float:
    if not _holds_step_numbers(column):
        return 0.0
    return by_header or (GUESS if is_unknown(column.label) else 0.0)


def _as_time(column: Column, by_header: float) -> float:
    if column.mostly(Kind.DATE_AND_CLOCK):
        by_header = by_header or (VAGUE if "date" in role_weights(column.label) else 0.0)
        return by_header + 1.5 if by_header or is_unknown(column.label) else GUESS
    if column.mostly(*TIMES):
        return by_header or (GUESS if is_unknown(column.label) else 0.0)
    if column.mostly(*NUMBERS) and by_header:
        return by_header if by_header >= SURE else GUESS  # a plain "Time" is as likely a duration
    return 0.0


def _as_date(column: Column, by_header: float) -> float:
    return by_header if column.mostly(Kind.DATE) else 0.0


def _as_measure(column: Column, by_header: float) -> float:
    return 0.0 if column.mostly(*TIMES) or not any(map(has_digit, column.values)) else by_header


def _holds_step_numbers(column: Column) -> bool:
    sample = column.values[:_SAMPLED_CELLS]
    return 2 * sum(step_number(value) is not None for value in sample) > len(sample)


def _counts_rows(column: Column) -> bool:
    values = [rough_value(value) for value in column.values[:_SAMPLED_CELLS]]
    return len(values) > 2 and all(second == first + 1 for first, second in pairwise(values))


_BY_VALUES: dict[str, Callable[[Column, float], float]] = {
    "from": _as_name,
    "to": _as_name,
    "flow": _as_amount,
    "demand": _as_demand,
    "container": _as_container,
    "part": _as_repeated_name,
    "order": _as_name,
    "routing": _as_routing,
    "operation": _as_operation,
    "machine": _as_machine,
    "time": _as_time,
    "date": _as_date,
    "x": _as_measure,
    "y": _as_measure,
    "unit_time": _as_measure,
    "loop": _as_name,
}
"""For each role, the weight of a column, given the weight of its header. At 0, the column cannot have the role."""
