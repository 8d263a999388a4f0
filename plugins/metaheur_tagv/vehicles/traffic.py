"""Measures the traffic of a design from scratch.

A loop's `boarding` has an entry for each stop: the loads that get on there, less those that get off. Loads that ride
past the last stop count as getting on at the first too. So its running sum is the traffic on each segment.
"""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, inline, kernel
from metaheur_tagv.vehicles.design import Design, design_in, pair_of, route_of, stops_of
from metaheur_tagv.vehicles.network import Network, busy_share, path_length


class Traffic(NamedTuple):
    """What the vehicles carry."""

    segments: Floats
    """The loads on the way from each stop to the next, in the order of the design's `stops`."""
    loads: Floats
    """The loads that each vehicle carries."""
    laps: Floats
    """The most loads on any segment of each loop. Every segment is driven this often."""
    lengths: Floats
    utilisation: Floats
    crossings: Floats
    """Under `pair_of(j, k)`, the loads that cross from loop j to loop k."""


@inline
def board(boarding: Floats, start: int, end: int, flow: float) -> float:
    """Add loads that ride from one stop to another, and return how many of them need the vehicle."""
    boarding[start] += flow
    boarding[end] -= flow
    boarding[0] += flow if end < start else 0.0
    return flow if start != end else 0.0


def measure(network: Network, row: Ints) -> Traffic:
    """Follow every load of a design from its first machine to its last."""
    loops = network.loops
    machines = len(network.positions)
    loads, laps, lengths, utilisation = np.zeros((4, loops))
    traffic = Traffic(np.zeros(machines), loads, laps, lengths, utilisation, np.zeros(loops**2))
    _measure(network, row, traffic, np.empty(machines, np.int32))
    return traffic


@kernel(allocates=False)
def _measure(network: Network, row: Ints, traffic: Traffic, stop_of: Ints) -> None:
    loops = network.loops
    machines = len(network.positions)
    design = design_in(row, machines, loops)
    for index in range(machines):
        machine = design.stops[index]
        stop_of[machine] = index - design.first_stop[design.layout[machine]]

    arcs = network.outflows
    for source in range(machines):
        for arc in range(arcs.first[source], arcs.first[source + 1]):
            _follow(design, traffic, stop_of, source, arcs.partner[arc], arcs.flow[arc])

    for loop in range(loops):
        on_board = 0.0
        for index in range(design.first_stop[loop], design.first_stop[loop + 1]):
            on_board += traffic.segments[index]
            traffic.segments[index] = max(0.0, on_board)
            traffic.laps[loop] = max(traffic.laps[loop], on_board)
        length = path_length(network, design.stops[stops_of(design, loop)])
        traffic.lengths[loop] = length
        traffic.utilisation[loop] = busy_share(network, traffic.laps[loop], length, traffic.loads[loop])


@inline
def _follow(design: Design, traffic: Traffic, stop_of: Ints, source: int, target: int, flow: float) -> None:
    """Add one arc's loads to every loop that they ride. `traffic.segments` holds the loops' boarding."""
    loops = len(traffic.loads)
    loop = design.layout[source]
    here = source
    route = design.rides[route_of(design, pair_of(loop, design.layout[target], loops))]
    for next_loop in route[1:]:
        transfer = pair_of(loop, next_loop, loops)
        boarding = traffic.segments[design.first_stop[loop] :]
        traffic.loads[loop] += board(boarding, stop_of[here], stop_of[design.stations[transfer]], flow)
        traffic.crossings[transfer] += flow
        here = design.stations[pair_of(next_loop, loop, loops)]
        loop = next_loop
    boarding = traffic.segments[design.first_stop[loop] :]
    traffic.loads[loop] += board(boarding, stop_of[here], stop_of[target], flow)
