"""The splitting of a routing, written in one cell, into its machines."""

import re
from collections.abc import Collection

_ARROW = re.compile(r"\s*(?:[-=–—]*>+|[→⇒➔➜⟶»])\s*")
_PUNCTUATION = re.compile(r"\s*[,;|]\s*")
_WIDE_DASH = re.compile(r"\s+[-/]+\s+|\s*[–—]\s*")
_CLEAR_SEPARATORS = (_ARROW, _PUNCTUATION, _WIDE_DASH)

_UNCLEAR_SEPARATORS = (" ", "-")
_MOST_WORDS_IN_NAME = 8


def split_route(route: str, sure_names: Collection[str], separator: str | None) -> list[str] | None:
    """Return a route's machines, or None where its spaces or dashes could as well be part of a name.

    Args:
        route: The routing as it is written.
        sure_names: The names that are known to be machines, casefolded.
        separator: The mark between machines, or "space", if the user has given it.
    """
    if separator:
        mark = " " if separator == "space" else separator
        names = [name.strip() for name in route.split(mark)]
        return [name for name in names if name]
    return split_clearly(route) or _split_into_sure_names(route, sure_names) or _split_unclearly(route, sure_names)


def split_clearly(route: str) -> list[str]:
    """Split a route at a mark that names hardly ever hold, such as an arrow. Without such a mark, return no names."""
    for separator in _CLEAR_SEPARATORS:
        if separator.search(route):
            return [name for name in separator.split(route) if name]
    return []


def _split_into_sure_names(route: str, sure_names: Collection[str]) -> list[str] | None:
    """Take the longest sure name at each step. Return None if the route does not consist of them."""
    # Words and separators alternate among the pieces, so a name ends at every second one.
    pieces = re.split(r"([ -])", route)
    most_pieces = 2 * _MOST_WORDS_IN_NAME - 1
    names = []
    start = 0
    while start < len(pieces):
        furthest_end = min(len(pieces), start + most_pieces)
        for end in range(furthest_end, start, -2):
            name = "".join(pieces[start:end])
            if name.casefold() in sure_names:
                break
        else:
            return None
        names.append(name)
        start = end + 1
    return names


def _split_unclearly(route: str, sure_names: Collection[str]) -> list[str] | None:
    """Split a route at its spaces or at its dashes. Return None if anything suggests that they belong to names."""
    marks = [mark for mark in _UNCLEAR_SEPARATORS if mark in route]
    if not marks:
        return [route]
    if len(marks) > 1:
        return None
    (mark,) = marks
    if any(mark in name for name in sure_names):
        return None

    names = [name for name in route.split(mark) if name]
    is_number = [name.isdigit() for name in names]
    if any(is_number) and not all(is_number):  # as in "Lathe 1 Saw 2", where the numbers belong to the words
        return None
    return names
