"""The reader of a list of edges, with a row for each pair of stops."""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Row, Sheet
from metaheur_tsp.cities import MAX_MATRIX_CITIES, Cities
from metaheur_tsp.hints import Hints, check_width, distance_in, header_keys, is_number

_FROM_WORDS = {"from", "source", "src", "origin", "orig", "start", "tail", "von"}
_TO_WORDS = {"to", "target", "dst", "dest", "destination", "end", "head", "nach"}
_PAIRS = [("u", "v"), ("i", "j"), ("inputid", "targetid")]
_PAIRS += [(f"{word}1", f"{word}2") for word in ("city", "node", "stop", "point")]
_DISTANCE_WORDS = {
    *("distance", "dist", "length", "weight", "cost", "km", "kilometres", "kilometers", "miles", "metres", "meters"),
    *("time", "duration", "minutes", "min", "seconds", "hours"),
}


class EdgeColumns(NamedTuple):
    """Which columns hold what, and how many a row may have."""

    start: int = 0
    end: int = 1
    distance: int = 2
    width: int = 3


def edge_columns(sheet: Sheet, header: Row, hints: Hints) -> EdgeColumns | None:
    """Return the columns if this row heads the two ends of an edge."""
    keys = header_keys(header)
    ends = _end_columns(header, keys, hints)
    if ends is None:
        return None
    distance = hints.column(header, "distance")
    if distance is not None:
        return EdgeColumns(*ends, distance, len(keys))

    others = [column for column in range(len(keys)) if column not in ends and header.cell(column)]
    candidates = [column for column in others if _DISTANCE_WORDS.intersection(keys[column].split())] or others
    if not candidates:
        raise sheet.error("heads the two ends of edges, but no column of distances", header)
    if len(candidates) > 1:
        choices = " and ".join(repr(header.cell(column)) for column in candidates)
        raise sheet.error(f"{choices} could each be the distance. Set problem.columns.distance to one of them", header)
    return EdgeColumns(*ends, candidates[0], len(keys))


def read_edges(sheet: Sheet, rows: list[Row], columns: EdgeColumns, directed: bool | None) -> Cities:
    """Read an edge from each row. A pair of stops that no row has is a missing edge."""
    check_width(sheet, rows, columns.width)
    names = _names(sheet, rows, columns)
    index_of = {name: index for index, name in enumerate(names)}
    sheet.settle_decimal_mark(row.cell(columns.distance) for row in rows)

    distances = np.full((len(names), len(names)), np.nan)
    for row in rows:
        start, end = row.cell(columns.start), row.cell(columns.end)
        edge = index_of[start], index_of[end]
        distance = distance_in(sheet, row, columns.distance)
        if distance < 0:
            raise sheet.error("the distance is negative. Leave a missing edge empty", row, columns.distance)
        if not np.isnan(distances[edge]) and distances[edge] != distance:
            raise sheet.error(f"an earlier row has another distance from {start} to {end}", row)
        distances[edge] = distance

    np.fill_diagonal(distances, np.nan)
    if directed is None:
        directed = _is_directed(sheet, distances, names)
    return Cities("EXPLICIT", distances, names=names, directed=directed)


def _end_columns(header: Row, keys: list[str], hints: Hints) -> tuple[int, int] | None:
    starts = _columns_with(_FROM_WORDS, keys)
    ends = _columns_with(_TO_WORDS, keys)
    joined = [key.replace(" ", "") for key in keys]
    for one, other in _PAIRS:
        if one in joined and other in joined and not (starts and ends):
            starts = [joined.index(one)]
            ends = [joined.index(other)]

    start = hints.column(header, "from")
    if start is None:
        start = min(starts, default=None)
    end = hints.column(header, "to")
    if end is None:
        end = min(ends, default=None)
    if start is None or end is None or start == end or any(is_number(cell) for cell in header.cells):
        return None
    return start, end


def _columns_with(words: set[str], keys: list[str]) -> list[int]:
    """Return the columns that are headed by one of the words alone, or else those that have one among others."""
    exact = [column for column, key in enumerate(keys) if key in words]
    return exact or [column for column, key in enumerate(keys) if words.intersection(key.split())]


def _names(sheet: Sheet, rows: list[Row], columns: EdgeColumns) -> list[str]:
    """Return the stops as they first appear or, if all are whole numbers, in rising order."""
    names: dict[str, None] = {}
    spellings: dict[str, str] = {}
    for row in rows:
        for column in (columns.start, columns.end):
            name = sheet.text(row, column)
            if not name:
                raise sheet.error("a stop is missing", row, column)
            earlier = spellings.setdefault(name.casefold(), name)
            if earlier != name and len(name) > 1:
                raise sheet.error(f"{name!r} is spelt {earlier!r} further up. Spell each stop one way", row, column)
            names[name] = None
    if len(names) > MAX_MATRIX_CITIES:
        raise sheet.error(f"has {len(names):,} cities, past the limit of {MAX_MATRIX_CITIES:,}")
    if all(name.isdecimal() for name in names):
        return sorted(names, key=float)
    return list(names)


def _is_directed(sheet: Sheet, distances: Floats, names: list[str]) -> bool:
    """Edges hold both ways if no pair is listed twice, and one way if every pair is."""
    is_listed = ~np.isnan(distances)
    is_twice = is_listed & is_listed.T
    is_once = is_listed & ~is_listed.T
    if is_twice.any() and is_once.any():
        start, end = np.argwhere(is_once)[0]
        raise sheet.error(
            f"lists some edges in both directions, but {names[start]} to {names[end]} in one only. "
            "Set problem.directed=true if that is one-way, or problem.directed=false if it holds both ways"
        )
    return bool(is_twice.any())
