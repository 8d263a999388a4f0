"""Orders jobs that pass the same machines in turn, so that the last is done as early as can be.

Run it without an argument for a synthetic shop, or with a file in Taillard's form: the numbers of jobs and machines,
and then a row of times for each machine.
"""

import sys
from functools import partial

import numba
import numpy as np

import metaheur


@numba.njit
def makespan(order: np.ndarray, times: np.ndarray) -> int:
    machines = times.shape[1]
    free_at = np.zeros(machines, np.int64)
    for job in order:
        done = 0
        for machine in range(machines):
            done = max(done, free_at[machine]) + times[job, machine]
            free_at[machine] = done
    return free_at[-1]


def read(path: str) -> np.ndarray:
    return np.loadtxt(path, np.int64, skiprows=1).T.copy()


def synthetic() -> np.ndarray:
    return np.random.default_rng(1).integers(1, 100, (30, 10))


def model(times: np.ndarray) -> tuple[partial, dict]:
    return partial(makespan, times=times), {"name": "permutation", "items": len(times)}


if __name__ == "__main__":
    cost, problem = model(read(sys.argv[1]) if sys.argv[1:] else synthetic())
    result = metaheur.solve(cost, problem, seconds=2, track=False)
    print("makespan", result.objective, "order", result.solution["permutation"])
