"""The seam between a plan and the machines that run it."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from metaheur.common.errors import InputError
from metaheur.execution.core_count import usable_cores
from metaheur.execution.dask import ClusterExecutor
from metaheur.execution.job_pickling import PackedJob
from metaheur.execution.worker_pool import WorkerPool
from metaheur.storage.records import Outcome

MAX_WORKERS = 1024


class Executor(Protocol):
    def slots(self) -> int:
        """How many runs can go on at once."""

    def capacity(self) -> int:
        """How many unfinished runs it should hold. The rest of a plan waits, so that memory stays bounded."""

    def submit(self, job: PackedJob, timeout: float) -> Future[Outcome]: ...

    def close(self) -> None:
        """Stop at once. Unfinished runs are dropped."""


def count_workers(workers: int | None) -> int:
    """By default, one for each core that this process may use."""
    if workers is None:
        return usable_cores()
    if not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"workers: should be from 1 to {MAX_WORKERS}, not {workers}")
    return workers


def open_executor(workers: int | None, scheduler: str | None) -> Executor:
    """On a cluster, the workers that it has decide how many runs go on at once."""
    count = count_workers(workers)
    return ClusterExecutor(scheduler) if scheduler else LocalExecutor(count)


class LocalExecutor:
    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._crew = WorkerPool()
        self._threads = ThreadPoolExecutor(workers)

    def slots(self) -> int:
        return self._workers

    def capacity(self) -> int:
        return 2 * self._workers  # one in hand for each worker

    def submit(self, job: PackedJob, timeout: float) -> Future[Outcome]:
        return self._threads.submit(self._crew.perform, job, timeout)

    def close(self) -> None:
        self._crew.dismiss()
        self._threads.shutdown(cancel_futures=True)
