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

ALGORITHM = {
    "preset": "mmas",
    "constructor": {"ants": 2},
    "improve": {"name": "anneal", "effort": 20, "hot": 0.15, "cold": 0.2},
}


@numba.njit
def length(tour: np.ndarray, distances: np.ndarray, demands: np.ndarray, capacity: int) -> float:
    """The length of the best routes that keep the tour's order. Customer c is node c + 1."""
    count = len(tour)
    driven = np.zeros(count)  # along the tour, up to each customer
    leaving = np.zeros(count)  # the best start of a route at each customer, less the way along the tour to there
    shortest = 0.0  # to serve the customers so far
    load = 0
    earliest = 0  # the first customer that a route to the present one can still carry
    for last in range(count):
        node = tour[last] + 1
        if last > 0:
            driven[last] = driven[last - 1] + distances[tour[last - 1] + 1, node]
        leaving[last] = shortest + distances[0, node] - driven[last]
        load += demands[node]
        while load > capacity and earliest < last:
            load -= demands[tour[earliest] + 1]
            earliest += 1

        best_start = leaving[last]
        for first in range(earliest, last):
            best_start = min(best_start, leaving[first])
        shortest = best_start + driven[last] + distances[node, 0]
    return shortest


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
