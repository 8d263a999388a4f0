"""The splitting of routings, each written in one cell, into their machines. Each routing helps to read the others."""

import re
from collections.abc import Collection
from string import ascii_uppercase

from metaheur_plant_tables.evidence.values import ARROW
from metaheur_plant_tables.forms.step_notes import StepNotes

_PUNCTUATION = re.compile(r"\s*[,;|]\s*")
_WIDE_DASH = re.compile(r"\s+[-/]+\s+|\s*[–—]\s*")
_CLEAR_SEPARATORS = (ARROW, _PUNCTUATION, _WIDE_DASH)
_ANY_CLEAR_SEPARATOR = re.compile("|".join(separator.pattern for separator in _CLEAR_SEPARATORS))
_ALTERNATIVES = re.compile(r"(?i)\s*[/|]\s*|\s+(?:or|oder|ou)\s+")

_UNCLEAR_SEPARATORS = (" ", "-", "/")
_MOST_WORDS_IN_NAME = 8
_FEWEST_ROAMING_NAMES = 2
_LONGEST_QUOTE = 60
_REMEDY = "Put > between them, give a machines table, or --set problem.route_separator="


class UnclearRouteError(Exception):
    """A routing can be split in more than one way."""

    def __init__(self, route: str, doubt: str, separator: str) -> None:
        super().__init__(f"cannot tell the machines of {route[:_LONGEST_QUOTE]!r} apart: {doubt}. {_REMEDY}{separator}")


class RouteSplitter:
    """Splits the routings of one table."""

    def __init__(self, routes: list[str], known_machines: Collection[str], separator: str | None) -> None:
        self._separator = separator
        self._known = known_machines
        self._notes = StepNotes(routes, known_machines)
        self.remarks = self._notes.remarks

        routes = [self._notes.remove(route) for route in routes if route]
        pieces = [piece.casefold() for route in routes for piece in _split_clearly(route)]
        self._sure = set(known_machines) or {piece for piece in pieces if not _ANY_CLEAR_SEPARATOR.search(piece)}
        self._routes = routes
        self._proven_mark = _mark_between_names([route for route in routes if not _split_clearly(route)])
        if not separator and _spell_machines(routes, known_machines):
            self._separator = "letters"
            self.remarks.append("each letter taken as a machine")

    def split(self, route: str) -> list[str]:
        """Return a routing's machines, or raise an UnclearRouteError."""
        route = self._notes.remove(route)
        if not route:
            return []
        if self._separator == "letters":
            return [letter for letter in route if letter.isalnum()]
        if self._separator:
            names = route.split(" " if self._separator == "space" else self._separator)
            return [name.strip() for name in names if name.strip()]
        if route.casefold() in self._known:
            return [route]

        pieces = _split_clearly(route)
        if pieces:
            return [name for piece in pieces for name in self._split_piece(piece, route)]
        return self._split_into_sure_names(route) or self._split_unclearly(route)

    def _split_piece(self, piece: str, route: str) -> list[str]:
        """A second kind of mark may separate machines too, or offer a choice of them, or belong to a name."""
        if piece.casefold() in self._known:
            return [piece]
        choices = _ALTERNATIVES.split(piece)
        if len(choices) > 1 and any(choice.casefold() in self._sure for choice in choices):
            raise UnclearRouteError(route, f"{piece!r} may be a choice of machines", "MARK")

        names = [name for name in _ANY_CLEAR_SEPARATOR.split(piece) if name]
        is_sure = [name.casefold() in self._sure for name in names]
        if len(names) == 1 or all(is_sure):
            return names
        is_name_elsewhere = sum(piece in other for other in self._routes) > 1
        if any(is_sure) or not is_name_elsewhere:
            raise UnclearRouteError(route, f"{piece!r} may be one machine or several", "MARK")
        return [piece]

    def _split_into_sure_names(self, route: str) -> list[str] | None:
        """Take the longest sure name at each step. Return None if the route does not consist of them."""
        # Words and separators alternate among the pieces, so a name ends at every second one.
        pieces = re.split(r"([ /-])", route)
        most_pieces = 2 * _MOST_WORDS_IN_NAME - 1
        names = []
        start = 0
        while start < len(pieces):
            furthest_end = min(len(pieces), start + most_pieces)
            for end in range(furthest_end, start, -2):
                name = "".join(pieces[start:end])
                if name.casefold() in self._sure:
                    break
            else:
                return None
            names.append(name)
            start = end + 1
        return names

    def _split_unclearly(self, route: str) -> list[str]:
        """Split a route at its spaces, dashes or slashes, unless anything suggests that they belong to names."""
        if self._proven_mark:
            return [name for name in route.split(self._proven_mark) if name]
        marks = [mark for mark in _UNCLEAR_SEPARATORS if mark in route]
        if not marks:
            if len(route) > 1 and not any(re.search(r"\W", other) for other in self._routes):
                raise UnclearRouteError(route, "no routing has a mark between machines", "letters")
            return [route]

        doubt = UnclearRouteError(route, "a space or a dash may be part of a name", "space (or the mark)")
        if len(marks) > 1 or any(marks[0] in name for name in self._sure):
            raise doubt
        # Where other routings have a clear separator or another mark, this one is likely a single name.
        others = set(_UNCLEAR_SEPARATORS) - set(marks)
        if any(mark in other for mark in others for other in self._routes if not _split_clearly(other)):
            raise doubt
        names = [name for name in route.split(marks[0]) if name]
        if self._sure and self._sure.isdisjoint(name.casefold() for name in names):
            raise doubt
        is_number = [name.isdigit() for name in names]
        if any(is_number) and not all(is_number):  # as in "Lathe 1 Saw 2", where the numbers belong to the words
            raise doubt
        return names


def _split_clearly(route: str) -> list[str]:
    """Split a route at a mark that names hardly ever hold, such as an arrow. Without such a mark, return no names."""
    for separator in _CLEAR_SEPARATORS:
        if separator.search(route):
            return [name for name in separator.split(route) if name]
    return []


def _mark_between_names(routes: list[str]) -> str | None:
    """Return which of several unclear marks separates the machines, if the routings show it.

    A machine that starts or ends one routing stands elsewhere in another. Half a name, cut off by the wrong mark,
    hardly ever does.
    """
    counts = {mark: _roaming_names(routes, mark) for mark in _UNCLEAR_SEPARATORS if mark in "".join(routes)}
    if len(counts) < 2:
        return None
    best, second, *_ = sorted(counts, key=counts.__getitem__, reverse=True)
    return best if counts[best] >= _FEWEST_ROAMING_NAMES + 2 * counts[second] else None


def _roaming_names(routes: list[str], mark: str) -> int:
    splits = [route.casefold().split(mark) for route in routes]
    firsts = {names[0] for names in splits} & {name for names in splits for name in names[1:]}
    lasts = {names[-1] for names in splits} & {name for names in splits for name in names[:-1]}
    return len(firsts | lasts)


def _spell_machines(routes: list[str], known_machines: Collection[str]) -> bool:
    """Say whether routings such as ABDF use just the first letters of the alphabet, or just known machines."""
    letters = set("".join(routes))
    if not letters or all(len(route) == 1 for route in routes):
        return False
    if known_machines:
        return all(letter.casefold() in known_machines for letter in letters)
    return letters == set(ascii_uppercase[: len(letters)])
