"""Small moves on one solution: what annealing, tabu search and descent need to know of a problem."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, wraps
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numba import types
from numba.extending import overload_method

from metaheur.core.arrays import Ints
from metaheur.core.kernels import INLINE_OPTIONS, Function, compile_copy, source_digest
from metaheur.core.stream import Stream, below, uniform

if TYPE_CHECKING:
    from metaheur.core.problem import Problem

Move = tuple[int, int, int]
"""The two items that a move touches (the same twice, if it touches one), and a number of the problem's own."""


class Neighbourhood(Protocol):
    """Write it as a NamedTuple of arrays with `@inline` methods, and searches are compiled for it. Any other class
    with these methods works too, at the speed of Python."""

    def load(self, solution: Ints) -> None:
        """Stand on this solution."""

    def store(self, solution: Ints) -> None:
        """Write the present solution."""

    def standing(self) -> tuple[float, float]:
        """The present violation and cost, where lower is better."""

    def draw(self, stream: Stream) -> Move:
        """A random move."""

    def delta(self, move: Move) -> float:
        """The change in cost plus penalties, or infinity for a move that cannot be made."""

    def allows(self, move: Move) -> bool:
        """A test that is too slow for every move. It is asked only of one that the search wants."""

    def apply(self, move: Move) -> None:
        """Make an allowed move."""

    def adapt(self) -> None:
        """Adjust the penalties. Called about once for every 100 moves scored."""


def specialise(search: Function, neighbourhood: Neighbourhood) -> Function:
    """`search`, compiled and cached for this kind of neighbourhood, or as it is for one in plain Python."""
    kind: type = type(neighbourhood)
    return _compiled(search, kind) if issubclass(kind, tuple) else search


@cache
def _compiled(search: Callable[..., Any], kind: Any) -> Any:
    return compile_copy(search, f"{kind.__name__}_{source_digest(kind.delta)}", allocates=False)


def _teach_numba(name: str) -> None:
    """Numba knows a named tuple's fields but not its methods."""

    @overload_method(types.BaseNamedTuple, name, strict=False, jit_options=INLINE_OPTIONS)
    @wraps(getattr(Neighbourhood, name))  # for its signature
    def find(self: Any, *arguments: Any) -> Any:
        return getattr(self.instance_class, name)


for _name in vars(Neighbourhood):
    if not _name.startswith("_"):
        _teach_numba(_name)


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
