"""Keeps a tracked solve: its files, and a journal of its own.

The search is over by then, so each step that fails gives a warning, and the others go on.
"""

import json
import os
import re
import time
import uuid
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

from metaheur.common.errors import brief, warning_on_error
from metaheur.config.job import Job
from metaheur.core.result import Result
from metaheur.core.run import Run
from metaheur.storage.journal import Journal
from metaheur.storage.record_types import RunRecord
from metaheur.storage.records import Outcome
from metaheur.storage.run_files import SOLUTION_FILE, Files, contents_of, wanted_by_parts
from metaheur.storage.run_records import repeat_files, run_record, saved_run
from metaheur.storage.saved_configs import CONFIG_FILE, object_files
from metaheur.storage.workspace import make_folder, save

_UNFIT_FOR_A_NAME = re.compile(r"[/\x00-\x1f\ud800-\udfff]")


class SolveFolder:
    """The folder in which one solve is kept.

    Make this before the search, since a search may change the objects that came from Python.
    """

    def __init__(self, workspace: Path, job: Job) -> None:
        self.workspace = make_folder(workspace)
        self.job = job
        self.record_id = uuid.uuid4().hex
        self.path = self.workspace / "solve" / self._folder_name(self.record_id)
        """It is made only when it is needed."""
        self.is_journalled = False
        self._journal: Journal | None = None
        self._lock = ExitStack()
        self.objects: Files = {}
        with warning_on_error("What came from Python cannot be saved"):
            self.objects.update(object_files(saved_run(job)))

    def files_of(self, run: Run, result: Result) -> Files:
        """The result, the problem's picture and exports, and the files of the parts."""
        solution = run.best.solutions[0]
        files: Files = {}
        with warning_on_error(f"{SOLUTION_FILE} is not saved"):
            files[SOLUTION_FILE] = json.dumps(result.to_dict(), ensure_ascii=False)

        # Each of these is text, bytes, or a function that draws a figure.
        wanted: dict[Any, Any] = {"solution.png": partial(run.problem.draw, solution.copy())}
        with warning_on_error("The problem's `export` failed"):
            wanted.update(run.problem.export(solution.copy()))
        wanted.update(wanted_by_parts(run))
        files.update(contents_of(wanted, reserved=self.objects))
        return files

    def journal(self) -> Journal:
        """The solve's own journal. The first call makes the folder, and holds its lock until `close`."""
        if self._journal is None:
            self.path.mkdir(parents=True, exist_ok=True)
            self._journal = self._lock.enter_context(Journal.writing(self.path, "solve"))
        return self._journal

    def write_record(self, outcome: Outcome) -> None:
        """Make the outcome safe at once, ahead of its files."""
        with suppress(Exception):  # `keep` tries again, and warns
            self._append(run_record(self.record_id, self.job, outcome, parent=None))

    def keep(self, outcome: Outcome, files: Mapping[str, str | bytes]) -> Path | None:
        """Save the run's record and its files. Returns the folder, if there is one."""
        with warning_on_error("The run is not saved"):
            self.path.mkdir(parents=True, exist_ok=True)
            self._fill(self.path, self.record_id, outcome, files)
        if not os.path.isdir(self.path):
            return None
        return self.path

    def close(self) -> None:
        """Give up the journal's lock."""
        self._lock.close()

    def _append(self, record: RunRecord) -> None:
        self.journal().append(record)
        self.is_journalled = True

    def _folder_name(self, record_id: str) -> str:
        moment = time.strftime("%Y%m%d-%H%M%S")
        instance = _UNFIT_FOR_A_NAME.sub("_", self.job.instance.name[:40])
        return f"{moment}-{instance}-{record_id[:4]}"

    def _fill(self, folder: Path, record_id: str, outcome: Outcome, files: Mapping[str, str | bytes]) -> None:
        record = run_record(record_id, self.job, outcome, parent=None)
        record["files"] = list(files)

        # The journal goes first, since a disk that is nearly full may have room for no more.
        with warning_on_error("The run is not in the journal"):
            self._append(record)

        for name, content in {**files, **self.objects}.items():
            with warning_on_error(f"{brief(name)} is not saved"):
                save(folder / name, content)
        with warning_on_error(f"{CONFIG_FILE} is not saved"):
            config_text = repeat_files(record, folder)[CONFIG_FILE]
            save(folder / CONFIG_FILE, config_text)
