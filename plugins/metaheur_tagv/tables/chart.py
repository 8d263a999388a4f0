"""From-to charts, which have the machines along the top and down the side, and the flows in between.

A chart is a `Table` whose header holds the names along the top, and whose "machine" column holds those down the side.
"""

import math
import re
from collections.abc import Collection, Sequence

from metaheur import Row, Sheet
from metaheur_tagv.tables.arcs import Arc, Flows, amount
from metaheur_tagv.tables.chart_totals import has_digit, machine_rows_and_columns
from metaheur_tagv.tables.headers import HEADER_ROWS, Hints, directions_in
from metaheur_tagv.tables.table import Table

_WIDEST_FULL_SEARCH = 200
_LEFT_COLUMNS = 3
"""The names down the side usually stand in one of this many columns at the left."""
_LEAST_SHARED_NAMES = 2
_LEAST_SHARE = 0.6
"""At least this share of a chart's header is filled, and this share of its names stands down the side too."""

_WORD_BEFORE_DOWN_ARROW = re.compile(r"(?P<word>\w+)\s*↓")
_MOST_WORDS_IN_AXIS_LABEL = 2
_MOST_MACHINES_NAMED = 5


def find_chart(sheet: Sheet) -> Table | None:
    """Return the chart under the first row of names of which most stand again in one column below, if there is one."""
    for index, header in enumerate(sheet.rows[:HEADER_ROWS]):
        below = sheet.rows[index + 1 :]
        for column in _possible_name_columns(header):
            if _names_agree(header, below, column):
                return Table(sheet, header, {"machine": column})
    return None


def _possible_name_columns(header: Row) -> Sequence[int]:
    width = len(header.cells)
    if width <= _WIDEST_FULL_SEARCH:
        return range(width + 1)  # the last lies beyond the header, under an empty corner at the right
    return [*range(_LEFT_COLUMNS), width - 1]


def _names_agree(header: Row, below: list[Row], name_column: int) -> bool:
    """Say whether the header and this column hold much the same names, as the two sides of a chart do."""
    left = header.cells[:name_column]
    right = header.cells[name_column + 1 :]
    across = {cell.casefold() for cell in left + right if cell}
    down = {row.cell(name_column).casefold() for row in below}
    shared = across & down

    # Numbers could be flows, so they count as names only in a chart of the usual shape, with its names at the left.
    if any(left) and all(name.isdigit() for name in shared):
        return False
    shares_enough = len(shared) >= max(_LEAST_SHARED_NAMES, _LEAST_SHARE * len(across))
    is_filled_enough = len(across) >= _LEAST_SHARE * len(right)
    return shares_enough and is_filled_enough


def read_chart(table: Table, hints: Hints, known_machines: Collection[str]) -> Flows:
    """Read an arc from each filled cell of a chart."""
    sheet = table.sheet
    rows, columns = machine_rows_and_columns(table)
    cells = (row.cell(column) for row in rows for column in columns)
    sheet.settle_decimal_mark(cells, hints.decimal)
    _check_names_are_unique(table, rows, columns)
    _check_unnamed_rows(table, rows, columns)
    _check_unnamed_columns(table, rows, columns)

    across = [table.header.cells[column] for column in columns]
    down = [table.cell(row, "machine") for row in rows]
    flows = Flows("a from-to chart", declared=across)
    for name in across:
        flows.add_machine(name, table.header)

    is_transposed = _runs_from_column_to_row(table)
    for row_name, row in zip(down, rows, strict=True):
        flows.add_machine(row_name, row)
        for column_name, column in zip(across, columns, strict=True):
            if not row.cell(column):
                continue
            if column_name.casefold() == row_name.casefold():  # the diagonal may hold anything
                continue
            flow = amount(sheet, row, column)
            if is_transposed:
                flows.arcs.append(Arc(column_name, row_name, flow, row))
            else:
                flows.arcs.append(Arc(row_name, column_name, flow, row))

    sheet.remarks.append("flow from column to row" if is_transposed else "flow from row to column")
    _remark_on_one_sided_machines(sheet, across, down)
    return flows


