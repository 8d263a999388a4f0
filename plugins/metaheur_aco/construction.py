"""The kernels in which ants choose their way."""

import numpy as np

from metaheur import Ints, Stream, below, inline, kernel, shuffle, unsigned
from metaheur_aco.colony import Colony, _choose, _wear, _wear_arc

# Two such factors multiply to a normal number, so no weight is 0 and none is denormal.


@inline
def _nearest(colony: Colony, node: int, tour: Ints, first: int, stream: Stream) -> int:
    """The nearest of the nodes in `tour[first:]`, for an ant that has no free candidate."""
    points, nearest, least = colony.points, first, np.inf
    if len(colony.distances):
        for place in range(first, len(tour)):
            distance = colony.distances[node, tour[place]]
            if distance < least:
                nearest, least = place, distance
    elif len(points):
        x, y, z = points[node, 0], points[node, 1], points[node, 2]
        for place in range(first, len(tour)):
            other = unsigned(tour[place])
            distance = (points[other, 0] - x) ** 2 + (points[other, 1] - y) ** 2 + (points[other, 2] - z) ** 2
            if distance < least:
                nearest, least = place, distance
    else:
        nearest += below(stream, len(tour) - first)
    return tour[nearest]


@kernel
def walk_tours(colony: Colony, starts: Ints, tours: Ints, stream: Stream) -> None:
    """Fill each row with a tour. While an ant walks, the rest of its row holds the nodes that are still free."""
    size = tours.shape[1]
    free, running, place = np.empty(size), np.empty(colony.tau.shape[1]), np.empty(size, np.int32)
    for ant in range(len(tours)):
        tour = tours[ant]
        for node in range(size):
            free[node], tour[node], place[node] = 1.0, node, node
        node = starts[ant]
        for step in range(size):
            displaced = tour[step]
            tour[place[node]], place[displaced] = displaced, place[node]
            tour[step], free[node] = node, 0.0
            following = tour[0]
            if step + 1 < size:
                slot = _choose(colony, node, free, running, stream)
                following = (
                    colony.candidates[node, slot] if slot >= 0 else _nearest(colony, node, tour, step + 1, stream)
                )
            if colony.xi > 0.0:
                _wear_arc(colony, node, following)
            node = following


@kernel
def walk_assignments(colony: Colony, choices: int, exclusive: bool, solutions: Ints, stream: Stream) -> None:
    """Fill each row with a choice for every node, taking the nodes in random order."""
    free, running = np.empty(choices), np.empty(colony.tau.shape[1])
    order = np.empty(solutions.shape[1], np.int32)
    for place in range(len(order)):
        order[place] = place
    for ant in range(len(solutions)):
        for choice in range(choices):
            free[choice] = 1.0
        shuffle(stream, order)
        for place in range(len(order)):
            node = order[place]
            slot = _choose(colony, node, free, running, stream)
            choice = colony.candidates[node, slot] if slot >= 0 else below(stream, choices)
            while not free[choice]:
                choice = below(stream, choices)
            solutions[ant, node] = choice
            if exclusive:
                free[choice] = 0.0
            if colony.xi > 0.0:
                _wear(colony, node, slot)


@kernel
def all_the_same_tour(tours: Ints, symmetric: bool) -> bool:
    successor = np.empty(tours.shape[1], np.int32)
    for step in range(len(successor)):
        successor[tours[0, step - 1]] = tours[0, step]
    for ant in range(1, len(tours)):
        for step in range(len(successor)):
            node, following = tours[ant, step - 1], tours[ant, step]
            if successor[node] != following and not (symmetric and successor[following] == node):
                return False
    return True
