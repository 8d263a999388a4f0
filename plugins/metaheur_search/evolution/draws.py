"""The random positions that crossovers and mutations work on, for many solutions at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaheur import Ints

Mask = NDArray[np.bool_]
Shape = tuple[int, ...]


def two_positions(rows: int, size: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Two columns of positions below `size`. The two of a row differ, unless there is only one position."""
    one = rng.integers(size, size=(rows, 1))
    distance = rng.integers(1, max(2, size), size=(rows, 1))
    return one, (one + distance) % size


def ordered_positions(rows: int, size: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Two columns of positions below `size`, the smaller first."""
    one, other = two_positions(rows, size, rng)
    return np.minimum(one, other), np.maximum(one, other)


def segments(shape: Shape, rng: np.random.Generator) -> Mask:
    """For each row, the positions between two random cuts. There is at least one."""
    rows, size = shape
    start, stop = ordered_positions(rows, size + 1, rng)
    positions = np.arange(size)
    return (positions >= start) & (positions < stop)


def some_positions(shape: Shape, rate: float | None, rng: np.random.Generator) -> Mask:
    """Each position with the probability `rate`, or else 1 / n. A row that draws none gets one."""
    size = shape[1]
    if rate is None:
        rate = 1 / size
    is_drawn = rng.random(shape) < rate
    empty_rows = np.flatnonzero(~is_drawn.any(axis=1))
    is_drawn[empty_rows, rng.integers(size, size=len(empty_rows))] = True
    return is_drawn


def taken(table: NDArray[Any], columns: Ints) -> NDArray[Any]:
    """For each row, its entries at that row's columns. It is a leaner `np.take_along_axis`."""
    rows, size = table.shape
    row_starts = np.arange(0, rows * size, size)[:, None]
    return table.take(columns + row_starts)
