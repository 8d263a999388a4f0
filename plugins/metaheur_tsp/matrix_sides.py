"""Finds a matrix that has labels both above and at the left, and matches the two sides."""

import re
from collections import Counter

from metaheur import Row, Sheet, is_total
from metaheur_tsp.cities import FEWEST_STOPS
from metaheur_tsp.hints import HEADER_ROWS, Form, are_consecutive, is_no_edge, is_number, is_text
from metaheur_tsp.matrix_tables import Grid

_WHOLE_NUMBER = re.compile(r"X?0*(\d+)(?:\.0+)?")
_NO_LETTER_OR_DIGIT = re.compile(r"[\W_]")


def grid_among_columns(sheet: Sheet, rows: list[Row]) -> Grid | None:
    """Return the matrix whose names, which are text, head its columns and fill one more, beside ids or remarks."""
    for index, header in enumerate(rows[:HEADER_ROWS]):
        if not FEWEST_STOPS <= len(rows) - index - 1 < len(header.cells):
            continue
        body = rows[index + 1 :]
        times_headed = Counter(filter(is_text, header.cells))
        name_column = next((column for column, cell in enumerate(body[0].cells) if cell in times_headed), 0)
        names = [row.cell(name_column) for row in body]
        if len(set(names)) < len(names) or any(times_headed[name] != 1 for name in names):
            continue

        columns = [header.cells.index(name) for name in names]
        after_ids = name_column if name_column < min(columns) else 0
        others = set(range(after_ids, len(header.cells))) - {name_column, *columns}
        is_alone = name_column == 0 and not others
        if not is_alone and name_column not in columns and all(_holds_remarks(body, column) for column in others):
            return Grid(body, columns, [sheet.text(row, name_column) for row in body], len(header.cells))
    return None


def grid_with_like_sides(sheet: Sheet, rows: list[Row], form: Form | None) -> Grid | None:
    """Return the matrix whose header has the same names as its first column, in any order."""
    first_keys = {_key(row.cell(0)) for row in rows[1:]}
    for index, header in enumerate(rows[:HEADER_ROWS]):
        labels = header.cells
        if len(labels) > 1 and is_total(labels[-1]):
            labels = labels[:-1]
        if sum(_key(label) in first_keys for label in labels if label) < FEWEST_STOPS - 1:
            continue
        body = rows[index + 1 :]
        names = [sheet.text(row, 0) for row in body]
        has_corner = len(labels) != len(body) or not labels[0] or _key(labels[0]) not in map(_key, names)
        if has_corner:  # R writes none
            labels = labels[1:]
        elif max(len(row.cells) for row in body) <= len(labels):  # no room for a name and all its distances
            continue
        if has_corner and index and _is_first_row_of_distances(header, rows[index - 1], body):
            return None

        columns = _columns_by_name(sheet, header, labels, names)
        if columns is None:
            _refuse_near_miss(sheet, header, labels, body)
            continue
        if has_corner and not _are_labels(sheet, header, body, form):
            return None
        if is_total(header.cells[-1]):
            body = [Row(row.line, row.cells[: len(names) + 1]) for row in body]
        grid = Grid(body, columns, names)
        if grid.has_void_diagonal() or not _in_order(body).has_void_diagonal():
            return grid
        if not _is_count(labels) and not _is_count(names):
            raise sheet.error("the columns are named in another order than the rows, but not the zeros", header)
    return None


def grid_with_unlike_sides(sheet: Sheet, rows: list[Row], form: Form | None) -> Grid | None:
    """Return the matrix whose diagonal shows that its rows and columns are in one order, although their labels differ.

    One side may only count them, as pandas and R do, and the names are then on the other.
    """
    for index, header in enumerate(rows[:HEADER_ROWS]):
        size = len(rows) - index - 1
        has_corner = len(header.cells) == size + 1
        if size < FEWEST_STOPS or len(header.cells) not in (size, size + 1):
            continue
        grid = _in_order(rows[index + 1 :])
        width = max(len(row.cells) for row in grid.rows)
        if width != size + 1 or not grid.has_void_diagonal():
            continue
        if has_corner and index and _is_first_row_of_distances(header, rows[index - 1], grid.rows):
            return None
        if has_corner and not _are_labels(sheet, header, grid.rows, form):
            return None
        if not has_corner and not all(map(is_text, header.cells)) and not _is_count(header.cells):
            return None

        above = header.cells[-size:]
        at_left = [sheet.text(row, 0) for row in grid.rows]
        return grid._replace(names=above if _is_count(at_left) and not _is_count(above) else at_left)
    return None


