"""`metaheur solve`, `score` and `sweep`: single runs in this process."""

import logging
import time
import traceback
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from metaheur.config.campaign import check_jobs
from metaheur.config.job import Instance, Job
from metaheur.config.overrides import MAX_SWEEP, as_taken
from metaheur.config.persistence import warn_of_low_persistence
from metaheur.config.single import single_job
from metaheur.core.errors import InputError
from metaheur.core.loop import search
from metaheur.core.result import Result
from metaheur.core.roles import Pipeline
from metaheur.core.run import Run
from metaheur.lab.keeping import Files, Keeper
from metaheur.lab.progress import on_terminal, progress_bar
from metaheur.lab.records import Outcome
from metaheur.lab.workspace import describe_error, find_workspace, warning_on_error

log = logging.getLogger("metaheur")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` is the best that was found until then."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


class SweepInterrupted(Interrupted):
    """Ctrl-C during a sweep. `results` has the values that were reached, and `result` is the last of them."""

    def __init__(self, results: dict[Any, Result]) -> None:
        super().__init__(list(results.values())[-1])
        self.results = results


def solve(
    instance: Any,
    problem: str | type | Mapping[str, Any] | None = None,
    algorithm: str | Path | Mapping[str, Any] = "default",
    *,
    overrides: Mapping[str, Any] | None = None,
    start: str | Path | Mapping[str, Any] | None = None,
    seed: int | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    track: bool = True,
    workspace: str | Path | None = None,
) -> Result:
    """Solve one instance, a file or data, on one core.

    `problem` is a name or a mapping of `name` and settings; a file's ending chooses it otherwise. `algorithm` is a
    preset, a file or a mapping of roles. `overrides` holds dotted keys, as `--set` does. The seed is 1 by default.
    `start` is a solution, as a file or as a result holds it, that the answer will not be worse than.
    """
    given = _budget(seconds, iterations, evaluations)
    if start is not None:
        given["initializer"] = {"name": "given", "solution" if isinstance(start, Mapping) else "file": start}
    job = single_job(Instance.of(instance), problem, algorithm, {**(overrides or {}), **given}, seed)
    warn_of_low_persistence([job.setup])
    return _solve_job(job, track, workspace)


def score(
    instance: Any,
    solution: str | Path | Mapping[str, Any],
    problem: str | type | Mapping[str, Any] | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    track: bool = True,
    workspace: str | Path | None = None,
) -> Result:
    """Score a given solution, a file or what a result holds, without searching."""
    return solve(instance, problem, "as-given", overrides=overrides, start=solution, track=track, workspace=workspace)


def sweep(
    instance: Any,
    key: str,
    values: Iterable[Any],
    problem: str | type | Mapping[str, Any] | None = None,
    algorithm: str | Path | Mapping[str, Any] = "default",
    *,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    track: bool = True,
    workspace: str | Path | None = None,
) -> dict[Any, Result]:
    """Solve once for each value of a dotted key, such as `problem.loops`. All values are checked first.

    A value whose search fails is left out with a warning. If all fail, the first error is raised.
    """
    values = list(islice(values, MAX_SWEEP + 1))
    if not 1 <= len(values) <= MAX_SWEEP or any(isinstance(value, list | dict) for value in values):
        raise InputError(f"{key}: a sweep takes from 1 to the limit of {MAX_SWEEP:,} plain values")
    source, given = Instance.of(instance), {**(overrides or {}), **_budget(seconds, iterations, evaluations)}
    jobs = {}
    for value in values:
        job = single_job(source, problem, algorithm, given | {key: value}, seed)
        jobs[as_taken(job.setup, key, value)] = job
    check_jobs(jobs.values())
    warn_of_low_persistence(job.setup for job in jobs.values())
    return _solve_each(key, jobs, track, workspace)


def _solve_each(key: str, jobs: Mapping[Any, Job], track: bool, workspace: str | Path | None) -> dict[Any, Result]:
    results: dict[Any, Result] = {}
    errors = []
    for value, job in jobs.items():
        try:
            results[value] = _solve_job(job, track, workspace)
        except KeyboardInterrupt as interruption:
            if isinstance(interruption, Interrupted):
                results[value] = interruption.result
            if not results:
                raise
            raise SweepInterrupted(results) from None
        except Exception as error:
            log.warning("%s=%s failed, and is left out: %s", key, value, describe_error(error))
            errors.append(error)
    if not results:
        raise errors[0]
    return results


def _budget(seconds: float | None, iterations: int | None, evaluations: int | None) -> dict[str, Any]:
    limits = {"budget.seconds": seconds, "budget.iterations": iterations, "budget.evaluations": evaluations}
    return {key: value for key, value in limits.items() if value is not None}


def _solve_job(job: Job, track: bool, workspace: str | Path | None) -> Result:
    keeper = Keeper(find_workspace(workspace), job) if track else None
    started = time.time()
    pipeline, run = job.begin()
    try:
        result = job.conclude(run, _search(pipeline, run, job))
    except Exception as error:
        if keeper and not isinstance(error, InputError):
            keeper.keep(Outcome(started, error=traceback.format_exc()), {})
        raise
    interrupted = result.stopped == "interrupted"
    files: Files = {}
    try:
        result = replace(result, summary=_summary(run, result))
        if keeper:
            files = keeper.files_of(run, result)
    except KeyboardInterrupt:  # during a slow picture, say. The run is still journalled
        interrupted = True
    try:
        if keeper:
            result = replace(result, folder=keeper.keep(Outcome(started, result), files))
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
            show(run.progress, f"best {best.objective:.10g}{'' if best.feasible else ', infeasible'}")

        return search(pipeline, run, watch if on_terminal() else None)
