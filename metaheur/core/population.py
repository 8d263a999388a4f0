"""The memory of searches that keep whole solutions."""

from dataclasses import dataclass, field

from metaheur.core.batch import Batch


@dataclass
class Population:
    """The scored solutions that a genetic algorithm keeps. Its constructor reads them, and its update replaces them."""

    members: Batch
    """The present members, with their scores."""
    size: int
    """How many members it should have. It may start with fewer."""
    parents: list[int] = field(default_factory=list)
    """For each solution that was built last, the member that it may replace, or -1 for a newcomer."""


class Incumbent(Population):
    """The one solution that an iterated search goes on from: a population of one.

    Args:
        solution: A batch, whose first row becomes the incumbent.
    """

    def __init__(self, solution: Batch) -> None:
        super().__init__(solution[[0]], size=1, parents=[0])
