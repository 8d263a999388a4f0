"""Worker processes, each driven by one thread. A run that crashes or hangs takes only its own process with it."""

import math
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from multiprocessing.connection import Pipe
from typing import Any, NamedTuple

from metaheur.common.progress import note_compiling
from metaheur.execution import snapshots
from metaheur.execution.job_pickling import PackedJob, Shelf
from metaheur.execution.snapshots import Report
from metaheur.execution.thread_limits import ONE_THREAD
from metaheur.storage.records import Outcome, cause_of

_ATTEMPTS = 2
_START_SECONDS = 120
_EXIT_SECONDS = 5
_POLL_SECONDS = 0.2
_STDERR = 2
_KEEP_COMPILED = {"NUMBA_FUNCTION_CACHE_SIZE": "1024"}
"""How many of the compiled functions that it was sent a worker keeps. Each instance may be one, and Numba keeps 128."""

NEEDS_NEW_PROCESS = b"needs a new process"
"""A worker's answer if what earlier runs left in its modules stands in the way of a job."""
COMPILING = b"compiling "
"""The start of a message that a worker sends before its answer. The name of a function follows, or none at its end."""
SNAPSHOT = b"snapshot "
"""The start of a message that a worker sends before its answer. A pickled snapshot of the run follows."""


class Request(NamedTuple):
    """What a worker process is sent for one run."""

    pickled_job: bytes
    new_contents: dict[str, bytes]
    """The job's parcels that the process lacks, by digest."""
    kept_digests: list[str]
    """The parcels that it keeps. It forgets the others."""
    timeout: float
    """Seconds after which the run counts as hung."""
    first_snapshot: float | None
    """Seconds after which the first snapshot is wanted, if any is."""


class AbandonedError(Exception):
    """The run was stopped, since nobody waits for its outcome any more."""


class WorkerPool:
    """The worker processes of one machine. They start when they are needed, and serve run after run."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._lock = threading.Lock()
        self._dismissed = False

    def perform(
        self,
        job: PackedJob,
        timeout: float,
        is_wanted: Callable[[], bool] = lambda: True,
        on_snapshot: Report | None = None,
    ) -> Outcome:
        """Carry out a run, for as long as `is_wanted` says so. A long one calls `on_snapshot` now and then.

        A dead worker may have been killed from outside, so its run gets a second try. A hung one does not.
        """

        def check_wanted() -> None:
            if self._dismissed or not is_wanted():
                raise AbandonedError

        for _ in range(_ATTEMPTS):
            check_wanted()
            started = time.time()
            try:
                worker = self._take()
            except OSError as error:
                return Outcome(started, error=f"The worker could not start: {error}")
            try:
                answer = worker.ask(job, timeout, check_wanted, on_snapshot)
                if answer == NEEDS_NEW_PROCESS:
                    worker.end()
                    worker = _Worker()
                    answer = worker.ask(job, timeout, check_wanted, on_snapshot)
            except TimeoutError:
                report = worker.end()
                return Outcome(started, error=f"{report}\nThe worker did not start within {_START_SECONDS} s.")
            except (EOFError, OSError):
                report = worker.end(patience=_EXIT_SECONDS)
                if report.startswith("Timeout"):
                    return Outcome(started, error=f"{report}\nThe run hung: it passed the timeout of {timeout:g} s.")
            except BaseException:
                worker.end()
                raise
            else:
                self._release(worker)
                return _unpickled(answer, started)
        return Outcome(started, error=f"{report}\n{_cause_of_death(worker, report)}")

    def dismiss(self) -> None:
        """End the idle workers. The busy ones are ended by their threads, within a moment."""
        with self._lock:
            self._dismissed = True
            while self._idle:
                self._idle.pop().end()

    def _take(self) -> "_Worker":
        with self._lock:
            if self._idle:
                return self._idle.pop()
            return _Worker()

    def _release(self, worker: "_Worker") -> None:
        with self._lock:
            if self._dismissed:
                worker.end()
            else:
                self._idle.append(worker)


def _unpickled(answer: bytes, started: float) -> Outcome:
    try:
        outcome: Outcome = pickle.loads(answer)
    except Exception as error:
        return Outcome(started, error=f"The worker's answer cannot be unpickled: {type(error).__name__}: {error}")
    return outcome


def _cause_of_death(worker: "_Worker", report: str) -> str:
    status = worker.process.returncode
    if worker.is_ready:
        return f"The worker died in each of {_ATTEMPTS} tries, with status {status}."
    cause = cause_of(report) if report.strip() else "it printed nothing"
    return f"The worker could not start, and ended with status {status}: {cause}"


def _inheritable(channel: int, messages: int) -> tuple[list[int], dict[str, Any]]:
    """The handles by which a new process knows these two descriptors, and the options of Popen that pass them on."""
    if sys.platform == "win32":
        import msvcrt

        handles = [channel, msvcrt.get_osfhandle(messages)]
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        startup = subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles})
        return handles, {"startupinfo": startup}
    return [channel, messages], {"pass_fds": [channel, messages]}


def _worker_environment() -> dict[str, str]:
    """This process's environment and import path. Libraries get one thread each, unless the user says otherwise."""
    import_path = os.pathsep.join(map(os.path.abspath, sys.path))
    return {**ONE_THREAD, **_KEEP_COMPILED, **os.environ, "PYTHONPATH": import_path}


