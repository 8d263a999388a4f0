"""The rules `together` and `apart`, from machines' names to arrays."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from metaheur import InputError, Ints, suggestion

NameLists = list[list[str] | str]
"""Lists of machines' names. One list of names stands for a list of that one list."""
Lists = list[list[int]]
"""Lists of machines."""


class Pairs(NamedTuple):
    """The pairs of machines that the rules name, one a row."""

    together: Ints
    """Each machine of a list, paired with the list's first."""
    apart: Ints


class MachineFinder:
    """Finds machines by name. A name that is not found as written may differ in case."""

    def __init__(self, names: list[str]) -> None:
        self._index_of = {name: machine for machine, name in enumerate(names)}
        self._spelling_of = {name.casefold(): name for name in names}

    def index(self, given: object, place: str) -> int:
        """Return a machine's index. `place` says where its name stands, for the error if there is no such machine."""
        name = str(given)
        if name not in self._index_of:
            name = self._spelling_of.get(name.casefold(), name)
        if name not in self._index_of:
            raise InputError(f"{place}: unknown machine {name!r}. {suggestion(name, self._index_of)}")
        return self._index_of[name]


def machine_lists(key: str, lists: NameLists | None, names: list[str]) -> Lists:
    """Turn the setting `key` into lists of machines. Each must name two or more, and none twice."""
    finder = MachineFinder(names)
    given: list[Any] = lists or []
    if given and all(isinstance(item, str) for item in given):
        given = [given]

    found = []
    for number, listed in enumerate(given):
        place = f"{key}[{number}]"
        if isinstance(listed, str):
            raise InputError(f"{place}: should be a list of machines like the others, not {listed!r}")
        machines = [finder.index(name, place) for name in listed]
        for index, machine in enumerate(machines):
            if machine in machines[:index]:
                raise InputError(f"{place}: the machine {names[machine]!r} is listed twice")
        if len(machines) < 2:
            raise InputError(f"{place}: should name at least two machines")
        found.append(machines)
    return found


def pairs_of(together: Lists, apart: Lists) -> Pairs:
    """Turn the lists of both rules into pairs, each of which comes once."""
    joined = {(first, other) for first, *others in together for other in others}
    parted = {pair for machines in apart for pair in combinations(sorted(machines), 2)}
    return Pairs(_as_rows(joined), _as_rows(parted))


def _as_rows(pairs: set[tuple[int, int]]) -> Ints:
    return np.array(sorted(pairs), np.int32).reshape(-1, 2)
