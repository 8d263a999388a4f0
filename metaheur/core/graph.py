"""The construction graph: what ants need to know of a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from metaheur.common.arrays import Floats, Ints
from metaheur.common.errors import InputError

MAX_ARCS = 25_000_000

Walk = Literal["tour", "matching", "labels"]


@dataclass(frozen=True)
class Graph:
    """The graph on which ants build a problem's solutions. `Problem.graph` returns it.

    It has a node for each item of a solution, and an ant makes one choice at each node. The promising choices of a
    node are its candidates. Only those carry pheromone and visibility.
    """

    walk: Walk
    """What an ant chooses. In a "tour", the next node, until it has visited all. In a "matching", a choice for each
    node that no other node has. With "labels", a choice for each node that others may share."""
    choices: int
    """How many choices there are in all, candidates or not."""
    candidates: Ints
    """The candidates, as an int32 array with a row for each node."""
    visibility: Floats
    """η, how good each candidate looks before any search. It has the shape of `candidates`, and is not negative."""
    symmetric: bool = False
    """Whether the arc of a tour also counts in the other direction."""
    prior: Floats | None = None
    """A first pheromone level for each candidate, for the updates that want one."""
    points: Floats | None = None
    """The nodes' coordinates. On a tour, an ant that has no candidate left goes to the nearest free node."""
    distances: Floats | None = None
    """A matrix of distances for the same purpose. With neither, the ant goes to a random free node."""
    split: Callable[[Ints], Ints] | None = None
    """A function that cuts tours into groupings. The pheromone of a grouping lies on the pairs that share a group."""
    bounds: tuple[Ints, Ints] | None = None
    """Each node's least and greatest value, where choice c stands for the value low + c, up to high."""

    def __post_init__(self) -> None:
        # Compiled ants trust these arrays. With wrong ones they would choose nonsense, or read outside their memory.
        if self.candidates.ndim != 2 or self.candidates.dtype.kind not in "iu":
            raise ValueError("a graph's candidates must be rows of whole numbers")
        if self.candidates.min(initial=0) < 0 or self.candidates.max(initial=0) >= self.choices:
            raise ValueError("a graph's candidates must run from 0 to choices - 1")
        if self.visibility.shape != self.candidates.shape:
            raise ValueError("a graph needs a visibility for each candidate")
        if not (self.visibility.min(initial=0) >= 0 and self.visibility.max(initial=0) < np.inf):  # NaN fails too
            raise ValueError("a graph's visibility must be finite and not negative")


def candidate_count(wanted: int | None, nodes: int, choices: int) -> int:
    """Work out the length of a graph's candidate lists.

    Args:
        wanted: The length that the ants ask for, or None for all choices.
        nodes: The number of nodes.
        choices: The number of choices that each node has.

    Returns:
        The length that was asked for, but no more than `choices`.

    Raises:
        InputError: The graph would pass the limit of 25 million pheromone values.
    """
    count = choices
    if wanted is not None:
        count = min(wanted, choices)
    if nodes * count > MAX_ARCS:
        raise InputError(
            f"{nodes:,} nodes with {count:,} candidates each pass the limit of {MAX_ARCS:,} pheromone values. "
            "Set constructor.candidates, for example to 20"
        )
    return count


def blind_graph(walk: Walk, nodes: int, choices: int) -> Graph:
    """A graph without visibility. No choice looks better than another, so all are candidates."""
    count = candidate_count(None, nodes, choices)
    every_choice = np.arange(count, dtype=np.int32)
    candidates = np.tile(every_choice, (nodes, 1))
    return Graph(walk, choices, candidates, visibility=np.ones(candidates.shape))
