"""Checks the paths, transfers and routes that a user gives, and puts them into a row."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from metaheur import InputError, Ints
from metaheur_tagv.model.machine_rules import MachineFinder
from metaheur_tagv.model.plant import Plant
from metaheur_tagv.vehicles.design import NO_STATION, row_from
from metaheur_tagv.vehicles.network import Network
from metaheur_tagv.vehicles.planning import NO_WAY, add_transfers, find_ways

Routes = dict[tuple[int, int], list[int]]


def given_row(plant: Plant, network: Network, layout: Ints, description: Mapping[str, Any]) -> Ints:
    """Return the row of a design whose `loops` are in driving order. Without `transfers` it gets first ones."""
    finder = MachineFinder(plant.names)
    stops = [np.array([finder.index(name, "loops") for name in loop], np.int32) for loop in description["loops"]]

    stations = np.full((network.loops, network.loops), NO_STATION, np.int32)
    if description.get("transfers") is None:
        add_transfers(network, layout, stations)
    else:
        _add_given_transfers(plant, layout, _lists("transfers", description["transfers"]), stations)

    given_routes = _given_routes(_lists("routes", description.get("routes") or []), stations)
    routes = _routes_for_flows(plant, layout, stations, given_routes)
    return row_from(layout, stops, stations, routes)


def _lists(key: str, value: Any) -> list[list[Any]]:
    if not isinstance(value, list | tuple) or not all(isinstance(item, list | tuple) for item in value):
        raise InputError(f"{key}: should be a list of lists")
    return [list(item) for item in value]


def _add_given_transfers(plant: Plant, layout: Ints, transfers: list[list[Any]], stations: Ints) -> None:
    from metaheur_tagv.vehicles.neighbours import Spots  # scipy.spatial is slow to import

    assert plant.positions is not None
    finder = MachineFinder(plant.names)
    spots = Spots(plant.positions)
    for index, transfer in enumerate(transfers):
        place = f"transfers[{index}]"
        if len(transfer) != 2:
            raise InputError(f"{place}: should name two machines, not {len(transfer)}")
        machine, other = (finder.index(name, place) for name in transfer)
        loop, other_loop = layout[[machine, other]]
        both = f"{plant.names[machine]!r} and {plant.names[other]!r}"

        if loop == other_loop:
            raise InputError(f"{place}: {both} are in one loop, and a transfer joins two")
        if stations[loop, other_loop] != NO_STATION:
            raise InputError(
                f"{place}: {both} join loops {loop + 1} and {other_loop + 1}, which have a transfer already"
            )
        blocker = spots.in_the_way(machine, other)
        if blocker is not None:
            raise InputError(
                f"{place}: {both} are no neighbours, since {plant.names[blocker]!r} stands on or in the circle "
                "that has them as its diameter"
            )
        stations[loop, other_loop] = machine
        stations[other_loop, loop] = other


def _given_routes(listed: list[list[Any]], stations: Ints) -> Routes:
    loops = len(stations)
    routes: Routes = {}
    for index, given in enumerate(listed):
        place = f"routes[{index}]"
        numbers = [int(item) if str(item).isdecimal() else item for item in given]
        if len(numbers) < 2 or not all(number in range(1, loops + 1) for number in numbers):
            raise InputError(f"{place}: should be two or more loop numbers from 1 to {loops}, not {numbers}")
        if len(set(numbers)) < len(numbers):
            raise InputError(f"{place}: {numbers} rides a loop twice")

        route = [int(number) - 1 for number in numbers]
        for loop, following in pairwise(route):
            if stations[loop, following] == NO_STATION:
                raise InputError(f"{place}: no transfer leads from loop {loop + 1} to loop {following + 1}")
        if (route[0], route[-1]) in routes:
            raise InputError(f"{place}: is a second route from loop {numbers[0]} to loop {numbers[-1]}")
        routes[route[0], route[-1]] = route
    return routes


def _routes_for_flows(plant: Plant, layout: Ints, stations: Ints, given: Routes) -> Routes:
    """A route for each two loops with flow between them: the given one, or else one through the fewest loops."""
    towards, queue = np.zeros((2, len(stations)), np.int32)
    routes = {}
    for first, last in set(zip(layout[plant.sources].tolist(), layout[plant.targets].tolist(), strict=True)):
        if (first, last) in given:
            routes[first, last] = given[first, last]
        elif first != last:
            find_ways(stations, last, towards, queue)
            if towards[first] == NO_WAY:
                raise InputError(f"transfers: none lead from loop {first + 1} to loop {last + 1}, but loads must")
            route = [first]
            while route[-1] != last:
                route.append(int(towards[route[-1]]))
            routes[first, last] = route
    return routes
