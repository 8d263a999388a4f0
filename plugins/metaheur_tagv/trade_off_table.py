"""Reads a layout from a row of trade-off.csv, as it was written or as a spreadsheet saved it again."""

from dataclasses import dataclass

from metaheur import InputFile, Row, Sheet, as_typed, header_key, read_sheets

FIGURES = ("point", "inter_loop_flow", "heaviest_loop_flow", "objective")
"""The first columns of trade-off.csv. Every later one is a machine, even if it has one of these names."""

NO_POINTS = "is not a table such as trade-off.csv, so it has no points. Leave out problem.point"

_FIGURE_KEYS = [header_key(header) for header in FIGURES]


@dataclass(frozen=True)
class _Front:
    """A trade-off's table, which has a layout in each row."""

    sheet: Sheet
    header: Row
    rows: list[Row]


def read_trade_off(file: InputFile, point: int | None) -> list[list[str]] | None:
    """Return the machines of each loop at a trade-off's point, or None if the file is another kind of table.

    A trade-off on a workbook's later sheet is read only if a point is given, since the workbook may be a plant's,
    with a layout of its own.
    """
    sheets = read_sheets(file)
    if point is None:
        sheets = sheets[:1]
    fronts = [front for front in map(_front_on, sheets) if front]
    if len(fronts) > 1:
        titles = ", ".join(repr(front.sheet.name) for front in fronts)
        raise file.error(f"the sheets {titles} each hold a trade-off. Save one as a file of its own")
    if fronts:
        return _loops_in(fronts[0], _chosen_row(fronts[0], point))
    if point is not None:
        raise file.error(NO_POINTS)
    return None


def _front_on(sheet: Sheet) -> _Front | None:
    for index, row in enumerate(sheet.rows):
        keys = [header_key(cell) for cell in row.cells[: len(FIGURES)]]
        if keys == _FIGURE_KEYS:
            return _Front(sheet, row, sheet.rows[index + 1 :])
    return None


def _chosen_row(front: _Front, point: int | None) -> Row:
    """A point is known by its number and not by its place, since the rows may have been sorted or deleted."""
    sheet = front.sheet
    if not front.rows:
        raise sheet.error("has no layout under its header")
    if point is None and len(front.rows) == 1:
        return front.rows[0]

    points = [_counting_number(sheet, row, 0, "point") for row in front.rows]
    choice = f"--set problem.point=N, where N is {_choices(points)}"
    if point is None:
        raise sheet.error(f"holds {len(points)} layouts. Choose one with {choice}")
    rows = [row for row, number in zip(front.rows, points, strict=True) if number == point]
    if not rows:
        raise sheet.error(f"has no point {point}. Use {choice}")
    if len(rows) > 1:
        raise sheet.error(f"the point {point} is listed twice", rows[1])
    return rows[0]


def _choices(points: list[int]) -> str:
    distinct = sorted(set(points))
    if len(distinct) == 1:
        return str(distinct[0])
    span = f"from {distinct[0]} to {distinct[-1]}"
    if len(distinct) <= distinct[-1] - distinct[0]:
        return f"one of its points, {span}"
    return span


def _loops_in(front: _Front, row: Row) -> list[list[str]]:
    loops: dict[int, list[str]] = {}
    width = max(len(front.header.cells), len(row.cells))
    for column in range(len(FIGURES), width):
        machine = as_typed(front.header.cell(column))
        if not machine:
            raise front.sheet.error("a machine's name is missing", front.header, column)
        loop = _counting_number(front.sheet, row, column, "loop")
        loops.setdefault(loop, []).append(machine)
    return [loops[loop] for loop in sorted(loops)]


def _counting_number(sheet: Sheet, row: Row, column: int, noun: str) -> int:
    number = sheet.number(row, column)
    if number < 1 or not number.is_integer():
        raise sheet.error(f"a {noun} should be a whole number from 1, not {row.cell(column)}", row, column)
    return int(number)
