"""Runs scikit-opt or KaHIP in their own environment: a JSON request on standard input, the answer on the last line."""

import json
import sys
import time
from itertools import pairwise
from typing import Any

import numpy as np


def ant_system(points: list[list[float]], iterations: int, seed: int) -> dict[str, float]:
    from sko.ACA import ACA_TSP

    np.random.seed(seed)
    coordinates = np.array(points)
    exact = np.linalg.norm(coordinates[:, None] - coordinates, axis=2)
    distances = np.floor(exact + 0.5)  # as TSPLIB rounds

    def tour_length(tour: Any) -> float:
        return distances[tour, np.roll(tour, 1)].sum()

    colony = ACA_TSP(tour_length, len(points), 25, iterations, distances, 1, 2, 0.5)  # ants, ..., α, β, ρ
    started = time.perf_counter()
    length = colony.run()[1]
    return {"length": float(length), "seconds": time.perf_counter() - started}


def partitions(first: list[int], partner: list[int], flow: list[int], loops: int, seeds: int) -> list[list[int]]:
    """KaHIP balances weights of nodes, not flow inside blocks, so it gets several weights and imbalances to try."""
    import kahip

    throughput = [max(1, sum(flow[start:end])) for start, end in pairwise(first)]
    return [
        kahip.kaffpa(weights, first, flow, partner, loops, imbalance, True, seed, kahip.STRONG)[1]
        for weights in (throughput, [1] * len(throughput))
        for imbalance in (0.01, 0.03, 0.1)
        for seed in range(seeds)
    ]


if __name__ == "__main__":
    tools: dict[str, Any] = {"ant_system": ant_system, "partitions": partitions}
    print(f"\n{json.dumps(tools[sys.argv[1]](**json.load(sys.stdin)))}")
