"""What an encoding says of its moves. The standard neighbourhood scores them, and learns which of them pay."""

from collections.abc import Sequence
from typing import Protocol

from metaheur.common.arrays import Solutions
from metaheur.core.neighbourhood import Move, teach_numba
from metaheur.jit.random_stream import Stream

NO_MOVE: Move = (-1, -1, 0)
"""What `Moves.propose` returns if it finds no move that would change the solution."""


class Moves(Protocol):
    """The kinds of small change that an encoding's solutions allow. `Encoding.moves` returns them.

    Written as a NamedTuple whose `propose` and `perform` are `@inline`, they are compiled into the searches. Any other
    class with these methods works too, at the speed of Python.
    """

    def kinds(self) -> Sequence[str]:
        """Return a name for each kind of move. Kinds that differ only in how far they reach may share a name."""

    def propose(self, kind: int, item: int, other: int, solution: Solutions, stream: Stream) -> Move:
        """Return a random move that changes the solution at the index `item`, or `NO_MOVE`.

        Args:
            kind: An index into `kinds()`.
            item: An index into the solution.
            other: A second index, which a move of two items may use. It may equal `item`.
            solution: The current solution, which must stay as it is.
            stream: The source of all randomness.
        """

    def perform(self, kind: int, move: Move, solution: Solutions) -> None:
        """Make a move that `propose` returned, in place."""


teach_numba(Moves, ["propose", "perform"])
