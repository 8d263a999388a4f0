"""Headers that do not stand in one row: those of two rows, and labels such as "Part: Shaft" above a table."""

import re

from metaheur import Row
from metaheur_plant_tables.evidence.headers import STEP_WORDS, mentions, plainly_means
from metaheur_plant_tables.tables.table import filled

_LABEL = re.compile(r"(?P<key>[^\W\d][^:\t]{0,30}): +(?P<value>[^\t]+)")
_LABELLED_ROLES = ("part", "order", "demand", "container")


def two_rows_as_one(upper: Row, lower: Row) -> Row | None:
    """Return one header for two rows in which a title such as "Operation 1" spans several columns, or else None."""
    width = max(len(upper.cells), len(lower.cells))
    first_lower = next((index for index in range(width) if lower.cell(index) not in ("", upper.cell(index))), 0)
    spans = not all(upper.cell(index) for index in range(first_lower, width))
    has_own_headers = any(plainly_means(cell, "part", "order") for cell in upper.cells[:first_lower])
    if not spans or not has_own_headers or not upper.cell(first_lower) or not lower.cell(first_lower + 1):
        return None
    if not _heads_columns(lower.cells[first_lower:], upper.cell(first_lower)):
        return None

    cells = []
    span = ""
    for index in range(width):
        span = upper.cell(index) or span
        own = lower.cell(index)
        if own in ("", span):
            cells.append(upper.cell(index))
        else:
            cells.append(f"{span} {own}" if mentions(span, STEP_WORDS) else own)
    return Row(upper.line, cells)


def _heads_columns(cells: list[str], span: str) -> bool:
    """Say whether cells under a spanning title are headers, and not the first row of data."""
    return cells[:2] == ["1", "2"] or plainly_means(cells[0], "machine") or span.casefold().endswith("machines")


def labels_in(row: Row) -> dict[str, str]:
    """Return the labels of a row that gives a part, an order or their quantities for the table below it."""
    text = re.sub(r":\t", ": ", "\t".join(filled(row)))
    if not _LABEL.match(text):
        return {}
    labels = {match["key"]: match["value"] for match in _LABEL.finditer(text)}
    return {key: value for key, value in labels.items() if plainly_means(key, *_LABELLED_ROLES)}


def with_labels_as_columns(above: list[Row], header: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """Return a part's own table of operations with a further column for each label above it."""
    labels = {key: value for row in above for key, value in labels_in(row).items()}
    names_part = any(plainly_means(key, "part", "order") for key in labels)
    if not names_part or any(plainly_means(cell, "part", "order", "from") for cell in header.cells):
        return header, rows
    if not any(plainly_means(cell, "machine") for cell in header.cells):
        return header, rows

    width = len(header.cells)
    widened = []
    for row in rows:
        if len(filled(row)) > 1:
            widened.append(Row(row.line, [*map(row.cell, range(width)), *labels.values(), *row.cells[width:]]))
        else:
            widened.append(row)
    return Row(header.line, [*header.cells, *labels]), widened
