"""From-to charts, which have the machines along the top and down the side, and the flows in between."""

import math
import re
from collections.abc import Iterator

from metaheur import Row, header_key
from metaheur_plant_tables.evidence.headers import all_words, names_parts, plainly_means
from metaheur_plant_tables.evidence.purpose import signs_of_distances
from metaheur_plant_tables.evidence.values import has_digit, is_nothing, is_number, rough_value
from metaheur_plant_tables.evidence.vocabulary import SYNONYMS
from metaheur_plant_tables.flows import Arc, Flows, some
from metaheur_plant_tables.forms.chart_totals import Grid, machine_grid
from metaheur_plant_tables.reading import Context, Reading
from metaheur_plant_tables.tables.chart_sides import LEFT_COLUMNS, find_sides
from metaheur_plant_tables.tables.numbers import Numbers
from metaheur_plant_tables.tables.table import Table

_SIDES_NAME_MACHINES = 20.0
_SIDES_COUNT_UP = 9.0
_SIDES_RISE = 6.0
_SIDES_AGREE = 3.0
"""Numbers may agree by chance, or because they are the first row and column of a symmetric matrix."""

_WORD_BEFORE_DOWN_ARROW = re.compile(r"(?P<word>\w+)\s*↓")
_TERMS_OF_DIRECTION = ("from", "to", "row", "rows", "column", "columns")
_MOST_WORDS_IN_AXIS_LABEL = 2


def chart_readings(table: Table, context: Context) -> Iterator[Reading]:
    """Yield the reading of a table as a from-to chart, if it is one."""
    sides = find_sides(table.header, table.rows)
    if not sides:
        return
    grid = machine_grid(table, sides)
    if _has_parts_on_one_side(grid) and context.hints.form != "chart":
        return
    values = (
        (source.casefold(), target.casefold(), rough_value(row.cell(column)))
        for source, target, row, column in grid.cells()
    )
    columns = [column for column in table.columns if column.index in grid.columns]
    signs = signs_of_distances(values)
    yield Reading("chart", table, context, {}, _weight(grid), lambda reading: _read(reading, grid), signs, columns)


def _has_parts_on_one_side(grid: Grid) -> bool:
    """Numbered parts agree with numbered machines. The corner gives them away, or ones on the diagonal do."""
    if not all(map(is_number, grid.across)):
        return False
    if names_parts(grid.corner):
        return True
    if _directions_in(grid.corner) or not any(map(rough_value, _diagonal(grid))):
        return False
    return all(rough_value(row.cell(column)) <= 1 for _, _, row, column in grid.cells())


def _diagonal(grid: Grid) -> list[str]:
    column_of = dict(zip(grid.across, grid.columns, strict=True))
    return [row.cell(column_of[name]) for name, row in zip(grid.down, grid.rows, strict=True) if name in column_of]


def _weight(grid: Grid) -> float:
    if plainly_means(grid.corner, "part", "order"):
        return _SIDES_AGREE
    if not all(map(is_number, grid.across)):
        return _SIDES_NAME_MACHINES
    numbers = [rough_value(name) for name in grid.across]
    has_label = not is_nothing(grid.corner) and not is_number(grid.corner)
    if has_label or numbers == [number + 1 for number in range(len(numbers))]:
        return _SIDES_COUNT_UP
    if numbers == sorted(set(numbers)):
        return _SIDES_RISE if grid.corner else _SIDES_COUNT_UP
    return _SIDES_AGREE if grid.corner else _SIDES_RISE


def _read(reading: Reading, grid: Grid) -> Flows:
    table = reading.table
    numbers = Numbers(table, (row.cell(column) for _, _, row, column in grid.cells()), reading.hints)
    _check_names(table, grid)
    _check_unnamed_rows(table, grid, numbers)
    _check_unnamed_columns(table, grid, numbers)

    flows = Flows("a from-to chart", declared=grid.across, remarks=numbers.remarks + grid.remarks)
    for name in grid.across:
        flows.add_machine(name, grid.header)
    for name, row in zip(grid.down, grid.rows, strict=True):
        flows.add_machine(name, row)

    is_transposed = _runs_from_column_to_row(table, grid)
    for row_name, column_name, row, column in grid.cells():
        ends = (column_name, row_name) if is_transposed else (row_name, column_name)
        flows.arcs.append(Arc(*ends, numbers.amount(row, column), row))
    flows.remarks.append("flow from column to row" if is_transposed else "flow from row to column")

    if any(map(rough_value, _diagonal(grid))):
        flows.oddities.append("The chart has numbers on its diagonal, which are left out.")
    on_both_sides = {name.casefold() for name in grid.across} & {name.casefold() for name in grid.down}
    one_sided = [name for name in grid.across + grid.down if name.casefold() not in on_both_sides]
    if one_sided:
        flows.oddities.append(f"The chart has only a row or only a column for {some(one_sided)}.")
    return flows


