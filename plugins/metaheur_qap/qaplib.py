"""The readers of QAPLIB's files of instances and of solutions."""

import re

from metaheur import Floats, InputFile, numbers_in

MAX_FACILITIES = 1_000

_ONLY_NUMBERS = re.compile(r"[\d\s,;.eE+-]+")
_SEPARATOR = re.compile(r"[\s,;]+")

_MOST_HEADER_NUMBERS = 3
"""Some copies of an instance give the best known value, and a bound, beside the size."""


def read_instance(file: InputFile) -> tuple[Floats, Floats]:
    """Read the matrices A and B from a file that holds the size, and then each matrix row by row."""
    size_line, values = _numbers(file)
    if len(values) == 0 or not _is_valid_size(values[0]):
        raise file.error(f"the size should be a whole number from 2 to the limit of {MAX_FACILITIES:,}", size_line)
    size = int(values[0])
    needed = 2 * size * size

    entries = values[1:]
    header_numbers = _count_on_line(file, size_line)
    if header_numbers <= _MOST_HEADER_NUMBERS and len(values) == header_numbers + needed:
        entries = values[header_numbers:]
    if len(entries) != needed:
        raise file.error(f"has {len(entries):,} numbers after the size {size}, and two matrices need {needed:,}")

    a, b = entries.reshape(2, size, size)
    return a, b


def read_assignment(file: InputFile, size: int) -> tuple[list[float], float | None]:
    """Read a solution file, and return its permutation, counted from 1, and the cost that it states, if any."""
    size_line, values = _numbers(file)
    if len(values) == size:
        return values.tolist(), None
    if len(values) != size + 2 or values[0] != size:
        raise file.error(f"should hold the size {size}, the cost and {size} locations", size_line)

    stated_cost = float(values[1])
    locations = values[2:]
    if locations.min() == 0:  # this file counts from 0
        locations = locations + 1
    return locations.tolist(), stated_cost


def _numbers(file: InputFile) -> tuple[int, Floats]:
    """The number of the size's line, and all numbers from there on. Titles above it and comments are passed over."""
    lines = []
    for line_number, line in enumerate(file.text().split("\n"), 1):
        content = line.strip()
        if content and not content.startswith("#"):
            lines.append((line_number, line))

    for index, (line_number, line) in enumerate(lines):
        if _ONLY_NUMBERS.fullmatch(line):
            return line_number, numbers_in(file, lines[index:])
    raise file.error("holds no numbers. A QAPLIB file starts with the size")


def _is_valid_size(size: float) -> bool:
    return size % 1 == 0 and 2 <= size <= MAX_FACILITIES


def _count_on_line(file: InputFile, line_number: int) -> int:
    line = file.text().split("\n")[line_number - 1]
    return len(_SEPARATOR.split(line.strip(" \t,;")))
