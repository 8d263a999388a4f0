"""Minimises Rastrigin's function, which has a local minimum near every point of whole numbers, and compares searches.

The cost is plain NumPy, and scores a whole batch of points at once.
"""

import numpy as np

import metaheur

PROBLEM = {"name": "reals", "items": 10, "low": -4, "high": 6, "batch": True}


def rastrigin(points: np.ndarray) -> np.ndarray:
    return (points**2 + 10 - 10 * np.cos(2 * np.pi * points)).sum(axis=1)


if __name__ == "__main__":
    for algorithm in ("default", "de", "cma-es", "aco-r"):
        result = metaheur.solve(rastrigin, PROBLEM, algorithm, evaluations=50_000, track=False)
        print(f"{algorithm:8} {result.objective:.3g}")
