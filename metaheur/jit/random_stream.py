"""Random numbers for kernels. Passing a NumPy Generator to Numba costs more than a small kernel's whole work."""

import numpy as np
from numpy.typing import NDArray

from metaheur.common.arrays import Ints
from metaheur.jit.kernels import kernel

Stream = NDArray[np.uint64]


def new_stream(rng: np.random.Generator) -> Stream:
    return rng.integers(2**64, size=1, dtype=np.uint64)


@kernel(allocates=False)
def uniform(stream: Stream) -> float:
    """A number in [0, 1), by SplitMix64."""
    bits = stream[0] + np.uint64(0x9E3779B97F4A7C15)
    stream[0] = bits
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@kernel(allocates=False)
def below(stream: Stream, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(stream) * count)


@kernel(allocates=False)
def shuffle(stream: Stream, items: Ints) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(stream, last + 1)
        items[last], items[other] = items[other], items[last]
