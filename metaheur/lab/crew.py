"""Worker processes, each driven by one thread. A run that crashes or hangs takes only its own process with it."""

import logging
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

from metaheur.lab.records import Outcome
from metaheur.lab.threads import ONE_THREAD

_ATTEMPTS = 2


class Crew:
    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._all: set[_Worker] = set()
        self._lock = threading.Lock()
        self._dismissed = False

    def perform(self, payload: bytes, timeout: float) -> Outcome:
        """A dead worker may have been killed from outside, so its run gets a second try. A hung one does not."""
        for _ in range(_ATTEMPTS):
            worker, started = self._take(), time.time()
            try:
                outcome = worker.ask(payload, timeout)
            except (EOFError, OSError, pickle.UnpicklingError):
                status, report = self._retire(worker)
                if report.startswith("Timeout"):
                    return Outcome(started, error=f"{report}\nThe run hung: it passed the timeout of {timeout:g} s.")
            else:
                with self._lock:
                    self._idle.append(worker)
                return outcome
        return Outcome(started, error=f"{report}\nThe worker died in each of {_ATTEMPTS} tries, with status {status}.")

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            idle, self._idle = self._idle, []
            for worker in self._all:
                worker.process.kill()
        for worker in idle:
            self._retire(worker)

    def _take(self) -> "_Worker":
        with self._lock:
            if self._dismissed:
                raise RuntimeError("the workers were dismissed")
            worker = self._idle.pop() if self._idle else _Worker()
            self._all.add(worker)
            return worker

    def _retire(self, worker: "_Worker") -> tuple[int, str]:
        with self._lock:
            self._all.discard(worker)
        return worker.end()


class _Worker:
    def __init__(self) -> None:
        handle, self.crash_report = tempfile.mkstemp(prefix="metaheur-worker-")
        os.close(handle)
        level = logging.getLogger("metaheur").getEffectiveLevel()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "metaheur.lab.child", self.crash_report, str(level)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=ONE_THREAD | dict(os.environ) | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # out of reach of the terminal's Ctrl-C
        )

    def ask(self, payload: bytes, timeout: float) -> Outcome:
        assert self.process.stdin and self.process.stdout
        pickle.dump((payload, timeout), self.process.stdin)
        self.process.stdin.flush()
        outcome: Outcome = pickle.load(self.process.stdout)
        return outcome

    def end(self) -> tuple[int, str]:
        """The exit status, and the traceback of a crash or a hang."""
        with suppress(OSError), self.process:
            self.process.kill()
        report = Path(self.crash_report)
        text = report.read_text(errors="replace") if report.exists() else ""
        report.unlink(missing_ok=True)
        return self.process.wait(), text
