"""The search for a 2-opt or 3-opt move, in the notation of Lin and Kernighan (1973).

A move removes the edges t1-t2, t3-t4 and t5-t6, adds t2-t3 and t4-t5, and closes the tour with t6-t1. A 2-opt move
closes it earlier, with t4-t1. The cities t3 and t5 come from the neighbour lists, nearest first. A list is left as soon
as the added edges are no shorter than the removed ones, which is the gain criterion.

`direction` leads from t1 to t2, and "before" and "after" are meant in that direction. `removed` and `added` are the
total lengths of the edges chosen so far, without the one that closes the tour.
"""

import math
from typing import NamedTuple

from metaheur import Ints, inline, wide
from metaheur_tsp.journal import Journal, exchange_on_record
from metaheur_tsp.metric import ROUNDING_MARGIN, Metric, Neighbours, distance
from metaheur_tsp.tour import Tour, between, next_city

NO_MOVE = 0
TWO_OPT = 1
TWO_REVERSALS = 2
"""t4 is before t3, and a second 2-opt move follows the first."""
REVERSED_IN_PLACE = 3
"""t4 is after t3, and t6 before t5. The segments t2 ... t6 and t5 ... t3 are each reversed where they are."""
TRADED_PLACES = 4
"""t4 is after t3, and t6 after t5. The segments t2 ... t5 and t6 ... t3 trade places, and neither is reversed."""


class Step(NamedTuple):
    """A move from some t1 and t2. In a 2-opt move, t5 and t6 repeat t3 and t4."""

    kind: int
    t3: int
    t4: int
    t5: int
    t6: int
    removed: float
    added: float
    shortens: bool


@inline
def find_step(
    metric: Metric,
    near: Neighbours,
    tour: Tour,
    t1: int,
    t2: int,
    direction: int,
    removed: float,
    added: float,
    three_edges: bool,
    kept_edges: Ints,
) -> tuple[Step, int]:
    """Return the first move that shortens the tour, and how many were scored.

    If there is none, it returns the 3-opt move with the greatest gain before closing, of those whose last removed edge
    is not among `kept_edges`.
    """
    best = Step(NO_MOVE, t1, t1, t1, t1, -math.inf, 0.0, False)
    scored = 0
    for rank in range(near.cities.shape[1]):
        t3 = wide(near.cities[t2, rank])
        added_with_t3 = added + near.distances[t2, rank]
        if added_with_t3 >= removed:
            break
        if t3 == t1 or t3 == next_city(tour, t2, direction):  # t2-t3 is in the tour already
            continue

        # With t4 before t3, t4-t1 closes the tour. With t4 after t3, t2-t3 closes a subtour, which t5-t6 must open.
        for towards_t4 in (-direction, direction):
            t4 = next_city(tour, t3, towards_t4)
            removed_with_t4 = removed + distance(metric, t3, t4)
            step = Step(TWO_OPT, t3, t4, t3, t4, removed_with_t4, added_with_t3, True)
            if towards_t4 != direction:
                scored += 1
                if _closing_gains(metric, t1, t4, removed_with_t4, added_with_t3):
                    return step, scored
            if not three_edges:
                break

            best, tried = _third_exchange(metric, near, tour, t1, t2, direction, towards_t4, step, best, kept_edges)
            scored += tried
            if best.shortens:
                return best, scored
    return best, scored


@inline
def _third_exchange(
    metric: Metric,
    near: Neighbours,
    tour: Tour,
    t1: int,
    t2: int,
    direction: int,
    towards_t4: int,
    begun: Step,
    best: Step,
    kept_edges: Ints,
) -> tuple[Step, int]:
    """Seek t5 and t6. Return a move that shortens the tour or else the best so far, and how many were scored."""
    t3 = begun.t3
    t4 = begun.t4
    scored = 0
    for rank in range(near.cities.shape[1]):
        t5 = wide(near.cities[t4, rank])
        added = begun.added + near.distances[t4, rank]
        if added >= begun.removed:
            break
        if t5 in (t3, t1):
            continue

        is_inside = between(tour, t2, t5, t3, direction)
        for towards_t6 in (-direction, direction):
            if towards_t4 != direction:
                # Only one neighbour of t5 closes the tour: the one before it, once t2 ... t4 is reversed.
                kind = TWO_REVERSALS
                closes = is_inside == (towards_t6 == direction)
            else:
                kind = TRADED_PLACES if towards_t6 == direction else REVERSED_IN_PLACE
                closes = is_inside
            if not closes:
                continue
            t6 = next_city(tour, t5, towards_t6)
            if t6 in (t4, t1):
                continue

            scored += 1
            removed = begun.removed + distance(metric, t5, t6)
            if _closing_gains(metric, t1, t6, removed, added):
                return Step(kind, t3, t4, t5, t6, removed, added, True), scored
            if removed - added > best.removed - best.added and not _is_among(kept_edges, t5, t6):
                best = Step(kind, t3, t4, t5, t6, removed, added, False)
    return best, scored


@inline
def _closing_gains(metric: Metric, t1: int, last: int, removed: float, added: float) -> bool:
    return added + distance(metric, last, t1) < removed * ROUNDING_MARGIN


@inline
def _is_among(edges: Ints, city: int, other: int) -> bool:
    is_found = False
    for row in range(len(edges)):
        is_found |= (edges[row, 0] == city) & (edges[row, 1] == other)
        is_found |= (edges[row, 0] == other) & (edges[row, 1] == city)
    return is_found


@inline
def make_step(tour: Tour, journal: Journal, t1: int, t2: int, step: Step) -> None:
    """Make a move by at most three 2-opt exchanges."""
    kind, t3, t4, t5, t6, _, _, _ = step
    if kind == REVERSED_IN_PLACE:
        exchange_on_record(tour, journal, t1, t2, t6, t5)
        exchange_on_record(tour, journal, t2, t5, t3, t4)
    elif kind == TRADED_PLACES:
        exchange_on_record(tour, journal, t1, t2, t3, t4)
        exchange_on_record(tour, journal, t1, t3, t6, t5)
        exchange_on_record(tour, journal, t3, t5, t2, t4)
    else:
        exchange_on_record(tour, journal, t1, t2, t4, t3)
        if kind == TWO_REVERSALS:
            exchange_on_record(tour, journal, t1, t4, t6, t5)
