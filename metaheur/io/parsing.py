"""Checked conversions to arrays, which the readers of problems share."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from metaheur.common.arrays import Floats, Ints
from metaheur.common.errors import InputError, brief
from metaheur.io.input_file import InputFile

LARGEST_NUMBER = 1e15

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_COMMA_BETWEEN_DIGITS = re.compile(r"\d,\d")
_OTHER_SEPARATOR = re.compile(r"\d[ \t;]+[-+]?\d")


def numbers_in(file: InputFile, lines: Iterable[tuple[int, str]]) -> Floats:
    """Read all the numbers on some lines of a text file. Spaces, commas or semicolons may separate them.

    Args:
        file: The file, which errors name.
        lines: Pairs of a line's number, counted from 1, and its text.

    Returns:
        One flat array of the numbers, in order.

    Raises:
        InputError: If a word is not a number within ±1e15, or a line seems to have commas inside its numbers.

    Example:
        >>> from pathlib import Path
        >>> from metaheur import InputFile, numbers_in
        >>> file = InputFile(Path("weights.txt"), b"3 5.5 8")
        >>> numbers_in(file, enumerate(file.text().splitlines(), 1)).tolist()
        [3.0, 5.5, 8.0]
    """
    arrays = [_numbers_on_line(file, line, text) for line, text in lines]
    if not arrays:
        return np.empty(0)
    return np.concatenate(arrays)


def _numbers_on_line(file: InputFile, line: int, text: str) -> Floats:
    if _COMMA_BETWEEN_DIGITS.search(text) and _OTHER_SEPARATOR.search(text):
        raise file.error("has commas inside numbers. Write them with a decimal point and no separators", line)

    words = text.replace(",", " ").replace(";", " ").split()
    try:
        numbers = np.array(words, dtype=np.float64)
    except ValueError:
        bad_words = (word for word in words if not _NUMBER.fullmatch(word))
        bad_word = next(bad_words, text)
        raise file.error(f"{brief(bad_word)} is not a number", line) from None

    in_range = np.abs(numbers) <= LARGEST_NUMBER
    if not in_range.all():
        bad_word = words[in_range.argmin()]
        raise file.error(f"{brief(bad_word)} is no number within ±{LARGEST_NUMBER:g}", line)
    return numbers


def as_numbers(values: Any, name: str, least: float = -LARGEST_NUMBER) -> Floats:
    """Copy data from Python into a new array of finite numbers.

    Args:
        values: A number, nested lists of numbers, or an array of any shape.
        name: What errors call the data, such as "distances".
        least: The smallest value that is allowed. The largest is 1e15.

    Returns:
        A C-contiguous array of float64, in the shape of `values`.

    Raises:
        InputError: If the data is not an array of numbers, or a value is out of range.

    Example:
        >>> from metaheur import as_numbers
        >>> as_numbers([[0, 2], [3, 0]], "distances", least=0).tolist()
        [[0.0, 2.0], [3.0, 0.0]]
    """
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: should be an array of numbers") from None

    in_range = (array >= least) & (array <= LARGEST_NUMBER)
    if not in_range.all():
        first_bad = np.unravel_index(in_range.argmin(), array.shape)
        indices = [int(index) for index in first_bad]
        allowed = f"from {least:g} to {LARGEST_NUMBER:g}"
        raise InputError(f"{name}{indices}: should be {allowed}, not {array[first_bad]:g}")
    return array


def parse_permutation(items: Any, size: int, name: str) -> Ints:
    """Turn a user's permutation, which counts from 1, into a solution, which counts from 0.

    Args:
        items: A list, tuple or array that has each number from 1 to `size` once.
        size: The number of items in the instance.
        name: What errors call the list, such as "tour".

    Returns:
        An array of int32.

    Raises:
        InputError: If `items` is no such list.

    Example:
        >>> from metaheur import parse_permutation
        >>> parse_permutation([2, 3, 1], 3, "tour").tolist()
        [1, 2, 0]
    """
    if not isinstance(items, list | tuple | np.ndarray):
        raise InputError(f"a solution needs {name!r}, a list of the numbers from 1 to {size}")
    numbers = as_numbers(items, name)
    if numbers.shape != (size,):
        raise InputError(f"{name}: should list {size} numbers, not {numbers.size}")

    expected = np.arange(1, size + 1)
    missing = np.setdiff1d(expected, numbers)
    if missing.size:
        raise InputError(f"{name}: should list each number from 1 to {size} once, but lacks {missing[0]}")
    return numbers.astype(np.int32) - 1
