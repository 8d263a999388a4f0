"""Changes to the transfers and the routes of a draft."""

from metaheur import Ints, inline, kernel
from metaheur_tagv.design_search.draft import RESHAPED, Draft, touch, touch_route
from metaheur_tagv.out_of_line import stay_out_of_line
from metaheur_tagv.vehicles.design import NO_STATION
from metaheur_tagv.vehicles.planning import NO_WAY, find_ways


@inline
def set_station(draft: Draft, loop: int, other: int, machine: int) -> None:
    """Set one end of a transfer."""
    if draft.loops.stations[loop, other] != machine:
        touch(draft, loop, RESHAPED)
        draft.loops.stations[loop, other] = machine


@inline
def set_transfer(draft: Draft, machine: int, other: int) -> None:
    """Join two machines by a transfer, in the place of the one that their loops may have."""
    set_station(draft, draft.layout[machine], draft.layout[other], machine)
    set_station(draft, draft.layout[other], draft.layout[machine], other)


@inline
def move_transfer(draft: Draft, machine: int, other: int, moves_hub: bool) -> bool:
    """Set a transfer, and say whether anything changed.

    Loads cross a loop without its vehicle where two transfers share a machine. One transfer could seldom leave such a
    hub alone, so with `moves_hub` all the loop's transfers that can come along to the machine do.
    """
    loop = draft.layout[machine]
    set_transfer(draft, machine, other)
    if moves_hub:
        neighbours = draft.network.neighbours
        for neighbour in neighbours.partner[neighbours.first[machine] : neighbours.first[machine + 1]]:
            other_loop = draft.layout[neighbour]
            if other_loop != loop and draft.loops.stations[loop, other_loop] != machine:
                set_transfer(draft, machine, neighbour)

    has_changed = False
    for state in draft.state:
        has_changed |= state == RESHAPED
    return has_changed


@inline
def divert(draft: Draft, first: int, last: int, kept: int, via: int, follows_route: bool) -> bool:
    """Let a route keep its first loops and go on to `via`. From there it takes that loop's route, or the shortest."""
    route = draft.scratch[0]
    count = 0
    for loop in draft.routes.rides[first, last, :kept]:
        count = _extend(route, count, loop)
    count = _extend(route, count, via)
    if follows_route:
        for loop in draft.routes.rides[via, last, : draft.routes.sizes[via, last]]:
            count = _extend(route, count, loop)
    count = _go_to(draft, route, count, last)
    return count > 0 and _set_route(draft, first, last, route[:count])


@inline
def mend_routes(draft: Draft, has_closed: bool) -> bool:
    """Find routes for new flows and, if a transfer was closed, around it. Say whether all loads can arrive."""
    routes = draft.routes
    if has_closed:
        for first in range(len(draft.state)):
            for last in range(len(draft.state)):
                if _is_cut(draft, routes.rides[first, last, : routes.sizes[first, last]]):
                    touch_route(draft, first, last)

    for index in range(draft.counts[0].saved_routes):
        first = draft.saved_routes[index, 0]
        last = draft.saved_routes[index, 1]
        rides = routes.rides[first, last, : routes.sizes[first, last]]
        is_missing = len(rides) == 0 and routes.arcs[first, last] > 0
        if is_missing or (has_closed and _is_cut(draft, rides)):
            route = draft.scratch[0]
            route[0] = first
            count = 1
            for loop in rides:
                count = _go_to(draft, route, count, loop)
            count = _go_to(draft, route, count, last)
            if count == 0:
                return False
            _set_route(draft, first, last, route[:count])
    return True


@inline
def _is_cut(draft: Draft, rides: Ints) -> bool:
    is_cut = False
    for ride in range(1, len(rides)):
        is_cut |= draft.loops.stations[rides[ride - 1], rides[ride]] == NO_STATION
    return is_cut


@inline
def _go_to(draft: Draft, route: Ints, count: int, goal: int) -> int:
    """Extend a route to a goal through the fewest loops. Return its new size, or 0 if there is no way."""
    if count == 0 or route[count - 1] == goal:
        return count
    if draft.loops.stations[route[count - 1], goal] != NO_STATION:
        return _extend(route, count, goal)

    towards = draft.scratch[2]
    find_ways(draft.loops.stations, goal, towards, draft.scratch[3])
    if towards[route[count - 1]] == NO_WAY:
        return 0
    while route[count - 1] != goal:
        count = _extend(route, count, towards[route[count - 1]])
    return count


@kernel(allocates=False)
def _extend(route: Ints, count: int, loop: int) -> int:
    """Add a loop to a route, and return its new size. A route that comes back to a loop loses the circle."""
    stay_out_of_line()
    for index in range(count):
        if route[index] == loop:
            return index + 1
    route[count] = loop
    return count + 1


@inline
def _set_route(draft: Draft, first: int, last: int, route: Ints) -> bool:
    """Replace a route, and say whether that changed it."""
    touch_route(draft, first, last)
    old = draft.routes.rides[first, last, : draft.routes.sizes[first, last]]
    if len(old) == 0 or old[1] != route[1]:
        touch(draft, first, RESHAPED)
    if len(old) == 0 or old[len(old) - 2] != route[len(route) - 2]:
        touch(draft, last, RESHAPED)

    has_changed = len(old) != len(route)
    for ride in range(len(route)):
        has_changed |= draft.routes.rides[first, last, ride] != route[ride]
        draft.routes.rides[first, last, ride] = route[ride]
    draft.routes.sizes[first, last] = len(route)
    return has_changed
