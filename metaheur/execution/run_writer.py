"""Writes each run that ends, and the plans and groups around it: first to the journal, and then to MLflow."""

import logging
import math
import re
from pathlib import Path

from metaheur.config.job import Job
from metaheur.execution.storable import storable
from metaheur.storage.journal import Journal
from metaheur.storage.record_types import RecordT, RunRecord
from metaheur.storage.records import Outcome, cause_of
from metaheur.storage.run_files import save_run_files
from metaheur.storage.run_records import run_record
from metaheur.tracking.delivery import Delivery

_SHOWN_FAILURES = 5
_SHOWN_WARNINGS = 50
_FRAME = re.compile(r'File "([^"]+)", line (\d+)')
_LIBRARY_FOLDER = re.compile(r"/(site-packages|metaheur|lib)/")

log = logging.getLogger("metaheur")


class RunWriter:
    """The one writer of the records of an experiment or a study. It also counts the runs that it writes."""

    def __init__(self, journal: Journal, delivery: Delivery | None) -> None:
        self.journal = journal
        self.delivery = delivery
        self.runs = 0
        """The runs that this command has written."""
        self.failed = 0
        """Those of them that failed."""
        self._shown_warnings: set[tuple[str, str]] = set()

    def write(self, record: RecordT) -> RecordT:
        """Write a record of any kind, and return it as it was stored."""
        try:
            stored = self.journal.append(record)
        except (TypeError, ValueError, RecursionError):  # a value that JSON cannot hold must not cost the others
            stored = self.journal.append(storable(record))
        if self.delivery:
            self.delivery.add(stored["id"])
        return stored

    def write_run(self, record_id: str, job: Job, outcome: Outcome, parent: str) -> RunRecord:
        """Write the record of a run that has ended, and warn of the first few that failed."""
        record = _checked_record(record_id, job, outcome, parent)
        record["files"] = save_run_files(self.journal.folder, record_id, outcome.files)
        record = self.write(record)
        for warning in outcome.warnings:
            self._warn_once(job.algorithm, warning)
        self.runs += 1
        if record["error"]:
            self.failed += 1
            if self.failed <= _SHOWN_FAILURES:
                _warn_of_failure(job, record["error"])
        return record

    def _warn_once(self, algorithm: str, warning: str) -> None:
        """Each run of an algorithm tends to give the same warnings."""
        shown = self._shown_warnings
        if (algorithm, warning) in shown or len(shown) == _SHOWN_WARNINGS:
            return
        shown.add((algorithm, warning))
        log.warning("%s: %s", algorithm, warning)
        if len(shown) == _SHOWN_WARNINGS:
            log.warning("The runs have given %d warnings. Any further ones are not shown.", _SHOWN_WARNINGS)


def _checked_record(record_id: str, job: Job, outcome: Outcome, parent: str) -> RunRecord:
    """A result without a number as its objective cannot be stored or compared, so that run counts as failed."""
    record = run_record(record_id, job, outcome, parent)
    if record["result"] is None:
        return record
    objective = record["result"]["objective"]
    if objective is None or math.isfinite(objective):
        return record
    failure = Outcome(outcome.started, error=f"The problem scored the run's best solution as {objective}.")
    return run_record(record_id, job, failure, parent)


def _warn_of_failure(job: Job, traceback: str) -> None:
    cause = cause_of(traceback) + _line_in_user_code(traceback)
    log.warning("Failed: %s on %s, seed %d: %s", job.algorithm, job.instance.name, job.seed, cause)


def _line_in_user_code(traceback: str) -> str:
    """The innermost line that is neither ours nor a library's, as the end of a message."""
    for file, line in reversed(_FRAME.findall(traceback)):
        if not _LIBRARY_FOLDER.search(file):
            return f" ({Path(file).name}, line {line})"
    return ""
