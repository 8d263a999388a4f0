"""What people write beside the machines of a routing: a time in brackets, or the operation's number in front."""

import re
from collections.abc import Collection

_TIME = r"\d+(?:[.,]\d+)?\s*(?P<unit>s|sec|min|mins|m|h|hrs?|')?"
_TIME_AFTER_NAME = re.compile(rf"(?i)(?<=\w)(?:\s*[(\[]\s*|:\s*){_TIME}(?:\s*[)\]]|(?![\w)\]]))")
_NUMBER_BEFORE_NAME = re.compile(r"(?i)(?:^|(?<=[>→,;|]))\s*(?:op ?)?(?P<number>\d+)(?:[:.)]\s*|\s+)(?=[^\W\d])")
_BREAK_AFTER_BARE_NAME = re.compile(r"\w\s*(?:[-=]*>|[→,;|–]|\s-\s|$)")
_SEPARATOR = re.compile(r"[>→,;|]+")


class StepNotes:
    """Takes the notes out of a table's routings. A number is part of a name, as in "Lathe (2)", unless all have one."""

    def __init__(self, routes: list[str], known_machines: Collection[str]) -> None:
        routes = [route for route in routes if route]
        self._patterns = []
        self.remarks: list[str] = []
        if _have_times(routes) and not any(map(_TIME_AFTER_NAME.search, known_machines)):
            self._patterns.append(_TIME_AFTER_NAME)
            self.remarks.append("the times beside the machines left out")
        if _have_numbers(routes) and not any(map(_NUMBER_BEFORE_NAME.match, known_machines)):
            self._patterns.append(_NUMBER_BEFORE_NAME)
            self.remarks.append("the numbers before the machines left out")

    def remove(self, route: str) -> str:
        """Return a routing without its notes."""
        for pattern in self._patterns:
            route = pattern.sub("", route)
        return route.strip()


def _have_times(routes: list[str]) -> bool:
    times = [match for route in routes for match in _TIME_AFTER_NAME.finditer(route)]
    if any(match["unit"] or re.search(r"\d[.,]\d", match.group()) for match in times):
        return True
    bare_names = sum(len(_BREAK_AFTER_BARE_NAME.findall(_TIME_AFTER_NAME.sub("()", route))) for route in routes)
    return len(times) > 3 * bare_names


def _have_numbers(routes: list[str]) -> bool:
    """Say whether each routing numbers all its steps, rising from the same first number."""
    first_numbers = set()
    for route in routes:
        numbers = [int(match["number"]) for match in _NUMBER_BEFORE_NAME.finditer(route)]
        if len(numbers) != len(_SEPARATOR.split(_TIME_AFTER_NAME.sub("", route))) or numbers != sorted(set(numbers)):
            return False
        first_numbers.add(numbers[0])
    return len(first_numbers) == 1
