"""The code that runs inside Dask's scheduler and workers. Importing it needs the extra `cluster`."""

import pickle
import threading
from typing import Any

from distributed import Reschedule, SchedulerPlugin, get_worker
from distributed.core import Status
from distributed.utils import sync

from metaheur.execution.job_pickling import PackedJob, Parcel, Shelf
from metaheur.execution.worker_pool import AbandonedError, WorkerPool
from metaheur.storage.records import Outcome, Snapshot

SNAPSHOTS = "metaheur-snapshots"
"""The topic of the events that carry snapshots to the clients."""

_pool = WorkerPool()
_shelf = Shelf()
_shelf_lock = threading.Lock()


class ParcelStore(SchedulerPlugin):
    """A scheduler plugin that keeps each client's parcels until that client is gone.

    Scattered data would need a worker to exist first, and would die with the workers that hold it.
    """

    name = "metaheur-parcels"
    idempotent = True

    def start(self, scheduler: Any) -> None:
        self.contents: dict[str, dict[str, bytes]] = {}
        scheduler.handlers["metaheur_store"] = self.store
        scheduler.handlers["metaheur_fetch"] = self.fetch

    def store(self, client: str, digest: str, content: bytes) -> None:
        self.contents.setdefault(client, {})[digest] = content

    def fetch(self, client: str, digest: str) -> bytes | None:
        return self.contents.get(client, {}).get(digest)

    def remove_client(self, scheduler: Any, client: str) -> None:
        self.contents.pop(client, None)


def perform(client: str, pickled_job: bytes, digests: list[str], timeout: float, ticket: str | None) -> Outcome:
    """Perform one run, as a Dask task. It gets a process of its own, so that a hang or a crash spares the worker.

    A run with a `ticket` sends its snapshots under it.
    """
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def is_wanted() -> bool:
        # Dask cannot stop a thread. It only marks the task, as when its client has closed or died.
        is_closing = worker.status in (Status.closing, Status.closed)
        return task.state != "cancelled" and not is_closing

    def report(snapshot: Snapshot) -> None:
        worker.log_event(SNAPSHOTS, {"ticket": ticket, "snapshot": pickle.dumps(snapshot)})

    try:
        job = PackedJob(pickled_job, _parcels(worker, client, digests))
        return _pool.perform(job, timeout, is_wanted, report if ticket else None)
    except AbandonedError:
        raise Reschedule from None  # Dask forgets a cancelled task, and gives any other to the next worker


def _parcels(worker: Any, client: str, digests: list[str]) -> list[Parcel]:
    with _shelf_lock:  # one thread fetches for all
        parcels = [_shelf.parcels.get(digest) or _fetch(worker, client, digest) for digest in digests]
        _shelf.keep(parcels)
    return parcels


def _fetch(worker: Any, client: str, digest: str) -> Parcel:
    content = sync(worker.loop, worker.scheduler.metaheur_fetch, client=client, digest=digest)
    if content is None:  # the client is gone
        raise AbandonedError
    return Parcel(digest, content)
