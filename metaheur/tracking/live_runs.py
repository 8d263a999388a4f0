"""What MLflow shows of the runs that are going on, and of their parents. None of this is in the journal.

The work notes here how it is getting on, which never waits for MLflow. The delivery's thread passes that on.
"""

import threading
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass

from metaheur.config.job import Job
from metaheur.core.result import plain
from metaheur.storage.journal import Journal, without_passwords
from metaheur.storage.records import Outcome, Snapshot
from metaheur.storage.run_records import draft_record
from metaheur.tracking import marker
from metaheur.tracking.client_process import ClientProcess
from metaheur.tracking.entry import Entry
from metaheur.tracking.translation import TrackedRecord, live_entry


@dataclass
class _LiveRun:
    """A run that was handed out, and has no record yet."""

    job: Job
    groups: list[str]
    """The ids of its parent, that one's parent, and so on."""
    is_shown: bool = False


class LiveRuns:
    """The runs of one journal that this command has going on. In MLflow they carry its token, `owner`."""

    def __init__(self, journal: Journal, wake: Callable[[], None]) -> None:
        """`wake` tells the delivery's thread that there is news. The caller holds the journal's lock."""
        self._journal = journal
        self._wake = wake
        self._owner = uuid.uuid4().hex
        self._has_claimed = False
        self._dead_owners = marker.owners(journal.folder)
        self._lock = threading.Lock()
        self._runs: dict[str, _LiveRun] = {}
        self._news: dict[str, list[Snapshot]] = {}
        self._groups_by_parent: dict[str, list[str]] = {}
        self._outermost: set[str] = set()
        """The experiment or the study. It is RUNNING from its first run until its summary is written."""
        self._new_groups: set[str] = set()
        """Groups in which work has begun, and which an earlier command may have left as KILLED."""
        self._running_groups: dict[str, float] = {}
        """The groups that MLflow shows as RUNNING, each with the time at which the record it shows was written."""

    @property
    def all_ended(self) -> bool:
        """Whether nothing is left RUNNING, by this command or by an earlier one."""
        return not self._has_claimed and not self._dead_owners

    def begin(self, record_id: str, job: Job, parent: str | None) -> None:
        """Note a run that is handed out. It shows only if a snapshot of it comes."""
        with self._lock:
            groups = self._groups_above(parent) if parent else []
            self._runs[record_id] = _LiveRun(job, groups)

    def report(self, record_id: str, snapshot: Snapshot) -> None:
        """Note how a run is getting on. Any thread may call this."""
        with self._lock:
            if record_id not in self._runs:  # a cluster's message can come after the result
                return
            self._news.setdefault(record_id, []).append(snapshot)
        self._wake()

    def recorded(self, record_id: str) -> None:
        """Note that a run or a group has a new record, which MLflow is to show from now on."""
        with self._lock:
            self._runs.pop(record_id, None)
            self._news.pop(record_id, None)
            self._outermost.discard(record_id)

    def stands_in_for(self, record: TrackedRecord) -> bool:
        """Whether sending a record would end something that is going on: its group, or a new try of its failed run."""
        run = self._runs.get(record["id"])
        if run:
            return run.is_shown
        if self._running_groups.get(record["id"]) == record["written"]:
            return True
        self._running_groups.pop(record["id"], None)  # its new record is about to give it another status
        return False

    def show(self, process: ClientProcess, send: Callable[[str], None]) -> None:
        """Bring MLflow up to date. `send` delivers the journal's record of an id."""
        with self._lock:
            news = [(record_id, self._runs[record_id], snapshots) for record_id, snapshots in self._news.items()]
            self._news = {}
        for _, run, _ in news:
            run.is_shown = True

        self.show_groups(process, send)
        for record_id, run, snapshots in news:
            self._claim()
            process.call("show", _entry(record_id, run, snapshots), self._owner)

    def show_groups(self, process: ClientProcess, send: Callable[[str], None]) -> None:
        """Show as RUNNING the groups in which work goes on, and the others as the journal has them."""
        with self._lock:
            busy = {group for run in self._runs.values() if run.is_shown for group in run.groups}
            busy |= self._outermost
            new_groups = self._new_groups
            self._new_groups = set()

        resumed = {group for group in new_groups if process.call("was_killed", group)}
        for group in (busy | resumed) - self._running_groups.keys():
            written = self._journal.group(group)["written"]
            send(group)
            self._claim()
            process.call("show_group", group, self._owner)
            self._running_groups[group] = written
        for group in self._running_groups.keys() - busy:
            del self._running_groups[group]
            send(group)

    def end_orphans(self, process: ClientProcess) -> None:
        """End what earlier commands left RUNNING. They are dead, since this one holds the journal's lock."""
        while self._dead_owners:
            process.call("end_runs_of", self._dead_owners[-1])
            marker.release(self._journal.folder, self._dead_owners.pop())

    def end(self, process: ClientProcess) -> None:
        """Show all that is still RUNNING as KILLED, and nothing more after that."""
        with self._lock:
            self._runs.clear()
            self._news.clear()
            self._outermost.clear()
            self._new_groups.clear()
        self._running_groups.clear()
        if self._has_claimed:
            process.call("end_runs_of", self._owner)
            marker.release(self._journal.folder, self._owner)
            self._has_claimed = False

    def _claim(self) -> None:
        """The token is on the disk before MLflow has it, so that a kill at any moment leaves a trace."""
        if not self._has_claimed:
            marker.claim(self._journal.folder, self._owner)
            self._has_claimed = True

    def _groups_above(self, parent: str) -> list[str]:
        if parent not in self._groups_by_parent:
            groups = []
            group: str | None = parent
            while group and group in self._journal:
                groups.append(group)
                group = self._journal.group(group)["parent"]
            self._groups_by_parent[parent] = groups
            self._outermost.update(groups[-1:])
            self._new_groups.update(groups)
            self._wake()
        return self._groups_by_parent[parent]


def _entry(record_id: str, run: _LiveRun, snapshots: list[Snapshot]) -> Entry:
    """Only the latest try counts, where a worker has died and another has taken over."""
    started = snapshots[-1].started
    parent = run.groups[0] if run.groups else None
    record = draft_record(record_id, run.job, Outcome(started), parent)
    record["written"] = time.time()
    as_journalled = without_passwords(plain(record))
    return live_entry(as_journalled, [snapshot for snapshot in snapshots if snapshot.started == started])
