"""Hands jobs to workers, and what comes back to the run writer. Experiments and studies both go through it."""

import os
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from metaheur.config.base import BaseConfig
from metaheur.config.job import Job
from metaheur.execution.executors import Executor, open_executor
from metaheur.execution.job_pickling import Packer
from metaheur.execution.run_writer import RunWriter
from metaheur.execution.snapshots import Report
from metaheur.storage.journal import Journal
from metaheur.storage.record_types import RunRecord
from metaheur.storage.records import Outcome
from metaheur.storage.workspace import make_folder, save
from metaheur.tracking.delivery import Delivery, deliver_owed

_POLL_SECONDS = 0.5
_USUAL_TIMEOUT_SECONDS = 3600
_TIMEOUT_MARGIN_SECONDS = 120
_RESERVE_FILE = ".reserve"
"""A file that only takes up room. Deleting it lets a full disk take the runs that have ended."""
_RESERVE_BYTES = 2**19


class Task(NamedTuple):
    """A job, with the ids under which the journal is to keep it."""

    id: str
    """The id of the run's record."""
    job: Job
    parent: str
    """The id of the group that the run belongs to."""


class Coordinator:
    """The link between a journal and the workers that make its runs. `coordinating` opens one."""

    def __init__(self, journal: Journal, executor: Executor, delivery: Delivery | None, timeout: float | None) -> None:
        self.journal = journal
        self.executor = executor
        self.writer = RunWriter(journal, delivery)
        self.timeout = timeout
        """The seconds after which a run is given up. With None, that follows from the run's budget."""
        self.running: dict[Future[Outcome], Task] = {}
        self._packer = Packer()

    def submit(self, task: Task) -> None:
        """Hand a task to the workers. One that cannot be sent ends at once, as a failed run."""
        try:
            packed = self._packer.pack(task.job)
        except Exception as error:
            cause = f"The run cannot be sent to a worker: {type(error).__name__}: {error}"
            future: Future[Outcome] = Future()
            future.set_result(Outcome(time.time(), error=cause))
        else:
            future = self.executor.submit(packed, self._timeout_of(task.job), self._watch(task))
        self.running[future] = task

    def collect(self) -> list[RunRecord]:
        """Wait a moment for runs to end, and write those that did, in the order in which they were submitted."""
        done, _ = wait(self.running, timeout=_POLL_SECONDS, return_when=FIRST_COMPLETED)
        ended = [future for future in self.running if future in done]
        return [self._write_run(future) for future in ended]

    def perform(self, tasks: Iterable[Task]) -> Iterator[RunRecord]:
        """Carry out the tasks and yield their records. A run that the journal has already is not made again."""
        for task in tasks:
            record = self.journal.finished(task.id)
            if record:
                yield record
                continue
            while len(self.running) >= self.executor.capacity():
                yield from self.collect()
            self.submit(task)

        while self.running:
            yield from self.collect()

    def salvage(self) -> None:
        """Keep the runs that have ended when the work is cut short. On a full disk, the reserve makes room for them."""
        reserve = self.journal.folder / _RESERVE_FILE
        reserve.unlink(missing_ok=True)
        for future in list(self.running):
            if _has_outcome(future):
                with suppress(OSError):
                    self._write_run(future)

    def _watch(self, task: Task) -> Report | None:
        """Have MLflow show the task's run while it goes on. Returns where its snapshots go, if runs are tracked."""
        delivery = self.writer.delivery
        if delivery is None:
            return None
        delivery.live.begin(task.id, task.job, task.parent)
        return partial(delivery.live.report, task.id)

    def _timeout_of(self, job: Job) -> float:
        if self.timeout:
            return self.timeout
        seconds = job.run_config.budget.get("seconds")
        if seconds:
            return 2 * seconds + _TIMEOUT_MARGIN_SECONDS
        return _USUAL_TIMEOUT_SECONDS

    def _write_run(self, future: Future[Outcome]) -> RunRecord:
        task = self.running[future]
        record = self.writer.write_run(task.id, task.job, future.result(), task.parent)
        del self.running[future]  # only once it is written, so that `salvage` can try again
        return record


def _has_outcome(future: Future[Outcome]) -> bool:
    return future.done() and not future.cancelled() and not future.exception()


@contextmanager
def coordinating(
    config: BaseConfig, workspace: Path, workers: int | None, scheduler: str | None, track: bool
) -> Iterator[Coordinator]:
    """Open the workers, the journal and the delivery to MLflow for an experiment or a study, and close them after."""
    with ExitStack() as stack:
        executor = open_executor(workers, scheduler)
        stack.enter_context(closing(executor))
        folder = make_folder(workspace / config.name)
        journal = stack.enter_context(Journal.writing(folder, config.name))
        delivery = None
        if track:
            delivery = stack.enter_context(Delivery(workspace, journal))

        coordinator = Coordinator(journal, executor, delivery, config.timeout)
        try:
            with suppress(OSError):
                # The bytes are random, so that a file system cannot compress them.
                save(folder / _RESERVE_FILE, os.urandom(_RESERVE_BYTES))
            yield coordinator
        finally:
            coordinator.salvage()
            executor.close()

    if delivery and delivery.complete:
        deliver_owed(workspace)
