"""Observers of how far the pheromone has narrowed the ants' choices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaheur import Gauge, Graph, Pheromone, Run, param


class Entropy(Gauge):
    """Logs `entropy`: how evenly the pheromone is spread over a node's candidates, on average over the nodes.

    It is Shannon's entropy as a share of its greatest value: 1 where all have the same, and 0 where one has it all.
    """

    applies_to = "algorithms with pheromone"

    def measure(self, run: Run[Any, Any]) -> dict[str, float] | None:
        if not isinstance(run.memory, Pheromone):
            return None
        is_open = open_choices(run.memory.graph)
        has_choice = is_open.sum(axis=1) > 1
        if not has_choice.any():
            return {"entropy": 0.0}

        is_open = is_open[has_choice]
        tau = np.maximum(run.memory.tau[has_choice], np.finfo(float).tiny) * is_open
        shares = tau / tau.sum(axis=1, keepdims=True)
        logarithms = np.log(np.where(shares > 0, shares, 1.0))
        entropies = -(shares * logarithms).sum(axis=1)
        return {"entropy": np.mean(entropies / np.log(is_open.sum(axis=1)))}


class BranchingFactor(Gauge):
    """Logs `branching_factor`: the mean number of a node's candidates with τ ≥ τ_min + λ·(τ_max − τ_min).

    τ_min and τ_max are the node's own. A colony that has settled on one symmetric tour gives 2, and on one solution of
    another kind 1.
    """

    applies_to = "algorithms with pheromone"

    cutoff: float = param(
        0.05, "λ: a candidate counts if its pheromone is this share of the way from the least to the most.", ge=0, le=1
    )

    def measure(self, run: Run[Any, Any]) -> dict[str, float] | None:
        if not isinstance(run.memory, Pheromone):
            return None
        tau = run.memory.tau
        is_open = open_choices(run.memory.graph)
        least = tau.min(axis=1, keepdims=True, where=is_open, initial=tau.max(initial=0))
        most = tau.max(axis=1, keepdims=True, where=is_open, initial=0)
        is_branch = is_open & (tau - least >= self.cutoff * (most - least))
        return {"branching_factor": is_branch.sum(axis=1).mean()}


def open_choices(graph: Graph) -> NDArray[np.bool_]:
    """Which candidates an ant can ever take. A list may also hold the node itself, or values past its bounds."""
    candidates = graph.candidates
    if graph.bounds:
        low, high = graph.bounds
        return np.asarray(candidates <= (high - low)[:, None])
    if graph.walk == "tour":
        return np.asarray(candidates != np.arange(len(candidates))[:, None])
    return np.ones(candidates.shape, bool)
