"""TSPLIB's files of symmetric instances and of tours."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from metaheur import Floats, InputFile, numbers_in

MAX_CITIES = 100_000
MAX_MATRIX_CITIES = 5_000

_COORDINATE_KINDS = ("EUC_2D", "CEIL_2D", "ATT", "GEO")
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "TOUR_SECTION")
_KEYWORD = re.compile(r"\s*([A-Za-z_]{3,})\s*(?:[:=]\s*|\s+|$)(.*)")


@dataclass(frozen=True)
class Cities:
    kind: str
    data: Floats
    """Coordinates or, for EXPLICIT, the matrix."""
    display: Floats | None = None
    names: list[str] | None = None


class _Parsed(NamedTuple):
    keys: dict[str, tuple[int, str]]
    """The line and the value of each keyword."""
    sections: dict[str, list[tuple[int, str]]]


def is_tsplib(text: str) -> bool:
    return bool(re.search(r"(?im)^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*[:= ]|^\s*[A-Z_]+_SECTION", text[:100_000]))


def _parse(file: InputFile) -> _Parsed:
    parsed, section = _Parsed({}, {}), None
    for number, line in enumerate(file.text().split("\n"), 1):
        keyword = _KEYWORD.match(line)
        name = keyword[1].upper() if keyword else ""
        if name == "EOF":
            break
        if keyword and name.endswith("_SECTION"):
            if name in parsed.sections:
                raise file.error(f"{name} stands twice", number)
            parsed.keys[name], section = (number, ""), parsed.sections.setdefault(name, [])
            section += [(number, keyword[2])] if keyword[2].strip() else []
        elif keyword and (section is None or ":" in line):
            parsed.keys[name] = (number, keyword[2].strip())
        elif section is not None and line.strip() and not line.lstrip().startswith("#"):
            section.append((number, line))
    return parsed


def _word(file: InputFile, parsed: _Parsed, key: str, accepted: tuple[str, ...], default: str = "") -> str:
    line, value = parsed.keys.get(key, (None, default))
    word = (value.upper().split() or [""])[0]
    if word not in accepted:
        cause = f"{key} {word[:40]} is not supported" if word else f"{key} is missing"
        raise file.error(f"{cause}. This reads {', '.join(accepted)}", line)
    return word


def _section(file: InputFile, parsed: _Parsed, name: str, expected: int | None = None) -> Floats:
    if name not in parsed.sections:
        raise file.error(f"{name} is missing")
    values = numbers_in(file, parsed.sections[name])
    if expected is not None and len(values) != expected:
        cause = f"{name} has {len(values):,} numbers, but DIMENSION calls for {expected:,}"
        raise file.error(cause, parsed.keys[name][0])
    return values


def read_instance(file: InputFile) -> Cities:
    parsed = _parse(file)
    _word(file, parsed, "TYPE", ("TSP",), default="TSP")
    kind = _word(file, parsed, "EDGE_WEIGHT_TYPE", (*_COORDINATE_KINDS, "EXPLICIT"))
    size = _dimension(file, parsed, MAX_MATRIX_CITIES if kind == "EXPLICIT" else MAX_CITIES)
    for name in parsed.sections.keys() - _SECTIONS:
        raise file.error(f"{name} is not supported", parsed.keys[name][0])
    if kind != "EXPLICIT":
        return Cities(kind, _coordinates(file, parsed, "NODE_COORD_SECTION", size))
    shown = next((name for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION") if name in parsed.sections), None)
    return Cities(kind, _matrix(file, parsed, size), _coordinates(file, parsed, shown, size) if shown else None)


def _dimension(file: InputFile, parsed: _Parsed, most: int) -> int:
    line, value = parsed.keys.get("DIMENSION", (None, ""))
    if not re.fullmatch(r"[0-9]{1,30}", value):
        raise file.error(
            f"DIMENSION should be a whole number, not {value[:40]!r}" if line else "DIMENSION is missing", line
        )
    if int(value) > most:
        raise file.error(f"DIMENSION {int(value):,} is past the limit of {most:,} cities", line)
    return int(value)


def _coordinates(file: InputFile, parsed: _Parsed, name: str, size: int) -> Floats:
    rows = _section(file, parsed, name, 3 * size).reshape(size, 3)
    order = np.argsort(rows[:, 0], kind="stable")
    if len(wrong := np.flatnonzero(rows[order, 0] != np.arange(1, size + 1))):
        lines = parsed.sections[name]
        line = lines[order[wrong[0]]][0] if len(lines) == size else parsed.keys[name][0]
        raise file.error(f"the cities should be numbered from 1 to {size:,}, each once", line)
    return rows[order, 1:]


def _matrix(file: InputFile, parsed: _Parsed, size: int) -> Floats:
    triangles = (
        f"{half}{diagonal}_{way}" for half in ("UPPER", "LOWER") for diagonal in ("", "_DIAG") for way in ("ROW", "COL")
    )
    form = _word(file, parsed, "EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *triangles))
    if form == "FULL_MATRIX":
        return _section(file, parsed, "EDGE_WEIGHT_SECTION", size * size).reshape(size, size)
    # One triangle by columns lists the same numbers as the other by rows.
    upper, offset = form.startswith("UPPER") == form.endswith("ROW"), int("DIAG" not in form)
    values = _section(file, parsed, "EDGE_WEIGHT_SECTION", size * (size + 1 - 2 * offset) // 2)
    rows, columns = np.triu_indices(size, offset) if upper else np.tril_indices(size, -offset)
    matrix = np.zeros((size, size))
    matrix[rows, columns] = matrix[columns, rows] = values
    return matrix


def read_tour(file: InputFile) -> list[float]:
    """The first tour of the file, with cities numbered from 1."""
    cities = _section(file, _parse(file), "TOUR_SECTION").tolist()
    return cities[: cities.index(-1)] if -1 in cities else cities


def tour_text(cities: list[int], length: float) -> str:
    head = f"NAME : solution\nCOMMENT : Length {length:.12g}\nTYPE : TOUR\nDIMENSION : {len(cities)}\nTOUR_SECTION"
    return "\n".join([head, *map(str, cities), "-1", "EOF", ""])
