"""Checked conversions that the readers of problems share."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from metaheur.common.arrays import Floats, Ints
from metaheur.common.errors import InputError, brief
from metaheur.io.input_file import InputFile

LARGEST_NUMBER = 1e15


def numbers_in(file: InputFile, lines: Iterable[tuple[int, str]]) -> Floats:
    """All numbers on these numbered lines of a file, between spaces, commas or semicolons."""
    values: list[Floats] = []
    for line, text in lines:
        if re.search(r"\d,\d", text) and re.search(r"\d[ \t;]+[-+]?\d", text):
            raise file.error("has commas inside numbers. Write them with a decimal point and no separators", line)
        words = text.replace(",", " ").replace(";", " ").split()
        try:
            values.append(np.array(words, dtype=np.float64))
        except ValueError:
            word = next(
                (word for word in words if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word)), text
            )
            raise file.error(f"{brief(word)} is not a number", line) from None
        if not (within := np.abs(values[-1]) <= LARGEST_NUMBER).all():
            raise file.error(f"{brief(words[within.argmin()])} is no number within ±{LARGEST_NUMBER:g}", line)
    return np.concatenate(values) if values else np.empty(0)


def as_numbers(values: Any, name: str, least: float = -LARGEST_NUMBER) -> Floats:
    """Data from Python as a new array of finite numbers."""
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: should be an array of numbers") from None
    if not (within := (array >= least) & (array <= LARGEST_NUMBER)).all():
        place = [int(index) for index in np.unravel_index(within.argmin(), array.shape)]
        raise InputError(f"{name}{place}: should be from {least:g} to {LARGEST_NUMBER:g}, not {array[tuple(place)]:g}")
    return array


def parse_permutation(items: Any, size: int, name: str) -> Ints:
    """A list of the numbers from 1 to `size`, as an array that counts from 0."""
    if not isinstance(items, list | tuple | np.ndarray):
        raise InputError(f"a solution needs {name!r}, a list of the numbers from 1 to {size}")
    numbers = as_numbers(items, name)
    if numbers.shape != (size,):
        raise InputError(f"{name}: should list {size} numbers, not {numbers.size}")
    if len(missing := np.setdiff1d(np.arange(1, size + 1), numbers)):
        raise InputError(f"{name}: should list each number from 1 to {size} once, but lacks {missing[0]}")
    return numbers.astype(np.int32) - 1
