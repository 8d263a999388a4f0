"""A design that can be changed on trial. What a change touches is saved first, so that it can be undone."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaheur import Floats, Ints, inline, kernel
from metaheur_tagv.out_of_line import stay_out_of_line
from metaheur_tagv.vehicles.network import Network

# How far a trial has changed a loop.
UNTOUCHED = 0
TOUCHED = 1
"""Only the traffic on it differs, which is added to what it had."""
RESHAPED = 2
"""Its path or a way into it or out of it differs, so its traffic is counted again."""

_SCRATCH_ROWS = 4


class Loops(NamedTuple):
    """Arrays with a row for each loop."""

    stops: Ints
    sizes: Ints
    stations: Ints
    """Loop j's machine at its transfer to loop k."""
    boarding: Floats
    loads: Floats
    lengths: Floats
    utilisation: Floats


class Routes(NamedTuple):
    """Arrays with an entry for each first loop and each last loop."""

    rides: Ints
    """The loops of the route."""
    sizes: Ints
    """Their number, or 0 where there is no route yet."""
    arcs: Ints
    """The number of arcs that take it. Unlike their flow, this is free of rounding."""
    flows: Floats


class Draft(NamedTuple):
    """A design with its traffic, and what both were before the present trial."""

    network: Network
    next_in_site: Ints
    """Links the machines of each site in a ring."""
    layout: Ints
    stop_of: Ints
    """Each machine's index on its path."""
    loops: Loops
    routes: Routes
    passing: Floats
    """The loads that cross loop j from loop i to loop k, as `passing[j, i, k]`. A trial leaves it as it was."""
    old_layout: Ints
    old_loops: Loops
    old_routes: Routes
    state: Ints
    """UNTOUCHED, TOUCHED or RESHAPED for each loop."""
    is_saved: NDArray[np.bool_]
    """Whether each route is in `old_routes`."""
    saved_routes: Ints
    """The first and the last loop of each of those."""
    moved: Ints
    """The machines that have changed loops."""
    counts: NDArray[Any]
    """One record with the numbers of `saved_routes` and of `moved`."""
    weights: Floats
    """Each loop's weight in the `strain`."""
    scratch: Ints


def new_draft(network: Network, site_of: Ints) -> Draft:
    """Make a draft that holds no design yet. The machines of a site always move together."""
    machines = len(site_of)
    loops = network.loops
    return Draft(
        network=network,
        next_in_site=_rings(site_of),
        layout=np.zeros(machines, np.int32),
        stop_of=np.zeros(machines, np.int32),
        loops=_new_loops(machines, loops),
        routes=_new_routes(loops),
        passing=np.zeros((loops, loops, loops)),
        old_layout=np.zeros(machines, np.int32),
        old_loops=_new_loops(machines, loops),
        old_routes=_new_routes(loops),
        state=np.zeros(loops, np.int32),
        is_saved=np.zeros((loops, loops), np.bool_),
        saved_routes=np.zeros((loops**2, 2), np.int32),
        moved=np.zeros(machines, np.int32),
        counts=np.zeros(1, [("saved_routes", np.int64), ("moved", np.int64)]),
        weights=np.ones(loops),
        scratch=np.zeros((_SCRATCH_ROWS, machines), np.int32),
    )


def _rings(site_of: Ints) -> Ints:
    following = np.arange(len(site_of), dtype=np.int32)
    for site in np.flatnonzero(np.bincount(site_of) > 1):
        machines = np.flatnonzero(site_of == site)
        following[machines] = np.roll(machines, -1)
    return following


def _new_loops(machines: int, loops: int) -> Loops:
    return Loops(
        stops=np.zeros((loops, machines), np.int32),
        sizes=np.zeros(loops, np.int32),
        stations=np.zeros((loops, loops), np.int32),
        boarding=np.zeros((loops, machines)),
        loads=np.zeros(loops),
        lengths=np.zeros(loops),
        utilisation=np.zeros(loops),
    )


def _new_routes(loops: int) -> Routes:
    return Routes(
        rides=np.zeros((loops, loops, loops), np.int32),
        sizes=np.zeros((loops, loops), np.int32),
        arcs=np.zeros((loops, loops), np.int32),
        flows=np.zeros((loops, loops)),
    )


@inline
def touch(draft: Draft, loop: int, state: int) -> None:
    """Call this before a loop is changed."""
    if draft.state[loop] == UNTOUCHED:
        copy_loop(draft.loops, draft.old_loops, loop)
    draft.state[loop] = max(draft.state[loop], state)


@inline
def touch_route(draft: Draft, first: int, last: int) -> None:
    """Call this before a route or its flow is changed."""
    if draft.is_saved[first, last]:
        return
    draft.is_saved[first, last] = True
    copy_route(draft.routes, draft.old_routes, first, last)
    counts = draft.counts[0]
    draft.saved_routes[counts.saved_routes, 0] = first
    draft.saved_routes[counts.saved_routes, 1] = last
    counts.saved_routes += 1


@kernel(allocates=False)
def copy_loop(original: Loops, copy: Loops, loop: int) -> None:
    """Copy all that concerns one loop."""
    stay_out_of_line()
    for stop in range(original.sizes[loop]):
        copy.stops[loop, stop] = original.stops[loop, stop]
        copy.boarding[loop, stop] = original.boarding[loop, stop]
    for other in range(len(original.sizes)):
        copy.stations[loop, other] = original.stations[loop, other]
    copy.sizes[loop] = original.sizes[loop]
    copy.loads[loop] = original.loads[loop]
    copy.lengths[loop] = original.lengths[loop]
    copy.utilisation[loop] = original.utilisation[loop]


@kernel(allocates=False)
def copy_route(original: Routes, copy: Routes, first: int, last: int) -> None:
    """Copy all that concerns one route."""
    stay_out_of_line()
    for ride in range(original.sizes[first, last]):
        copy.rides[first, last, ride] = original.rides[first, last, ride]
    copy.sizes[first, last] = original.sizes[first, last]
    copy.arcs[first, last] = original.arcs[first, last]
    copy.flows[first, last] = original.flows[first, last]


@inline
def number_stops(draft: Draft, loop: int) -> None:
    """Bring `stop_of` up to date for a loop's machines."""
    for stop in range(draft.loops.sizes[loop]):
        draft.stop_of[draft.loops.stops[loop, stop]] = stop


@inline
def end_trial(draft: Draft, is_kept: bool) -> None:
    """Keep or undo all changes. Where they are kept, the caller has brought `passing` up to date."""
    counts = draft.counts[0]
    for loop in range(len(draft.state)):
        if draft.state[loop] != UNTOUCHED and not is_kept:
            copy_loop(draft.old_loops, draft.loops, loop)
            number_stops(draft, loop)
        draft.state[loop] = UNTOUCHED

    for index in range(counts.saved_routes):
        first = draft.saved_routes[index, 0]
        last = draft.saved_routes[index, 1]
        draft.is_saved[first, last] = False
        if not is_kept:
            copy_route(draft.old_routes, draft.routes, first, last)

    for machine in draft.moved[: counts.moved]:
        if is_kept:
            draft.old_layout[machine] = draft.layout[machine]
        else:
            draft.layout[machine] = draft.old_layout[machine]
    counts.saved_routes = 0
    counts.moved = 0
