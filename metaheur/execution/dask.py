"""Runs on Dask distributed. Jobs carry their files with them, so workers need no shared disk."""

import logging
import pickle
import time
import uuid
from concurrent.futures import Future
from typing import Any

from metaheur.common.errors import InputError, import_extra
from metaheur.execution.job_pickling import PackedJob, Parcel
from metaheur.execution.snapshots import Report
from metaheur.storage.records import Outcome

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2
_WAITING_RUNS = 1000

log = logging.getLogger("metaheur")


class ClusterExecutor:
    """The Executor that performs runs on the workers of a Dask scheduler."""

    def __init__(self, address: str) -> None:
        distributed = import_extra("distributed", "cluster")
        from metaheur.execution import dask_worker  # it imports distributed too

        self._perform = dask_worker.perform
        self._address = address
        self._stored_digests: set[str] = set()
        self._reports: dict[str, Report] = {}
        """Where the snapshots of each unfinished run go, by a ticket that travels with the run."""
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"scheduler: no Dask scheduler answers at {address} ({error})") from None

        try:
            self._client.register_plugin(dask_worker.ParcelStore())
            self._client.subscribe_topic(dask_worker.SNAPSHOTS, self._pass_on_snapshot)
        except Exception as error:
            self.close()
            raise InputError(
                f"scheduler: {address} cannot load metaheur ({error}). Install the same release there"
            ) from None

        self._count_threads()
        if not self._threads:
            log.warning("The scheduler at %s has no workers yet. Runs start when one joins.", address)

    def slots(self) -> int:
        if time.monotonic() - self._counted_at > _RECOUNT_SECONDS:
            self._count_threads()
        return max(1, self._threads)

    def capacity(self) -> int:
        # An adaptive cluster grows by the work that its scheduler sees waiting.
        return 2 * self.slots() + _WAITING_RUNS

    def submit(self, job: PackedJob, timeout: float, report: Report | None = None) -> Future[Outcome]:
        answer: Future[Outcome] = Future()
        started = time.time()
        ticket = None
        if report:
            ticket = uuid.uuid4().hex
            self._reports[ticket] = report
            answer.add_done_callback(lambda _: self._reports.pop(ticket))

        async def settle(task: Any) -> None:
            # This runs on the client's event loop, and ends with it. A callback in a thread of its own could wait for
            # ever on a client that has closed.
            try:
                answer.set_result(await self._client.gather(task, asynchronous=True))
            except Exception as error:
                if task.status == "error":  # such as a run under which worker after worker died
                    answer.set_result(Outcome(started, error=f"{type(error).__name__}: {error}"))
                else:
                    answer.set_exception(self._scheduler_gone())

        digests = [parcel.digest for parcel in job.parcels]
        try:
            for parcel in job.parcels:
                self._store(parcel)
            arguments = (self._client.id, job.pickled, digests, timeout, ticket)
            task = self._client.submit(self._perform, *arguments, pure=False)
            self._client.loop.add_callback(settle, task)
        except Exception as error:
            raise self._scheduler_gone() from error
        return answer

    def close(self) -> None:
        """The scheduler cancels the tasks of a client that has left, and the workers then stop their runs."""
        self._client.close(timeout=_CONNECT_SECONDS)

    def _pass_on_snapshot(self, event: tuple[float, dict[str, Any]]) -> None:
        """All clients of the scheduler get each snapshot, and only one knows its ticket."""
        _, message = event
        report = self._reports.get(message["ticket"])
        if report:
            report(pickle.loads(message["snapshot"]))

    def _store(self, parcel: Parcel) -> None:
        if parcel.digest not in self._stored_digests:
            client = self._client
            client.sync(client.scheduler.metaheur_store, client=client.id, digest=parcel.digest, content=parcel.content)
            self._stored_digests.add(parcel.digest)

    def _count_threads(self) -> None:
        try:
            threads_by_worker = self._client.nthreads()
            self._threads = int(sum(threads_by_worker.values()))
        except Exception as error:
            raise self._scheduler_gone() from error
        self._counted_at = time.monotonic()

    def _scheduler_gone(self) -> ConnectionError:
        return ConnectionError(None, "the Dask scheduler is gone", self._address)
