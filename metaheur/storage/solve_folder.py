"""Keeps a tracked solve: its files, a journal of its own, and its run in MLflow.

The search is over by then, so each step that fails gives a warning, and the others go on.
"""

import json
import os
import re
import time
import uuid
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from metaheur.common.errors import brief, warning_on_error
from metaheur.config.job import Job
from metaheur.core.result import Result
from metaheur.core.run import Run
from metaheur.storage.journal import Journal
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

    def __init__(self, workspace: Path, job: Job, deliver: Callable[[Path, Journal], None]) -> None:
        """`deliver` sends a journal to the MLflow of a workspace."""
        self.deliver = deliver
        self.workspace = make_folder(workspace)
        self.job = job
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

    def keep(self, outcome: Outcome, files: Mapping[str, str | bytes]) -> Path | None:
        """Give the run a folder and a journal of its own, and deliver it. Returns the folder, if there is one."""
        record_id = uuid.uuid4().hex
        folder = self.workspace / "solve" / self._folder_name(record_id)
        with warning_on_error("The run is not saved"):
            folder.mkdir(parents=True)
            self._fill(folder, record_id, outcome, files)
        if not os.path.isdir(folder):
            return None
        return folder

    def _folder_name(self, record_id: str) -> str:
        moment = time.strftime("%Y%m%d-%H%M%S")
        instance = _UNFIT_FOR_A_NAME.sub("_", self.job.instance.name[:40])
        return f"{moment}-{instance}-{record_id[:4]}"

    def _fill(self, folder: Path, record_id: str, outcome: Outcome, files: Mapping[str, str | bytes]) -> None:
        record = run_record(record_id, self.job, outcome, parent=None)
        record["files"] = list(files)

        journalled = False
        # The journal goes first, since a disk that is nearly full may have room for no more.
        with warning_on_error("The run is not in the journal"), Journal.writing(folder, "solve") as journal:
            journal.append(record)
            journalled = True

        for name, content in {**files, **self.objects}.items():
            with warning_on_error(f"{brief(name)} is not saved"):
                save(folder / name, content)
        with warning_on_error(f"{CONFIG_FILE} is not saved"):
            config_text = repeat_files(record, folder)[CONFIG_FILE]
            save(folder / CONFIG_FILE, config_text)

        if journalled:
            with warning_on_error("The run is not in MLflow yet"), Journal.writing(folder, "solve") as journal:
                self.deliver(self.workspace, journal)
