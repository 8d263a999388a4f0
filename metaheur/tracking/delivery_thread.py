"""The thread that delivers one journal to MLflow, beside the work.

Whatever goes wrong here is a warning, never an error: the results are safe in the journal.
"""

import logging
import math
import threading
import time
from collections import deque
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import Self, cast

from metaheur.common.progress import progress_bar
from metaheur.common.secrets import redact
from metaheur.storage.journal import Journal
from metaheur.tracking import marker
from metaheur.tracking.client_process import ClientProcess, borrow_client_process
from metaheur.tracking.entry import acceptable
from metaheur.tracking.errors import DeliveryError, RecordFailedError, RecordRefusedError, StoreRefusedError, summary_of
from metaheur.tracking.live_runs import LiveRuns
from metaheur.tracking.location import tracking_uri
from metaheur.tracking.translation import TrackedRecord, entry_of, heading_of, name_of

_RETRY_SECONDS = 5.0
_SECONDS_AFTER_AN_ERROR = 10.0  # how long a command that failed or was interrupted waits for the delivery
_SECONDS_TO_FINISH_A_RUN = 2.0
_SECONDS_OF_FAILURES = 30.0
_NAMED_RECORDS = 20  # further records that are left out are only counted

log = logging.getLogger("metaheur")


class Delivery:
    """The delivery of one journal. While it is open, a thread sends the journal's records.

    A marker file remembers that some are still owed, in case the command ends first.
    """

    def __init__(self, workspace: Path, journal: Journal) -> None:
        self.workspace = workspace
        self.journal = journal
        self.complete = False
        """Whether MLflow has every record."""
        self.unreachable = False
        """Whether the last try found MLflow down, so other journals need not try."""
        self._queue = deque(journal.ids())
        self._left_out: dict[str, bool] = {}
        """The records that MLflow did not take, and whether another try may help."""
        self._failing_since: float | None = None
        self._denied = False
        self._warned = False
        self._process: ClientProcess | None = None
        self._wake = threading.Event()
        self.live = LiveRuns(journal, self._wake.set)
        """The runs that are going on, which have no record yet."""
        self._is_cut_short = False
        self._closing = threading.Event()
        self._abandoned = threading.Event()
        self._thread = threading.Thread(target=self._deliver, daemon=True)

    def __enter__(self) -> Self:
        marker.mark(self.journal.folder)
        self._thread.start()
        return self

    def add(self, record_id: str) -> None:
        """Queue a record that has just been written to the journal."""
        self._queue.append(record_id)
        self.live.recorded(record_id)
        self._wake.set()

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._is_cut_short = error is not None
        self._closing.set()
        self._wake.set()
        try:
            self._wait(math.inf if error is None else _SECONDS_AFTER_AN_ERROR)
        finally:
            self._abandon()

        self.complete = not self._queue and not self._left_out and self.live.all_ended
        if len(self._left_out) > _NAMED_RECORDS:
            log.warning("%s: %d records in all are not in MLflow.", self.journal.path, len(self._left_out))

        retry_may_help = bool(self._queue) or any(self._left_out.values()) or not self.live.all_ended
        if self._denied or not retry_may_help:
            # What was refused waits for `sync`, so that later commands do not repeat it.
            marker.unmark(self.journal.folder)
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
        self._thread.join(_SECONDS_TO_FINISH_A_RUN)  # so that the run being sent does not stay RUNNING
        process = self._process
        if process and self._thread.is_alive():
            process.stop()

    def _deliver(self) -> None:
        while True:
            try:
                with borrow_client_process() as self._process:
                    self._send_until_closed(self._process)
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
                self._process = None
            if self._closing.is_set():
                return
            self._closing.wait(_RETRY_SECONDS)

    def _send_until_closed(self, process: ClientProcess) -> None:
        header = self.journal.header()
        process.open(self.workspace, header["uuid"], header["experiment"])
        while not self._abandoned.is_set() and process.call("scan"):
            pass  # each call reads a page of the runs that MLflow has already
        self.unreachable = False
        self.live.end_orphans(process)

        send = partial(self._send_or_leave_out, process)
        while not self._abandoned.is_set():
            self._wake.clear()
            is_closing = self._closing.is_set()
            if self._is_cut_short:  # this goes first, since there may be no time for the whole queue
                self.live.show_groups(process, send)
                self.live.end(process)
            else:
                self.live.show(process, send)

            if self._queue:
                send(self._queue[0])
                self._queue.popleft()
            elif is_closing:
                break
            else:
                self._wake.wait()
        self.live.end(process)

    def _send_or_leave_out(self, process: ClientProcess, record_id: str) -> None:
        try:
            self._send(process, record_id)
        except RecordFailedError as error:
            self._leave_out(record_id, error)
        except DeliveryError:
            raise
        except Exception as error:  # a damaged record
            self._leave_out(record_id, RecordRefusedError(summary_of(error)))
        else:
            self._left_out.pop(record_id, None)
            self._failing_since = None

    def _send(self, process: ClientProcess, record_id: str) -> None:
        record = cast(TrackedRecord, self.journal[record_id])
        if record["kind"] not in ("run", "group"):
            return
        if self.live.stands_in_for(record):
            return
        if not process.call("lacks", heading_of(record)):
            return

        # A run can be nested only under a parent that MLflow has.
        parent = record["parent"] or ""
        can_send_parent = parent in self.journal and parent not in self._left_out
        if can_send_parent and not process.call("knows", parent):
            self._send_or_leave_out(process, parent)
        process.call("send", entry_of(record, self.journal.folder))

    def _leave_out(self, record_id: str, error: RecordFailedError) -> None:
        retry_may_help = not isinstance(error, RecordRefusedError)
        if retry_may_help:
            self._raise_if_all_fail(error)
        if record_id not in self._left_out and len(self._left_out) < _NAMED_RECORDS:
            name = f"record {record_id}"
            with suppress(Exception):
                record = cast(TrackedRecord, self.journal[record_id])
                name += f" ({name_of(record)})"
            log.warning("%s: %s is not in MLflow: %s", acceptable(str(self.journal.path)), name, error)
        self._left_out[record_id] = retry_may_help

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