class _Worker:
    """One worker process. Jobs avoid its standard streams, where anything at Python's start may print or read."""

    def __init__(self) -> None:
        self.is_ready = False
        self._shelf = Shelf()
        self._crash_report = tempfile.TemporaryFile()  # noqa: SIM115
        self._connection, far_end = Pipe()
        with far_end, ExitStack() as stack:
            messages = os.dup(_STDERR)
            stack.callback(os.close, messages)
            handles, inheritance = _inheritable(far_end.fileno(), messages)
            arguments = map(str, handles)
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "metaheur.execution.worker", *arguments],
                stdin=subprocess.DEVNULL,
                stdout=self._crash_report,
                stderr=self._crash_report,
                env=_worker_environment(),
                start_new_session=True,  # out of reach of the terminal's Ctrl-C
                **inheritance,
            )

    def ask(
        self, job: PackedJob, timeout: float, check_wanted: Callable[[], None], on_snapshot: Report | None
    ) -> bytes:
        """Send a job and wait for the answer. Raises EOFError if the process dies, TimeoutError if it never starts."""
        if not self.is_ready:
            self._receive(check_wanted, _START_SECONDS)
            self.is_ready = True

        missing = [parcel for parcel in job.parcels if parcel.digest not in self._shelf.parcels]
        new_contents = {parcel.digest: parcel.content for parcel in missing}
        self._shelf.keep(job.parcels)
        first_snapshot = snapshots.FIRST_SECONDS if on_snapshot else None
        self._connection.send(Request(job.pickled, new_contents, list(self._shelf.parcels), timeout, first_snapshot))
        try:
            while True:
                message = self._receive(check_wanted, math.inf)  # the process watches the timeout itself
                if message.startswith(COMPILING):
                    note_compiling(message.removeprefix(COMPILING).decode())
                elif on_snapshot and message.startswith(SNAPSHOT):
                    on_snapshot(pickle.loads(message.removeprefix(SNAPSHOT)))
                    check_wanted()
                else:
                    return message
        finally:
            note_compiling("")

    def end(self, patience: float = 0) -> str:
        """Kill the process, unless it ends within `patience` seconds. Returns the traceback of a crash or a hang."""
        try:
            self.process.wait(patience)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._connection.close()
        if self._crash_report.closed:  # it was ended before
            return ""
        with self._crash_report as report:
            report.seek(0)
            return report.read().decode(errors="replace")

    def _receive(self, check_wanted: Callable[[], None], seconds: float) -> bytes:
        deadline = time.monotonic() + seconds
        while not self._connection.poll(_POLL_SECONDS):
            check_wanted()
            if self.process.poll() is not None:  # a process that it forked may hold the connection open
                raise EOFError
            if time.monotonic() > deadline:
                raise TimeoutError
        return self._connection.recv_bytes()
