"""Random numbers for kernels. Passing a NumPy Generator to Numba costs more than a small kernel's whole work."""

import numpy as np
from numpy.typing import NDArray

from metaheur.common.arrays import Ints
from metaheur.jit.kernels import kernel

Stream = NDArray[np.uint64]
"""The random state of compiled code: an array of one 64-bit number, which each draw changes in place.

Each run has its own as `run.stream`, made from its seed. Pass that to a kernel, and draw from it with `uniform`,
`below` and `shuffle`.
"""

# The constants of the generator SplitMix64.
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)

_FLOAT_BITS = 53
_SPARE_BITS = np.uint64(64 - _FLOAT_BITS)
_FLOAT_STEP = 2.0**-_FLOAT_BITS


def new_stream(rng: np.random.Generator) -> Stream:
    """A stream whose first state is drawn from a NumPy generator."""
    return rng.integers(2**64, size=1, dtype=np.uint64)


@kernel(allocates=False)
def uniform(stream: Stream) -> float:
    """Draw a random number in [0, 1), in a kernel or in Python. The generator is SplitMix64.

    Args:
        stream: The random state, usually `run.stream`. The draw advances it.

    Returns:
        A number that is at least 0 and less than 1.

    Example:
        >>> import numpy as np
        >>> stream = np.array([1], dtype=np.uint64)
        >>> 0 <= uniform(stream) < 1
        True
    """
    bits = stream[0] + _INCREMENT
    stream[0] = bits

    bits ^= bits >> np.uint64(30)
    bits *= _FIRST_MULTIPLIER
    bits ^= bits >> np.uint64(27)
    bits *= _SECOND_MULTIPLIER
    bits ^= bits >> np.uint64(31)

    leading_bits = np.int64(bits >> _SPARE_BITS)  # a signed integer converts to a float faster
    return float(leading_bits) * _FLOAT_STEP


@kernel(allocates=False)
def below(stream: Stream, count: int) -> int:
    """Draw a random whole number in [0, count), in a kernel or in Python.

    Args:
        stream: The random state, usually `run.stream`. The draw advances it.
        count: How many numbers there are to choose from. It should be at least 1.

    Returns:
        One of the numbers from 0 to `count - 1`, each as likely as the others.

    Example:
        >>> import numpy as np
        >>> stream = np.array([1], dtype=np.uint64)
        >>> below(stream, 6) in range(6)
        True
    """
    return int(uniform(stream) * count)


@kernel(allocates=False)
def shuffle(stream: Stream, items: Ints) -> None:
    """Put an array into a random order in place, in a kernel or in Python. The method is Fisher and Yates's.

    Args:
        stream: The random state, usually `run.stream`. The draws advance it.
        items: The array, which has one dimension.

    Example:
        >>> import numpy as np
        >>> order = np.arange(4)
        >>> shuffle(np.array([1], dtype=np.uint64), order)
        >>> sorted(order.tolist())
        [0, 1, 2, 3]
    """
    for last in range(len(items) - 1, 0, -1):
        other = below(stream, last + 1)
        items[last], items[other] = items[other], items[last]
