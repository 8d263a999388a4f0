"""Scored solutions, and the one order that ranks them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaheur.common.arrays import Floats, Solutions


@dataclass(slots=True)
class Batch:
    """Solutions with their scores, as an update receives them.

    Less violation ranks first, then less cost, then the earlier row. Index a batch with a slice or a list of rows to
    get a smaller one, and join two with `+`.
    """

    solutions: Solutions
    """The solutions, one a row."""
    cost: Floats
    """Each one's objective, negated where the problem maximises: lower is always better."""
    violation: Floats
    """How far each breaks the constraints: 0 if it is feasible. If it is forbidden, this and its cost are infinite."""

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, rows: slice | list[int] | NDArray[Any]) -> "Batch":
        return Batch(self.solutions[rows], self.cost[rows], self.violation[rows])

    def __add__(self, other: "Batch") -> "Batch":
        return Batch(
            np.concatenate([self.solutions, other.solutions]),
            np.concatenate([self.cost, other.cost]),
            np.concatenate([self.violation, other.violation]),
        )

    def ranking(self) -> NDArray[np.intp]:
        """The numbers of the rows, best first."""
        return np.lexsort((self.cost, self.violation))

    def best(self, count: int = 1) -> "Batch":
        """A copy of the best `count` rows, best first."""
        return self[self.ranking()[:count]]

    def key(self, row: int = 0) -> tuple[float, float]:
        """A row's (violation, cost). Of two such pairs, the smaller belongs to the better solution."""
        return self.violation.item(row), self.cost.item(row)
