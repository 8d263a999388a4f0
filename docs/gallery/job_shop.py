"""Schedules jobs that each take their own way through the machines. It is written as a `Problem` with data.

A solution is an order of tickets, of which each job has one for each of its operations. A ticket schedules its job's
next operation as early as can be, so every order is a valid schedule.

Run it without an argument for a synthetic shop, or with a file in OR-Library's form: the numbers of jobs and machines,
and then a row of pairs of machine and time for each job.
"""

import sys
from functools import partial
from pathlib import Path

import numba
import numpy as np

import metaheur


@numba.njit
def makespan(tickets: np.ndarray, job_of_ticket: np.ndarray, operations: np.ndarray) -> int:
    jobs, machines, _ = operations.shape
    next_step = np.zeros(jobs, np.int64)
    job_free_at = np.zeros(jobs, np.int64)
    machine_free_at = np.zeros(machines, np.int64)
    for ticket in tickets:
        job = job_of_ticket[ticket]
        machine = operations[job, next_step[job], 0]
        done = max(job_free_at[job], machine_free_at[machine]) + operations[job, next_step[job], 1]
        next_step[job] += 1
        job_free_at[job] = done
        machine_free_at[machine] = done
    return job_free_at.max()


class JobShop(metaheur.Problem):
    def load(self, operations: np.ndarray) -> None:
        jobs, machines, _ = operations.shape
        self.job_of_ticket = np.repeat(np.arange(jobs), machines)
        self.encoding = metaheur.Permutations(jobs * machines)
        self.cost = partial(makespan, job_of_ticket=self.job_of_ticket, operations=operations)

    def metrics(self, tickets: np.ndarray) -> dict:
        return {"first_job": self.job_of_ticket[tickets[0]]}


def read(path: str) -> np.ndarray:
    lines = [line for line in Path(path).read_text().splitlines() if not line.startswith("#")]
    rows = np.loadtxt(lines[1:], np.int64)
    return rows.reshape(len(rows), -1, 2)


def synthetic() -> np.ndarray:
    rng = np.random.default_rng(1)
    ways = [rng.permutation(6) for _ in range(8)]
    return np.stack([ways, rng.integers(1, 100, (8, 6))], axis=2)


if __name__ == "__main__":
    operations = read(sys.argv[1]) if sys.argv[1:] else synthetic()
    result = metaheur.solve(operations, JobShop, seconds=2, track=False)
    print("makespan", result.objective, result.metrics)
