"""The cutting of a sheet into its tables, which may stand beside each other as well as one below another."""

import re
from itertools import pairwise

from metaheur import Row, Sheet
from metaheur_plant_tables.evidence.headers import plainly_means
from metaheur_plant_tables.hints import Hints
from metaheur_plant_tables.tables.chart_sides import find_sides
from metaheur_plant_tables.tables.header_rows import is_plainly_a_header
from metaheur_plant_tables.tables.stacked import stacked_tables
from metaheur_plant_tables.tables.table import Table, filled

_KEYS = ("part", "order", "machine", "from")
_SENTENCE = re.compile(r"[\w'’]+(?:[,:]? [\w'’]+){4,}[.!?]?")
_MOST_GAPS = 20
_SAMPLED_ROWS = 2_000


def find_tables(sheet: Sheet, hints: Hints) -> list[Table]:
    """Return all the tables of a sheet."""
    tables = []
    for strip in _strips(sheet, sheet.rows, hints):
        for table in stacked_tables(sheet, strip, hints):
            # A wider table above or below may have hidden the gap.
            narrower = _strips(sheet, [*table.above, table.header, *table.rows], hints)
            if len(narrower) == 1:
                tables.append(table)
                continue
            for rows in narrower:
                tables += stacked_tables(sheet, rows, hints)
    for table in tables:
        table.is_alone = len(tables) == 1
    return tables


def _strips(sheet: Sheet, rows: list[Row], hints: Hints) -> list[list[Row]]:
    """Cut the rows at each empty column that parts two tables, and is not just a margin within one."""
    groups = _groups_of_columns(rows)
    if not 1 < len(groups) <= _MOST_GAPS:
        return [rows]

    starts = [0]
    for before, group in pairwise(groups):
        if _holds_notes(rows, before) or _holds_notes(rows, group):
            starts.append(group.start)
            continue
        left = stacked_tables(sheet, _within(rows, starts[-1], group.start), hints)
        right = stacked_tables(sheet, _within(rows, group.start, group.stop), hints)
        if left and right and _are_separate(left[0], right[0], hints):
            starts.append(group.start)
    if len(starts) == 1:
        return [rows]
    ends = [*starts[1:], max(len(row.cells) for row in rows)]
    return [_within(rows, start, end) for start, end in zip(starts, ends, strict=True)]


def _groups_of_columns(rows: list[Row]) -> list[range]:
    """Return the runs of columns between empty ones. A title in an empty column does not fill it."""
    wide = [row for row in rows[:_SAMPLED_ROWS] if len(filled(row)) > 1]
    used = sorted({index for row in wide for index, cell in enumerate(row.cells) if cell})
    groups: list[range] = []
    for index in used:
        if groups and groups[-1].stop == index:
            groups[-1] = range(groups[-1].start, index + 1)
        else:
            groups.append(range(index, index + 1))
    return groups


def _holds_notes(rows: list[Row], group: range) -> bool:
    """Say whether a column that stands apart holds sentences."""
    cells = [row.cell(group.start) for row in rows[:_SAMPLED_ROWS] if row.cell(group.start)]
    sentences = [cell for cell in cells if _SENTENCE.fullmatch(cell)]
    return len(group) == 1 and 2 * len(sentences) > len(cells)


def _within(rows: list[Row], start: int, end: int) -> list[Row]:
    kept = []
    for row in rows:
        cells = row.cells[start:end]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append(Row(row.line, [""] * start + cells))
    return kept


def _are_separate(left: Table, right: Table, hints: Hints) -> bool:
    sides = find_sides(left.header, left.rows)
    if sides:
        names = {row.cell(sides.name_column) for row in left.rows}
        is_own_table = find_sides(right.header, right.rows) or _roles(right, ("part", "order"))
        return bool(is_own_table) or names.isdisjoint(filled(right.header))
    if not is_plainly_a_header(left.header, hints, follows_a_break=True):
        return False
    if find_sides(right.header, right.rows):
        return True
    if not is_plainly_a_header(right.header, hints, follows_a_break=True):
        return False

    right_keys = _roles(right, _KEYS)
    is_level = left.header.line == right.header.line and _last_line(left) == _last_line(right)
    has_positions = len(_roles(right, ("x", "y"))) == 2
    if is_level:
        return bool(right_keys & _roles(left, _KEYS)) or (has_positions and bool(right_keys))
    return bool(right_keys) or left.header.line != right.header.line


def _roles(table: Table, roles: tuple[str, ...]) -> set[str]:
    return {role for role in roles for cell in table.header.cells if plainly_means(cell, role)}


def _last_line(table: Table) -> int:
    return max((row.line for row in table.body), default=0)