def _runs_from_column_to_row(table: Table) -> bool:
    """Say whether the columns are the sources, by the corner (To/From, or To ↓) or by a label on one of the sides."""
    corner = table.heading("machine")
    arrow = _WORD_BEFORE_DOWN_ARROW.search(corner)
    if arrow:
        return directions_in(arrow["word"]) == ["to"]
    if directions_in(corner) == ["to", "from"]:
        return True

    rows = table.sheet.rows
    header_index = rows.index(table.header)
    name_column = table.columns["machine"]
    if header_index > 0:
        above_header = rows[header_index - 1].cells[name_column + 1 :]
        if _is_axis_label(above_header, "from"):
            return True
    left_of_names = rows[header_index + 1].cells[:name_column]
    return name_column < _LEFT_COLUMNS and _is_axis_label(left_of_names, "to")


def _is_axis_label(cells: list[str], direction: str) -> bool:
    """Say whether these cells hold nothing but one short label, which means this direction."""
    filled = [cell for cell in cells if cell]
    if len(filled) != 1:
        return False
    (label,) = filled
    return len(label.split()) <= _MOST_WORDS_IN_AXIS_LABEL and directions_in(label) == [direction]


def _remark_on_one_sided_machines(sheet: Sheet, across: list[str], down: list[str]) -> None:
    folded_across = {name.casefold() for name in across}
    folded_down = {name.casefold() for name in down}
    one_sided = [name for name in across if name.casefold() not in folded_down]
    one_sided += [name for name in down if name.casefold() not in folded_across]
    if one_sided:
        sheet.remarks.append(f"only a row or only a column for {', '.join(one_sided[:_MOST_MACHINES_NAMED])}")


def _check_names_are_unique(table: Table, rows: list[Row], columns: list[int]) -> None:
    along_the_top = [(table.header, column) for column in columns]
    down_the_side = [(row, table.columns["machine"]) for row in rows]
    for cells in (along_the_top, down_the_side):
        seen = set()
        for row, column in cells:
            name = row.cell(column)
            if name in seen:
                raise table.sheet.error(f"the machine {name!r} stands twice", row, column)
            seen.add(name)


def _check_unnamed_rows(table: Table, rows: list[Row], columns: list[int]) -> None:
    """Refuse numbers in a row without a machine's name, unless they are the totals of their columns."""
    sheet = table.sheet
    unnamed_rows = [row for row in table.rows_below_header() if not table.cell(row, "machine")]
    for unnamed in unnamed_rows:
        for column in columns:
            value = _amount_unless_text(sheet, unnamed, column)
            if not value:
                continue
            total = sum(_amount_unless_text(sheet, row, column) for row in rows)
            if not math.isclose(value, total):
                raise sheet.error("this row has no machine's name, and is no row of totals", unnamed)


def _check_unnamed_columns(table: Table, rows: list[Row], columns: list[int]) -> None:
    """Refuse numbers in a column without a machine's name, unless they are the totals of their rows."""
    sheet = table.sheet
    for row in rows:
        right_of_name = range(table.columns["machine"] + 1, len(row.cells))
        unnamed_columns = [column for column in right_of_name if not table.header.cell(column)]
        for unnamed in unnamed_columns:
            value = _amount_unless_text(sheet, row, unnamed)
            if not value:
                continue
            total = sum(_amount_unless_text(sheet, row, column) for column in columns)
            if not math.isclose(value, total):
                raise sheet.error("this column has no machine's name, and is no column of totals", row, unnamed)


def _amount_unless_text(sheet: Sheet, row: Row, column: int) -> float:
    if not has_digit(row.cell(column)):
        return 0.0
    return amount(sheet, row, column)
