"""Finds the character that separates the cells of a text table."""

import re
from collections import Counter
from itertools import pairwise

SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
"""The usual separators, in order of preference. Commas come last, since they also occur inside numbers and routes."""

_DECLARATION = re.compile(r'"?sep=(?P<separator>[^\n"])"?[^\n]*', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_LINES = 200
_SHARE_OF_EQUAL_LINES = 0.6
"""Spaces are the separator if they split more than this share of the lines into the same number of words."""


def find_separator(text: str) -> tuple[str, str]:
    """Return a table's separator, and its text without the first line's `sep=;`, by which Excel declares one."""
    declaration = _DECLARATION.match(text)
    if declaration:
        return declaration["separator"], text[declaration.end() :]
    return _likeliest_separator(text), text


def _likeliest_separator(text: str) -> str:
    # A letter stands for each quoted cell, since a line of tabs alone would pass for an empty one.
    unquoted = _QUOTED.sub("q", text[:_SAMPLE_CHARACTERS])
    lines = [line for line in unquoted.split("\n") if line.strip()]
    lines = lines[:_SAMPLE_LINES]

    if _has_decimal_commas_between_spaces(lines):
        return " "

    lines_with = {separator: _lines_with(separator, lines) for separator in SEPARATOR_NAMES}
    most_lines = max(map(len, lines_with.values()))
    for separator, found in lines_with.items():
        is_frequent = 2 * len(found) >= most_lines
        is_outdone = any(found < others for others in lines_with.values())  # another splits these lines and more
        if found and is_frequent and not is_outdone:
            return separator

    if _has_columns_of_words(lines) or _is_triangle_of_words(lines):
        return " "
    return ","


def _lines_with(separator: str, lines: list[str]) -> set[int]:
    return {index for index, line in enumerate(lines) if separator in line}


def _has_decimal_commas_between_spaces(lines: list[str]) -> bool:
    """Whether the lines are like `A 1,5 2,25`, which commas would split in the middle of each number."""
    if any(_lines_with(separator, lines) for separator in SEPARATOR_NAMES if separator != ","):
        return False
    with_commas = [[word for word in line.split() if "," in word] for line in lines]
    are_numbers = all(_DECIMAL_COMMA.fullmatch(word) for words in with_commas for word in words)
    return are_numbers and any(len(words) > 1 for words in with_commas) and _has_columns_of_words(lines)


def _has_columns_of_words(lines: list[str]) -> bool:
    widths = Counter(len(line.split()) for line in lines)
    enough = _SHARE_OF_EQUAL_LINES * len(lines)
    return any(width > 1 and count > enough for width, count in widths.items())


def _is_triangle_of_words(lines: list[str]) -> bool:
    """Whether most lines have one number more than the line before, or most have one fewer."""
    words = [line.split() for line in lines if line.rstrip()[-1].isdigit()]
    steps = Counter(len(line) - len(before) for before, line in pairwise(words))
    return max(steps[1], steps[-1]) > max(1, _SHARE_OF_EQUAL_LINES * (len(lines) - 1))
