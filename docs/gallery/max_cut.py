"""Splits a graph's nodes into two sides, so that the edges between the sides weigh as much as can be.

A delta scores the flip of a node from that node's edges alone. Run it without an argument for a synthetic graph, or
with a file in Gset's form: the numbers of nodes and edges, and then two nodes and a weight for each edge.
"""

import sys
from functools import partial

import numba
import numpy as np
from scipy.sparse import csr_array

import metaheur


@numba.njit
def cut(side: np.ndarray, edges: np.ndarray) -> int:
    total = 0
    for edge in range(len(edges)):
        total += edges[edge, 2] * (side[edges[edge, 0]] != side[edges[edge, 1]])
    return total


@numba.njit
def gain_of_flip(side: np.ndarray, node: int, starts: np.ndarray, neighbours: np.ndarray, weights: np.ndarray) -> int:
    """What flipping a node adds to the cut: its edges within its side join the cut, and the others leave it."""
    gain = 0
    for index in range(starts[node], starts[node + 1]):
        is_within = side[neighbours[index]] == side[node]
        gain += weights[index] * (2 * is_within - 1)
    return gain


def read(path: str) -> np.ndarray:
    return np.loadtxt(path, np.int64, skiprows=1) - [1, 1, 0]


def synthetic() -> np.ndarray:
    first, second = np.nonzero(np.triu(np.random.default_rng(1).random((200, 200)) < 0.05, k=1))
    return np.column_stack([first, second, np.ones_like(first)])


def model(edges: np.ndarray) -> tuple[partial, dict]:
    nodes = edges[:, :2].max() + 1
    one_way = csr_array((edges[:, 2], (edges[:, 0], edges[:, 1])), shape=(nodes, nodes))
    graph = one_way + one_way.T
    flip = partial(gain_of_flip, starts=graph.indptr, neighbours=graph.indices, weights=graph.data)
    problem = {"name": "binary", "items": nodes, "goal": "maximize", "deltas": {"flip": flip}}
    return partial(cut, edges=edges), problem


if __name__ == "__main__":
    cost, problem = model(read(sys.argv[1]) if sys.argv[1:] else synthetic())
    metaheur.check("problem", problem, instance=cost)  # tests the delta against the cost
    result = metaheur.solve(cost, problem, seconds=2, track=False)
    print("cut", result.objective, "after", result.evaluations, "evaluations")
