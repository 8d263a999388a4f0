"""The Metropolis rule, which both annealing and local search follow."""

import math

from metaheur import Floats, Neighbourhood, Solutions, Stream, inline, uniform
from metaheur_search.walker import MOVES_BETWEEN_ADAPTATIONS, keep_if_best

NO_COOLING = 1.0
"""The cooling factor that holds the temperature constant."""

LARGEST_EXPONENT = 20.0
"""Beyond this Δ / T, the probability exp(−Δ / T) is so small that a move is rejected without a random draw."""


def metropolis(
    moves: Neighbourhood,
    best: Solutions,
    best_score: Floats,
    stream: Stream,
    count: int,
    temperature: float,
    cooling: float,
) -> int:
    """Draw `count` random moves, and make those that the Metropolis rule accepts. This is a search for a `Walker`.

    After each draw, the temperature is multiplied by `cooling`.
    """
    for step in range(1, count + 1):
        move = moves.draw(stream)
        delta = moves.delta(move)
        if _accepts(delta, temperature, stream) and moves.allows(move):
            moves.apply(move)
            keep_if_best(moves, best, best_score)

        temperature *= cooling
        if step % MOVES_BETWEEN_ADAPTATIONS == 0:
            moves.adapt()

    keep_if_best(moves, best, best_score)  # after `take_best`, there must be a best even if no move was made
    return count


@inline
def _accepts(delta: float, temperature: float, stream: Stream) -> bool:
    """Accept every move that is no worse, and one that is worse by Δ with probability exp(−Δ / T)."""
    if delta <= 0:
        return True
    if delta < LARGEST_EXPONENT * temperature:
        return uniform(stream) < math.exp(-delta / temperature)
    return False
