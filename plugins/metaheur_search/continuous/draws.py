"""Random numbers from the distributions that the kernels of this folder need."""

import math

from metaheur import Stream, inline, uniform


@inline
def normal(stream: Stream) -> float:
    """A draw from the standard normal distribution, by Marsaglia's polar method."""
    while True:
        x = 2 * uniform(stream) - 1
        y = 2 * uniform(stream) - 1
        square = x * x + y * y
        if 0 < square < 1:
            return x * math.sqrt(-2 * math.log(square) / square)


@inline
def cauchy(stream: Stream) -> float:
    """A draw from the standard Cauchy distribution: the slope of a random point of the unit disc."""
    while True:
        x = uniform(stream)
        y = 2 * uniform(stream) - 1
        if x > 0 and x * x + y * y < 1:
            return y / x
