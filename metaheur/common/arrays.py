"""Names for the array types that cross the roles."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
"""Solutions, and all that kernels take, are int32."""
Floats = NDArray[np.float64]

wide: Any = np.int64
"""In a kernel, gives an item of an int32 array the type of other whole numbers, as a tuple needs."""
unsigned: Any = np.uint32
"""In a kernel, spares an index the test for being negative."""
