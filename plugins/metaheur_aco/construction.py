"""The kernels in which ants build whole solutions, one choice at a time."""

import numpy as np

from metaheur import Floats, Ints, Stream, below, inline, kernel, shuffle, unsigned
from metaheur_aco.colony import Colony, choose_slot, local_update, local_update_of_arc


@kernel
def walk_tours(colony: Colony, starts: Ints, tours: Ints, stream: Stream) -> None:
    """Let one ant walk from each start node, and write its tour into its row of `tours`.

    While an ant walks, its row begins with the nodes that it has visited, and the rest holds those that are still free.
    """
    ants, size = tours.shape
    is_free = np.empty(size)
    cumulative = np.empty(colony.tau.shape[1])
    index_in_tour = np.empty(size, np.int32)

    for ant in range(ants):
        tour = tours[ant]
        for node in range(size):
            is_free[node] = 1.0
            tour[node] = node
            index_in_tour[node] = node

        node = starts[ant]
        for step in range(size):
            _swap_into_tour(tour, index_in_tour, step, node)
            is_free[node] = 0.0

            next_node = tour[0]  # the last arc closes the tour
            if step + 1 < size:
                slot = choose_slot(colony, node, is_free, cumulative, stream)
                if slot >= 0:
                    next_node = colony.candidates[node, slot]
                else:
                    next_node = _nearest_free_node(colony, node, tour, step + 1, stream)

            if colony.xi > 0.0:
                local_update_of_arc(colony, node, next_node)
            node = next_node


@inline
def _swap_into_tour(tour: Ints, index_in_tour: Ints, step: int, node: int) -> None:
    """Put a free node at `tour[step]`. The free node that stood there takes its former index."""
    displaced = tour[step]
    index = index_in_tour[node]
    tour[index] = displaced
    index_in_tour[displaced] = index
    tour[step] = node


@inline
def _nearest_free_node(colony: Colony, node: int, tour: Ints, first_free: int, stream: Stream) -> int:
    """Choose for an ant that has no free candidate. Without distances or coordinates, the choice is random."""
    if len(colony.distances):
        index = _nearest_by_distances(colony.distances, node, tour, first_free)
    elif len(colony.points):
        index = _nearest_by_coordinates(colony.points, node, tour, first_free)
    else:
        index = first_free + below(stream, len(tour) - first_free)
    return tour[index]


@inline
def _nearest_by_distances(distances: Floats, node: int, tour: Ints, first_free: int) -> int:
    nearest = first_free
    least = np.inf
    for index in range(first_free, len(tour)):
        distance = distances[node, tour[index]]
        if distance < least:
            nearest = index
            least = distance
    return nearest


@inline
def _nearest_by_coordinates(points: Floats, node: int, tour: Ints, first_free: int) -> int:
    x = points[node, 0]
    y = points[node, 1]
    z = points[node, 2]
    nearest = first_free
    least = np.inf
    for index in range(first_free, len(tour)):
        other = unsigned(tour[index])
        dx = points[other, 0] - x
        dy = points[other, 1] - y
        dz = points[other, 2] - z
        squared_distance = dx**2 + dy**2 + dz**2
        if squared_distance < least:
            nearest = index
            least = squared_distance
    return nearest


@kernel
def walk_assignments(colony: Colony, choices: int, exclusive: bool, solutions: Ints, stream: Stream) -> None:
    """Let each ant make a choice for every node, taking the nodes in random order.

    Args:
        colony: The colony, with its weights worked out.
        choices: The number of choices, whether candidates or not.
        exclusive: Whether each choice can be taken only once, as in a matching.
        solutions: The array to fill, with a row for each ant.
        stream: The random state.
    """
    ants, size = solutions.shape
    is_free = np.empty(choices)
    cumulative = np.empty(colony.tau.shape[1])
    order = np.empty(size, np.int32)
    for node in range(size):
        order[node] = node

    for ant in range(ants):
        for choice in range(choices):
            is_free[choice] = 1.0
        shuffle(stream, order)

        for step in range(size):
            node = order[step]
            slot = choose_slot(colony, node, is_free, cumulative, stream)
            choice = colony.candidates[node, slot] if slot >= 0 else _random_free_choice(is_free, stream)
            solutions[ant, node] = choice
            if exclusive:
                is_free[choice] = 0.0
            if colony.xi > 0.0:
                local_update(colony, node, slot)


@inline
def _random_free_choice(is_free: Floats, stream: Stream) -> int:
    while True:
        choice = below(stream, len(is_free))
        if is_free[choice]:
            return choice


@kernel
def all_the_same_tour(tours: Ints, symmetric: bool) -> bool:
    """Say whether all tours have the same arcs. If the graph is symmetric, their direction does not matter."""
    ants, size = tours.shape
    successor = np.empty(size, np.int32)  # in the first tour
    for step in range(size):
        node = tours[0, step - 1]
        successor[node] = tours[0, step]

    for ant in range(1, ants):
        for step in range(size):
            node = tours[ant, step - 1]
            next_node = tours[ant, step]
            if successor[node] == next_node:
                continue
            if symmetric and successor[next_node] == node:
                continue
            return False
    return True
