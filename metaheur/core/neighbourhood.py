"""Small moves on one solution: what annealing, tabu search and descent need to know of a problem."""

from __future__ import annotations

from collections.abc import Callable, Iterable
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

    Where most moves leave the cost as it is, as with a maximum, `delta` may follow a smoother measure. The class then
    has a true attribute `is_guided`, so that `metaheur check` does not expect the change in cost.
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
    if isinstance(neighbourhood, SelfSpecialising):
        return neighbourhood.specialise(search)
    if METHODS and isinstance(neighbourhood, tuple):
        return _compiled(search, _classes_in(neighbourhood))
    return search


class SelfSpecialising:
    """A neighbourhood in Python that has a compiled core, and so compiles its searches itself."""

    def specialise(self, search: Function) -> Function:
        """Return the search, made as fast as it can be for this neighbourhood."""
        raise NotImplementedError


def _classes_in(neighbourhood: tuple[Any, ...]) -> tuple[type, ...]:
    nested = [type(field) for field in neighbourhood if isinstance(field, tuple)]
    return type(neighbourhood), *nested


@cache
def _compiled(search: Callable[..., Any], classes: tuple[type, ...]) -> Any:
    """One kernel for each class, since Numba cannot tell two classes with the same name and fields apart."""
    return compile_copy(search, allocates=False)


def teach_numba(protocol: type, methods: Iterable[str]) -> None:
    """Let kernels call a protocol's methods on named tuples. By itself, Numba knows only their fields."""
    for name in methods:
        _teach_method(getattr(protocol, name))


def _teach_method(method: Callable[..., Any]) -> None:
    name = method.__name__

    @wraps(method)  # for its signature
    def find(self: Any, *arguments: Any) -> Any:
        return getattr(self.instance_class, name)

    if add_tuple_method(name, find, INLINE_OPTIONS):
        METHODS[name] = find


teach_numba(Neighbourhood, [name for name in vars(Neighbourhood) if not name.startswith("_")])
