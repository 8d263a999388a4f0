"""An experiment's journal: the durable record from which tables, reports and MLflow are filled.

It is a file of JSON lines that only grows. A later record replaces an earlier one of the same id.
`record_types.py` explains the records.
"""

import json
import logging
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self, cast

from filelock import FileLock, Timeout

from metaheur.common.errors import InputError
from metaheur.common.secrets import redact
from metaheur.config.python_objects import map_leaves
from metaheur.storage.record_types import GroupRecord, HeaderRecord, PlanRecord, RecordT, RunRecord, TrialRecord

FORMAT = 4
_READABLE_FORMATS = (1, 2, 3, 4)
"""Each format only adds optional fields to the one before, so an earlier record migrates as it is."""
JOURNAL_FILE = "journal.jsonl"
_LINE_START = b'{"format":'
_PLAN_MARK = b'"plan"'
_REQUIRED_KEYS = {"format", "kind", "written"}

Record = dict[str, Any]
"""A record whose kind is not known yet. Where it is known, the journal's typed methods let mypy check the keys."""

log = logging.getLogger("metaheur")


class Journal:
    """The records of one experiment, study or solve, by id.

    Only each record's offset in the file is kept in memory, so the size of the solutions does not matter.
    """

    def __init__(self, folder: Path) -> None:
        """Open the folder's journal for reading, even while another command writes."""
        self.folder = folder
        self.path = folder / JOURNAL_FILE
        self._offsets: dict[str, int] = {}
        self._end = 0
        """The offset just after the last whole line."""
        if self.path.exists():
            self._index()

    @classmethod
    @contextmanager
    def writing(cls, folder: Path, experiment: str, wait: bool = True) -> Iterator[Self]:
        """Open the folder's journal for writing, and hold its lock, which a killed process gives up by itself.

        Without `wait`, this raises Timeout if another command has the lock.
        """
        lock = FileLock(folder / ".lock", thread_local=False)  # a long solve takes it in another thread
        try:
            lock.acquire(timeout=0)
        except Timeout:
            if not wait:
                raise
            log.warning("Another command is working in %s. Waiting for it to finish.", folder)
            lock.acquire()

        try:
            journal = cls(folder)
            if "header" not in journal:
                journal._check_is_ours()
                header = HeaderRecord(kind="header", id="header", uuid=uuid.uuid4().hex, experiment=experiment)
                journal.append(header)
            yield journal
        finally:
            lock.release()

    def __contains__(self, record_id: str) -> bool:
        return record_id in self._offsets

    def __getitem__(self, record_id: str) -> Record:
        with self.path.open("rb") as file:
            file.seek(self._offsets[record_id])
            record: Record = json.loads(file.readline())
        return record

    def get(self, record_id: str) -> Record | None:
        """The record of this id, or None if there is none."""
        if record_id not in self:
            return None
        return self[record_id]

    def ids(self) -> list[str]:
        """The ids of all records, in the order in which they first appeared."""
        return list(self._offsets)

    def header(self) -> HeaderRecord:
        """The record that names the journal."""
        return cast(HeaderRecord, self["header"])

    def plan(self) -> PlanRecord:
        """The latest plan."""
        return cast(PlanRecord, self["plan"])

    def plans(self) -> list[PlanRecord]:
        """Every plan that was ever written, oldest first."""
        with self.path.open("rb") as file:
            records = [_parse(line) for line in file if _PLAN_MARK in line and line.endswith(b"\n")]
        return [cast(PlanRecord, record) for record in records if record and record["id"] == "plan"]

    def run(self, record_id: str) -> RunRecord:
        """The run of this id."""
        return cast(RunRecord, self[record_id])

    def group(self, record_id: str) -> GroupRecord:
        """The group of this id."""
        return cast(GroupRecord, self[record_id])

    def trial(self, record_id: str) -> TrialRecord:
        """The trial of this id."""
        return cast(TrialRecord, self[record_id])

    def finished(self, record_id: str) -> RunRecord | None:
        """The run of this id if it has a result, or else None. A failed run is thus tried again."""
        if record_id not in self:
            return None
        record = self.run(record_id)
        if record["error"]:
            return None
        return record

    def append(self, record: RecordT) -> RecordT:
        """Add a record, and return it as it was stored. It is on the disk when this returns."""
        stored: Record = {"format": FORMAT, **record, "written": time.time()}
        stored["format"] = FORMAT  # also where an earlier release's record is written again
        line = _as_line(stored)
        if b"://" in line:
            stored = without_passwords(stored)
            line = _as_line(stored)

        self._write_line(line)
        self._offsets[stored["id"]] = self._end
        self._end += len(line)
        return cast(RecordT, stored)

    def _write_line(self, line: bytes) -> None:
        try:
            with self.path.open("ab") as file:
                file.truncate(self._end)  # drops what a crash or a full disk left of a line
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.path)) from None

    def _index(self) -> None:
        with self.path.open("rb") as file:
            for line_number, line in enumerate(file, 1):
                if not line.endswith(b"\n"):  # cut short by a crash, or still being written
                    return
                record = _parse(line)
                if record is not None:
                    self._check_format(record, line_number)
                    self._offsets[record["id"]] = self._end
                elif line.strip():
                    log.warning("%s, line %d: is damaged, and is passed over.", self.path, line_number)
                self._end += len(line)

    def _check_is_ours(self) -> None:
        """A file with no record is the user's own, unless a crash cut its first line short."""
        if self._offsets or not self.path.exists():
            return
        with self.path.open("rb") as file:
            start = file.read(len(_LINE_START)).rstrip(b"\0")
        if not _LINE_START.startswith(start):
            raise InputError(f"{self.path}: is not a journal of metaheur. Move it, or choose another --workspace")

    def _check_format(self, record: Record, line_number: int) -> None:
        if record["format"] not in _READABLE_FORMATS:
            raise InputError(
                f"{self.path}, line {line_number}: has format {record['format']}, "
                f"and this release reads up to {FORMAT}. Upgrade metaheur"
            )


def without_passwords(document: Any) -> Any:
    """A copy of the document in which the password of every URL is hidden."""
    return map_leaves(document, _without_password)


def _without_password(leaf: Any) -> Any:
    if isinstance(leaf, str) and "://" in leaf:
        return redact(leaf)
    return leaf


def _as_line(record: Record) -> bytes:
    text = json.dumps(record, allow_nan=False, separators=(",", ":"), default=str)
    return text.encode() + b"\n"


def _parse(line: bytes) -> Record | None:
    """The line's record, or None if the line is damaged."""
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    if not isinstance(record, dict) or not _REQUIRED_KEYS.issubset(record):
        return None
    if not isinstance(record.get("id"), str):
        return None
    return record
