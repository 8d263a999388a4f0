"""The rules that an ant follows at each step: the transition rule and the local pheromone update.

Only candidates carry pheromone. A slot is a position in a node's candidate list, so `tau[node, slot]` is the pheromone
on the choice `candidates[node, slot]`.
"""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Graph, Ints, Stream, inline, kernel, uniform, unsigned

LEAST_FACTOR = 1e-150
"""The floor of τ^α and of η^β. Two such factors multiply to a normal number, so no weight is 0 or denormal."""

NO_SLOT = -1
"""Stands for a slot where no candidate is free, or where a choice is not a candidate."""


class Colony(NamedTuple):
    """The arrays and parameters that the ants need, in a form that kernels can read."""

    candidates: Ints
    """The candidate list of each node."""
    tau: Floats
    """The pheromone τ. It is the very array that the update writes, not a copy."""
    heuristic_weights: Floats
    """η^β, scaled to at most 1 in each row."""
    weights: Floats
    """τ^α · η^β, up to a factor for each row. `weigh` fills it."""
    tau_scale: Floats
    """For each row, the factor that brings its greatest τ to at most 1."""
    points: Floats
    """The nodes' coordinates in three dimensions. It is empty if the graph has none."""
    distances: Floats
    """The distances between the nodes. It is empty if the graph has none."""
    alpha: float
    """α, the exponent of the pheromone."""
    q0: float
    """The probability that an ant takes the choice of greatest weight."""
    xi: float
    """ξ, the rate of the local update."""
    start_level: float
    """τ0, towards which the local update moves the pheromone."""
    symmetric: bool
    """Whether an arc also counts in the other direction."""


def new_colony(graph: Graph, tau: Floats, alpha: float, beta: float, q0: float = 0.0, xi: float = 0.0) -> Colony:
    """Make the colony for a graph and its pheromone. Call `weigh` before its ants walk."""
    greatest_visibility = graph.visibility.max(axis=1, keepdims=True)
    relative_visibility = graph.visibility / np.where(greatest_visibility > 0, greatest_visibility, 1.0)

    # A kernel's fields each have one type, so an empty array stands for a missing one.
    points = np.zeros((0, 3))
    if graph.points is not None:
        dimensions = graph.points.shape[1]
        points = np.zeros((len(tau), 3))
        points[:, :dimensions] = graph.points
    distances = graph.distances
    if distances is None:
        distances = np.empty((0, 0))

    return Colony(
        candidates=graph.candidates,
        tau=tau,
        heuristic_weights=np.maximum(relative_visibility**beta, LEAST_FACTOR),
        weights=np.empty_like(tau),
        tau_scale=np.empty(len(tau)),
        points=points,
        distances=distances,
        alpha=float(alpha),
        q0=float(q0),
        xi=float(xi),
        start_level=0.0,
        symmetric=graph.symmetric,
    )


@kernel(allocates=False)
def weigh(colony: Colony) -> bool:
    """Work out the weight τ^α · η^β of every candidate, and say whether all τ are finite and at least 0.

    Each row of τ is first scaled to at most 1. That changes no probability, and keeps the power from overflowing.
    """
    is_valid = True
    for node in range(len(colony.tau)):
        is_valid &= weigh_node(colony, node)
    return is_valid


@inline
def weigh_node(colony: Colony, node: int) -> bool:
    """Do as `weigh` does, for one node."""
    slots = colony.tau.shape[1]
    is_valid = True
    highest = colony.start_level
    for slot in range(slots):
        tau = colony.tau[node, slot]
        highest = max(highest, tau)
        is_valid &= (tau >= 0) & (tau < np.inf)  # unlike `and`, `&` needs no branch
    colony.tau_scale[node] = 1 / max(highest, LEAST_FACTOR)

    if colony.alpha == 1.0:  # the usual case gets a loop of its own, which compiles to vector code
        for slot in range(slots):
            _set_weight(colony, node, slot, 1.0)
    else:
        for slot in range(slots):
            _set_weight(colony, node, slot, colony.alpha)
    return is_valid


@inline
def _set_weight(colony: Colony, node: int, slot: int, alpha: float) -> None:
    """weight ← τ^α · η^β"""
    pheromone_weight = colony.tau[node, slot] * colony.tau_scale[node]
    if alpha != 1.0:
        pheromone_weight = pheromone_weight**alpha
    pheromone_weight = max(pheromone_weight, LEAST_FACTOR)
    colony.weights[node, slot] = pheromone_weight * colony.heuristic_weights[node, slot]


@inline
def choose_slot(colony: Colony, node: int, is_free: Floats, cumulative: Floats, stream: Stream) -> int:
    """Apply the transition rule, and return the slot of the chosen candidate, or `NO_SLOT` if none is free.

    With probability q0, the ant takes the free candidate of greatest weight. Otherwise it draws one with a probability
    in proportion to its weight.

    Args:
        colony: The colony, with its weights worked out.
        node: The node at which the ant chooses.
        is_free: For each choice, 1.0 if the ant may still take it and 0.0 if not. Multiplying a weight by this is
            faster than a branch, which the processor would often mispredict.
        cumulative: Scratch space, with an entry for each slot.
        stream: The random state.
    """
    weights = colony.weights[unsigned(node)]
    candidates = colony.candidates[unsigned(node)]
    if colony.q0 > 0.0 and uniform(stream) < colony.q0:
        return _greatest_weight(weights, candidates, is_free)
    return _roulette_wheel(weights, candidates, is_free, cumulative, stream)


@inline
def _greatest_weight(weights: Floats, candidates: Ints, is_free: Floats) -> int:
    best_slot = NO_SLOT
    best_weight = 0.0
    for slot in range(len(weights)):
        weight = weights[slot] * is_free[unsigned(candidates[slot])]
        if weight > best_weight:
            best_slot = slot
            best_weight = weight
    return best_slot


@inline
def _roulette_wheel(weights: Floats, candidates: Ints, is_free: Floats, cumulative: Floats, stream: Stream) -> int:
    total = 0.0
    for slot in range(len(cumulative)):
        total += weights[slot] * is_free[unsigned(candidates[slot])]
        cumulative[slot] = total
    if total == 0.0:
        return NO_SLOT

    # The chosen slot is the first whose cumulative weight is above the drawn number. Counting the slots before it
    # needs no branch, and so is faster than stopping there.
    drawn = uniform(stream) * total
    slots_before = 0
    for slot in range(len(cumulative)):
        slots_before += cumulative[slot] <= drawn
    return slots_before


@inline
def local_update(colony: Colony, node: int, slot: int) -> None:
    """Apply the local update of the Ant Colony System to one choice: τ ← (1 − ξ)·τ + ξ·τ0."""
    if slot >= 0:
        tau = colony.tau[node, slot]
        colony.tau[node, slot] = tau + colony.xi * (colony.start_level - tau)
        _set_weight(colony, node, slot, colony.alpha)


@inline
def local_update_of_arc(colony: Colony, node: int, next_node: int) -> None:
    """Apply the local update to an arc of a tour, in both directions if the graph is symmetric."""
    local_update(colony, node, _slot_of(colony.candidates, node, next_node))
    if colony.symmetric:
        local_update(colony, next_node, _slot_of(colony.candidates, next_node, node))


@inline
def _slot_of(candidates: Ints, node: int, choice: int) -> int:
    for slot in range(candidates.shape[1]):
        if candidates[node, slot] == choice:
            return slot
    return NO_SLOT
