"""Brings the traffic of a draft up to date after a change, looking only at what the change has touched."""

from metaheur import inline, unsigned
from metaheur_tagv.design_search.draft import (
    RESHAPED,
    TOUCHED,
    UNTOUCHED,
    Draft,
    Routes,
    number_stops,
    touch,
)
from metaheur_tagv.vehicles.design import NO_STATION
from metaheur_tagv.vehicles.network import busy_share, path_length
from metaheur_tagv.vehicles.traffic import board


@inline
def update_traffic(draft: Draft) -> None:
    """Work out the utilisation of every loop that the trial concerns."""
    for loop in range(len(draft.state)):
        if draft.state[loop] == RESHAPED:
            _count_again(draft, loop)
    for machine in draft.moved[: draft.counts[0].moved]:
        _redirect_partners(draft, machine)

    for index in range(draft.counts[0].saved_routes):
        first = draft.saved_routes[index, 0]
        last = draft.saved_routes[index, 1]
        _ride_through(draft, draft.old_routes, first, last, -1.0)
        _ride_through(draft, draft.routes, first, last, 1.0)

    loops = draft.loops
    for loop in range(len(draft.state)):
        if draft.state[loop] != UNTOUCHED:
            on_board = 0.0
            laps = 0.0
            for stop in range(loops.sizes[loop]):
                on_board += loops.boarding[loop, stop]
                laps = max(laps, on_board)
            loops.utilisation[loop] = busy_share(draft.network, laps, loops.lengths[loop], loops.loads[loop])


@inline
def update_passing(draft: Draft) -> None:
    """Add the trial's changes to `passing`, once it is to be kept."""
    for index in range(draft.counts[0].saved_routes):
        first = draft.saved_routes[index, 0]
        last = draft.saved_routes[index, 1]
        add_passing(draft, draft.old_routes, first, last, -1.0)
        add_passing(draft, draft.routes, first, last, 1.0)


@inline
def add_passing(draft: Draft, routes: Routes, first: int, last: int, sign: float) -> None:
    """Add a route's flow to the loops that it crosses, or take it away."""
    rides = routes.rides[first, last, : routes.sizes[first, last]]
    for ride in range(1, len(rides) - 1):
        draft.passing[rides[ride], rides[ride - 1], rides[ride + 1]] += sign * routes.flows[first, last]


@inline
def _way_out(draft: Draft, loop: int, last: int) -> int:
    """The stop at which loads for the loop `last` leave a loop."""
    return draft.stop_of[draft.loops.stations[loop, draft.routes.rides[loop, last, 1]]]


@inline
def _way_in(draft: Draft, first: int, loop: int) -> int:
    """The stop at which loads from the loop `first` enter a loop."""
    previous = draft.routes.rides[first, loop, draft.routes.sizes[first, loop] - 2]
    return draft.stop_of[draft.loops.stations[loop, previous]]


@inline
def _count_again(draft: Draft, loop: int) -> None:
    """Count a loop's traffic from scratch, with the loads that passed through it before the trial."""
    loops = draft.loops
    path = loops.stops[loop, : loops.sizes[loop]]
    number_stops(draft, loop)
    loops.lengths[loop] = path_length(draft.network, path)
    for stop in range(len(path)):
        loops.boarding[loop, stop] = 0.0
    loops.loads[loop] = _board_own_loads(draft, loop)

    for previous in range(len(draft.state)):
        if loops.stations[loop, previous] != NO_STATION:
            for following in range(len(draft.state)):
                if draft.passing[loop, previous, following] != 0:
                    _cross(draft, loop, previous, following, draft.passing[loop, previous, following])


@inline
def _board_own_loads(draft: Draft, loop: int) -> float:
    """Board the loads that start or end in a loop, and return how many of them need its vehicle."""
    ways_out = draft.scratch[0]
    ways_in = draft.scratch[1]
    for other in range(len(draft.state)):
        if draft.routes.arcs[loop, other]:
            ways_out[other] = _way_out(draft, loop, other)
        if draft.routes.arcs[other, loop]:
            ways_in[other] = _way_in(draft, other, loop)

    outflows = draft.network.outflows
    inflows = draft.network.inflows
    boarding = draft.loops.boarding[loop]
    loads = 0.0
    for stop in range(draft.loops.sizes[loop]):
        machine = draft.loops.stops[loop, stop]
        for arc in range(outflows.first[machine], outflows.first[machine + 1]):
            target = unsigned(outflows.partner[arc])
            ways_out[loop] = draft.stop_of[target]  # this spares a branch, which could not be predicted
            end = ways_out[unsigned(draft.layout[target])]
            loads += board(boarding, stop, end, outflows.flow[arc])

        ways_in[loop] = stop  # loads from the loop's own machines are counted above, so here they ride nowhere
        for arc in range(inflows.first[machine], inflows.first[machine + 1]):
            start = ways_in[unsigned(draft.layout[unsigned(inflows.partner[arc])])]
            loads += board(boarding, start, stop, inflows.flow[arc])
    return loads


@inline
def _redirect_partners(draft: Draft, machine: int) -> None:
    """In other loops, the loads to and from a machine that has moved may now take another transfer."""
    old_loop = draft.old_layout[machine]
    new_loop = draft.layout[machine]
    outflows = draft.network.outflows
    for arc in range(outflows.first[machine], outflows.first[machine + 1]):
        target = outflows.partner[arc]
        loop = draft.layout[target]
        if draft.state[loop] != RESHAPED:
            _carry(draft, loop, _way_in(draft, old_loop, loop), draft.stop_of[target], -outflows.flow[arc])
            _carry(draft, loop, _way_in(draft, new_loop, loop), draft.stop_of[target], outflows.flow[arc])

    inflows = draft.network.inflows
    for arc in range(inflows.first[machine], inflows.first[machine + 1]):
        source = inflows.partner[arc]
        loop = draft.layout[source]
        if draft.state[loop] != RESHAPED:
            _carry(draft, loop, draft.stop_of[source], _way_out(draft, loop, old_loop), -inflows.flow[arc])
            _carry(draft, loop, draft.stop_of[source], _way_out(draft, loop, new_loop), inflows.flow[arc])


@inline
def _ride_through(draft: Draft, routes: Routes, first: int, last: int, sign: float) -> None:
    rides = routes.rides[first, last, : routes.sizes[first, last]]
    for ride in range(1, len(rides) - 1):
        _cross(draft, rides[ride], rides[ride - 1], rides[ride + 1], sign * routes.flows[first, last])


@inline
def _cross(draft: Draft, loop: int, previous: int, following: int, flow: float) -> None:
    """Carry loads between two transfers. What went through one that is now closed is neither added nor taken away."""
    entry = draft.loops.stations[loop, previous]
    way_out = draft.loops.stations[loop, following]
    if entry != NO_STATION and way_out != NO_STATION:
        _carry(draft, loop, draft.stop_of[entry], draft.stop_of[way_out], flow)


@inline
def _carry(draft: Draft, loop: int, start: int, end: int, flow: float) -> None:
    touch(draft, loop, TOUCHED)
    draft.loops.loads[loop] += board(draft.loops.boarding[loop], start, end, flow)
