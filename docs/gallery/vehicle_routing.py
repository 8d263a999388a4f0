"""Finds the shortest routes by which vehicles of one capacity serve all customers from a depot. It uses ants.

A solution is one tour of all customers, which the cost cuts into routes in the best way (Prins, 2004). The ants see
1 / distance, and annealing improves each ant's tour. Run it without an argument for synthetic customers, or with a
file in CVRPLIB's form, whose first node is the depot.
"""

import re
import sys
from functools import partial
from pathlib import Path

import numba
import numpy as np

import metaheur

Customers = tuple[np.ndarray, np.ndarray, int]

ALGORITHM = {"preset": "mmas", "constructor": {"ants": 1}, "improve": "anneal"}


@numba.njit
def length(tour: np.ndarray, distances: np.ndarray, demands: np.ndarray, capacity: int) -> float:
    """The length of the best routes that keep the tour's order. Customer c is node c + 1."""
    shortest = np.full(len(tour) + 1, np.inf)  # to serve the first k customers of the tour
    shortest[0] = 0.0
    for first in range(len(tour)):
        load = 0
        so_far = shortest[first]
        previous = 0
        for last in range(first, len(tour)):
            node = tour[last] + 1
            load += demands[node]
            if load > capacity:
                break
            so_far += distances[previous, node]
            shortest[last + 1] = min(shortest[last + 1], so_far + distances[node, 0])
            previous = node
    return shortest[-1]


def read(path: str) -> Customers:
    head, points, demands, _ = re.split(r"[A-Z_]+_SECTION", Path(path).read_text())
    capacity = int(head.partition("CAPACITY")[2].strip(" :").split()[0])
    return np.loadtxt(points.splitlines())[:, 1:], np.loadtxt(demands.splitlines(), np.int64)[:, 1].copy(), capacity


def synthetic() -> Customers:
    rng = np.random.default_rng(1)
    return 100 * rng.random((41, 2)), rng.integers(1, 25, 41), 100


def model(customers: Customers) -> tuple[partial, dict]:
    points, demands, capacity = customers
    distances = np.linalg.norm(points[:, None] - points, axis=2).round()
    problem = {"name": "permutation", "items": len(points) - 1, "tour": True, "visibility": 1 / (1 + distances[1:, 1:])}
    return partial(length, distances=distances, demands=demands, capacity=capacity), problem


if __name__ == "__main__":
    cost, problem = model(read(sys.argv[1]) if sys.argv[1:] else synthetic())
    result = metaheur.solve(cost, problem, ALGORITHM, seconds=5, track=False)
    print("length", result.objective, "tour", result.solution["permutation"])
