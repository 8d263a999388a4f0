"""Small moves on one solution: what annealing, tabu search and descent need to know of a problem."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, Protocol

from metaheur.common.arrays import Ints
from metaheur.jit.cache import METHODS
from metaheur.jit.kernels import INLINE_OPTIONS, Function, compile_copy
from metaheur.jit.numba_internals import add_tuple_method
from metaheur.jit.random_stream import Stream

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
    return _compiled(search, kind) if METHODS and issubclass(kind, tuple) else search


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
