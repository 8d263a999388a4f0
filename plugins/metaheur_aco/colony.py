"""The rules that an ant follows at each step."""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Graph, Ints, Stream, inline, kernel, uniform, unsigned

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