def _in_order(body: list[Row]) -> Grid:
    return Grid(body, list(range(1, len(body) + 1)), names=None)


def _key(label: str) -> str:
    """What is left of a label after spreadsheets, pandas and R, which turn 02134 into 2134, 2134.0 or X02134."""
    whole = _WHOLE_NUMBER.fullmatch(label)
    if whole:
        return whole[1]
    if is_number(label):
        return label
    return _NO_LETTER_OR_DIGIT.sub("", label.casefold()) or label


def _is_count(labels: list[str]) -> bool:
    numbers = [label.removeprefix("V") for label in labels]  # R numbers columns V1, V2, ...
    return any(numbers == [str(start + index) for index in range(len(labels))] for start in (0, 1))


def _columns_by_name(sheet: Sheet, header: Row, labels: list[str], names: list[str]) -> list[int] | None:
    """Return the column of each row's stop, or None if the two sides name other stops."""
    if Counter(labels) != Counter(names):
        labels, names = list(map(_key, labels)), list(map(_key, names))
    if Counter(labels) != Counter(names):
        return None
    if labels == names:
        return list(range(1, len(names) + 1))
    repeated, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise sheet.error(f"{repeated!r} names {count} rows, and the columns are in another order", header)
    column_of = {label: column for column, label in enumerate(labels, 1)}
    return [column_of[name] for name in names]


def _holds_remarks(rows: list[Row], column: int) -> bool:
    """Tell a column of text from that of a stop whose row is missing."""
    cells = [row.cell(column) for row in rows if not is_no_edge(row.cell(column))]
    return 2 * sum(map(is_text, cells)) > len(cells)


def _is_first_row_of_distances(header: Row, above: Row, body: list[Row]) -> bool:
    """Under a row of names, the first row and column of distances could pass for labels."""
    is_under_names = bool(above.cell(0)) and len(above.cells) == len(header.cells)
    has_text = any(map(is_text, header.cells[1:]))
    return is_under_names and not has_text and _in_order(body).diagonal() == {header.cell(0)}


def _are_labels(sheet: Sheet, header: Row, body: list[Row], form: Form | None) -> bool:
    """Tell names from distances. A matrix without names has a first row and column too, with a void corner."""
    corner, *labels = header.cells
    at_left = [row.cell(0) for row in body]
    if form == "labelled-matrix" or any(map(is_text, labels)):
        return True
    if is_number(corner):
        return False
    if _in_order(body).diagonal() != {corner} or any(map(is_text, at_left)):
        return True
    if corner or form == "matrix" or len(body) < FEWEST_STOPS:
        return False

    keys_above, keys_at_left = list(map(_key, labels)), list(map(_key, at_left))
    if not all(len(set(keys)) == len(keys) and all(map(str.isdecimal, keys)) for keys in (keys_above, keys_at_left)):
        return False
    shared = len(set(keys_above) & set(keys_at_left))
    if shared == len(body) and are_consecutive(keys_above):
        return True
    if 2 * shared <= len(body) and not _is_count(labels) and not _is_count(at_left):
        return False
    remedy = "Set problem.form=labelled-matrix if they are names, or problem.form=matrix if they are distances"
    raise sheet.error(f"the numbers of the first row and column may be names or distances. {remedy}", header)


def _refuse_near_miss(sheet: Sheet, header: Row, labels: list[str], body: list[Row]) -> None:
    """Refuse a matrix in which most rows, but not all, have the name of a column."""
    names = [row.cell(0) for row in body]
    keys_above, keys_at_left = set(map(_key, labels)), set(map(_key, names))
    if 2 * len(keys_above & keys_at_left) <= max(len(labels), len(keys_at_left)):
        return
    is_square = len(labels) == len(body)
    if is_square and (_is_count(labels) or _is_count(names)) and _in_order(body).has_void_diagonal():
        return
    corner = header.cell(0)
    is_corner_unlike_diagonal = not is_number(corner) and corner not in _in_order(body).diagonal()
    if not (all(map(is_text, labels)) or is_corner_unlike_diagonal or (not corner and are_consecutive(labels))):
        return

    for row in body:
        if _key(row.cell(0)) not in keys_above:
            raise sheet.error(f"no column is headed {row.cell(0)!r}, as this row is", row, 0)
    for label in labels:
        if _key(label) not in keys_at_left:
            raise sheet.error(f"no row is named {label!r}, as a column is", header)
    raise sheet.error(f"names {len(labels)} columns for {len(body)} rows, or repeats a name", header)
