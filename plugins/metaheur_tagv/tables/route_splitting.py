"""Splits a routing, written in one cell, into its machines."""

import re
from collections.abc import Collection

_ARROW = re.compile(r"\s*(?:[-=–—]*>+|[→⇒➔➜⟶»])\s*")
_PUNCTUATION = re.compile(r"\s*[,;|]\s*")
_WIDE_DASH = re.compile(r"\s+[-/]+\s+|\s*[–—]\s*")
_CLEAR_SEPARATORS = (_ARROW, _PUNCTUATION, _WIDE_DASH)


def split_clearly(route: str) -> list[str] | None:
    """By a mark that names hardly ever hold."""
    separator = next((separator for separator in _CLEAR_SEPARATORS if separator.search(route)), None)
    return [name for name in separator.split(route) if name] if separator else None


def split_route(route: str, known: Collection[str], separator: str | None) -> list[str] | None:
    """None where spaces or dashes could as well be part of a name. `known` has the names that are sure, casefolded."""
    if separator:
        mark = " " if separator == "space" else separator
        return [name.strip() for name in route.split(mark) if name.strip()]
    if names := split_clearly(route) or _by_known_names(route, known):
        return names
    marks = [mark for mark in " -" if mark in route]
    if len(marks) > 1 or any(mark in name for mark in marks for name in known):
        return None
    names = [name for name in route.split(marks[0]) if name] if marks else [route]
    # Bare numbers among words, as in "Lathe 1 Saw 2", belong to the words.
    return names if len({name.isdigit() for name in names}) <= 1 else None


def _by_known_names(route: str, known: Collection[str]) -> list[str] | None:
    """The longest known name at each step."""
    pieces, names, first = re.split(r"([ -])", route), [], 0
    while first < len(pieces):
        ends = range(min(len(pieces), first + 15), first, -2)
        end = next((end for end in ends if "".join(pieces[first:end]).casefold() in known), None)
        if end is None:
            return None
        names.append("".join(pieces[first:end]))
        first = end + 1
    return names
