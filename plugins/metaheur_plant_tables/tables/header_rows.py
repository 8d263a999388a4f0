"""The telling of a header from a row of data."""

from metaheur import Row
from metaheur_plant_tables.evidence.headers import is_unknown, plainly_means, role_weights, step_family
from metaheur_plant_tables.evidence.values import Kind, kind_of
from metaheur_plant_tables.hints import Hints
from metaheur_plant_tables.tables.table import filled, is_comment

_FEWEST_KNOWN = 2
_MOST_CELLS_WEIGHED = 60


def header_strength(row: Row, hints: Hints) -> float:
    """Return how much a row looks like the header of a list: 0 if not at all, and more for each known word."""
    cells = filled(row)[:_MOST_CELLS_WEIGHED]
    plain = _plain_headers(cells, hints)
    known = [cell for cell in cells if role_weights(cell) or cell in plain]
    has_errors = any(map(row.is_error, range(len(row.cells))))
    if is_comment(row) or has_errors or len(cells) < _FEWEST_KNOWN or not known:
        return 0
    familiar = [cell for cell in cells if not is_unknown(cell) and kind_of(cell) is Kind.TEXT]
    return len(plain) + len(known) / 2 + len(familiar) / 4


def is_plainly_a_header(row: Row, hints: Hints, follows_a_break: bool) -> bool:
    """Say whether a row among data is the header of another list. A machine may well be called "Sink" or "Station"."""
    cells = filled(row)[:_MOST_CELLS_WEIGHED]
    if len(cells) < _FEWEST_KNOWN or is_comment(row):
        return False
    if not follows_a_break and any(kind_of(cell) is not Kind.TEXT for cell in cells):
        return False

    plain = set(_plain_headers(cells, hints))
    if not follows_a_break:
        return len(plain) >= max(_FEWEST_KNOWN, len(cells) / 2)

    others = [cell for cell in cells if kind_of(cell) is not Kind.TEXT]
    numbers_its_columns = len(others) > _FEWEST_KNOWN and all(map(step_family, others))
    return bool(plain) and (not others or (numbers_its_columns and _rise(others)))


def _plain_headers(cells: list[str], hints: Hints) -> list[str]:
    """A known word with a number, such as "WO-110" or "Part 7", is a name."""
    named = {hints.named(role) for role in hints.columns}
    return [cell for cell in cells if (plainly_means(cell) and not cell[-1].isdigit()) or cell.casefold() in named]


def _rise(numbers: list[str]) -> bool:
    values = [int(number) for number in numbers if number.isdigit()]
    return len(values) == len(numbers) and values == sorted(set(values))