def _runs_from_column_to_row(table: Table, grid: Grid) -> bool:
    """Say whether the columns are the sources, by the corner (To/From, or To ↓) or by a label on one of the sides."""
    arrow = _WORD_BEFORE_DOWN_ARROW.search(grid.corner)
    if arrow:
        return _directions_in(arrow["word"]) == ["to"]
    if _directions_in(grid.corner) == ["to", "from"]:
        return True
    if any(map(_says_columns_are_sources, table.titles)):
        return True
    if table.above and _is_axis_label(table.above[-1].cells[grid.name_column + 1 :], "from"):
        return True
    left_of_names = table.rows[0].cells[: grid.name_column]
    return grid.name_column < LEFT_COLUMNS and _is_axis_label(left_of_names, "to")


def _says_columns_are_sources(title: str) -> bool:
    """Say whether a title ends in words such as "from column to row" or "rows = to"."""
    terms = [word.removesuffix("s") for word in all_words(title).split() if word in _TERMS_OF_DIRECTION]
    return set(terms[-2:]) in ({"from", "column"}, {"to", "row"})


def _directions_in(label: str) -> list[str]:
    """Return "from" or "to" for each word of a label that means one of them, in their order."""
    directions = []
    for word in header_key(label).split():
        directions += [role for role in ("from", "to") if word in SYNONYMS[role].sure | SYNONYMS[role].vague]
    return directions


def _is_axis_label(cells: list[str], direction: str) -> bool:
    """Say whether these cells hold nothing but one short label, which means this direction."""
    labels = [cell for cell in cells if cell]
    if len(labels) != 1:
        return False
    return len(labels[0].split()) <= _MOST_WORDS_IN_AXIS_LABEL and _directions_in(labels[0]) == [direction]


def _check_names(table: Table, grid: Grid) -> None:
    along_the_top = [(grid.header, column) for column in grid.columns]
    down_the_side = [(row, grid.name_column) for row in grid.rows]
    for cells in (along_the_top, down_the_side):
        seen = set()
        for row, column in cells:
            name = table.sheet.text(row, column)
            if name in seen:
                raise table.sheet.error(f"the machine {name!r} stands twice", row, column)
            seen.add(name)


def _check_unnamed_rows(table: Table, grid: Grid, numbers: Numbers) -> None:
    """Refuse numbers in a row without a machine's name, unless they are the totals of their columns."""
    for unnamed in table.rows:
        if unnamed.cell(grid.name_column):
            continue
        for column in grid.columns:
            value = _amount_unless_text(numbers, unnamed, column)
            if value and not math.isclose(value, sum(_amount_unless_text(numbers, row, column) for row in grid.rows)):
                raise table.sheet.error("this row has no machine's name, and is no row of totals", unnamed)


def _check_unnamed_columns(table: Table, grid: Grid, numbers: Numbers) -> None:
    """Refuse numbers in a column without a machine's name, unless they are the totals of their rows."""
    for row in grid.rows:
        for unnamed in range(grid.name_column + 1, len(row.cells)):
            if grid.header.cell(unnamed):
                continue
            value = _amount_unless_text(numbers, row, unnamed)
            if value and not math.isclose(value, sum(_amount_unless_text(numbers, row, at) for at in grid.columns)):
                raise table.sheet.error("this column has no machine's name, and is no column of totals", row, unnamed)


def _amount_unless_text(numbers: Numbers, row: Row, column: int) -> float:
    if not has_digit(row.cell(column)):
        return 0.0
    return numbers.amount(row, column)
