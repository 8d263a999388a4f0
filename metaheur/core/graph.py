"""The construction graph: what ants need to know of a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from metaheur.common.arrays import Floats, Ints
from metaheur.common.errors import InputError

MAX_ARCS = 25_000_000


@dataclass(frozen=True)
class Graph:
    """For each node, the choices that carry pheromone."""

    walk: Literal["tour", "matching", "labels"]
    """A tour visits every node. A matching gives each node a choice of its own. Labels may be shared."""
    choices: int
    """How many choices there are in all, candidates or not."""
    candidates: Ints
    visibility: Floats
    """η for each candidate, positive."""
    symmetric: bool = False
    """Whether the arc of a tour also counts in the other direction."""
    prior: Floats | None = None
    """A first pheromone level for each candidate, for the updates that want one."""
    points: Floats | None = None
    """Coordinates. An ant that has no candidate left goes to the nearest free node."""
    distances: Floats | None = None
    """A matrix for the same purpose. With neither, the ant goes to a random free node."""
    split: Callable[[Ints], Ints] | None = None
    """Turns tours into groupings. The pheromone of a grouping then lies on the pairs that share a group."""


def candidate_count(wanted: int | None, nodes: int, choices: int) -> int:
    """The length of a candidate list, where None asks for all `choices`."""
    count = choices if wanted is None else min(wanted, choices)
    if nodes * count > MAX_ARCS:
        raise InputError(
            f"{nodes:,} nodes with {count:,} candidates each pass the limit of {MAX_ARCS:,} pheromone values. "
            "Set constructor.candidates, for example to 20"
        )
    return count


def blind_graph(walk: Literal["tour", "matching", "labels"], nodes: int, choices: int) -> Graph:
    """A graph without visibility. No choice ranks above another, so all are candidates."""
    candidate_count(None, nodes, choices)
    candidates = np.tile(np.arange(choices, dtype=np.int32), (nodes, 1))
    return Graph(walk, choices, candidates, np.ones(candidates.shape))
