"""Keeps a tracked solve: its files, a journal of its own, and its run in MLflow."""

import json
import time
import uuid
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from metaheur.config.job import Job
from metaheur.core.result import Result
from metaheur.core.run import Run
from metaheur.lab.delivery import deliver
from metaheur.lab.journal import Journal
from metaheur.lab.records import Outcome, repeat_config, run_record
from metaheur.lab.workspace import make_folder, save, yaml_text


def files_of(run: Run, result: Result) -> dict[str, str | bytes]:
    from metaheur.analysis.style import rendered  # matplotlib would slow an untracked solve

    solution = run.best.solutions[0]
    files: dict[str, str | bytes] = {"solution.json": json.dumps(result.to_dict(), ensure_ascii=False)}
    wanted = {"solution.png": partial(run.problem.draw, solution), **run.problem.export(solution), **run.files}
    for name, content in wanted.items():
        if isinstance(content, str):
            files[name] = content
        elif picture := rendered(content, Path(name).suffix[1:]):
            files[name] = picture
    return files


def keep(workspace: Path, job: Job, outcome: Outcome, files: Mapping[str, str | bytes]) -> Path:
    """Give the run a folder and a journal of its own, and deliver it."""
    record_id = uuid.uuid4().hex
    folder = make_folder(
        workspace / "solve" / f"{time.strftime('%Y%m%d-%H%M%S')}-{job.instance.name[:40]}-{record_id[:4]}"
    )
    with Journal.writing(folder, "solve") as journal:
        record = journal.append(
            run_record(record_id, job, outcome, None) | {"files": [Path(name).name for name in files]}
        )
        for name, content in {**files, "config.yaml": yaml_text(repeat_config(record))}.items():
            save(folder / Path(name).name, content)
        deliver(workspace, journal)
    return folder
