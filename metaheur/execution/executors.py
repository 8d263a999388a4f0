"""Executors, which perform the runs of a plan on this machine or on a cluster."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from metaheur.common.errors import InputError
from metaheur.execution.core_count import usable_cores
from metaheur.execution.dask import ClusterExecutor
from metaheur.execution.job_pickling import PackedJob
from metaheur.execution.snapshots import Report
from metaheur.execution.worker_pool import WorkerPool
from metaheur.storage.records import Outcome

MAX_WORKERS = 1024


class Executor(Protocol):
    """Something that performs runs, several at a time."""

    def slots(self) -> int:
        """How many runs can go on at once."""

    def capacity(self) -> int:
        """How many unfinished runs it should hold. The rest of a plan waits, so that memory stays bounded."""

    def submit(self, job: PackedJob, timeout: float, report: Report | None = None) -> Future[Outcome]:
        """Queue a run, which may take `timeout` seconds once it has started. A long one gives `report` snapshots."""

    def close(self) -> None:
        """Stop at once. Unfinished runs are dropped."""


def count_workers(workers: int | None) -> int:
    """Check the number of workers that was asked for. By default, it is one for each core that may be used."""
    if workers is None:
        return usable_cores()
    if not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"workers: should be from 1 to {MAX_WORKERS}, not {workers}")
    return workers


def open_executor(workers: int | None, scheduler: str | None) -> Executor:
    """Open an executor: on the scheduler's cluster if one is given, and otherwise on this machine.

    On a cluster, the workers that it has decide how many runs go on at once.
    """
    count = count_workers(workers)
    if scheduler:
        return ClusterExecutor(scheduler)
    return LocalExecutor(count)


class LocalExecutor:
    """The Executor that performs runs in worker processes on this machine."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._pool = WorkerPool()
        self._threads = ThreadPoolExecutor(workers)

    def slots(self) -> int:
        return self._workers

    def capacity(self) -> int:
        return 2 * self._workers  # each worker has one run going and one waiting

    def submit(self, job: PackedJob, timeout: float, report: Report | None = None) -> Future[Outcome]:
        return self._threads.submit(self._pool.perform, job, timeout, on_snapshot=report)

    def close(self) -> None:
        self._pool.dismiss()
        self._threads.shutdown(cancel_futures=True)
