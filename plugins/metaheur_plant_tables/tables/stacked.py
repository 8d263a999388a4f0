"""The cutting of rows into tables that stand one below another."""

from collections.abc import Sequence
from itertools import pairwise

from metaheur import Row, Sheet
from metaheur_plant_tables.evidence.headers import plainly_means
from metaheur_plant_tables.evidence.values import NUMBERS, Kind, is_nothing, kind_of
from metaheur_plant_tables.hints import Hints
from metaheur_plant_tables.tables.chart_sides import find_sides
from metaheur_plant_tables.tables.header_parts import labels_in, two_rows_as_one, with_labels_as_columns
from metaheur_plant_tables.tables.header_rows import header_strength, is_plainly_a_header
from metaheur_plant_tables.tables.table import Table, filled, is_comment

_HEADER_ROWS = 30
"""A block's header is sought among this many rows at its top."""
_FEWEST_DATA_ROWS = 2
_SAMPLED_ROWS = 10


def stacked_tables(sheet: Sheet, rows: list[Row], hints: Hints) -> list[Table]:
    """Return the tables in these rows, from the top. A list that goes on under a repeated header is one table."""
    tables: list[Table] = []
    for block in _blocks(rows, hints):
        index = _header_index(block, hints)
        if index is None:
            continue
        table = _table(sheet, block, index)
        if tables and _continues(tables[-1], table):
            tables[-1].rows += table.rows
        else:
            tables.append(table)
    return tables


def _table(sheet: Sheet, block: list[Row], header_index: int) -> Table:
    for upper in (header_index, header_index - 1):
        header = two_rows_as_one(block[upper], block[upper + 1]) if 0 <= upper < len(block) - 1 else None
        if header:
            return Table(sheet, block[:upper], header, block[upper + 2 :])
    above = block[:header_index]
    return Table(sheet, above, *with_labels_as_columns(above, block[header_index], block[header_index + 1 :]))


def _is_wide(row: Row) -> bool:
    """Say whether a row could be a header or data, and not a title."""
    return len(filled(row)) > 1 and not is_comment(row) and not (":" in filled(row)[0] and labels_in(row))


def _blocks(rows: list[Row], hints: Hints) -> list[list[Row]]:
    """Cut the rows before each header that follows data, and before the titles of that header."""
    gaps = sum(_is_gap(above, below) for above, below in pairwise(rows))
    gaps_are_breaks = gaps < 0.8 * len(rows) - 1  # and not a blank line after every row

    blocks: list[list[Row]] = [[]]
    wide_rows: list[Row] = []
    for index, row in enumerate(rows):
        block = blocks[-1]
        if _is_wide(row):
            if len(wide_rows) >= _FEWEST_DATA_ROWS:
                title_count = _title_count(block, row, wide_rows)
                follows_a_break = title_count > 0 or (gaps_are_breaks and _is_gap(block[-1], row))
                if _starts_a_table(rows, index, wide_rows, follows_a_break, hints):
                    first_title = len(block) - title_count
                    blocks.append(block[first_title:])
                    del block[first_title:]
                    wide_rows = []
            wide_rows.append(row)
        blocks[-1].append(row)
    return blocks


def _is_gap(above: Row, below: Row) -> bool:
    return below.line > above.line + 1


def _title_count(block: list[Row], header: Row, wide_rows: list[Row]) -> int:
    """Count the lone cells at the end of a block that would be titles of this header, and not the block's last rows."""
    lone = [row for row in block[-_HEADER_ROWS:] if row.line > wide_rows[-1].line]
    if not lone:
        return 0
    for count, (above, below) in enumerate(pairwise([wide_rows[-1], *lone, header])):
        if _is_gap(above, below) and below is not header:
            return len(lone) - count
    names_above = {cell for row in wide_rows[:_HEADER_ROWS] for cell in row.cells}  # a chart's row may be empty
    return int(filled(lone[-1])[0] not in names_above)


