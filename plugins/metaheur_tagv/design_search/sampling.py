"""Draws random changes to a design's paths, transfers and routes."""

import math

from metaheur import Move, Stream, below, inline, kernel, uniform
from metaheur_tagv.design_search.changes import (
    DIVERT,
    NOTHING,
    REVERSE,
    SHIFT,
    TRANSFER,
    change,
    diversion,
)
from metaheur_tagv.design_search.draft import Draft
from metaheur_tagv.design_search.reordering import SHIFT_DETAILS, detour_of_reversal, detour_of_shift
from metaheur_tagv.out_of_line import stay_out_of_line
from metaheur_tagv.vehicles.design import NO_STATION

_FAR_SHARE = 0.3  # of the changes to a path: these aim at any of its stops, near or not
_USUAL_DETOUR = 0.7  # times the mean step of the path
_MOST_DRAWS = 30


@kernel(allocates=False)
def draw_change(draft: Draft, kind: int, stream: Stream) -> Move:
    """Draw a change of any kind but REGROUP. Where none is found, its kind is NOTHING."""
    stay_out_of_line()
    if kind == TRANSFER:
        machine, other = draw_border(draft, stream)
        if machine != other:
            return change(machine, other, TRANSFER, below(stream, 2))
    elif kind == DIVERT:
        return _draw_diversion(draft, stream)
    elif kind in (SHIFT, REVERSE):
        return _draw_reordering(draft, kind, stream)
    return change(0, 0, NOTHING, 0)


@inline
def draw_border(draft: Draft, stream: Stream) -> tuple[int, int]:
    """Draw two neighbours in different loops. If none are found, both are the same machine."""
    for _ in range(_MOST_DRAWS):
        machine = below(stream, len(draft.layout))
        other = _draw_neighbour(draft, machine, stream)
        if draft.layout[machine] != draft.layout[other]:
            return machine, other
    return 0, 0


@inline
def _draw_neighbour(draft: Draft, machine: int, stream: Stream) -> int:
    neighbours = draft.network.neighbours
    first = neighbours.first[machine]
    return neighbours.partner[first + below(stream, neighbours.first[machine + 1] - first)]


@inline
def _draw_reordering(draft: Draft, kind: int, stream: Stream) -> Move:
    """Most changes to a path make it far longer. That is quick to see, so only the others get their traffic counted."""
    machine = below(stream, len(draft.layout))
    loop = draft.layout[machine]
    path = draft.loops.stops[loop, : draft.loops.sizes[loop]]
    tolerated = -_USUAL_DETOUR * math.log(1 - uniform(stream)) * draft.loops.lengths[loop] / len(path)
    for _ in range(_MOST_DRAWS):
        other = _draw_from_same_loop(draft, machine, stream)
        detail = below(stream, SHIFT_DETAILS)
        first = draft.stop_of[machine]
        if kind == SHIFT:
            detour = detour_of_shift(draft.network, path, first, draft.stop_of[other], detail)
        else:
            detour = detour_of_reversal(draft.network, path, first, draft.stop_of[other])
        if detour <= tolerated:
            return change(machine, other, kind, detail)
        machine = path[below(stream, len(path))]
    return change(0, 0, NOTHING, 0)


@inline
def _draw_from_same_loop(draft: Draft, machine: int, stream: Stream) -> int:
    loop = draft.layout[machine]
    other = _draw_neighbour(draft, machine, stream)
    if draft.layout[other] == loop and uniform(stream) >= _FAR_SHARE:
        return other
    path = draft.loops.stops[loop, : draft.loops.sizes[loop]]
    return path[below(stream, len(path))]


@inline
def _draw_diversion(draft: Draft, stream: Stream) -> Move:
    """Draw an arc between loops, a loop of its route, and a transfer from there."""
    loops = len(draft.state)
    outflows = draft.network.outflows
    for _ in range(_MOST_DRAWS):
        source = below(stream, len(draft.layout))
        arcs = outflows.first[source + 1] - outflows.first[source]
        if arcs == 0:
            continue
        target = outflows.partner[outflows.first[source] + below(stream, arcs)]
        first = draft.layout[source]
        last = draft.layout[target]
        rides = draft.routes.rides[first, last, : draft.routes.sizes[first, last]]
        if len(rides) == 0:
            continue

        kept = 1 + below(stream, len(rides) - 1)
        via = _draw_transfer(draft, rides[kept - 1], stream)
        return change(source, target, DIVERT, diversion(loops, kept, via, uniform(stream) < 0.5))
    return change(0, 0, NOTHING, 0)


@inline
def _draw_transfer(draft: Draft, loop: int, stream: Stream) -> int:
    """One of the loops to which a loop has a transfer. It must have one."""
    while True:
        other = below(stream, len(draft.state))
        if draft.loops.stations[loop, other] != NO_STATION:
            return other
