"""An experiment's journal: the durable record from which tables, reports and MLflow are filled.

It is a file of JSON lines that only grows. A later record replaces an earlier one of the same id.
"""

import json
import logging
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout

from metaheur.common.errors import InputError
from metaheur.common.secrets import redact
from metaheur.config.python_objects import map_leaves

FORMAT = 2
_READABLE_FORMATS = (1, 2)
"""Format 2 only adds to format 1, so a record of format 1 migrates as it is."""
JOURNAL_FILE = "journal.jsonl"
_LINE_START = b'{"format":'

Record = dict[str, Any]

log = logging.getLogger("metaheur")


class Journal:
    """Keeps only each record's place in memory, so that its size does not depend on the solutions."""

    def __init__(self, folder: Path) -> None:
        """Open it for reading, even while another command writes."""
        self.folder = folder
        self.path = folder / JOURNAL_FILE
        self._places: dict[str, int] = {}
        self._end = 0
        if self.path.exists():
            self._index()

    @classmethod
    @contextmanager
    def writing(cls, folder: Path, experiment: str, wait: bool = True) -> Iterator[Self]:
        """Hold the folder's lock, which a killed process gives up by itself. Without `wait`, raises Timeout."""
        lock = FileLock(folder / ".lock")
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
                journal.append({"kind": "header", "id": "header", "uuid": uuid.uuid4().hex, "experiment": experiment})
            yield journal
        finally:
            lock.release()

    def __contains__(self, record_id: str) -> bool:
        return record_id in self._places

    def __getitem__(self, record_id: str) -> Record:
        with self.path.open("rb") as file:
            file.seek(self._places[record_id])
            record: Record = json.loads(file.readline())
        return record

    def get(self, record_id: str) -> Record | None:
        return self[record_id] if record_id in self._places else None

    def finished(self, record_id: str) -> Record | None:
        """The record of a run that needs no doing. A failed run is tried again."""
        record = self.get(record_id)
        return record if record and not record["error"] else None

    def ids(self) -> list[str]:
        return list(self._places)

    def append(self, record: Record) -> Record:
        """The record is on the disk when this returns."""
        record = {"format": FORMAT, **record, "written": time.time()}
        record["format"] = FORMAT  # also where an earlier release's record is written again
        line = _line(record)
        if b"://" in line:
            record = without_passwords(record)
            line = _line(record)
        try:
            with self.path.open("ab") as file:
                file.truncate(self._end)  # drops what a crash or a full disk left of a line
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.path)) from None
        self._places[record["id"]], self._end = self._end, self._end + len(line)
        return record

    def _index(self) -> None:
        with self.path.open("rb") as file:
            for number, line in enumerate(file, 1):
                if not line.endswith(b"\n"):
                    return
                if record := _parse(line):
                    self._check_format(record, number)
                    self._places[record["id"]] = self._end
                elif line.strip():
                    log.warning("%s, line %d: is damaged, and is passed over.", self.path, number)
                self._end += len(line)

    def _check_is_ours(self) -> None:
        """A file with no record is the user's own, unless a crash cut its first line short."""
        if self._places or not self.path.exists():
            return
        with self.path.open("rb") as file:
            start = file.read(len(_LINE_START)).rstrip(b"\0")
        if not _LINE_START.startswith(start):
            raise InputError(f"{self.path}: is not a journal of metaheur. Move it, or choose another --workspace")

    def _check_format(self, record: Record, line: int) -> None:
        if record["format"] not in _READABLE_FORMATS:
            raise InputError(
                f"{self.path}, line {line}: has format {record['format']}, and this release reads up to {FORMAT}. "
                "Upgrade metaheur"
            )


def without_passwords(document: Any) -> Any:
    return map_leaves(document, lambda leaf: redact(leaf) if isinstance(leaf, str) and "://" in leaf else leaf)


def _line(record: Record) -> bytes:
    return json.dumps(record, allow_nan=False, separators=(",", ":"), default=str).encode() + b"\n"


def _parse(line: bytes) -> Record | None:
    with suppress(ValueError, RecursionError):
        record = json.loads(line)
        if isinstance(record, dict) and {"format", "kind", "written"} <= record.keys():
            return record if isinstance(record.get("id"), str) else None
    return None
