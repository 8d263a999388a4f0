"""A first design for a layout: short paths, central transfers, and routes through the fewest loops."""

import math

import numpy as np

from metaheur import Floats, Ints, inline, kernel
from metaheur_tagv.model.geometry import X, Y
from metaheur_tagv.out_of_line import stay_out_of_line
from metaheur_tagv.vehicles.design import NO_STATION, design_in, pair_of, row_width, stops_of
from metaheur_tagv.vehicles.network import Network, distance
from metaheur_tagv.vehicles.traffic import measure

NO_WAY = -1

_TWO_OPT_PASSES = 8


def plan(network: Network, layout: Ints) -> Ints:
    """Return the row of a design for a layout. The same layout always gets the same design."""
    loops = network.loops
    stations = np.full((loops, loops), NO_STATION, np.int32)
    add_transfers(network, layout, stations)
    row = _routed_row(network, layout, stations)
    _lay_paths(network, row)

    # Driven the other way, a segment carries just the loads that it does not carry now.
    design = design_in(row, len(layout), loops)
    traffic = measure(network, row)
    _turn_round_where_better(design.stops, design.first_stop, traffic.segments, traffic.loads, traffic.laps)
    return row


@kernel
def add_transfers(network: Network, layout: Ints, stations: Ints) -> None:
    """Give each two neighbouring loops that have no transfer the one that is nearest to the middle of the plant.

    So a loop's transfers tend to share a machine, where loads can cross the loop without its vehicle.
    """
    neighbours = network.neighbours
    least = np.where(stations == NO_STATION, np.inf, -np.inf)
    for machine in range(len(layout)):
        loop = layout[machine]
        for other in neighbours.partner[neighbours.first[machine] : neighbours.first[machine + 1]]:
            other_loop = layout[other]
            remoteness = network.remoteness[machine] + network.remoteness[other]
            if other_loop != loop and remoteness < least[loop, other_loop]:
                stations[loop, other_loop] = machine
                stations[other_loop, loop] = other
                least[loop, other_loop] = remoteness
                least[other_loop, loop] = remoteness


@kernel(allocates=False)
def find_ways(stations: Ints, goal: int, towards: Ints, queue: Ints) -> None:
    """Write each loop's next loop on a way through the fewest loops to the goal, or NO_WAY. It is breadth-first."""
    stay_out_of_line()
    loops = len(stations)
    for loop in range(loops):
        towards[loop] = NO_WAY
    towards[goal] = goal
    queue[0] = goal
    found = 1
    done = 0
    while done < found:
        reached = queue[done]
        done += 1
        for loop in range(loops):
            if stations[reached, loop] != NO_STATION and towards[loop] == NO_WAY:
                towards[loop] = reached
                queue[found] = loop
                found += 1


def _routed_row(network: Network, layout: Ints, stations: Ints) -> Ints:
    """A row with the layout, its transfers, and a route for each two loops that have flow between them."""
    loops = network.loops
    towards, route_sizes = _shortest_routes(network, layout, stations)
    row = np.zeros(row_width(len(layout), loops, int(route_sizes.sum())), np.int32)
    design = design_in(row, len(layout), loops)
    design.layout[:] = layout
    design.planned_for[:] = layout
    design.stations[:] = stations.ravel()
    design.first_ride[1:] = route_sizes.cumsum()
    _write_routes(towards, design.first_ride, design.rides)
    return row


@kernel
def _shortest_routes(network: Network, layout: Ints, stations: Ints) -> tuple[Ints, Ints]:
    """The ways to each loop, and the size of each route that some load takes."""
    loops = network.loops
    towards = np.empty((loops, loops), np.int32)
    scratch = np.empty(loops, np.int32)
    for goal in range(loops):
        find_ways(stations, goal, towards[goal], scratch)

    sizes = np.zeros(loops**2, np.int32)
    arcs = network.outflows
    for source in range(len(layout)):
        for target in arcs.partner[arcs.first[source] : arcs.first[source + 1]]:
            pair = pair_of(layout[source], layout[target], loops)
            if layout[source] != layout[target] and sizes[pair] == 0:
                sizes[pair] = _write_way(towards[layout[target]], layout[source], scratch)
    return towards, sizes


@kernel(allocates=False)
def _write_routes(towards: Ints, first_ride: Ints, rides: Ints) -> None:
    for pair in range(towards.size):
        first, last = divmod(pair, len(towards))
        if first_ride[pair + 1] > first_ride[pair]:
            _write_way(towards[last], first, rides[first_ride[pair] :])


@inline
def _write_way(towards: Ints, start: int, route: Ints) -> int:
    """Write the loops from the start to the goal, and return their number."""
    route[0] = start
    count = 1
    while towards[route[count - 1]] != route[count - 1]:
        route[count] = towards[route[count - 1]]
        count += 1
    return count


def _lay_paths(network: Network, row: Ints) -> None:
    """Order each loop's machines around their centre, and then shorten that path."""
    design = design_in(row, len(network.positions), network.loops)
    layout = design.layout
    sizes = np.bincount(layout, minlength=network.loops)
    offsets = [place - np.bincount(layout, place)[layout] / sizes[layout] for place in network.positions.T]
    design.stops[:] = np.lexsort((np.arctan2(offsets[Y], offsets[X]), layout))
    design.first_stop[1:] = sizes.cumsum()
    _shorten_paths(network, row)


@kernel(allocates=False)
def _shorten_paths(network: Network, row: Ints) -> None:
    design = design_in(row, len(network.positions), network.loops)
    for loop in range(network.loops):
        for _ in range(_TWO_OPT_PASSES):
            if not _two_opt_pass(network, design.stops[stops_of(design, loop)]):
                break


@inline
def _two_opt_pass(network: Network, stops: Ints) -> bool:
    """Reverse each stretch of a path that is shorter the other way round. Say whether there was one."""
    has_shortened = False
    for first in range(len(stops) - 1):
        for last in range(first + 1, len(stops) - 1):
            before = stops[first - 1]
            after = stops[last + 1]
            removed = distance(network, before, stops[first]) + distance(network, stops[last], after)
            added = distance(network, before, stops[last]) + distance(network, stops[first], after)
            if added < removed * (1 - 1e-9):
                reverse(stops, first, last - first + 1)
                has_shortened = True
    return has_shortened


@kernel(allocates=False)
def reverse(stops: Ints, first: int, count: int) -> None:
    """Reverse some stops of a closed path, which may run past its end."""
    stay_out_of_line()
    for step in range(count // 2):
        near = (first + step) % len(stops)
        far = (first + count - 1 - step) % len(stops)
        stops[near], stops[far] = stops[far], stops[near]


@kernel(allocates=False)
def _turn_round_where_better(stops: Ints, first_stop: Ints, segments: Floats, loads: Floats, laps: Floats) -> None:
    for loop in range(len(loads)):
        least = math.inf
        for index in range(first_stop[loop], first_stop[loop + 1]):
            least = min(least, segments[index])
        path = stops[first_stop[loop] : first_stop[loop + 1]]
        if loads[loop] - least < laps[loop]:
            reverse(path, 0, len(path))
