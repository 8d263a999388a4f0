"""The order of a route's steps, by their numbers or by their times."""

import re
from datetime import UTC, datetime
from itertools import pairwise

from dateutil.parser import parse

from metaheur import InputError, Row
from metaheur_plant_tables.evidence.values import NUMBERS, TIMES, kind_of, step_number
from metaheur_plant_tables.hints import setting
from metaheur_plant_tables.reading import Reading
from metaheur_plant_tables.tables.numbers import Numbers
from metaheur_plant_tables.tables.table import Column

_DAY_AND_MONTH = re.compile(r"(\d\d?)([-/.])(\d\d?)[-/.]\d\d")
_REPEATED_REMEDY = (
    "If a column tells their routes apart, name it with problem.columns.order or .part. If it tells which counts, use "
    "problem.where"
)
_MONTHS = 12
_ANY_DAY = datetime(2000, 1, 1)


def in_order_of_numbers(rows: list[Row], reading: Reading) -> list[Row]:
    """Sort a part's operations by their numbers. Where they have none, the order of the rows counts."""
    column = reading.column("operation")
    machine = reading.column("machine")
    numbers = [step_number(column.cell(row)) for row in rows]
    if all(number is None for number in numbers):
        return rows

    by_number: dict[float, list[Row]] = {}
    for number, row in zip(numbers, rows, strict=True):
        if number is None:
            raise column.error("this operation has no number, though others of its part have", row)
        first, *_ = same = by_number.setdefault(number, [row])
        if first is row:
            continue
        # Only an order's operation may be confirmed in several rows.
        if "order" not in reading.roles or machine.cell(first) != machine.cell(row):
            raise column.error(f"this part has the same operation in row {first.line}. {_REPEATED_REMEDY}", row)
        same.append(row)
    return [row for number in sorted(by_number) for row in by_number[number]]


def in_order_of_time(groups: list[list[Row]], reading: Reading) -> list[list[Row]]:
    """Sort each group's rows by their times. Refuse dates whose order depends on whether the day comes first."""
    time = reading.column("time")
    rows = [row for group in groups for row in group]
    if time.mostly(*NUMBERS):
        numbers = Numbers.of([time], reading.hints)
        return _sorted(groups, {row.line: numbers.signed(row, time.index) for row in rows}, reading)

    texts = {row.line: _time_as_text(row, reading) for row in rows}
    orders = []
    for day_first in _possible_date_orders(list(texts.values()), reading.hints.dates):
        moments = {row.line: _seconds(texts[row.line], day_first, time, row) for row in rows}
        orders.append(_sorted(groups, moments, reading))
    if orders[0] != orders[-1]:
        remedy = f"Say which with {setting('dates', 'day-first')} or =month-first"
        raise reading.table.sheet.error(f"the order of the steps depends on how to read {time.heading!r}. {remedy}")
    return orders[0]


def _time_as_text(row: Row, reading: Reading) -> str:
    columns = [reading.column(role) for role in ("date", "time") if role in reading.roles]
    for column in columns:
        if kind_of(column.text(row)) not in TIMES:
            raise _no_time(column, row)
    return " ".join(column.text(row) for column in columns)


def _no_time(column: Column, row: Row) -> InputError:
    return column.error(f"{column.text(row)[:40]!r} is not a date or a time", row)


def _possible_date_orders(texts: list[str], given: str | None) -> list[bool]:
    """Return whether the day may come first, whether the month may, or both."""
    if given:
        return [given == "day-first"]
    dates = [match for match in map(_DAY_AND_MONTH.match, texts) if match]
    if not dates or any(match[2] == "." or int(match[1]) > _MONTHS for match in dates):
        return [True]
    if any(int(match[3]) > _MONTHS for match in dates):
        return [False]
    return [True, False]


def _seconds(text: str, day_first: bool, column: Column, row: Row) -> float:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        try:
            moment = parse(text, default=_ANY_DAY, dayfirst=day_first and bool(_DAY_AND_MONTH.match(text)))
        except (ValueError, OverflowError):
            raise _no_time(column, row) from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _sorted(groups: list[list[Row]], moments: dict[int, float], reading: Reading) -> list[list[Row]]:
    """Steps at the same time keep the order of their rows, but only in a file whose rows are in order throughout."""
    ordered = [sorted(rows, key=lambda row: moments[row.line]) for rows in groups]
    if ordered == groups:
        return ordered
    machine = reading.column("machine")
    for rows in ordered:
        for first, second in pairwise(rows):
            if moments[first.line] == moments[second.line] and machine.cell(first) != machine.cell(second):
                cause = f"this step has the same time as that in row {first.line}, so their order is not known"
                raise reading.column("time").error(cause, second)
    return ordered
