"""Finds the stops that a setting or a solution means, by name or by number."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from metaheur import InputError, Ints, parse_permutation, suggestion
from metaheur_tsp.cities import Cities


def find_stop(cities: Cities, given: int | str, setting: str) -> int:
    """Return the index of the stop with this name or, where no names are numbers, with this number from 1."""
    text = str(given).strip()
    names = [str(name) for name in cities.names or []]
    matches = [stop for stop, name in enumerate(names) if name == text]
    if not matches and text.isdecimal():  # the name 007 reaches a setting as 7
        matches = [stop for stop, name in enumerate(names) if name.isdecimal() and name.lstrip("0") == text]
    if len(matches) > 1:
        numbers = f"{matches[0] + 1} and {matches[1] + 1}"
        raise InputError(f"{setting}: the stops {numbers} are both named {text!r}. Give a number, or rename one")
    if matches:
        return matches[0]

    size = len(cities.data)
    if names and (not text.isdecimal() or all(name.isdecimal() for name in names)):
        raise InputError(f"{setting}: no stop is named {text!r}. {suggestion(text, names)}")
    if not text.isdecimal() or not 1 <= float(text) <= size:
        raise InputError(f"{setting}: should be a stop's number, from 1 to {size:,}, not {given!r}")
    return int(text) - 1


def parse_stops(cities: Cities, description: Mapping[str, Any], is_open: bool) -> Ints:
    """Return the stops of a solution that has `tour`, `names` or both. A round trip may repeat its start."""
    size = len(cities.data)
    tour = _listed(description.get("tour"), size, is_open)
    names = _listed(description.get("names"), size, is_open)
    if tour is None and names is not None:
        return _by_names(cities, names, "names")
    if cities.names and isinstance(tour, list) and _are_names(cities.names, tour):
        return _by_names(cities, tour, "tour")

    if _counts_from_zero(tour, size):
        tour = [number + 1 for number in tour]
    stops = parse_permutation(tour, size, "tour")
    if cities.names and isinstance(names, list):
        expected = [str(cities.names[stop]) for stop in stops]
        if expected != [str(name) for name in names]:
            raise InputError(
                "'tour' and 'names' are different routes in this instance. Keep only the one that you mean"
            )
    return stops


def _listed(items: Any, size: int, is_open: bool) -> Any:
    if not isinstance(items, list | tuple | np.ndarray) or getattr(items, "ndim", 1) != 1:
        return items
    items = list(items)
    if not is_open and len(items) == size + 1 and items[0] == items[-1]:
        return items[:-1]
    return items


def _counts_from_zero(tour: Any, size: int) -> bool:
    """Whether the tour is an order of 0 to size − 1, as Python's indexes are, which can mean nothing else."""
    are_numbers = isinstance(tour, list) and all(isinstance(item, int | float | np.number) for item in tour)
    return are_numbers and sorted(tour) == list(range(size))


def _are_names(names: list[Any], tour: list[Any]) -> bool:
    """Text is names. Numbers are names only if they are all the names, and cannot be the numbers from 1."""
    given = {str(item) for item in tour}
    are_all_names = given == {str(name) for name in names}
    if any(isinstance(item, str) for item in tour):
        return are_all_names or not all(item.isdecimal() for item in given)
    return are_all_names and given != {str(number + 1) for number in range(len(names))}


def _by_names(cities: Cities, given: Any, key: str) -> Ints:
    if not cities.names:
        raise InputError(f"{key}: the stops of this instance have no names. Give 'tour', with numbers from 1")
    if not isinstance(given, list):
        raise InputError(f"{key}: should be a list of the stops' names")
    names = [str(name) for name in cities.names]
    stop_of = {name: stop for stop, name in enumerate(names)}
    if len(stop_of) < len(names):
        shared, _ = Counter(names).most_common(1)[0]
        raise InputError(f"{key}: several stops are named {shared!r}. Give 'tour', with numbers from 1")

    visits = Counter(str(name) for name in given)
    for name in visits:
        if name not in stop_of:
            raise InputError(f"{key}: no stop is named {name!r}. {suggestion(name, names)}")
    for name in names:
        if visits[name] != 1:
            raise InputError(f"{key}: should list each stop once, but has {name!r} {visits[name]} times")
    return np.array([stop_of[str(name)] for name in given], np.int32)
