"""Names for the array types that cross the roles."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
"""Solutions, and all that kernels take, are int32."""
Floats = NDArray[np.float64]
