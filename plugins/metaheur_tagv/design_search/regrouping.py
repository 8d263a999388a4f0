"""Moves machines of a draft to another loop, with the transfers that stand at them."""

import math

from metaheur import inline
from metaheur_tagv.design_search.draft import RESHAPED, Draft, touch, touch_route
from metaheur_tagv.design_search.routing import set_station, set_transfer
from metaheur_tagv.vehicles.design import NO_STATION
from metaheur_tagv.vehicles.network import distance


@inline
def regroup(draft: Draft, machine: int, other: int, target: int, takes_second_best: bool) -> bool:
    """Move a machine's site to the target loop, and that of `other`, if it is another machine, the opposite way.

    It says whether a transfer had to close. The routes are left to the caller.
    """
    source = draft.layout[machine]
    touch(draft, source, RESHAPED)
    touch(draft, target, RESHAPED)
    for side in range(2):
        _take_out_site(draft, other if side else machine, source if side else target)

    moved = draft.moved[: draft.counts[0].moved]
    for traveller in moved:
        _put_in(draft, traveller, takes_second_best)

    has_closed = False
    for side in range(2):
        loop = target if side else source
        for other_loop in range(len(draft.state)):
            station = draft.loops.stations[loop, other_loop]
            if station != NO_STATION and draft.layout[station] != loop:
                has_closed |= not _replace_transfer(draft, loop, other_loop)
    for traveller in moved:
        _open_transfers(draft, traveller)
    return has_closed


@inline
def _take_out_site(draft: Draft, machine: int, target: int) -> None:
    """Go round the site's ring. A site that has moved already stays as it is."""
    while draft.layout[machine] == draft.old_layout[machine]:
        _take_out(draft, machine, target)
        machine = draft.next_in_site[machine]


@inline
def _take_out(draft: Draft, machine: int, target: int) -> None:
    """Take a machine off its path, and count it and its flows as the target loop's."""
    source = draft.layout[machine]
    kept = 0
    for stop in draft.loops.stops[source, : draft.loops.sizes[source]]:
        draft.loops.stops[source, kept] = stop
        kept += stop != machine
    draft.loops.sizes[source] = kept

    outflows = draft.network.outflows
    for arc in range(outflows.first[machine], outflows.first[machine + 1]):
        last = draft.layout[outflows.partner[arc]]
        _count_arc(draft, source, last, outflows.flow[arc], -1)
        _count_arc(draft, target, last, outflows.flow[arc], 1)
    inflows = draft.network.inflows
    for arc in range(inflows.first[machine], inflows.first[machine + 1]):
        first = draft.layout[inflows.partner[arc]]
        _count_arc(draft, first, source, inflows.flow[arc], -1)
        _count_arc(draft, first, target, inflows.flow[arc], 1)

    draft.layout[machine] = target
    counts = draft.counts[0]
    draft.moved[counts.moved] = machine
    counts.moved += 1


@inline
def _count_arc(draft: Draft, first: int, last: int, flow: float, sign: int) -> None:
    if first != last:
        touch_route(draft, first, last)
        draft.routes.arcs[first, last] += sign
        draft.routes.flows[first, last] += sign * flow


@inline
def _put_in(draft: Draft, machine: int, takes_second_best: bool) -> None:
    """Put a machine on its new loop's path, where that makes the shortest detour or the next shortest."""
    network = draft.network
    loop = draft.layout[machine]
    path = draft.loops.stops[loop, : draft.loops.sizes[loop]]
    best = 0
    second_best = 0
    shortest = math.inf
    second_shortest = math.inf
    for stop in range(len(path)):
        before = path[stop - 1]
        after = path[stop]
        detour = distance(network, before, machine) + distance(network, machine, after)
        detour -= distance(network, before, after)
        if detour < shortest:
            second_best, second_shortest = best, shortest
            best, shortest = stop, detour
        elif detour < second_shortest:
            second_best, second_shortest = stop, detour

    place = second_best if takes_second_best else best
    stops = draft.loops.stops[loop]
    for stop in range(len(path), place, -1):
        stops[stop] = stops[stop - 1]
    stops[place] = machine
    draft.loops.sizes[loop] += 1


@inline
def _replace_transfer(draft: Draft, loop: int, other_loop: int) -> bool:
    """Move a transfer whose machine has left to the nearest neighbours. If there are none, close it and say so."""
    network = draft.network
    neighbours = network.neighbours
    old_station = draft.loops.stations[loop, other_loop]
    old_other_station = draft.loops.stations[other_loop, loop]
    station = NO_STATION
    other_station = NO_STATION
    least = math.inf
    for machine in draft.loops.stops[loop, : draft.loops.sizes[loop]]:
        for other in neighbours.partner[neighbours.first[machine] : neighbours.first[machine + 1]]:
            if draft.layout[other] == other_loop:
                shift = distance(network, machine, old_station) + distance(network, other, old_other_station)
                if shift < least:
                    station = machine
                    other_station = other
                    least = shift
    set_station(draft, loop, other_loop, station)
    set_station(draft, other_loop, loop, other_station)
    return station != NO_STATION


@inline
def _open_transfers(draft: Draft, machine: int) -> None:
    """Join loops that have become neighbours. A transfer that no route takes costs nothing, and is not reported."""
    neighbours = draft.network.neighbours
    loop = draft.layout[machine]
    for other in neighbours.partner[neighbours.first[machine] : neighbours.first[machine + 1]]:
        other_loop = draft.layout[other]
        if other_loop != loop and draft.loops.stations[loop, other_loop] == NO_STATION:
            set_transfer(draft, machine, other)
