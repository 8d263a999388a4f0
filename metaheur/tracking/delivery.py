"""Delivers a journal to MLflow beside the work, and again later where MLflow could not be reached.

Whatever goes wrong here is a warning, never an error: the results are safe in the journal.
"""

import json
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

from metaheur.common.errors import InputError
from metaheur.common.progress import progress_bar
from metaheur.common.secrets import redact
from metaheur.config.identity import fingerprint
from metaheur.storage.journal import JOURNAL_FILE, Journal, Record
from metaheur.tracking.client_process import ClientProcess, hired
from metaheur.tracking.entry import acceptable
from metaheur.tracking.errors import DeliveryError, RecordFailedError, RecordRefusedError, StoreRefusedError, summary_of
from metaheur.tracking.location import chosen_experiment, tracking_uri
from metaheur.tracking.translation import entry_of, heading_of, name_of

_MARKER = ".undelivered"
_RETRY_SECONDS = 5.0
_SECONDS_AFTER_AN_ERROR = 10.0
_NAMED_RECORDS = 20
_SECONDS_OF_FAILURES = 30.0

log = logging.getLogger("metaheur")


class Delivery:
    """While it is open, a thread sends the journal's records. A marker file remembers that some are still owed."""

    def __init__(self, workspace: Path, journal: Journal) -> None:
        self.workspace = workspace
        self.journal = journal
        self.complete = False
        """MLflow has every record."""
        self.unreachable = False
        """The last try found MLflow down, so other journals need not try."""
        self._queue = deque(journal.ids())
        self._left_out: dict[str, bool] = {}
        """The records that MLflow did not take, and whether another try may help."""
        self._failing_since: float | None = None
        self._denied = False
        self._warned = False
        self._courier: ClientProcess | None = None
        self._wake = threading.Event()
        self._closing = threading.Event()
        self._abandoned = threading.Event()
        self._thread = threading.Thread(target=self._deliver, daemon=True)

    def __enter__(self) -> Self:
        with suppress(OSError):  # `sync` needs no marker
            (self.journal.folder / _MARKER).write_text(_destination())
        self._thread.start()
        return self

    def add(self, record: Record) -> None:
        self._queue.append(record["id"])
        self._wake.set()

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._closing.set()
        self._wake.set()
        try:
            self._wait(float("inf") if error is None else _SECONDS_AFTER_AN_ERROR)
        finally:
            self._abandon()
        self.complete = not self._queue and not self._left_out
        if len(self._left_out) > _NAMED_RECORDS:
            log.warning("%s: %d records in all are not in MLflow.", self.journal.path, len(self._left_out))
        if self._denied or not (self._queue or any(self._left_out.values())):
            with suppress(OSError):  # what was refused waits for `sync`, so that later commands do not repeat it
                (self.journal.folder / _MARKER).unlink()
        elif not self._warned:
            log.warning("Some runs are not in MLflow yet. The next tracked command, or `metaheur sync`, sends them.")

    def _wait(self, seconds: float) -> None:
        """The thread ends by itself, as each call to MLflow has a time limit."""
        total = len(self._queue)
        deadline = time.monotonic() + seconds
        with progress_bar("Sending to MLflow", total) as show:
            while self._thread.is_alive() and time.monotonic() < deadline:
                self._thread.join(0.1)
                show(total - len(self._queue), "")

    def _abandon(self) -> None:
        self._abandoned.set()
        self._thread.join(2)  # lets the run under way reach its end, not stay RUNNING
        courier = self._courier
        if courier and self._thread.is_alive():
            courier.stop()

    def _deliver(self) -> None:
        while True:
            try:
                with hired() as self._courier:
                    self._send_until_closed(self._courier)
                return
            except StoreRefusedError as error:
                self._denied = True
                log.warning(
                    "MLflow at %s refuses the runs: %s, and then run `metaheur sync`. Results are safe in the journal.",
                    redact(tracking_uri(self.workspace)),
                    summary_of(error),
                )
                return
            except Exception as error:
                self.unreachable = True
                self._warn_once(error)
            finally:
                self._courier = None
            if self._closing.is_set():
                return
            self._closing.wait(_RETRY_SECONDS)

    def _send_until_closed(self, courier: ClientProcess) -> None:
        header = self.journal["header"]
        courier.open(self.workspace, header["uuid"], header["experiment"])
        while not self._abandoned.is_set() and courier.call("scan"):
            pass
        self.unreachable = False
        while not self._abandoned.is_set():
            self._wake.clear()
            is_closing = self._closing.is_set()
            if self._queue:
                self._send_or_name(courier, self._queue[0])
                self._queue.popleft()
            elif is_closing:
                return
            else:
                self._wake.wait()

    def _send_or_name(self, courier: ClientProcess, record_id: str) -> None:
        try:
            self._send(courier, record_id)
        except RecordFailedError as error:
            self._leave_out(record_id, error)
        except DeliveryError:
            raise
        except Exception as error:  # a damaged record
            self._leave_out(record_id, RecordRefusedError(summary_of(error)))
        else:
            self._left_out.pop(record_id, None)
            self._failing_since = None

    def _send(self, courier: ClientProcess, record_id: str) -> None:
        record = self.journal[record_id]
        if record["kind"] not in ("run", "group") or not courier.call("lacks", heading_of(record)):
            return
        parent = record["parent"]
        if parent in self.journal and parent not in self._left_out and not courier.call("knows", parent):
            self._send_or_name(courier, parent)
        courier.call("send", entry_of(record, self.journal.folder))

    def _leave_out(self, record_id: str, error: RecordFailedError) -> None:
        may_pass = not isinstance(error, RecordRefusedError)
        if may_pass:
            self._raise_if_all_fail(error)
        if record_id not in self._left_out and len(self._left_out) < _NAMED_RECORDS:
            name = f"record {record_id}"
            with suppress(Exception):
                name += f" ({name_of(self.journal[record_id])})"
            log.warning("%s: %s is not in MLflow: %s", acceptable(str(self.journal.path)), name, error)
        self._left_out[record_id] = may_pass

    def _raise_if_all_fail(self, error: RecordFailedError) -> None:
        """When one record after another fails, as on a full disk, the records are not at fault."""
        if self._failing_since is None:
            self._failing_since = time.monotonic()
        elif time.monotonic() - self._failing_since > _SECONDS_OF_FAILURES:
            self._failing_since = None
            raise DeliveryError(str(error))

    def _warn_once(self, error: Exception) -> None:
        if not self._warned and not self._abandoned.is_set():
            self._warned = True
            log.warning(
                "MLflow at %s does not take runs (%s). Results are safe in the journal, and are sent once it is back: "
                "by this command, the next tracked one, or `metaheur sync`.",
                redact(tracking_uri(self.workspace)),
                summary_of(error),
            )


