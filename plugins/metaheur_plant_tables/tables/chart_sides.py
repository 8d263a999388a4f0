"""The recognition of a from-to chart by its two sides, which name the same machines."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from metaheur import Row, is_total
from metaheur_plant_tables.evidence.values import is_nothing, is_number, rough_value
from metaheur_plant_tables.tables.table import filled

_WIDEST_FULL_SEARCH = 200
LEFT_COLUMNS = 3
"""The names down the side usually stand in one of this many columns at the left."""
_LEAST_SHARED_NAMES = 2
_LEAST_SHARE = 0.6
"""At least this share of a chart's header is filled, and this share of its names stands down the side too."""
_SPARE_ROWS = 30
_SAMPLED_ROWS = 20
_WORD_BREAK = re.compile(r"[\s.:)(=–-]+")


class Sides(NamedTuple):
    """The two sides of a chart."""

    header: Row
    """The names along the top, spelt as they are down the side."""
    name_column: int


def find_sides(header: Row, below: Sequence[Row]) -> Sides | None:
    """Return the sides of the chart that has this header, or None if it heads no chart."""
    names = filled(header)
    if len(names) < _LEAST_SHARED_NAMES or len(set(names)) < _LEAST_SHARE * len(names):
        return None
    below = below[: len(header.cells) + _SPARE_ROWS]
    for column in _possible_name_columns(header):
        if _names_agree(header, below, column):
            return Sides(header, column)
    for column in range(LEFT_COLUMNS):
        in_full = _spelt_out(header, below, column)
        if in_full and _names_agree(in_full, below, column):
            return Sides(in_full, column)
    return None


def _possible_name_columns(header: Row) -> Sequence[int]:
    width = len(header.cells)
    if width <= _WIDEST_FULL_SEARCH:
        return range(width + 1)  # the last lies beyond the header, under an empty corner at the right
    return [*range(LEFT_COLUMNS), width - 1]


def _names_agree(header: Row, below: Sequence[Row], name_column: int) -> bool:
    """Say whether the header and this column hold much the same names, with numbers between them."""
    left = header.cells[:name_column]
    right = header.cells[name_column + 1 :]
    across = {cell.casefold() for cell in left + right if cell}
    shared = across & {row.cell(name_column).casefold() for row in below}

    # Numbers could be flows, so they count as names only in a chart of the usual shape, with its names at the left.
    if any(left) and all(map(is_number, shared)):
        return False
    shares_enough = len(shared) >= max(_LEAST_SHARED_NAMES, _LEAST_SHARE * len(across))
    is_filled_enough = len(across) >= _LEAST_SHARE * len(right)
    return shares_enough and is_filled_enough and _holds_no_names(header, below, name_column, shared)


def _holds_no_names(header: Row, below: Sequence[Row], name_column: int, shared: set[str]) -> bool:
    """Rows of routings repeat each other's names too, but in every column."""
    columns = [index for index, cell in enumerate(header.cells) if cell.casefold() in shared and index != name_column]
    rows = [row for row in below if row.cell(name_column).casefold() in shared][:_SAMPLED_ROWS]
    cells = [row.cell(column) for row in rows for column in columns]
    names = [cell for cell in cells if cell.casefold() in shared and not is_number(cell)]
    words = [cell for cell in cells if not is_nothing(cell) and not cell[0].isdigit() and cell.casefold() != "x"]
    are_mostly_words = len(words) > max(1, sum(map(is_number, cells)))
    return len(names) <= len(cells) // len(columns) and len(names) < len(shared) and not are_mostly_words


def _spelt_out(header: Row, below: Sequence[Row], name_column: int) -> Row | None:
    """Return the header with the side's names, where it has only their numbers or codes, as a legend would."""
    rows = [row for row in below if row.cell(name_column) and not is_total(row.cell(name_column))]
    columns = [index for index, cell in enumerate(header.cells) if cell and index > name_column and not is_total(cell)]
    rows = rows[: len(columns)]
    if len(rows) < max(len(columns), _LEAST_SHARED_NAMES + 1):
        return None

    cells = list(header.cells)
    is_numbered = [cells[column] for column in columns] == [str(number + 1) for number in range(len(columns))]
    for row, column in zip(rows, columns, strict=True):
        name = row.cell(name_column)
        diagonal = row.cell(column)
        is_by_position = is_numbered and (is_nothing(diagonal) or rough_value(diagonal) == 0)
        if is_number(name) or not (is_by_position or _one_shortens_the_other(name, cells[column])):
            return None
        cells[column] = name
    return Row(header.line, cells)


def _one_shortens_the_other(first: str, second: str) -> bool:
    """Say whether one name is the first or the last word of the other, as "2" is of "2 Saw"."""
    short, long = sorted((first.casefold(), second.casefold()), key=len)
    words = [word for word in _WORD_BREAK.split(long) if word]
    return short in words[:1] + words[-1:] or long.startswith(f"{short} ")
