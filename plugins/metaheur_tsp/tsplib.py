"""TSPLIB's files of instances and of tours."""

import re
from typing import NamedTuple

import numpy as np

from metaheur import Floats, InputFile, numbers_in
from metaheur_tsp.cities import Cities, city_limit

_EDGE_WEIGHT_TYPES = ("EUC_2D", "EUC_3D", "CEIL_2D", "ATT", "GEO", "EXPLICIT")
_EDGE_WEIGHT_FORMATS = (
    "FULL_MATRIX",
    "UPPER_ROW",
    "UPPER_COL",
    "UPPER_DIAG_ROW",
    "UPPER_DIAG_COL",
    "LOWER_ROW",
    "LOWER_COL",
    "LOWER_DIAG_ROW",
    "LOWER_DIAG_COL",
)
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "TOUR_SECTION")
_END_OF_TOUR = -1

_KEYWORD = re.compile(r"\s*(?P<name>[A-Za-z_]{3,})\s*(?:[:=]\s*|\s+|$)(?P<value>.*)")
_SIGN_OF_TSPLIB = re.compile(r"(?im)^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*[:= ]|^\s*[A-Z_]+_SECTION")
_CHARACTERS_SEARCHED = 100_000
_LONGEST_QUOTE = 40


class _Line(NamedTuple):
    number: int
    text: str


class _Document:
    """A TSPLIB file, split into its keywords and its sections of numbers."""

    def __init__(self, file: InputFile) -> None:
        self.file = file
        self.keywords: dict[str, _Line] = {}
        """The value of each keyword. A section's heading counts as a keyword without a value."""
        self.sections: dict[str, list[_Line]] = {}
        self._split()

    def _split(self) -> None:
        section = None
        for number, text in enumerate(self.file.text().split("\n"), 1):
            keyword = _KEYWORD.match(text)
            if keyword:
                name = keyword["name"].upper()
                if name == "EOF":
                    break
                if name.endswith("_SECTION"):
                    section = self._open_section(name, _Line(number, keyword["value"]))
                    continue
                # Inside a section, a word without a colon is a faulty number, and is reported as one later.
                if section is None or ":" in text:
                    self.keywords[name] = _Line(number, keyword["value"].strip())
                    continue

            is_comment = text.lstrip().startswith("#")
            if section is not None and text.strip() and not is_comment:
                section.append(_Line(number, text))

    def _open_section(self, name: str, rest_of_heading: _Line) -> list[_Line]:
        if name in self.sections:
            raise self.file.error(f"{name} stands twice", rest_of_heading.number)
        self.keywords[name] = _Line(rest_of_heading.number, "")
        self.sections[name] = []
        if rest_of_heading.text.strip():
            self.sections[name].append(rest_of_heading)
        return self.sections[name]

    def line_of(self, keyword: str) -> int | None:
        if keyword not in self.keywords:
            return None
        return self.keywords[keyword].number

    def word(self, keyword: str, accepted: tuple[str, ...], default: str = "") -> str:
        """Return the first word of a keyword's value, which has to be one of those accepted."""
        value = default
        if keyword in self.keywords:
            value = self.keywords[keyword].text
        words = value.upper().split()
        if not words:
            cause = f"{keyword} is missing"
        elif words[0] not in accepted:
            cause = f"{keyword} {words[0][:_LONGEST_QUOTE]} is not supported"
        else:
            return words[0]
        raise self.file.error(f"{cause}. This reads {', '.join(accepted)}", self.line_of(keyword))

    def numbers(self, section: str, expected: int | None = None) -> Floats:
        """Return all the numbers of a section, which have to be as many as expected."""
        if section not in self.sections:
            raise self.file.error(f"{section} is missing")
        values = numbers_in(self.file, self.sections[section])
        if expected is not None and len(values) != expected:
            cause = f"{section} has {len(values):,} numbers, but DIMENSION calls for {expected:,}"
            raise self.file.error(cause, self.line_of(section))
        return values


def is_tsplib(text: str) -> bool:
    """Say whether a text looks like a TSPLIB file."""
    return bool(_SIGN_OF_TSPLIB.search(text[:_CHARACTERS_SEARCHED]))


