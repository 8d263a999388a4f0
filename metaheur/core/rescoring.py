"""The neighbourhood of a problem that has none of its own."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from metaheur.core.arrays import Ints
from metaheur.core.neighbourhood import Move
from metaheur.core.stream import Stream, below, uniform

if TYPE_CHECKING:
    from metaheur.core.problem import Problem


class RescoringNeighbourhood:
    """For any problem: swaps, and also reversals in a permutation or changes of label in a grouping."""

    _SWAP, _REVERSE = -1, -2

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.penalty = 1.0
        self.tried: dict[Move, tuple[float, float]] = {}

    def load(self, solution: Ints) -> None:
        self._stand_on(solution.copy(), self._score(solution))
        self.penalty = max(self.penalty, 0.01 * abs(self.present[1]))

    def store(self, solution: Ints) -> None:
        solution[:] = self.solution

    def standing(self) -> tuple[float, float]:
        return self.present

    def draw(self, stream: Stream) -> Move:
        item, other = below(stream, self.problem.size), below(stream, self.problem.size)
        if uniform(stream) < 0.5:
            return item, other, self._SWAP
        return (item, item, below(stream, self.problem.groups)) if self.problem.groups else (item, other, self._REVERSE)

    def delta(self, move: Move) -> float:
        moved = self._after(move)
        if np.array_equal(moved, self.solution):
            return np.inf
        violation, cost = self.tried[move] = self.tried.get(move) or self._score(moved)
        return cost - self.present[1] + self.penalty * (violation - self.present[0])

    def allows(self, move: Move) -> bool:
        return True

    def apply(self, move: Move) -> None:
        moved = self._after(move)
        self._stand_on(moved, self.tried.get(move) or self._score(moved))

    def adapt(self) -> None:
        self.penalty = min(1e100, max(1e-100, self.penalty * (1.5 if self.present[0] else 0.8)))

    def _stand_on(self, solution: Ints, standing: tuple[float, float]) -> None:
        self.solution, self.present = solution, standing
        self.tried.clear()

    def _after(self, move: Move) -> Ints:
        (first, last), kind, moved = sorted(move[:2]), move[2], self.solution.copy()
        if kind == self._SWAP:
            moved[first], moved[last] = moved[last], moved[first]
        elif kind == self._REVERSE:
            moved[first : last + 1] = moved[first : last + 1][::-1]
        else:
            moved[first] = kind
        return moved

    def _score(self, solution: Ints) -> tuple[float, float]:
        (objective,), (violation,) = self.problem.score(solution[None])
        return float(violation), float(-objective if self.problem.maximize else objective)
