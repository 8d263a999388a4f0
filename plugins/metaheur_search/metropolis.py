"""The Metropolis rule."""

import math

from metaheur import Floats, Ints, Neighbourhood, Stream, uniform
from metaheur_search.walker import _MOVES_BETWEEN_ADAPTATIONS, remember

_HOPELESS = 20.0  # temperatures above which a worsening is as good as never accepted


def metropolis(
    moves: Neighbourhood, best: Ints, record: Floats, stream: Stream, count: int, temperature: float, cooling: float
) -> int:
    """Accept a worsening d with probability exp(-d / temperature). The temperature falls by `cooling` a move."""
    for step in range(count):
        move = moves.draw(stream)
        delta = moves.delta(move)
        wanted = delta <= 0 or (delta < _HOPELESS * temperature and uniform(stream) < math.exp(-delta / temperature))
        if wanted and moves.allows(move):
            moves.apply(move)
            remember(moves, best, record)
        temperature *= cooling
        if (step + 1) % _MOVES_BETWEEN_ADAPTATIONS == 0:
            moves.adapt()
    remember(moves, best, record)
    return count
