"""The courier: a process of our own that makes all calls to MLflow.

MLflow's settings are global to a process, and those of this one may belong to the user's program. A process can also
be ended when a call hangs. It is kept for the next delivery, since importing MLflow takes seconds.
"""

import atexit
import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from metaheur.tracking import location as store
from metaheur.tracking.errors import DeliveryError

GREETING = b"metaheur courier\n"
_PATIENCE_SECONDS = 60.0

log = logging.getLogger("metaheur")


class ClientProcess:
    """Calls the methods of a Tracker in the other process, one at a time."""

    def __init__(self) -> None:
        self.purpose = _purpose()
        self.idle = True
        self._owner = os.getpid()
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        path = os.pathsep.join(str(folder) for folder in sys.path if folder)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "metaheur.tracking.client_process_main"],
            env=store.mlflow_environment() | {"PYTHONPATH": path},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # this process decides what Ctrl-C means
        )
        threading.Thread(target=self._listen, args=(self._process.stdout,), daemon=True).start()

    def open(self, workspace: Path, journal_id: str, experiment: str) -> None:
        """Importing MLflow and migrating the workspace's own database take as long as they take."""
        self.call("load", store.mlflow_environment(), timed=False)
        is_local = store.tracking_uri(workspace).startswith("sqlite")
        self.call("open", workspace.absolute(), journal_id, experiment, timed=not is_local)

    def call(self, method: str, *arguments: Any, timed: bool = True) -> Any:
        patience = _PATIENCE_SECONDS if timed else None
        request = pickle.dumps((method, arguments))
        requests = self._process.stdin
        assert requests is not None
        self.idle = False
        with suppress(OSError, ValueError):  # if the process has ended, its answers say so
            requests.write(request)
            requests.flush()
        answer = self._next_answer(patience)
        while isinstance(answer, logging.LogRecord):
            log.log(answer.levelno, "%s", answer.getMessage())
            answer = self._next_answer(patience)
        self.idle = True
        if isinstance(answer, DeliveryError):
            raise answer
        return answer

    def is_usable(self) -> bool:
        return self.idle and self.purpose == _purpose() and self._process.poll() is None

    def stop(self) -> None:
        if self._owner != os.getpid():  # a fork must leave it to its parent
            return
        self._process.kill()
        self._process.wait()
        if self._process.stdin:
            with suppress(OSError):
                self._process.stdin.close()

    def _next_answer(self, patience: float | None) -> Any:
        try:
            answer = self._answers.get(timeout=patience)
        except queue.Empty:
            raise DeliveryError(f"no answer in {patience:g} s") from None
        if answer is EOFError:
            raise DeliveryError("the process that calls it has ended")
        return answer

    def _listen(self, answers: IO[bytes]) -> None:
        with answers, suppress(EOFError, pickle.UnpicklingError):
            for line in answers:  # a sitecustomize may have printed first
                if line.endswith(GREETING):
                    break
            while True:
                self._answers.put(pickle.load(answers))
        self._answers.put(EOFError)


_kept: list[ClientProcess] = []


@contextmanager
def hired() -> Iterator[ClientProcess]:
    """A courier for the caller alone: one that was kept, or else a new one."""
    courier = _take_kept() or ClientProcess()
    try:
        yield courier
    finally:
        if courier.is_usable():
            with suppress(DeliveryError):
                courier.call("close")
        if courier.is_usable():
            _kept.append(courier)
        else:
            courier.stop()


def _take_kept() -> ClientProcess | None:
    with suppress(IndexError):
        while True:
            courier = _kept.pop()
            if courier.is_usable():
                return courier
            courier.stop()
    return None


def _purpose() -> tuple[int, str, str]:
    """A fork needs a courier of its own. MLflow also caches a server's login, and what a relative path means."""
    uri = os.environ.get("MLFLOW_TRACKING_URI", "")
    if not uri or uri.startswith("sqlite:////"):
        return os.getpid(), "", ""
    return os.getpid(), uri, os.getcwd()


@atexit.register
def _stop_kept() -> None:
    while _kept:
        _kept.pop().stop()
