"""The client process: a process of our own that makes all calls to MLflow.

MLflow's settings are global to a process, and those of this one may belong to the user's program. A separate process
can also be ended when a call hangs. It is reused by the next delivery, since importing MLflow takes seconds.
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
from typing import IO, Any, NamedTuple

from metaheur.tracking import location
from metaheur.tracking.errors import DeliveryError

GREETING = b"metaheur client process\n"
"""The first line that the client process writes. Its pickled answers follow."""

_CALL_SECONDS = 60.0

log = logging.getLogger("metaheur")


class ClientProcess:
    """A handle on a client process. It calls the methods of the Tracker there, one at a time."""

    def __init__(self) -> None:
        self._context = _current_context()
        self._idle = True
        self._owner_pid = os.getpid()
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        path = os.pathsep.join(str(folder) for folder in sys.path if folder)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "metaheur.tracking.client_process_main"],
            env=location.mlflow_environment() | {"PYTHONPATH": path},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # this process decides what Ctrl-C means
        )
        threading.Thread(target=self._listen, args=(self._process.stdout,), daemon=True).start()

    def open(self, workspace: Path, journal_id: str, experiment: str) -> None:
        """Start a Tracker for a journal.

        Importing MLflow and migrating the workspace's own database have no time limit.
        """
        self.call("load", location.mlflow_environment(), timed=False)
        is_local = location.tracking_uri(workspace).startswith("sqlite")
        self.call("open", workspace.absolute(), journal_id, experiment, timed=not is_local)

    def call(self, method: str, *arguments: Any, timed: bool = True) -> Any:
        """Call a method in the client process, and return its result. Any failure is raised as a DeliveryError."""
        timeout = _CALL_SECONDS if timed else None
        request = pickle.dumps((method, arguments))
        requests = self._process.stdin
        assert requests is not None

        self._idle = False
        with suppress(OSError, ValueError):  # if the process has ended, its answers say so
            requests.write(request)
            requests.flush()
        answer = self._next_answer(timeout)
        while isinstance(answer, logging.LogRecord):
            log.log(answer.levelno, "%s", answer.getMessage())
            answer = self._next_answer(timeout)
        self._idle = True

        if isinstance(answer, DeliveryError):
            raise answer
        return answer

    def is_usable(self) -> bool:
        """Whether the process is alive, has answered its last call, and suits the present environment."""
        return self._idle and self._context == _current_context() and self._process.poll() is None

    def stop(self) -> None:
        """End the process at once."""
        if self._owner_pid != os.getpid():  # a fork must leave it to its parent
            return
        self._process.kill()
        self._process.wait()
        if self._process.stdin:
            with suppress(OSError):
                self._process.stdin.close()

    def _next_answer(self, timeout: float | None) -> Any:
        try:
            answer = self._answers.get(timeout=timeout)
        except queue.Empty:
            raise DeliveryError(f"no answer in {timeout:g} s") from None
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


_spares: list[ClientProcess] = []


@contextmanager
def borrow_client_process() -> Iterator[ClientProcess]:
    """Lend the caller a client process for its sole use: a spare one, or else a new one."""
    process = _take_spare() or ClientProcess()
    try:
        yield process
    finally:
        if process.is_usable():
            with suppress(DeliveryError):
                process.call("close")
        if process.is_usable():  # closing may have ended it
            _spares.append(process)
        else:
            process.stop()


def _take_spare() -> ClientProcess | None:
    while True:
        try:
            process = _spares.pop()
        except IndexError:  # asking first would race with other threads
            return None
        if process.is_usable():
            return process
        process.stop()


class _Context(NamedTuple):
    """What must stay the same for a client process to be reused."""

    pid: int
    """A fork needs a client process of its own."""
    uri: str = ""
    """MLflow caches a server's login."""
    folder: str = ""
    """MLflow also caches what a relative path means."""


def _current_context() -> _Context:
    uri = os.environ.get("MLFLOW_TRACKING_URI", "")
    if not uri or uri.startswith("sqlite:////"):  # a file, by its absolute path
        return _Context(os.getpid())
    return _Context(os.getpid(), uri, os.getcwd())


@atexit.register
def _stop_spares() -> None:
    while _spares:
        _spares.pop().stop()
