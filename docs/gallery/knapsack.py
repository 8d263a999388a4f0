"""Packs the most valuable items that fit several capacities at once. The capacities are constraints.

Run it without an argument for a synthetic knapsack, or with a file in OR-Library's form, of which it takes the first.
"""

import sys
from functools import partial
from pathlib import Path

import numba
import numpy as np

import metaheur

Knapsack = tuple[np.ndarray, np.ndarray, np.ndarray]


@numba.njit
def profit(packed: np.ndarray, profits: np.ndarray) -> int:
    total = 0
    for item in range(len(packed)):
        total += profits[item] * packed[item]
    return total


@numba.njit
def excess(packed: np.ndarray, weights: np.ndarray, capacities: np.ndarray) -> np.ndarray:
    """By how much each capacity is passed. An amount of 0 or below means that it holds."""
    amounts = -capacities
    for capacity in range(len(capacities)):
        amounts[capacity] += profit(packed, weights[capacity])
    return amounts


def read(path: str) -> Knapsack:
    _, items, capacities, _, *numbers = map(int, Path(path).read_text().split())
    rows = np.reshape(numbers[: (1 + capacities) * items], (-1, items))
    return rows[0], rows[1:], np.array(numbers[rows.size : rows.size + capacities])


def synthetic() -> Knapsack:
    rng = np.random.default_rng(1)
    weights = rng.integers(1, 1000, (3, 60))
    return weights.sum(axis=0) // 3 + rng.integers(0, 500, 60), weights, weights.sum(axis=1) // 4


def model(knapsack: Knapsack) -> tuple[partial, dict]:
    profits, weights, capacities = knapsack
    problem = {
        "name": "binary",
        "items": len(profits),
        "goal": "maximize",
        "constraints": partial(excess, weights=weights, capacities=capacities),
    }
    return partial(profit, profits=profits), problem


if __name__ == "__main__":
    cost, problem = model(read(sys.argv[1]) if sys.argv[1:] else synthetic())
    result = metaheur.solve(cost, problem, seconds=2, track=False)
    print("profit", result.objective, "items", np.flatnonzero(result.solution["values"]))
