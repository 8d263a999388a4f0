"""Turns a user's matrix of visibility into the graph that ants walk."""

import numpy as np
from numpy.typing import ArrayLike

from metaheur.common.arrays import Floats, Ints
from metaheur.common.errors import InputError
from metaheur.core.graph import Graph, Walk, blind_graph, candidate_count

_MOST_CHOICES_IN_FULL = 200
_CANDIDATES_OF_LARGE_GRAPHS = 30

_INFINITE_VISIBILITY = 10
"""An infinite visibility, as of two stops at one address, counts as this multiple of the greatest finite one."""


def checked_visibility(visibility: ArrayLike | None, nodes: int, choices: int, is_tour: bool = False) -> Floats | None:
    """A copy of the matrix with finite entries. On a tour, the diagonal is ignored."""
    if visibility is None:
        return None
    try:
        matrix = np.array(visibility, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError("visibility: should be a matrix of numbers") from None
    if matrix.shape != (nodes, choices):
        raise InputError(f"visibility: should have the shape {(nodes, choices)}, not {matrix.shape}")
    if is_tour:
        np.fill_diagonal(matrix, 0.0)

    is_faulty = ~(matrix >= 0)  # NaN too
    if is_faulty.any():
        row, column = np.argwhere(is_faulty)[0]
        raise InputError(f"visibility[{row}, {column}]: should be 0 or more, not {matrix[row, column]}")
    is_infinite = np.isinf(matrix)
    greatest = matrix[~is_infinite].max(initial=0.0) or 1.0
    matrix[is_infinite] = _INFINITE_VISIBILITY * greatest
    return matrix


def most_visible(visibility: Floats, count: int, is_tour: bool) -> Ints:
    """For each node, its `count` most visible choices, best first. On a tour, a node is no choice of its own."""
    rank = -visibility
    if is_tour:
        np.fill_diagonal(rank, np.inf)
    order = np.argsort(rank, axis=1, kind="stable")
    return np.ascontiguousarray(order[:, :count], dtype=np.int32)


def graph_of(walk: Walk, nodes: int, choices: int, visibility: Floats | None, candidates: int | None) -> Graph:
    """The graph whose candidates are each node's most visible choices. Without visibility, all choices are."""
    if visibility is None:
        return blind_graph(walk, nodes, choices)

    is_tour = walk == "tour"
    if candidates is None and choices > _MOST_CHOICES_IN_FULL:
        candidates = _CANDIDATES_OF_LARGE_GRAPHS
    open_choices = max(1, choices - 1) if is_tour else choices
    chosen = most_visible(visibility, candidate_count(candidates, nodes, open_choices), is_tour)
    of_chosen = np.take_along_axis(visibility, chosen, axis=1)
    if not is_tour:
        return Graph(walk, choices, chosen, of_chosen)

    # An ant that has no candidate left goes to the nearest free node, which here is the most visible one.
    symmetric = bool(np.allclose(visibility, visibility.T, atol=0))
    return Graph(walk, choices, chosen, of_chosen, symmetric, distances=-visibility)
