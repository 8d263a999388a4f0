"""The types of the arrays that problems and parts exchange, and two casts for kernels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
"""The type of a NumPy array of whole numbers. Permutations and groupings are int32."""
Floats = NDArray[np.float64]
"""The type of a NumPy array of float64, such as costs or distances."""
Solutions = NDArray[Any]
"""The type of a solution of any encoding, or of several as rows. Its items are whole or real numbers."""

wide: Any = np.int64
"""A cast to int64, for use in a kernel: `wide(solution[i])`.

An item of an int32 array has another type than a kernel's other whole numbers. Cast it where Numba needs the two to
agree, as in a tuple.
"""
unsigned: Any = np.uint32
"""A cast to uint32, for an index in a kernel's inner loop: `distances[unsigned(city)]`.

Numba tests each signed index for being negative, and the cast saves that test. The index must not be negative.
"""


def record_type(**fields: str) -> np.dtype[Any]:
    """The type of an array whose items have named fields, which kernels and Python alike read as attributes."""
    return np.dtype((np.record, list(fields.items())), align=True)
