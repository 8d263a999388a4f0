"""The kernels in which ants choose their way."""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Graph, Ints, Stream, below, inline, kernel, shuffle, uniform, unsigned

# Two such factors multiply to a normal number, so no weight is 0 and none is denormal.
LEAST_FACTOR = 1e-150


class Colony(NamedTuple):
    candidates: Ints
    tau: Floats
    appeal: Floats
    """η^β, scaled to at most 1 in each row."""
    weights: Floats
    """τ^α · η^β, up to a factor for each row."""
    scale: Floats
    """The factor that brings the greatest τ of each row to 1."""
    points: Floats
    distances: Floats
    alpha: float
    q0: float
    xi: float
    start_level: float
    symmetric: bool


def new_colony(graph: Graph, tau: Floats, alpha: float, beta: float, q0: float = 0.0, xi: float = 0.0) -> Colony:
    relative = graph.visibility / graph.visibility.max(axis=1, keepdims=True)
    points = np.zeros((0 if graph.points is None else len(tau), 3))
    if graph.points is not None:
        points[:, : graph.points.shape[1]] = graph.points
    return Colony(
        candidates=graph.candidates,
        tau=tau,
        appeal=np.maximum(relative**beta, LEAST_FACTOR),
        weights=np.empty_like(tau),
        scale=np.empty(len(tau)),
        points=points,
        distances=np.empty((0, 0)) if graph.distances is None else graph.distances,
        alpha=float(alpha),
        q0=float(q0),
        xi=float(xi),
        start_level=0.0,
        symmetric=graph.symmetric,
    )


@kernel(allocates=False)
def weigh(colony: Colony) -> bool:
    """Work out the weights for all ants, and say whether τ is sound. Scaling by row keeps powers from overflowing."""
    sound = True
    for node in range(len(colony.tau)):
        highest = colony.start_level
        for slot in range(colony.tau.shape[1]):
            highest = max(highest, colony.tau[node, slot])
            sound &= (colony.tau[node, slot] >= 0) & (colony.tau[node, slot] < np.inf)
        colony.scale[node] = 1 / max(highest, LEAST_FACTOR)
        if colony.alpha == 1.0:  # the usual case, in a loop that compiles to vector code
            for slot in range(colony.tau.shape[1]):
                _reweigh(colony, node, slot, 1.0)
        else:
            for slot in range(colony.tau.shape[1]):
                _reweigh(colony, node, slot, colony.alpha)
    return sound


@inline
def _reweigh(colony: Colony, node: int, slot: int, alpha: float) -> None:
    trail = colony.tau[node, slot] * colony.scale[node]
    colony.weights[node, slot] = max(trail if alpha == 1.0 else trail**alpha, LEAST_FACTOR) * colony.appeal[node, slot]


@inline
def _choose(colony: Colony, node: int, free: Floats, running: Floats, stream: Stream) -> int:
    """The slot of a free candidate, drawn in proportion to its weight, or -1. `free` holds 1 or 0: no branches."""
    weights, candidates = colony.weights[unsigned(node)], colony.candidates[unsigned(node)]
    if colony.q0 > 0.0 and uniform(stream) < colony.q0:
        best, heaviest = -1, 0.0
        for slot in range(len(running)):
            weight = weights[slot] * free[unsigned(candidates[slot])]
            if weight > heaviest:
                best, heaviest = slot, weight
        return best
    total = 0.0
    for slot in range(len(running)):
        total += weights[slot] * free[unsigned(candidates[slot])]
        running[slot] = total
    if total == 0.0:
        return -1
    drawn = uniform(stream) * total
    passed = 0
    for slot in range(len(running)):
        passed += running[slot] <= drawn
    return passed


@inline
def _wear(colony: Colony, node: int, slot: int) -> None:
    """The local update of the Ant Colony System."""
    if slot >= 0:
        colony.tau[node, slot] += colony.xi * (colony.start_level - colony.tau[node, slot])
        _reweigh(colony, node, slot, colony.alpha)


@inline
def _slot_of(candidates: Ints, node: int, choice: int) -> int:
    for slot in range(candidates.shape[1]):
        if candidates[node, slot] == choice:
            return slot
    return -1


@inline
def _wear_arc(colony: Colony, node: int, following: int) -> None:
    _wear(colony, node, _slot_of(colony.candidates, node, following))
    if colony.symmetric:
        _wear(colony, following, _slot_of(colony.candidates, following, node))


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
