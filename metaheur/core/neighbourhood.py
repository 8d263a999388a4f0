"""Small moves on one solution: what annealing, tabu search and descent need to know of a problem."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, Protocol

from metaheur.common.arrays import Solutions
from metaheur.jit.cache import METHODS
from metaheur.jit.kernels import INLINE_OPTIONS, Function, compile_copy
from metaheur.jit.numba_internals import add_tuple_method
from metaheur.jit.random_stream import Stream

Move = tuple[int, int, int]
"""A small change to a solution, as three whole numbers.

The first two are the items that it touches (the same one twice, if it touches only one), which tabu search then
holds still. The third means whatever the neighbourhood likes, such as the kind of move or a new label.
"""


class Neighbourhood(Protocol):
    """The small moves that can be made on a solution, for annealing, tabu search and local search.

    It holds a current solution, and scores a move by its delta, without scoring the whole solution again.
    `Problem.neighbourhood` returns one. Written as a NamedTuple of arrays with `@inline` methods, it has the searches
    compiled for it. Any other class with these methods works too, at the speed of Python.
    """

    def load(self, solution: Solutions) -> None:
        """Make a copy of this solution the current one."""

    def store(self, solution: Solutions) -> None:
        """Copy the current solution into this array."""

    def standing(self) -> tuple[float, float]:
        """Return the current solution's (violation, cost). Lower is better, so negate an objective to maximise."""

    def draw(self, stream: Stream) -> Move:
        """Return a random move, with all randomness taken from `stream`."""

    def delta(self, move: Move) -> float:
        """Return what the move would add to the cost and to any penalties, or infinity if it cannot be made."""

    def allows(self, move: Move) -> bool:
        """Say whether the move may be made. It is asked only of moves that the search wants, so it may be slow."""

    def apply(self, move: Move) -> None:
        """Make a move that is allowed."""

    def adapt(self) -> None:
        """Adjust the penalties, if there are any. It is called about once for every 100 moves scored."""


def specialise(search: Function, neighbourhood: Neighbourhood) -> Function:
    """Compile a search for one class of neighbourhood, so that it is written once and is fast on every problem.

    Args:
        search: A plain function that takes the neighbourhood as an argument, and makes no arrays.
        neighbourhood: A neighbourhood of the class that the search will be given.

    Returns:
        The search, compiled and cached if the neighbourhood is a NamedTuple, and otherwise as it is.
    """
    kind: type = type(neighbourhood)
    if METHODS and issubclass(kind, tuple):
        return _compiled(search, kind)
    return search


@cache
def _compiled(search: Callable[..., Any], kind: type) -> Any:
    """One kernel for each class, since Numba cannot tell two classes with the same name and fields apart."""
    return compile_copy(search, allocates=False)


def _teach_numba(name: str) -> None:
    """Numba knows a named tuple's fields but not its methods."""

    @wraps(getattr(Neighbourhood, name))  # for its signature
    def find(self: Any, *arguments: Any) -> Any:
        return getattr(self.instance_class, name)

    if add_tuple_method(name, find, INLINE_OPTIONS):
        METHODS[name] = find


for _name in vars(Neighbourhood):
    if not _name.startswith("_"):
        _teach_numba(_name)
