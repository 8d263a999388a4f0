"""A descent to a local optimum by chains of 3-opt moves, with neighbour lists and don't-look bits.

A chain is a Lin-Kernighan move. Where no 3-opt move from an edge shortens the tour, the most promising one is made on
trial, and the search goes on from the edge that closed it. A chain of depth 1 is plain 2-opt or 3-opt.
"""

from typing import Any, NamedTuple

import numpy as np

from metaheur import Ints, Run, inline, kernel
from metaheur_tsp.dont_look_bits import Queue, activate, clear, is_empty, new_queue, pop
from metaheur_tsp.journal import Journal, new_journal, room_in, take_back
from metaheur_tsp.metric import Metric, Neighbours, distance
from metaheur_tsp.sequential_moves import NO_MOVE, find_step, make_step
from metaheur_tsp.tour import BACKWARD, FORWARD, Tour, new_tour, next_city, set_order

USUAL_DEPTH = 30
USUAL_NEIGHBOURS = 8

MOVES_BETWEEN_BUDGET_CHECKS = 20_000
_MOST_EXCHANGES_A_STEP = 3


class Descent(NamedTuple):
    """The settings of a descent, and the working arrays that it uses for every tour."""

    metric: Metric
    near: Neighbours
    three_edges: bool
    depth: int
    """The most moves in a chain."""
    tour: Tour
    queue: Queue
    journal: Journal
    new_edges: Ints
    """The edges that the present chain has added. It may not remove them again, or it could go in circles."""


def new_descent(metric: Metric, near: Neighbours, three_edges: bool = True, depth: int = 1) -> Descent:
    """Make a descent that has no tour yet."""
    size = len(near.cities)
    new_edges = np.zeros((2 * depth, 2), np.int32)
    return Descent(metric, near, three_edges, depth, new_tour(size), new_queue(size), new_journal(), new_edges)


def load_tour(descent: Descent, order: Ints) -> None:
    """Take up a local optimum, so that no city is active."""
    _load(descent.tour, descent.queue, order, descent.tour, False)


def optimise(descent: Descent, order: Ints, run: Run[Any, Any], optimum: Tour | None = None) -> bool:
    """Improve a tour in place, and say whether the descent finished within the budget.

    Given an earlier local `optimum`, it starts only at the edges which that tour lacks.
    """
    if optimum is None:
        _load(descent.tour, descent.queue, order, descent.tour, True)
    else:
        _load(descent.tour, descent.queue, order, optimum, False)

    # A city that is cut short is looked at again, so each call must have room for the longest chains.
    longest_chain = 3 * descent.depth * descent.near.cities.shape[1] ** 2
    while not is_empty(descent.queue):
        allowed = run.allowance(max(MOVES_BETWEEN_BUDGET_CHECKS, 4 * longest_chain))
        if not allowed:
            break
        descent.journal.used[0] = 0
        _, scored = descend(descent, allowed)
        run.spend(scored)

    order[:] = descent.tour.order
    return bool(is_empty(descent.queue))


@kernel(allocates=False)
def _load(tour: Tour, queue: Queue, order: Ints, optimum: Tour, activate_all: bool) -> None:
    """Take up a new tour, and activate the ends of all its edges, or of those that `optimum` lacks."""
    set_order(tour, order)
    clear(queue)
    size = len(order)
    for position in range(size):
        previous = order[position - 1]
        city = order[position]
        gap = abs(optimum.position[previous] - optimum.position[city])
        is_new_edge = gap != 1 and gap != size - 1
        if activate_all or is_new_edge:
            activate(queue, previous)
            activate(queue, city)


@kernel(allocates=False)
def descend(descent: Descent, allowed: int) -> tuple[float, int]:
    """Look at both edges of each active city, until about `allowed` moves are scored or the journal is full.

    It returns by how much the tour got shorter, and how many moves were scored.
    """
    room_for_a_city = 2 * _MOST_EXCHANGES_A_STEP * descent.depth
    gain = 0.0
    scored = 0
    while scored < allowed and not is_empty(descent.queue) and room_in(descent.journal) >= room_for_a_city:
        t1 = pop(descent.queue)
        t2 = next_city(descent.tour, t1, BACKWARD)
        for _ in range(2):
            other = next_city(descent.tour, t1, FORWARD)
            if other == t2:
                other = next_city(descent.tour, t1, BACKWARD)
            gained, tried = _follow_chain(descent, t1, t2, allowed - scored)
            gain += gained
            scored += tried
            if scored >= allowed:  # the chain may have been cut short
                activate(descent.queue, t1)
            if gained > 0 or scored >= allowed:
                break
            t2 = other
    return gain, scored


@inline
def _follow_chain(descent: Descent, t1: int, t2: int, allowed: int) -> tuple[float, int]:
    """Keep a chain from the edge t1-t2 if it shortens the tour. Return the gain, and how many moves were scored."""
    metric = descent.metric
    near = descent.near
    tour = descent.tour
    journal = descent.journal
    kept = journal.used[0]
    removed = distance(metric, t1, t2)
    added = 0.0
    scored = 0
    for level in range(descent.depth):
        direction = FORWARD if next_city(tour, t1, FORWARD) == t2 else BACKWARD
        new_edges = descent.new_edges[: 2 * level]
        step, tried = find_step(metric, near, tour, t1, t2, direction, removed, added, descent.three_edges, new_edges)
        scored += tried
        has_room = level + 1 < descent.depth and scored < allowed
        can_go_on = has_room and step.added + near.distances[step.t6, 0] < step.removed
        if step.kind == NO_MOVE or not (step.shortens or can_go_on):
            break

        make_step(tour, journal, t1, t2, step)
        if step.shortens:
            for row in range(kept, journal.used[0]):
                for city in journal.cities[row]:
                    activate(descent.queue, city)
            return step.removed - step.added - distance(metric, step.t6, t1), scored

        descent.new_edges[2 * level, 0] = t2
        descent.new_edges[2 * level, 1] = step.t3
        descent.new_edges[2 * level + 1, 0] = step.t4
        descent.new_edges[2 * level + 1, 1] = step.t5
        t2 = step.t6
        removed = step.removed
        added = step.added
    take_back(tour, journal, kept)
    return 0.0, scored
