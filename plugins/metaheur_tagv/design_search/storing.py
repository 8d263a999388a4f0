"""Copies a design between its row and a draft."""

from metaheur import Ints, inline, kernel
from metaheur_tagv.design_search.accounting import add_passing, update_traffic
from metaheur_tagv.design_search.draft import RESHAPED, Draft, end_trial
from metaheur_tagv.out_of_line import stay_out_of_line
from metaheur_tagv.vehicles.design import design_in, pair_of, route_of, stops_of


@kernel(allocates=False)
def load_design(draft: Draft, row: Ints) -> None:
    """Make a design the draft's, and count its traffic."""
    stay_out_of_line()
    loops = len(draft.state)
    design = design_in(row, len(draft.layout), loops)
    for loop in range(loops):
        draft.loops.sizes[loop] = _copy(design.stops[stops_of(design, loop)], draft.loops.stops[loop])
        draft.state[loop] = RESHAPED
        for other in range(loops):
            pair = pair_of(loop, other, loops)
            draft.loops.stations[loop, other] = design.stations[pair]
            route = design.rides[route_of(design, pair)]
            draft.routes.sizes[loop, other] = _copy(route, draft.routes.rides[loop, other])
    _copy(design.layout, draft.layout)
    _copy(design.layout, draft.old_layout)

    draft.weights[:] = 1.0
    _count_flows(draft)
    update_traffic(draft)
    end_trial(draft, True)


@inline
def _count_flows(draft: Draft) -> None:
    routes = draft.routes
    routes.arcs[:] = 0
    routes.flows[:] = 0.0
    outflows = draft.network.outflows
    for source in range(len(draft.layout)):
        first = draft.layout[source]
        for arc in range(outflows.first[source], outflows.first[source + 1]):
            last = draft.layout[outflows.partner[arc]]
            if first != last:
                routes.arcs[first, last] += 1
                routes.flows[first, last] += outflows.flow[arc]

    draft.passing[:] = 0.0
    for first in range(len(draft.state)):
        for last in range(len(draft.state)):
            add_passing(draft, routes, first, last, 1.0)


@kernel(allocates=False)
def store_design(draft: Draft, row: Ints) -> None:
    """Write the draft's design into a row. Routes that no load takes are left out."""
    stay_out_of_line()
    loops = len(draft.state)
    design = design_in(row, len(draft.layout), loops)
    _copy(draft.layout, design.layout)
    _copy(draft.layout, design.planned_for)

    stops = 0
    rides = 0
    for loop in range(loops):
        design.first_stop[loop] = stops
        stops += _copy(draft.loops.stops[loop, : draft.loops.sizes[loop]], design.stops[stops:])
        for other in range(loops):
            pair = pair_of(loop, other, loops)
            design.stations[pair] = draft.loops.stations[loop, other]
            design.first_ride[pair] = rides
            if draft.routes.arcs[loop, other]:
                rides += _copy(draft.routes.rides[loop, other, : draft.routes.sizes[loop, other]], design.rides[rides:])
    design.first_stop[loops] = stops
    design.first_ride[loops**2] = rides
    design.rides[rides:] = 0


@inline
def _copy(items: Ints, room: Ints) -> int:
    """Copy items to the start of an array, and return their number."""
    for index in range(len(items)):
        room[index] = items[index]
    return len(items)
