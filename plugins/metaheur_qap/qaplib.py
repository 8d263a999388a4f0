"""QAPLIB's files of instances and of solutions."""

import re

from metaheur import Floats, InputFile, numbers_in

MAX_FACILITIES = 1_000


def _numbers(file: InputFile) -> tuple[int, Floats]:
    """The line of the size, and all numbers from it on. Titles above it and comments are passed over."""
    lines = [(n, line) for n, line in enumerate(file.text().split("\n"), 1) if line.strip() and line.lstrip()[0] != "#"]
    first = next((place for place, (_, line) in enumerate(lines) if re.fullmatch(r"[\d\s,;.eE+-]+", line)), None)
    if first is None:
        raise file.error("holds no numbers. A QAPLIB file starts with the size")
    return lines[first][0], numbers_in(file, lines[first:])


def read_instance(file: InputFile) -> tuple[Floats, Floats]:
    line, values = _numbers(file)
    if not len(values) or values[0] % 1 or not 2 <= values[0] <= MAX_FACILITIES:
        raise file.error(f"the size should be a whole number from 2 to the limit of {MAX_FACILITIES:,}", line)
    size = int(values[0])
    # Some copies give the best known value, and a bound, beside the size.
    beside = len(re.split(r"[\s,;]+", file.text().split("\n")[line - 1].strip(" \t,;")))
    matrices = values[beside if beside <= 3 and len(values) - beside == 2 * size * size else 1 :]
    if len(matrices) != 2 * size * size:
        raise file.error(
            f"has {len(matrices):,} numbers after the size {size}, and two matrices need {2 * size * size:,}"
        )
    a, b = matrices.reshape(2, size, size)
    return a, b


def read_assignment(file: InputFile, size: int) -> tuple[list[float], float | None]:
    """The permutation, from 1, and the cost that the file states."""
    line, values = _numbers(file)
    if len(values) == size:
        return values.tolist(), None
    if len(values) != size + 2 or values[0] != size:
        raise file.error(f"should hold the size {size}, the cost and {size} locations", line)
    return (values[2:] + (values[2:].min() == 0)).tolist(), float(values[1])