def deliver(workspace: Path, journal: Journal) -> None:
    """Send a journal now and, if MLflow took it, whatever else is owed."""
    try:
        if _delivery_of(workspace, journal).complete:
            deliver_owed(workspace)
    except Exception as error:
        _warn_not_sent(journal.folder, error)


def deliver_owed(workspace: Path) -> None:
    """Send what earlier commands still owe to this same MLflow."""
    owing = []
    for marker in in_every_folder(workspace, _MARKER):
        with suppress(OSError):  # its own command has just finished
            if marker.read_text(errors="replace") == _destination():
                owing.append(marker.parent)
    deliver_folders(workspace, owing, name_busy=False)


def _delivery_of(workspace: Path, journal: Journal) -> Delivery:
    with Delivery(workspace, journal) as delivery:
        return delivery


def in_every_folder(workspace: Path, name: str) -> list[Path]:
    return sorted([*workspace.glob(f"*/{name}"), *workspace.glob(f"solve/*/{name}")])


def deliver_folders(workspace: Path, folders: list[Path], name_busy: bool) -> bool:
    complete = True
    for folder in folders:
        try:
            is_whole = _is_whole(folder / JOURNAL_FILE)
            with Journal.writing(folder, folder.name, wait=False) as journal:
                delivery = _delivery_of(workspace, journal)
        except Timeout:
            complete = False
            if name_busy:
                log.warning("%s is passed over, as another command is working in it.", folder)
        except Exception as error:
            complete = False
            _warn_not_sent(folder, error)
        else:
            if delivery.unreachable:
                return False
            if not is_whole:
                log.warning("%s: what its damaged lines held cannot be sent. Mend or delete them.", journal.path)
            complete = complete and is_whole and delivery.complete
    return complete


def _is_whole(path: Path) -> bool:
    """Whether every line of a journal can be read. Raises InputError if its header cannot.

    Opening it to write would give it a new header, under which all its runs would be sent again.
    """
    has_header = False
    damaged = False
    with path.open("rb") as file:
        for line in file:
            try:
                record = json.loads(line)
                has_header = has_header or (record["id"] == "header" and "uuid" in record)
            except (ValueError, TypeError, KeyError, RecursionError):
                is_cut_short = not line.endswith(b"\n")  # by a crash, and so never counted as a run
                damaged = damaged or not (is_cut_short or line.isspace())
    if not has_header and path.stat().st_size:
        Journal(path.parent)  # names a later format, if that is the cause
        raise InputError(f"{path}: its header is damaged, so its runs cannot be found in MLflow")
    return not damaged


def _warn_not_sent(folder: Path, error: Exception) -> None:
    cause = str(error) if isinstance(error, InputError) else summary_of(error)
    log.warning("%s is not sent to MLflow: %s", folder, cause)


def _destination() -> str:
    """The store, and the experiment if the user chose one."""
    destination = redact(os.environ.get("MLFLOW_TRACKING_URI", ""))
    if experiment := chosen_experiment():
        destination += f" {experiment}"
    return fingerprint(acceptable(destination))
