"""Delivers a journal to MLflow beside the work, and again later where MLflow could not be reached."""

import logging
import os
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Self

from filelock import Timeout

from metaheur.config.identity import fingerprint
from metaheur.lab.journal import JOURNAL_FILE, Journal, Record
from metaheur.lab.progress import progress_bar
from metaheur.lab.secrets import redact
from metaheur.lab.store import tracking_uri
from metaheur.lab.tracking import Tracker
from metaheur.lab.workspace import find_workspace

_MARKER = ".undelivered"
_RETRY_SECONDS = 5.0
_PATIENCE_SECONDS = 90.0

log = logging.getLogger("metaheur")


class Delivery:
    """While it is open, a thread sends the journal's records. A marker file remembers that some are still owed."""

    def __init__(self, workspace: Path, journal: Journal) -> None:
        self.workspace, self.journal = workspace, journal
        self.complete = False
        self._queue = deque(record_id for record_id in journal.ids() if _is_tracked(journal[record_id]))
        self._wake, self._closing, self._abandoned = threading.Event(), threading.Event(), threading.Event()
        self._warned = False
        self._thread = threading.Thread(target=self._deliver, daemon=True)

    def __enter__(self) -> Self:
        (self.journal.folder / _MARKER).write_text(_destination())
        self._thread.start()
        return self

    def add(self, record: Record) -> None:
        if _is_tracked(record):
            self._queue.append(record["id"])
            self._wake.set()

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._closing.set()
        self._wake.set()
        try:
            self._wait(at_most=None if error is None else 10.0)
        finally:
            self._abandoned.set()
            self._thread.join(2)  # lets the run under way reach its end, not stay RUNNING
        self.complete = not self._queue
        if self.complete:
            (self.journal.folder / _MARKER).unlink(missing_ok=True)
        elif not self._warned:
            log.warning("Some runs are not in MLflow yet. The next tracked command, or `metaheur sync`, sends them.")

    def _wait(self, at_most: float | None) -> None:
        """For as long as records keep going out."""
        total = left = len(self._queue)
        deadline = time.monotonic() + (at_most or _PATIENCE_SECONDS)
        with progress_bar("Sending to MLflow", total) as show:
            while self._thread.is_alive() and time.monotonic() < deadline:
                self._thread.join(0.1)
                if at_most is None and len(self._queue) < left:
                    deadline = time.monotonic() + _PATIENCE_SECONDS
                left = len(self._queue)
                show(total - left, "")

    def _deliver(self) -> None:
        tracker = None
        while not self._abandoned.is_set():
            last_try = self._closing.is_set()
            self._wake.clear()
            try:
                if self._queue:
                    tracker = tracker or Tracker(self.workspace, self.journal)
                while tracker and self._queue and not self._abandoned.is_set():
                    tracker.send(self._queue[0])
                    self._queue.popleft()
            except Exception as error:
                tracker = None  # a new one asks MLflow what did arrive
                self._warn_once(error)
                self._closing.wait(_RETRY_SECONDS)
            if last_try:
                return
            if tracker or not self._queue:
                self._wake.wait()

    def _warn_once(self, error: Exception) -> None:
        if not self._warned:
            self._warned = True
            log.warning(
                "MLflow at %s does not take runs (%s). Results are safe in the journal, and are sent once it is back: "
                "by this command, the next tracked one, or `metaheur sync`.",
                redact(tracking_uri(self.workspace)),
                redact(f"{type(error).__name__}: {error}").splitlines()[0][:160],
            )


def sync(workspace: str | Path | None = None) -> bool:
    """Send MLflow every run of the workspace that it lacks. Returns whether all are there."""
    root = find_workspace(workspace)
    return _deliver_folders(root, [path.parent for path in _in_every_folder(root, JOURNAL_FILE)])


def deliver(workspace: Path, journal: Journal) -> None:
    """Send a journal now and, if MLflow is there, whatever else is owed."""
    if _delivered(workspace, journal):
        deliver_owed(workspace)


def _delivered(workspace: Path, journal: Journal) -> bool:
    with Delivery(workspace, journal) as delivery:
        pass
    return delivery.complete


def deliver_owed(workspace: Path) -> None:
    """Send what earlier commands still owe to this same MLflow."""
    owing = []
    for marker in _in_every_folder(workspace, _MARKER):
        with suppress(FileNotFoundError):  # its own command has just finished
            owing += [marker.parent] if marker.read_text() == _destination() else []
    _deliver_folders(workspace, owing)


def _in_every_folder(workspace: Path, name: str) -> list[Path]:
    return sorted([*workspace.glob(f"*/{name}"), *workspace.glob(f"solve/*/{name}")])


def _deliver_folders(workspace: Path, folders: list[Path]) -> bool:
    for folder in folders:
        # A folder that is locked belongs to a live command, which delivers it.
        with suppress(Timeout), Journal.writing(folder, folder.name, wait=False) as journal:
            if not _delivered(workspace, journal):
                return False
    return True


def _is_tracked(record: Record) -> bool:
    return record["kind"] in ("run", "group")


def _destination() -> str:
    return fingerprint(redact(os.environ.get("MLFLOW_TRACKING_URI", "")))
