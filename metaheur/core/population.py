"""The memory of searches that keep whole solutions."""

from dataclasses import dataclass, field

from metaheur.core.batch import Batch


@dataclass
class Population:
    members: Batch
    size: int
    """How many members it should have. It may start with fewer."""
    parents: list[int] = field(default_factory=list)
    """For each solution that was built last, the member that it may replace, or -1 for a newcomer."""


class Incumbent(Population):
    """A population of one."""

    def __init__(self, solution: Batch) -> None:
        super().__init__(solution[[0]], size=1, parents=[0])