def _starts_a_table(rows: list[Row], index: int, above: list[Row], follows_a_break: bool, hints: Hints) -> bool:
    row = rows[index]
    if is_plainly_a_header(row, hints, follows_a_break):
        goes_on = any(_shape(row)) and _shape(row) == _shape(above[-1])
        return not goes_on
    if not follows_a_break:
        return False

    below = rows[index + 1 :]
    if _is_all_text(row) or not row.cell(min(map(_first_filled, above[-_HEADER_ROWS:]))):
        if find_sides(row, below):
            return True
    elif _is_all_text(Row(row.line, filled(row)[:1])) and row.cells[1:] != above[-1].cells[1:]:
        return _numbers_a_chart(row, below)
    return _is_all_text(row) and _differs_in_shape(above, row, below)


def _numbers_a_chart(row: Row, below: Sequence[Row]) -> bool:
    numbers = filled(row)[1:]
    counts_up = numbers[:3] == ["1", "2", "3"]
    return counts_up and find_sides(row, below) is not None


def _first_filled(row: Row) -> int:
    return next(index for index, cell in enumerate(row.cells) if cell)


def _is_all_text(row: Row) -> bool:
    return all(kind_of(cell) is Kind.TEXT and not is_nothing(cell) for cell in filled(row))


def _holds_only_values(row: Row) -> bool:
    return all(kind_of(cell) in NUMBERS or is_nothing(cell) for cell in row.cells)


def _differs_in_shape(above: list[Row], row: Row, below: Sequence[Row]) -> bool:
    """Say whether a row of unknown words heads rows unlike those above it, and is not just one more of those."""
    seen = {cell for other in above for cell in other.cells}
    following = [other for other in below[:_SAMPLED_ROWS] if len(filled(other)) > 1][:1]
    if seen.intersection(filled(row)) or not following:
        return False
    shapes = {_shape(other) for other in above[1:]}
    return _shape(row) not in shapes and _shape(following[0]) not in shapes


def _shape(row: Row) -> tuple[bool, ...]:
    return tuple(bool(cell) and kind_of(cell) in NUMBERS for cell in row.cells)


def _header_index(block: list[Row], hints: Hints) -> int | None:
    """Return the index of the row that is most like a header, or else of the first that has several cells."""
    top = [index for index, row in enumerate(block[:_HEADER_ROWS]) if not is_comment(row)]
    wide = [index for index in top if _is_wide(block[index])]
    if not wide:
        return next((index for index in top if plainly_means(filled(block[index])[0], "machine")), None)

    strongest = max(wide, key=lambda index: header_strength(block[index], hints))
    if not header_strength(block[strongest], hints):
        strongest = len(block)
    for index in wide:
        if index > wide[0] and _holds_only_values(block[wide[0]]) and _holds_only_values(block[index]):
            break  # a row of a bare matrix, whose numbers agree with its first column by chance
        if index <= strongest + 1 and find_sides(block[index], block[index + 1 :]):
            is_under_a_list_header = index > strongest and is_plainly_a_header(block[strongest], hints, False)
            if not is_under_a_list_header or _is_all_text(block[index]):
                return index
    if strongest < len(block):
        return strongest
    widest = max(len(block[index].cells) for index in wide)
    return next(index for index in wide if len(block[index].cells) >= widest - 1)


def _continues(first: Table, second: Table) -> bool:
    """Say whether a table is the rest of the one above: on the next page, or for other parts or other pairs."""
    if first.header.cells != second.header.cells or find_sides(second.header, second.rows):
        return False
    if not second.above:
        return True
    header = first.header
    keys = [index for index, cell in enumerate(header.cells) if plainly_means(cell, "order", "part", "from", "to")]
    is_next_page = any("page" in title.casefold() or title in first.titles for title in second.titles[:1])
    return bool(keys) and (is_next_page or _keys(first, keys).isdisjoint(_keys(second, keys)))


def _keys(table: Table, columns: list[int]) -> set[tuple[str, ...]]:
    keys = {tuple(row.cell(column).casefold() for column in columns) for row in table.rows if len(filled(row)) > 1}
    return {key for key in keys if all(key)}