def read_instance(file: InputFile) -> Cities:
    """Read a symmetric or an asymmetric instance. Any other type of problem, distance or section is refused by name."""
    document = _Document(file)
    is_directed = document.word("TYPE", ("TSP", "ATSP"), default="TSP") == "ATSP"
    kind = document.word("EDGE_WEIGHT_TYPE", _EDGE_WEIGHT_TYPES)
    size = _dimension(document, city_limit(kind))
    for section in document.sections:
        if section not in _SECTIONS:
            raise file.error(f"{section} is not supported", document.line_of(section))

    if kind == "EXPLICIT":
        return Cities(kind, _matrix(document, size), _display_coordinates(document, size), directed=is_directed or None)
    return Cities(kind, _coordinates(document, "NODE_COORD_SECTION", size, axes=3 if kind == "EUC_3D" else 2))


def _dimension(document: _Document, limit: int) -> int:
    file = document.file
    if "DIMENSION" not in document.keywords:
        raise file.error("DIMENSION is missing")
    line, text = document.keywords["DIMENSION"]
    if not re.fullmatch(r"[0-9]{1,30}", text):
        raise file.error(f"DIMENSION should be a whole number, not {text[:_LONGEST_QUOTE]!r}", line)
    size = int(text)
    if size > limit:
        raise file.error(f"DIMENSION {size:,} is past the limit of {limit:,} cities", line)
    return size


def _coordinates(document: _Document, section: str, size: int, axes: int = 2) -> Floats:
    """Read a section whose rows are a city's number and its coordinates, in any order of the cities."""
    rows = document.numbers(section, expected=(1 + axes) * size).reshape(size, 1 + axes)
    city_numbers = rows[:, 0]
    points = rows[:, 1:]

    order = np.argsort(city_numbers, kind="stable")
    is_misnumbered = city_numbers[order] != np.arange(1, size + 1)
    if is_misnumbered.any():
        line = document.line_of(section)
        lines = document.sections[section]
        if len(lines) == size:  # with a line for each city, the very line can be named
            first_wrong = order[is_misnumbered.argmax()]
            line = lines[first_wrong].number
        raise document.file.error(f"the cities should be numbered from 1 to {size:,}, each once", line)
    return points[order]


def _display_coordinates(document: _Document, size: int) -> Floats | None:
    for section in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        if section in document.sections:
            return _coordinates(document, section, size)
    return None


def _matrix(document: _Document, size: int) -> Floats:
    form = document.word("EDGE_WEIGHT_FORMAT", _EDGE_WEIGHT_FORMATS)
    if form == "FULL_MATRIX":
        values = document.numbers("EDGE_WEIGHT_SECTION", expected=size * size)
        return values.reshape(size, size)

    entries = size * (size - 1) // 2
    offset_from_diagonal = 1
    if "DIAG" in form:
        entries += size
        offset_from_diagonal = 0
    values = document.numbers("EDGE_WEIGHT_SECTION", expected=entries)

    # One triangle by columns lists the same numbers as the other by rows.
    is_like_upper_rows = form.startswith("UPPER") == form.endswith("ROW")
    if is_like_upper_rows:
        rows, columns = np.triu_indices(size, offset_from_diagonal)
    else:
        rows, columns = np.tril_indices(size, -offset_from_diagonal)
    matrix = np.zeros((size, size))
    matrix[rows, columns] = values
    matrix[columns, rows] = values
    return matrix


def read_tour(file: InputFile) -> list[float]:
    """Read the first tour of a file, with the cities numbered from 1."""
    cities = _Document(file).numbers("TOUR_SECTION").tolist()
    if _END_OF_TOUR in cities:
        return cities[: cities.index(_END_OF_TOUR)]
    return cities


def tour_text(cities: list[int], length: float, remarks: list[str]) -> str:
    """Return the text of a tour file, given the cities numbered from 1."""
    lines = [
        "NAME : solution",
        f"COMMENT : Length {length:.12g}",
        *(f"COMMENT : {remark}" for remark in remarks),
        "TYPE : TOUR",
        f"DIMENSION : {len(cities)}",
        "TOUR_SECTION",
        *map(str, cities),
        str(_END_OF_TOUR),
        "EOF",
    ]
    return "\n".join(lines) + "\n"
