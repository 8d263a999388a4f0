"""The records that the compiled walk shares with Python, and the form in which it hands out moves."""

from metaheur.common.arrays import record_type
from metaheur.core.neighbourhood import Move
from metaheur.jit.kernels import inline

# The rows of `Walk.scores`.
CURRENT, LOADED, LAST_TRIED, LAST_WANTED, BEST_OF_RUN, EXPECTED = range(6)
SCORE = record_type(violation="f8", cost="f8", first="i8", second="i8", packed="i8")
"""A solution's score and, for a neighbour, the move that leads to it."""

KIND = record_type(index="i8", delta="i8", delta_data="i8")
"""A kind's index among those of the encoding, and the addresses of its delta function, if it has one."""

STATE = record_type(
    cost="i8",
    cost_data="i8",
    violation="i8",
    violation_data="i8",
    check_in="i8",
    sign="f8",
    calls="i8",
    moves="i8",
    calls_granted="i8",
    granted_at_tick="i8",
    is_spent="?",
    has_new_best="?",
    has_loaded="?",
    deltas_applied="i8",
    deltas_verified="i8",
    largest_cost="f8",
    rounding="f8",
)
"""The addresses of the functions, and what changes during a search. Python takes the counts when it is called."""

MOST_KINDS = 63
_KIND_BITS = 6
"""The third number of a search's move holds the kind in its lowest bits, and the encoding's own number above."""
NOTHING: Move = (0, 0, MOST_KINDS)
"""A move that changes nothing, and so is never worth scoring."""


@inline
def packed(number: int, kind: int) -> int:
    """The third number of a search's move."""
    return (number << _KIND_BITS) + kind


@inline
def kind_of(move: Move) -> int:
    """A move's row in `Walk.kinds`."""
    return move[2] & MOST_KINDS


@inline
def unpacked(move: Move) -> Move:
    """A move as its encoding proposed it."""
    return move[0], move[1], move[2] >> _KIND_BITS
