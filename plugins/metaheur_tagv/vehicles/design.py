"""A design, and how it lies in the one row of whole numbers that is a solution."""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, inline

NO_STATION = -1


class Design(NamedTuple):
    """The pieces of a row. They are views, so that to write to them changes the row."""

    layout: Ints
    """Each machine's loop. It comes first, so that a part which knows only layouts can read and edit it."""
    planned_for: Ints
    """The layout for which the rest was planned. After an edit the two differ, and the rest is planned again."""
    stops: Ints
    """The machines, loop by loop, in driving order."""
    first_stop: Ints
    """Loop j has `stops[first_stop[j] : first_stop[j + 1]]`."""
    stations: Ints
    """Under `pair_of(j, k)`, loop j's machine at its transfer to loop k, or NO_STATION."""
    first_ride: Ints
    """Under `pair_of(j, k)` and the next index, where the route from loop j to loop k lies in `rides`."""
    rides: Ints
    """The loops of each route, with its first and its last. Two loops with no flow between them may have no route."""


@inline
def pair_of(loop: int, other: int, loops: int) -> int:
    """Return the index of an ordered pair of loops."""
    return loop * loops + other


@inline
def row_width(machines: int, loops: int, rides: int) -> int:
    """Return the length of a row that has room for routes of `rides` loops in all."""
    return 3 * machines + (loops + 1) + loops**2 + (loops**2 + 1) + rides


@inline
def design_in(row: Ints, machines: int, loops: int) -> Design:
    """Cut a row into its pieces. A kernel that allocates must not call this, as it would free their memory."""
    stops = 2 * machines
    first_stop = stops + machines
    stations = first_stop + loops + 1
    first_ride = stations + loops**2
    rides = first_ride + loops**2 + 1
    return Design(
        row[:machines],
        row[machines:stops],
        row[stops:first_stop],
        row[first_stop:stations],
        row[stations:first_ride],
        row[first_ride:rides],
        row[rides:],
    )


@inline
def stops_of(design: Design, loop: int) -> slice:
    """Return where a loop's machines lie in `stops`."""
    return slice(design.first_stop[loop], design.first_stop[loop + 1])


@inline
def route_of(design: Design, pair: int) -> slice:
    """Return where the route between a pair of loops lies in `rides`."""
    return slice(design.first_ride[pair], design.first_ride[pair + 1])


def row_from(layout: Ints, stops: list[Ints], stations: Ints, routes: dict[tuple[int, int], list[int]]) -> Ints:
    """Put a design into a row that is just long enough. `routes` has the first and the last loop as its key."""
    loops = len(stops)
    rides = [loop for ends in sorted(routes) for loop in routes[ends]]
    row = np.zeros(row_width(len(layout), loops, len(rides)), np.int32)
    design = design_in(row, len(layout), loops)

    design.layout[:] = layout
    design.planned_for[:] = layout
    design.stops[:] = np.concatenate(stops)
    design.first_stop[1:] = np.cumsum([len(path) for path in stops])
    design.stations[:] = stations.ravel()
    for (first, last), route in routes.items():
        design.first_ride[pair_of(first, last, loops) + 1] = len(route)
    design.first_ride[:] = design.first_ride.cumsum()
    design.rides[:] = rides
    return row
