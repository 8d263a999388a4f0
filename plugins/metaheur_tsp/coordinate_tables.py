"""The reader of a table of coordinates."""

from typing import NamedTuple

import numpy as np

from metaheur import Row, Sheet
from metaheur_tsp.cities import MAX_CITIES, Cities
from metaheur_tsp.hints import Hints, Role, check_width, header_keys, is_number

_AXIS_WORDS: dict[Role, set[str]] = {
    "x": {"x", "easting", "xcoord"},
    "y": {"y", "northing", "ycoord"},
    "z": {"z", "zcoord"},
    "longitude": {"lon", "lng", "long", "longitude", "longitud", "longitudine", "langengrad", "laengengrad"},
    "latitude": {"lat", "latitude", "latitud", "latitudine", "breitengrad"},
}
_HEIGHT_HEADERS = {"height", "elevation", "altitude", "alt", "depth"}
_NAME_HEADERS = {"name", "city", "id", "node", "label", "stop", "location"}
_HEADER_WORDS = 3
"""An axis is named among this many words at the start of its header."""
_LARGEST_COORDINATE = 1e15


class Columns(NamedTuple):
    """Which columns hold what, and how many a row may have."""

    axes: tuple[int, ...]
    name: int | None
    width: int
    kind: str = "EUCLIDEAN"
    is_headed: bool = False


def headed_columns(sheet: Sheet, header: Row, rows: list[Row], hints: Hints) -> Columns | None:
    """Return the columns if this row heads x and y, or longitude and latitude."""
    keys = header_keys(header)
    found = {role: _axis_columns(header, keys, role, hints) for role in _AXIS_WORDS}
    in_plane = bool(found["x"] and found["y"]) and found["x"] != found["y"]
    on_globe = bool(found["longitude"] and found["latitude"]) and found["longitude"] != found["latitude"]
    if not in_plane and not on_globe:
        return None
    if in_plane and on_globe and (found["x"], found["y"]) != (found["longitude"], found["latitude"]):
        on_globe = "latitude" in hints.columns or "longitude" in hints.columns
        if not on_globe and "x" not in hints.columns and "y" not in hints.columns:
            cause = "has both x and y, and latitude and longitude. Set problem.columns.x or problem.columns.latitude"
            raise sheet.error(f"{cause} to the header that is meant", header)

    roles: list[Role] = ["longitude", "latitude"] if on_globe else ["x", "y"]
    if not on_globe and hints.form != "xy":
        roles += _third_axis(sheet, header, keys, found["z"], hints)
    for role in roles:
        if len(found[role]) > 1:
            choices = " and ".join(repr(header.cell(column)) for column in found[role])
            raise sheet.error(f"{choices} could each be {role}. Set problem.columns.{role} to one of them", header)

    axes = tuple(found[role][0] for role in roles)
    name = hints.column(header, "name")
    if name is None:
        name = _name_column(keys, axes, rows)
    return Columns(axes, name, len(keys), "GREAT_CIRCLE" if on_globe else "EUCLIDEAN", is_headed=True)


def read_points(sheet: Sheet, rows: list[Row], columns: Columns) -> Cities:
    """Read a stop from each row."""
    if len(rows) > MAX_CITIES:
        raise sheet.error(f"has {len(rows):,} cities, past the limit of {MAX_CITIES:,}")
    check_width(sheet, rows, columns.width)

    axes = columns.axes
    sheet.settle_decimal_mark(row.cell(axis) for row in rows for axis in axes)
    points = np.empty((len(rows), len(axes)))
    for city, row in enumerate(rows):
        points[city] = [sheet.number(row, axis) for axis in axes]
    for city, axis in np.argwhere(np.abs(points) > _LARGEST_COORDINATE)[:1]:
        raise sheet.error(f"is no number within ±{_LARGEST_COORDINATE:g}", rows[city], axes[axis])

    names = None
    if columns.name is not None:
        names = [sheet.text(row, columns.name) for row in rows]
    return Cities(columns.kind, points, names=names, has_axes=columns.is_headed)


def _axis_columns(header: Row, keys: list[str], role: Role, hints: Hints) -> list[int]:
    given = hints.column(header, role)
    if given is not None:
        return [given]
    words = _AXIS_WORDS[role]
    exact = [column for column, key in enumerate(keys) if key in words]
    return exact or [column for column, key in enumerate(keys) if words.intersection(key.split()[:_HEADER_WORDS])]


def _third_axis(sheet: Sheet, header: Row, keys: list[str], z_columns: list[int], hints: Hints) -> list[Role]:
    if z_columns:
        return ["z"]
    if hints.form == "xyz":
        raise sheet.error("has no column z. Set problem.columns.z to its header", header)
    for column, key in enumerate(keys):
        if key in _HEIGHT_HEADERS:
            remedy = "Set problem.columns.z to it, or problem.form=xy to leave it out"
            raise sheet.error(f"{header.cell(column)!r} may be a third coordinate. {remedy}", header)
    return []


def _name_column(keys: list[str], axes: tuple[int, ...], rows: list[Row]) -> int | None:
    """Return the column that is headed as names, or else the first one, if it has text or no header."""
    others = [column for column in range(len(keys)) if column not in axes]
    headed = [column for column in others if keys[column] in _NAME_HEADERS]
    headed += [column for column in others if _NAME_HEADERS.intersection(keys[column].split())]
    if headed:
        return min(headed, key=lambda column: all(is_number(row.cell(column)) for row in rows))  # names before ids
    filled = [column for column in others if all(row.cell(column) and not row.is_error(column) for row in rows)]
    with_text = [column for column in filled if not all(is_number(row.cell(column)) for row in rows)]
    distinct = [column for column in with_text if column == 0 or len({row.cell(column) for row in rows}) == len(rows)]
    return min(distinct or [column for column in filled if not keys[column]], default=None)
