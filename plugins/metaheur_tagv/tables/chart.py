"""From-to charts."""

import math
import re
from collections.abc import Collection, Iterable

import numpy as np

from metaheur import Floats, Row, Sheet, is_total
from metaheur_tagv.tables.arcs import Arc, Flows, amount
from metaheur_tagv.tables.headers import HEADER_ROWS, Hints, Table, direction_of

_WIDEST_SEARCH = 200


def find_chart(sheet: Sheet) -> Table | None:
    """A row of names, most of which stand again in one column below it."""
    for place, header in enumerate(sheet.rows[:HEADER_ROWS]):
        below, width = sheet.rows[place + 1 :], len(header.cells)
        for column in range(width + 1) if width <= _WIDEST_SEARCH else (0, 1, 2, width - 1):
            others = [cell.casefold() for other, cell in enumerate(header.cells) if other != column]
            across, down = set(filter(None, others)), {row.cell(column).casefold() for row in below}
            # Numbers could be flows, so they count as names only where the chart has its usual shape.
            usual = not any(header.cells[:column]) or not all(name.isdigit() for name in across & down)
            if usual and len(across & down) >= max(2, 0.6 * len(across)) and len(across) >= 0.6 * len(others[column:]):
                return Table(sheet, header, {"machine": column})
    return None


def _machine_lines(table: Table) -> tuple[list[Row], list[int]]:
    """The rows and the columns of machines. A line with no match on the other side and no number is a note."""
    sheet, header, labels = table.sheet, table.header, table.columns["machine"]
    below = [row for row in sheet.rows if row.line > header.line and not row.cells[0].startswith("# ")]
    rows = [row for row in below if row.cell(labels) and not is_total(row.cell(labels)) and row.cells != header.cells]
    columns = [c for c, cell in enumerate(header.cells) if cell and c != labels and not is_total(cell)]
    across, down = {header.cells[c].casefold() for c in columns}, {row.cells[labels].casefold() for row in rows}
    rows = [
        row for row in rows if row.cells[labels].casefold() in across or any(_has_digit(row.cell(c)) for c in columns)
    ]
    columns = [c for c in columns if header.cells[c].casefold() in down or any(_has_digit(row.cell(c)) for row in rows)]
    if rows and columns:
        grid = np.array([[_rough_value(row.cell(column)) for column in columns] for row in rows])
        sum_row, sum_column = _ends_in_sums(grid), _ends_in_sums(grid.T)
        if rows[-1].cells[labels].casefold() in across or header.cells[columns[-1]].casefold() in down:
            sum_row = sum_column = sum_row and sum_column  # a label on both sides may well be a machine
        rows, columns = rows[: len(rows) - sum_row], columns[: len(columns) - sum_column]
    headed = [cell for c, cell in enumerate(header.cells) if cell and c != labels]
    if len(rows) < len(below) or len(columns) < len(headed):
        sheet.remarks.append("totals or notes left out")
    return rows, columns


def _rough_value(cell: str) -> float:
    """Good enough to spot sums: with any decimal mark but one that could separate thousands."""
    digits = re.sub(r"[.,](?=\d{3}(?!\d))|[\s'’]", "", cell).replace(",", ".")
    return float(digits) if re.fullmatch(r"[0-9]{1,20}(\.[0-9]*)?", digits) else 0.0


def _ends_in_sums(grid: Floats) -> bool:
    """Whatever its label, a last line that adds up the others holds totals. A few numbers could do so by chance."""
    addends = np.count_nonzero(grid[:-1], axis=0)
    return bool(
        len(grid) > 3 and addends.sum() > 3 and addends.max() > 1 and np.allclose(grid[-1], grid[:-1].sum(axis=0))
    )


def _runs_from_column_to_row(table: Table) -> bool:
    """By the corner, such as To/From or From →, or by a label above the header or left of the rows."""
    header, labels, rows = table.header, table.columns["machine"], table.sheet.rows
    corner, place = header.cell(labels), rows.index(header)
    if arrow := re.search(r"(\w+)\s*↓", corner):
        return direction_of(arrow[1]) == ["to"]
    above = [cell for cell in rows[place - 1].cells[labels + 1 :] if cell] if place else []
    left = [cell for cell in rows[place + 1].cells[:labels] if cell]
    return direction_of(corner) == ["to", "from"] or any(
        len(cells) == 1 and len(cells[0].split()) <= 2 and direction_of(cells[0]) == [role]
        for cells, role in ((above, "from"), (left if labels < 3 else [], "to"))
    )


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def read_chart(table: Table, hints: Hints, known: Collection[str]) -> Flows:
    sheet, header, labels = table.sheet, table.header, table.columns["machine"]
    rows, columns = _machine_lines(table)
    sheet.settle_decimal_mark((row.cell(column) for row in rows for column in columns), hints.decimal)
    _check_unique(sheet, ((header.cells[column], header, column) for column in columns))
    _check_unique(sheet, ((row.cells[labels], row, labels) for row in rows))
    _check_unlabelled(table, rows, columns)

    across, down = [header.cells[column] for column in columns], [row.cells[labels] for row in rows]
    flows = Flows("a from-to chart", [Arc(name, name, 0.0, header) for name in across], across)
    transposed = _runs_from_column_to_row(table)
    for name, row in zip(down, rows, strict=True):
        flows.arcs.append(Arc(name, name, 0.0, row))
        for other, column in zip(across, columns, strict=True):
            if row.cell(column) and other.casefold() != name.casefold():  # the diagonal may hold anything
                flows.arcs.append(
                    Arc(*((other, name) if transposed else (name, other)), amount(sheet, row, column), row)
                )
    sheet.remarks.append("flow from column to row" if transposed else "flow from row to column")
    both = {name.casefold() for name in across} & {name.casefold() for name in down}
    if one_sided := [name for name in across + down if name.casefold() not in both]:
        sheet.remarks.append(f"only a row or only a column for {', '.join(one_sided[:5])}")
    return flows


def _check_unique(sheet: Sheet, labels: Iterable[tuple[str, Row, int]]) -> None:
    seen = set()
    for name, row, column in labels:
        if name in seen:
            raise sheet.error(f"the machine {name!r} stands twice", row, column)
        seen.add(name)


def _check_unlabelled(table: Table, rows: list[Row], columns: list[int]) -> None:
    """Numbers without a machine's name are accepted only as totals."""
    sheet, header, labels = table.sheet, table.header, table.columns["machine"]

    def value(row: Row, column: int) -> float:
        return amount(sheet, row, column) if _has_digit(row.cell(column)) else 0.0

    for row in (row for row in sheet.rows if row.line > header.line and not row.cell(labels)):
        for column in columns:
            if value(row, column) and not math.isclose(value(row, column), sum(value(r, column) for r in rows)):
                raise sheet.error("this row has no machine's name, and is no row of totals", row)
    for row in rows:
        for column in range(labels + 1, len(row.cells)):
            stray = not header.cell(column) and value(row, column)
            if stray and not math.isclose(stray, sum(value(row, c) for c in columns)):
                raise sheet.error("this column has no machine's name, and is no column of totals", row, column)
