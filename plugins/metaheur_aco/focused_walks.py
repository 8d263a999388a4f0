"""The kernels in which a focused ant changes a solution in place. Each weighs only the nodes that the ant comes to."""

import numpy as np

from metaheur import Floats, Ints, Stream, below, inline, kernel, uniform
from metaheur_aco.colony import NO_SLOT, Colony, choose_slot, weigh_node

_TRIES_PER_CHANGE = 10
_NO_CHOICE = -1

_LEAVING_CHANCE = 0.5
"""How often an ant on a tour may not take the source's edges. By their pheromone, it would follow them far away."""


@inline
def _choose(colony: Colony, node: int, is_free: Floats, cumulative: Floats, stream: Stream) -> int:
    weigh_node(colony, node)
    slot = choose_slot(colony, node, is_free, cumulative, stream)
    return _NO_CHOICE if slot == NO_SLOT else colony.candidates[node, slot]


@kernel
def change_tour(colony: Colony, tour: Ints, changes: int, stream: Stream) -> None:
    """Walk from a random node. Each node that the ant chooses is taken out of the tour, and put in behind the last."""
    size = len(tour)
    is_free = np.ones(size)
    cumulative = np.empty(colony.tau.shape[1])
    following = np.empty(size, np.int32)
    preceding = np.empty(size, np.int32)
    for index in range(size):
        following[tour[index - 1]] = tour[index]
        preceding[tour[index]] = tour[index - 1]

    node = below(stream, size)
    came_from = preceding[node]  # the neighbours that the node had before it was moved
    went_to = following[node]
    made = 0
    for _ in range(_TRIES_PER_CHANGE * changes):
        is_free[node] = 0.0
        chosen = _choose(colony, node, is_free, cumulative, stream)
        if chosen in (came_from, went_to) and uniform(stream) < _LEAVING_CHANCE:
            chosen = _choose_other(colony, node, came_from, went_to, is_free, cumulative, stream)
        if chosen == _NO_CHOICE:
            break
        made += chosen not in (came_from, went_to)

        came_from = preceding[chosen]
        went_to = following[chosen]
        following[came_from] = went_to
        preceding[went_to] = came_from
        following[chosen] = following[node]
        preceding[following[node]] = chosen
        following[node] = chosen
        preceding[chosen] = node
        node = chosen
        if made == changes:
            break

    for index in range(1, size):
        tour[index] = following[tour[index - 1]]


@inline
def _choose_other(
    colony: Colony, node: int, barred: int, also_barred: int, is_free: Floats, cumulative: Floats, stream: Stream
) -> int:
    was_free = is_free[barred]
    other_was_free = is_free[also_barred]
    is_free[barred] = 0.0
    is_free[also_barred] = 0.0
    chosen = _choose(colony, node, is_free, cumulative, stream)
    is_free[barred] = was_free
    is_free[also_barred] = other_was_free
    return chosen


@kernel
def change_assignment(
    colony: Colony, solution: Ints, choices: int, exclusive: bool, changes: int, stream: Stream
) -> None:
    """Give random nodes other choices. In a matching, the node that had the choice gets the one that is given up."""
    is_free = np.ones(choices)
    cumulative = np.empty(colony.tau.shape[1])
    for _ in range(changes):
        node = below(stream, len(solution))
        given_up = solution[node]
        chosen = _choose_other(colony, node, given_up, given_up, is_free, cumulative, stream)
        if chosen == _NO_CHOICE:
            continue
        if exclusive:
            for other in range(len(solution)):
                if solution[other] == chosen:
                    solution[other] = given_up
        solution[node] = chosen


@kernel
def change_grouping(colony: Colony, grouping: Ints, changes: int, stream: Stream) -> None:
    """Let random nodes join the group of a candidate, where pheromone lies on the pairs that share a group."""
    is_free = np.ones(len(grouping))
    cumulative = np.empty(colony.tau.shape[1])
    made = 0
    for _ in range(_TRIES_PER_CHANGE * changes):
        node = below(stream, len(grouping))
        for other in colony.candidates[node]:
            is_free[other] = grouping[other] != grouping[node]
        chosen = _choose(colony, node, is_free, cumulative, stream)
        if chosen != _NO_CHOICE:
            grouping[node] = grouping[chosen]
            made += 1
        if made == changes:
            break
