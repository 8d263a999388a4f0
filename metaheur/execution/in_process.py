"""Carries out one run in this process, as `solve` does."""

import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from metaheur.common.errors import InputError, warning_on_error
from metaheur.common.progress import progress_bar, shows_progress
from metaheur.config.doubts import warn_of_idle_settings
from metaheur.config.job import Job
from metaheur.core.loop import search
from metaheur.core.pipeline import Pipeline
from metaheur.core.result import Result
from metaheur.core.run import Run
from metaheur.execution import snapshots
from metaheur.execution.advice import advise_on_compiling
from metaheur.execution.tracked_solve import TrackedSolve
from metaheur.storage.records import Outcome
from metaheur.storage.run_files import Files
from metaheur.storage.solve_folder import SolveFolder
from metaheur.storage.workspace import find_workspace
from metaheur.tracking.delivery import deliver


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` is the best that was found until then."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


class _Callback:
    """The user's callback. An error in it ends the search, and is raised only once the result is safe."""

    def __init__(self, function: Callable[[Run], object]) -> None:
        self._function = function
        self._error: Exception | None = None

    def __call__(self, run: Run) -> None:
        try:
            self._function(run)
        except Exception as error:
            self._error = error
            run.stop("callback failed")

    def raise_if_failed(self, result: Result) -> None:
        """Raise the callback's own exception, with its own traceback."""
        if self._error is None:
            return
        note = f"The callback failed in iteration {result.iterations}, which ended the search."
        with suppress(AttributeError):  # an exception may refuse new attributes
            self._error.result = result  # type: ignore[attr-defined]
            self._error.add_note(f"{note} The best solution until then is this exception's `result`.")
        raise self._error


def solve_job(
    job: Job,
    track: bool,
    workspace: str | Path | None,
    callback: Callable[[Run], object] | None = None,
    announce: Callable[[Result], None] | None = None,
) -> Result:
    """Run a job and return its result. With `track`, also save it in the workspace and send it to MLflow.

    `announce` is given the result as soon as it is in the journal, before its files are made and it is sent.
    """
    tracked = TrackedSolve(SolveFolder(find_workspace(workspace), job), deliver) if track else None
    guarded_callback = None if callback is None else _Callback(callback)
    try:
        result, interrupted = _solve_and_keep(job, tracked, guarded_callback, announce)
    except BaseException:
        if tracked:
            tracked.close()
        raise

    try:
        if tracked:
            tracked.close()
    except KeyboardInterrupt:
        interrupted = True

    if interrupted:
        raise Interrupted(result)
    if guarded_callback:
        guarded_callback.raise_if_failed(result)
    return result


def _solve_and_keep(
    job: Job, tracked: TrackedSolve | None, callback: _Callback | None, announce: Callable[[Result], None] | None
) -> tuple[Result, bool]:
    """Returns the result, and whether Ctrl-C was pressed on the way."""
    started = time.time()
    pipeline, run = job.begin()
    warn_of_idle_settings(pipeline, run.problem)
    try:
        with snapshots.taking_snapshots(run, started, tracked.report if tracked else None, snapshots.FIRST_SECONDS):
            stopped = _search(pipeline, run, job, callback)
        result = job.conclude(run, stopped)
    except Exception as error:
        if tracked and (tracked.has_snapshot or not isinstance(error, InputError)):
            tracked.folder.keep(Outcome(started, error=traceback.format_exc()), {})
        raise

    advise_on_compiling(run)
    interrupted = result.stopped == "interrupted"
    try:
        result = replace(result, summary=_summary(run, result))
    except KeyboardInterrupt:
        interrupted = True

    files: Files = {}
    printing_error = None
    try:
        if announce:
            if tracked:
                tracked.make_safe(Outcome(started, result))
            printing_error = _error_in(announce, result)
        if tracked:
            files = tracked.folder.files_of(run, result)
    except KeyboardInterrupt:  # during a slow picture, say. The run is still journalled
        interrupted = True

    try:
        if tracked:
            path = tracked.folder.keep(Outcome(started, result), files)
            result = replace(result, folder=path)
    except KeyboardInterrupt:
        interrupted = True

    if printing_error:
        raise printing_error
    return result, interrupted


def _error_in(announce: Callable[[Result], None], result: Result) -> Exception | None:
    """An error here, such as a closed pipe, must wait until the run is saved."""
    try:
        announce(result)
    except Exception as error:
        return error
    return None


def _summary(run: Run, result: Result) -> str:
    """The problem's own words, or else the bare solution, and then the parts' notes."""
    summary = "\n".join(f"{key}: {value}" for key, value in result.solution.items())
    with warning_on_error("The problem's `summary` failed"):
        own = run.problem.summary(run.best.solutions[0].copy())
        if not isinstance(own, str):
            raise TypeError(f"it should return text, not {type(own).__name__}")
        summary = own
    return "\n\n".join([summary, *map(str, run.notes)])


def _search(pipeline: Pipeline, run: Run, job: Job, callback: _Callback | None) -> str:
    with progress_bar(f"{job.algorithm} on {job.instance.name}", 1) as show:

        def watch(run: Run) -> None:
            if callback:
                callback(run)
            best = run.trace[-1]
            status = f"best {best.objective:.10g}"
            if not best.feasible:
                status += ", infeasible"
            show(run.progress, status)

        return search(pipeline, run, watch if shows_progress() else callback)
