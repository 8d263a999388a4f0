"""Finding a sheet's header, which may stand under a title, and may have two rows."""

from collections import Counter

import pandas as pd

from metaheur.analysis.reading.cells import NO_VALUE, is_number
from metaheur.analysis.reading.table import ErrorCell, NoResultsError, Table
from metaheur.analysis.reading.vocabulary import OBJECTIVE, ROLES, SIZE, key_of
from metaheur.analysis.reading.wording import some
from metaheur.io.cells import is_error
from metaheur.io.sheets import Row, Sheet

ROWS_SEARCHED = 30
_SIZES = [word for word in SIZE if len(word) > 1]  # a single letter may as well name an instance


def table_of(sheet: Sheet, name: str) -> Table:
    """The table in a sheet."""
    rows = [row for row in sheet.rows[:ROWS_SEARCHED] if not _is_comment(row)]
    position = _header_position(rows)
    if position is None:
        first = some(sheet.rows[0].cells, 200)
        cause = (
            f"needs a header with the columns algorithm and objective, or one for each algorithm. It starts: {first}"
        )
        raise NoResultsError(str(sheet.error(cause)))

    for names in (position + 1, position + 2):
        if names < len(rows) - 1 and _names_the_index(rows[names], rows[names - 1], rows[names + 1]):
            return _table_from_pandas(sheet, name, rows[: names + 1])
    for top in (position, position - 1):
        if 0 <= top < len(rows) - 1 and (joined := _joined_headers(sheet, rows[top], rows[top + 1])):
            return table_under(sheet, name, rows[top : top + 2], joined)
    return table_under(sheet, name, [rows[position]], rows[position].cells)


def _names_the_index(row: Row, above: Row, below: Row) -> bool:
    """Whether the row is the one that pandas writes under two rows of headers, with only the names of the index."""
    is_short = len(row.cells) < len(above.cells) and len(row.cells) < len(below.cells)
    starts_with_name = is_short and key_of(row.cells[0]) in (*ROLES["instance"], *ROLES["algorithm"], *_SIZES)
    return starts_with_name and not any(map(is_number, [*row.cells, *above.cells[:1]]))


def _table_from_pandas(sheet: Sheet, name: str, rows: list[Row]) -> Table:
    """The last of the rows names the index. Above it, the same columns hold the names of the headers' levels."""
    index_names = rows[-1].cells
    levels = [row for row in rows[-3:-1] if len(row.cells) > len(index_names)]
    labels = [Row(row.line, [""] * len(index_names) + row.cells[len(index_names) :]) for row in levels]
    joined = _joined_headers(sheet, *labels) if len(labels) == 2 else []
    headers = [*index_names, *(joined or labels[-1].cells)[len(index_names) :]]
    return table_under(sheet, name, [*levels, rows[-1]], headers)


def table_under(sheet: Sheet, name: str, header_rows: list[Row], headers: list[str]) -> Table:
    """The table under these rows, without comments and repeated headers."""
    repeated = [row.cells for row in header_rows]
    last_line = header_rows[-1].line
    rows = [row for row in sheet.rows if row.line > last_line and row.cells not in repeated and not _is_comment(row)]
    if not rows:
        raise NoResultsError(str(sheet.error(f"has a header, but no rows under it. The headers are: {some(headers)}")))

    width = len(headers)
    for row in rows:
        if len(row.cells) > width:
            raise sheet.error("has more cells than the header. Is there a comma without quotes?", row)
    padded = [_marked_cells(sheet, row) + [""] * (width - len(row.cells)) for row in rows]
    cells = pd.DataFrame(padded, index=[row.line for row in rows], dtype=object)
    errors = [cell for row in header_rows for cell in _marked_cells(sheet, row) if isinstance(cell, ErrorCell)]
    return Table(sheet, name, [str(header) for header in headers], cells, header_errors=errors)


def _marked_cells(sheet: Sheet, row: Row) -> list[str]:
    """The row's cells, with an ErrorCell for each error."""
    if not any(map(is_error, row.cells)):
        return row.cells
    cells = list(row.cells)
    for column, cell in enumerate(cells):
        if is_error(cell) and cell.casefold() not in NO_VALUE:  # people write #N/A for "not reported"
            cells[column] = ErrorCell.at(sheet, row, column)
    return cells


def _is_comment(row: Row) -> bool:
    if len(row.cells) > 1 or not row.cells[0].startswith(("#", "```")):
        return False
    is_rule = not row.cells[0].strip("#")
    return is_rule or not row.is_error(0)


def _header_position(rows: list[Row]) -> int | None:
    """The row that names an algorithm and an objective, or else the one above the first numbers."""
    keys = [{key_of(cell) for cell in row.cells} for row in rows]
    for position, names in enumerate(keys):
        if not names.isdisjoint(ROLES["algorithm"]) and not names.isdisjoint(OBJECTIVE):
            return position

    labels = {*ROLES["algorithm"], *ROLES["instance"]}
    above = None
    for position, row in enumerate(rows):
        has_numbers = any(map(is_number, row.cells))
        is_as_wide_as_rest = all(len(row.cells) >= len(later.cells) for later in rows[position:])
        if is_as_wide_as_rest and keys[position] & labels and above is None:
            return position
        if has_numbers and above is not None:
            return above
        is_blank_result = all(cell.casefold() in NO_VALUE for cell in row.cells[1:])
        is_lone_header = len(row.cells) == 1 and is_as_wide_as_rest
        reaches_across = is_as_wide_as_rest or (above is None and 2 * len(row.cells) > len(rows[-1].cells) + 1)
        if not has_numbers and reaches_across and (is_lone_header or not is_blank_result):
            is_second_row = len(set(row.cells)) < len(row.cells)
            if above is None or is_second_row or len(row.cells) > len(rows[above].cells):
                above = position
    return above


def _joined_headers(sheet: Sheet, upper: Row, lower: Row) -> list[str]:
    """Headers such as "GA mean", if each name in the upper row spans several in the lower. Otherwise none."""
    counts = Counter(cell for cell in lower.cells if cell.casefold() not in NO_VALUE)
    repeated = [cell for cell, count in counts.items() if count > 1]
    if not repeated or any(map(is_number, lower.cells)):
        return []

    first = min(map(lower.cells.index, repeated))
    owners = [cell for cell in upper.cells[first:] if cell]
    if len(set(owners)) < 2:
        return []
    if not upper.cell(first):
        raise sheet.error(f"each of {some(owners)} should stand above the first of its columns", upper)

    headers = []
    owner = ""
    for column in range(max(len(upper.cells), len(lower.cells))):
        if column < first or upper.cell(column):
            owner = upper.cell(column)
        if column < first and key_of(lower.cell(column)) in ROLES["instance"]:
            owner = ""
        headers.append(f"{owner} {lower.cell(column)}".strip())
    return headers
