"""Hands jobs to workers and writes down what comes back. Experiments and studies both go through it."""

import logging
import math
import os
import re
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from metaheur.config.base import BaseConfig
from metaheur.config.job import Job
from metaheur.execution.executors import Executor, open_executor
from metaheur.execution.job_pickling import Packer
from metaheur.execution.storable import storable
from metaheur.storage.journal import Journal, Record
from metaheur.storage.records import Outcome, cause_of
from metaheur.storage.run_records import run_record
from metaheur.storage.workspace import make_folder, save
from metaheur.tracking.delivery import Delivery, deliver_owed

_SHOWN_FAILURES = 5
_RESERVE = ".reserve"
_RESERVE_BYTES = 2**19

log = logging.getLogger("metaheur")


class Task(NamedTuple):
    id: str
    job: Job
    parent: str


class Coordinator:
    def __init__(self, journal: Journal, executor: Executor, delivery: Delivery | None, timeout: float | None) -> None:
        self.journal = journal
        self.executor = executor
        self.delivery = delivery
        self.timeout = timeout
        self.running: dict[Future[Outcome], Task] = {}
        self.performed = 0
        self.failed = 0
        self._packer = Packer()

    def write(self, record: Record) -> Record:
        """To the journal first, then to MLflow."""
        try:
            record = self.journal.append(record)
        except (TypeError, ValueError, RecursionError):  # a value that JSON cannot hold must not cost the others
            record = self.journal.append(storable(record))
        if self.delivery:
            self.delivery.add(record)
        return record

    def submit(self, task: Task) -> None:
        seconds = task.job.setup.budget.get("seconds")
        timeout = self.timeout or (2 * seconds + 120 if seconds else 3600)
        try:
            packed = self._packer.pack(task.job)
        except Exception as error:
            cause = f"The run cannot be sent to a worker: {type(error).__name__}: {error}"
            future: Future[Outcome] = Future()
            future.set_result(Outcome(time.time(), error=cause))
        else:
            future = self.executor.submit(packed, timeout)
        self.running[future] = task

    def collect(self) -> list[Record]:
        """Wait a moment for runs to end, and write those that did."""
        done, _ = wait(self.running, timeout=0.5, return_when=FIRST_COMPLETED)
        return [self._keep(future) for future in list(self.running) if future in done]

    def perform(self, tasks: Iterable[Task]) -> Iterator[Record]:
        """Yield the record of every task, from the journal where it is there already."""
        for task in tasks:
            if record := self.journal.finished(task.id):
                yield record
                continue
            while len(self.running) >= self.executor.capacity():
                yield from self.collect()
            self.submit(task)
        while self.running:
            yield from self.collect()

    def salvage(self) -> None:
        """Keep the runs that have ended when the work is cut short. On a full disk, the reserve makes room for them."""
        (self.journal.folder / _RESERVE).unlink(missing_ok=True)
        for future in list(self.running):
            if future.done() and not future.cancelled() and not future.exception():
                with suppress(OSError):
                    self._keep(future)

    def _keep(self, future: Future[Outcome]) -> Record:
        task = self.running[future]
        record = self.write(_record_of(task, future.result()))
        del self.running[future]
        self.performed += 1
        if error := record["error"]:
            self.failed += 1
            if self.failed <= _SHOWN_FAILURES:
                job = task.job
                cause = cause_of(error) + _culprit(error)
                log.warning("Failed: %s on %s, seed %d: %s", job.algorithm, job.instance.name, job.seed, cause)
        return record


def _record_of(task: Task, outcome: Outcome) -> Record:
    """A result without a number as its objective cannot be stored or compared, so that run counts as failed."""
    record = run_record(task.id, task.job, outcome, task.parent)
    objective = record["result"] and record["result"]["objective"]
    if objective and not math.isfinite(objective):
        failure = Outcome(outcome.started, error=f"The problem scored the run's best solution as {objective}.")
        return run_record(task.id, task.job, failure, task.parent)
    return record


def _culprit(traceback: str) -> str:
    """The innermost line that is neither ours nor a library's."""
    frames = re.findall(r'File "([^"]+)", line (\d+)', traceback)
    own = [(file, line) for file, line in frames if not re.search(r"/(site-packages|metaheur|lib)/", file)]
    return f" ({Path(own[-1][0]).name}, line {own[-1][1]})" if own else ""


@contextmanager
def coordinating(
    config: BaseConfig, workspace: Path, workers: int | None, scheduler: str | None, track: bool
) -> Iterator[Coordinator]:
    with ExitStack() as stack:
        executor = stack.enter_context(closing(open_executor(workers, scheduler)))
        journal = stack.enter_context(Journal.writing(make_folder(workspace / config.name), config.name))
        delivery = stack.enter_context(Delivery(workspace, journal)) if track else None
        coordinator = Coordinator(journal, executor, delivery, config.timeout)
        try:
            with suppress(OSError):
                save(journal.folder / _RESERVE, os.urandom(_RESERVE_BYTES))
            yield coordinator
        finally:
            coordinator.salvage()
            executor.close()
    if delivery and delivery.complete:
        deliver_owed(workspace)
