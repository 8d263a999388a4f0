"""Chained Lin-Kernighan: a local double-bridge kick, a descent from its ends, and a return if the tour got longer."""

from typing import Any

import numpy as np

from metaheur import Ints, Run, Stream, below, inline, kernel
from metaheur_tsp.descent import MOVES_BETWEEN_BUDGET_CHECKS, Descent, descend, load_tour
from metaheur_tsp.dont_look_bits import activate, is_empty, pop
from metaheur_tsp.journal import exchange_on_record, take_back
from metaheur_tsp.metric import distance

_MOST_MOVES_AT_ONCE = 10 * MOVES_BETWEEN_BUDGET_CHECKS
_BRIDGE_ENDS = 4
_STEPS_BETWEEN_ENDS = 50  # of a random walk along the neighbour lists


def improve_by_kicks(descent: Descent, order: Ints, moves: int, run: Run[Any, Any]) -> None:
    """Improve a local optimum in place, until about this many moves are scored or the budget is spent."""
    load_tour(descent, order)
    ends = np.zeros(_BRIDGE_ENDS, np.int32)
    while allowed := run.allowance(min(moves, MOVES_BETWEEN_BUDGET_CHECKS)):
        scored = _kick_and_descend(descent, allowed, run.allowance(_MOST_MOVES_AT_ONCE), ends, run.stream)
        run.spend(scored)
        moves -= scored
    order[:] = descent.tour.order


@kernel(allocates=False)
def _kick_and_descend(descent: Descent, wanted: int, limit: int, ends: Ints, stream: Stream) -> int:
    """Kick the descent's tour again and again, until `wanted` moves are scored. Return how many were.

    The last descent may go on up to `limit`.
    """
    scored = 0
    while scored < min(wanted, limit):
        descent.journal.used[0] = 0
        scored += 1
        if not _draw_ends(descent, ends, stream):
            continue
        loss = _double_bridge(descent, ends)
        gain, tried = descend(descent, limit - scored)
        scored += tried
        if gain < loss:
            take_back(descent.tour, descent.journal, 0)
        while not is_empty(descent.queue):
            pop(descent.queue)
    return scored


@inline
def _draw_ends(descent: Descent, ends: Ints, stream: Stream) -> bool:
    """Write the rising positions of four cities that random walks join. Say whether they are far enough apart."""
    near = descent.near.cities
    city = below(stream, len(near))
    for count in range(_BRIDGE_ENDS):
        index = count
        while index > 0 and ends[index - 1] > descent.tour.position[city]:
            ends[index] = ends[index - 1]
            index -= 1
        ends[index] = descent.tour.position[city]
        for _ in range(_STEPS_BETWEEN_ENDS):
            city = near[city, below(stream, near.shape[1])]
    return ends[0] < ends[1] < ends[2] < ends[3]


@inline
def _double_bridge(descent: Descent, ends: Ints) -> float:
    """Turn the tour a b..c d..e f..g h into a f..g d..e b..c h, and return how much longer that makes it."""
    order = descent.tour.order
    a, b = order[ends[0]], order[ends[0] + 1]
    c, d = order[ends[1]], order[ends[1] + 1]
    e, f = order[ends[2]], order[ends[2] + 1]
    g, h = order[ends[3]], order[(ends[3] + 1) % len(order)]

    # All three segments are reversed together, and then each by itself.
    tour = descent.tour
    journal = descent.journal
    exchange_on_record(tour, journal, a, b, g, h)
    exchange_on_record(tour, journal, a, g, f, e)
    exchange_on_record(tour, journal, g, e, d, c)
    exchange_on_record(tour, journal, e, c, b, h)
    for city in (a, b, c, d, e, f, g, h):
        activate(descent.queue, city)

    metric = descent.metric
    removed = distance(metric, a, b) + distance(metric, c, d) + distance(metric, e, f) + distance(metric, g, h)
    added = distance(metric, a, f) + distance(metric, g, d) + distance(metric, e, b) + distance(metric, c, h)
    return added - removed
