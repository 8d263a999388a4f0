"""Runs on Dask distributed. Jobs carry their files with them, so workers need no shared disk."""

import logging
import time
from concurrent.futures import Future
from functools import cache
from typing import Any

from metaheur.core.errors import InputError, import_extra
from metaheur.lab.crew import Crew
from metaheur.lab.records import Outcome

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2

log = logging.getLogger("metaheur")


@cache
def _crew() -> Crew:
    return Crew()


def perform(payload: bytes, timeout: float) -> Outcome:
    """On a Dask worker. The run gets a process of its own there too, so that a hang or a crash spares the worker."""
    return _crew().perform(payload, timeout)


class ClusterExecutor:
    def __init__(self, address: str) -> None:
        self._dask = import_extra("distributed", "cluster")
        self._address = address
        try:
            self._client = self._dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"scheduler: no Dask scheduler answers at {address} ({error})") from None
        self._threads, self._counted = self._count(), time.monotonic()
        if not self._threads:
            log.warning("The scheduler at %s has no workers yet. Runs start when one joins.", address)

    def slots(self) -> int:
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            self._threads, self._counted = self._count(), time.monotonic()
        return max(1, self._threads)

    def submit(self, payload: bytes, timeout: float) -> Future[Outcome]:
        answer: Future[Outcome] = Future()
        started = time.time()

        def settle(task: Any) -> None:
            try:
                answer.set_result(task.result())
            except Exception as error:
                if task.status == "error":  # such as a run under which worker after worker died
                    answer.set_result(Outcome(started, error=f"{type(error).__name__}: {error}"))
                else:
                    answer.set_exception(self._lost())

        try:
            self._client.submit(perform, payload, timeout, pure=False).add_done_callback(settle)
        except Exception as error:
            raise self._lost() from error
        return answer

    def close(self) -> None:
        self._client.close(timeout=_CONNECT_SECONDS)

    def _count(self) -> int:
        try:
            return int(sum(self._client.nthreads().values()))
        except Exception as error:
            raise self._lost() from error

    def _lost(self) -> ConnectionError:
        return ConnectionError(None, "the Dask scheduler is gone", self._address)
