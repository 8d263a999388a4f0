"""Carries out one run in this process, as `solve` does."""

import time
import traceback
from dataclasses import replace
from pathlib import Path

from metaheur.common.errors import InputError, warning_on_error
from metaheur.common.progress import on_terminal, progress_bar
from metaheur.config.doubts import warn_of_idle_settings
from metaheur.config.job import Job
from metaheur.core.loop import search
from metaheur.core.result import Result
from metaheur.core.roles import Pipeline
from metaheur.core.run import Run
from metaheur.execution.advice import advise_on_compiling
from metaheur.storage.records import Outcome
from metaheur.storage.solve_folder import Files, SolveFolder
from metaheur.storage.workspace import find_workspace
from metaheur.tracking.delivery import deliver


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` is the best that was found until then."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def solve_job(job: Job, track: bool, workspace: str | Path | None) -> Result:
    """Run a job and return its result. With `track`, also save it in the workspace and send it to MLflow."""
    folder = SolveFolder(find_workspace(workspace), job, deliver) if track else None
    started = time.time()
    pipeline, run = job.begin()
    warn_of_idle_settings(pipeline, run.problem)
    try:
        result = job.conclude(run, _search(pipeline, run, job))
    except Exception as error:
        if folder and not isinstance(error, InputError):
            folder.keep(Outcome(started, error=traceback.format_exc()), {})
        raise

    advise_on_compiling(run)
    interrupted = result.stopped == "interrupted"
    files: Files = {}
    try:
        result = replace(result, summary=_summary(run, result))
        if folder:
            files = folder.files_of(run, result)
    except KeyboardInterrupt:  # during a slow picture, say. The run is still journalled
        interrupted = True

    try:
        if folder:
            path = folder.keep(Outcome(started, result), files)
            result = replace(result, folder=path)
    except KeyboardInterrupt:
        interrupted = True

    if interrupted:
        raise Interrupted(result)
    return result


def _summary(run: Run, result: Result) -> str:
    """The problem's own words, or else the bare solution, and then the parts' notes."""
    summary = "\n".join(f"{key}: {value}" for key, value in result.solution.items())
    with warning_on_error("The problem's `summary` failed"):
        own = run.problem.summary(run.best.solutions[0].copy())
        if not isinstance(own, str):
            raise TypeError(f"it should return text, not {type(own).__name__}")
        summary = own
    return "\n\n".join([summary, *map(str, run.notes)])


def _search(pipeline: Pipeline, run: Run, job: Job) -> str:
    with progress_bar(f"{job.algorithm} on {job.instance.name}", 1) as show:

        def watch(run: Run) -> None:
            best = run.trace[-1]
            status = f"best {best.objective:.10g}"
            if not best.feasible:
                status += ", infeasible"
            show(run.progress, status)

        return search(pipeline, run, watch if on_terminal() else None)
