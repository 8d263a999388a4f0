"""Nearest neighbours among points. It has a file to itself because scipy is slow to import."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from metaheur.common.arrays import Ints


def nearest_points(points: NDArray[Any], count: int) -> Ints:
    """For each point, the `count` nearest others, nearest first."""
    found = KDTree(points).query(points, count + 1)[1].reshape(len(points), -1)
    is_self = found == np.arange(len(points))[:, None]
    is_self[~is_self.any(axis=1), -1] = True  # crowded out by points at the same place
    return found[~is_self].reshape(len(points), count).astype(np.int32)
