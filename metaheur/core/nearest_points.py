"""Nearest neighbours among points. It has a file to itself because scipy is slow to import."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from metaheur.common.arrays import Ints


def nearest_points(points: NDArray[Any], count: int) -> Ints:
    """Find each point's nearest neighbours, as for the candidate lists of a `Graph`.

    Args:
        points: Coordinates, one point a row.
        count: How many neighbours to find for each. It must be less than the number of points.

    Returns:
        A row for each point, with the indices of its nearest others, nearest first.

    Example:
        >>> metaheur.nearest_points([[0, 0], [1, 0], [5, 0]], 1).tolist()
        [[1], [0], [1]]
    """
    size = len(points)
    tree = KDTree(points)
    _, in_tree_order = tree.query(tree.data[tree.indices], count + 1)  # this order suits the processor's cache
    nearest = np.empty((size, count + 1), np.int64)
    nearest[tree.indices] = in_tree_order.reshape(size, -1)

    # Each row loses the point itself. Where others at the same position have crowded it out, it loses the farthest.
    is_dropped = nearest == np.arange(size)[:, None]
    lacks_itself = ~is_dropped.any(axis=1)
    is_dropped[lacks_itself, -1] = True
    return nearest[~is_dropped].reshape(size, count).astype(np.int32)
