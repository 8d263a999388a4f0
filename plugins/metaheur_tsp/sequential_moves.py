"""The search for an improving 2-opt or 3-opt move, in the notation of Lin and Kernighan (1973).

A move removes the edges t1-t2, t3-t4 and t5-t6, adds t2-t3 and t4-t5, and closes the tour with t6-t1. A 2-opt move
closes it earlier, with t4-t1. The cities t3 and t5 come from the neighbour lists, nearest first. A list is left as soon
as the added edges are no shorter than the removed ones, which is the gain criterion.

`direction` leads from t1 to t2, and "before" and "after" are meant in that direction. `removed` and `added` are the
total lengths of the edges chosen so far.
"""

from metaheur import inline, wide
from metaheur_tsp.dont_look_bits import Queue, activate
from metaheur_tsp.metric import ROUNDING_MARGIN, Metric, Neighbours, distance
from metaheur_tsp.tour import Tour, between, exchange, next_city

_FourCities = tuple[int, int, int, int]


@inline
def improve_edge(
    metric: Metric, near: Neighbours, tour: Tour, queue: Queue, t1: int, direction: int, three_edges: bool
) -> int:
    """Make the first improving move that removes t1-t2, and activate its cities. Return how many moves were scored."""
    t2 = next_city(tour, t1, direction)
    first_removed = distance(metric, t1, t2)
    scored = 0
    for rank in range(near.cities.shape[1]):
        t3 = wide(near.cities[t2, rank])
        added = near.distances[t2, rank]
        if added >= first_removed:
            break
        if t3 == t1 or t3 == next_city(tour, t2, direction):  # t2-t3 is in the tour already
            continue

        # With t4 before t3, the edge t4-t1 closes the tour: a 2-opt move.
        t4 = next_city(tour, t3, -direction)
        chosen = (t1, t2, t3, t4)
        removed = first_removed + distance(metric, t3, t4)
        scored += 1
        if added + distance(metric, t4, t1) < removed * ROUNDING_MARGIN:
            exchange(tour, t1, t2, t4, t3)
            for city in chosen:
                activate(queue, city)
            return scored
        if not three_edges:
            continue

        improved, tried = _extend_two_opt(metric, near, tour, queue, chosen, direction, removed, added)
        scored += tried
        if improved:
            return scored

        # With t4 after t3, the edge t2-t3 closes a subtour, which only a third exchange can open.
        t4 = next_city(tour, t3, direction)
        chosen = (t1, t2, t3, t4)
        removed = first_removed + distance(metric, t3, t4)
        improved, tried = _open_subtour(metric, near, tour, queue, chosen, direction, removed, added)
        scored += tried
        if improved:
            return scored
    return scored


@inline
def _extend_two_opt(
    metric: Metric,
    near: Neighbours,
    tour: Tour,
    queue: Queue,
    chosen: _FourCities,
    direction: int,
    removed: float,
    added: float,
) -> tuple[bool, int]:
    """Seek t5 and t6 in the tour t1 t2 ... t4 t3 ... Return whether a move was made, and how many were scored."""
    t1, t2, t3, t4 = chosen
    scored = 0
    for rank in range(near.cities.shape[1]):
        t5 = wide(near.cities[t4, rank])
        added_with_t5 = added + near.distances[t4, rank]
        if added_with_t5 >= removed:
            break

        # Only one neighbour of t5 closes the tour: the one before it, once the 2-opt move has reversed t2 ... t4.
        towards_t6 = direction if between(tour, t2, t5, t3, direction) else -direction
        t6 = next_city(tour, t5, towards_t6)
        if _is_degenerate(chosen, t5, t6):
            continue

        scored += 1
        if _closing_gains(metric, t1, t5, t6, removed, added_with_t5):
            exchange(tour, t1, t2, t4, t3)
            exchange(tour, t1, t4, t6, t5)
            _activate_all(queue, chosen, t5, t6)
            return True, scored
    return False, scored


@inline
def _open_subtour(
    metric: Metric,
    near: Neighbours,
    tour: Tour,
    queue: Queue,
    chosen: _FourCities,
    direction: int,
    removed: float,
    added: float,
) -> tuple[bool, int]:
    """Seek t5 and t6 in the tour t1 t2 ... t3 t4 ... Return whether a move was made, and how many were scored."""
    t1, t2, t3, t4 = chosen
    scored = 0
    for rank in range(near.cities.shape[1]):
        t5 = wide(near.cities[t4, rank])
        added_with_t5 = added + near.distances[t4, rank]
        if added_with_t5 >= removed:
            break
        if not between(tour, t2, t5, t3, direction):  # t5-t6 has to be an edge of the subtour
            continue

        # With t6 before t5, the segments t2 ... t6 and t5 ... t3 are each reversed where they are.
        t6 = next_city(tour, t5, -direction)
        if not _is_degenerate(chosen, t5, t6):
            scored += 1
            if _closing_gains(metric, t1, t5, t6, removed, added_with_t5):
                exchange(tour, t1, t2, t6, t5)
                exchange(tour, t2, t5, t3, t4)
                _activate_all(queue, chosen, t5, t6)
                return True, scored

        # With t6 after t5, the segments t2 ... t5 and t6 ... t3 trade places, and neither is reversed.
        t6 = next_city(tour, t5, direction)
        if not _is_degenerate(chosen, t5, t6):
            scored += 1
            if _closing_gains(metric, t1, t5, t6, removed, added_with_t5):
                exchange(tour, t1, t2, t3, t4)
                exchange(tour, t1, t3, t6, t5)
                exchange(tour, t3, t5, t2, t4)
                _activate_all(queue, chosen, t5, t6)
                return True, scored
    return False, scored


@inline
def _is_degenerate(chosen: _FourCities, t5: int, t6: int) -> bool:
    """Say whether t5 and t6 repeat earlier cities in a way that leaves no exchange of three different edges."""
    t1, _, t3, t4 = chosen
    return t5 == t3 or t5 == t1 or t6 == t4 or t6 == t1


@inline
def _closing_gains(metric: Metric, t1: int, t5: int, t6: int, removed: float, added: float) -> bool:
    """Say whether the tour is shorter once t5-t6 is removed too, and t6-t1 closes it."""
    added += distance(metric, t6, t1)
    removed += distance(metric, t5, t6)
    return added < removed * ROUNDING_MARGIN


@inline
def _activate_all(queue: Queue, chosen: _FourCities, t5: int, t6: int) -> None:
    for city in chosen:
        activate(queue, city)
    activate(queue, t5)
    activate(queue, t6)
