"""`metaheur solve`, `score` and `sweep`: single runs in this process."""

import json
import time
import traceback
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from metaheur.config.campaign import check_jobs
from metaheur.config.job import Instance, Job
from metaheur.config.overrides import MAX_SWEEP
from metaheur.config.single import single_job
from metaheur.core.errors import InputError
from metaheur.core.loop import search
from metaheur.core.result import Result
from metaheur.core.roles import Pipeline
from metaheur.core.run import Run
from metaheur.lab.progress import on_terminal, progress_bar
from metaheur.lab.records import Outcome, repeat_config, run_record
from metaheur.lab.workspace import find_workspace, make_folder, save, yaml_text


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` is the best that was found until then."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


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
    """Solve once for each value of a dotted key, such as `problem.loops`. All values are checked first."""
    values = list(islice(values, MAX_SWEEP + 1))
    if not 1 <= len(values) <= MAX_SWEEP or any(isinstance(value, list | dict) for value in values):
        raise InputError(f"{key}: a sweep takes from 1 to the limit of {MAX_SWEEP:,} plain values")
    source, given = Instance.of(instance), {**(overrides or {}), **_budget(seconds, iterations, evaluations)}
    jobs = {value: single_job(source, problem, algorithm, given | {key: value}, seed) for value in values}
    check_jobs(jobs.values())
    return {value: _solve_job(job, track, workspace) for value, job in jobs.items()}


def _budget(seconds: float | None, iterations: int | None, evaluations: int | None) -> dict[str, Any]:
    limits = {"budget.seconds": seconds, "budget.iterations": iterations, "budget.evaluations": evaluations}
    return {key: value for key, value in limits.items() if value is not None}


def _solve_job(job: Job, track: bool, workspace: str | Path | None) -> Result:
    root = make_folder(find_workspace(workspace)) if track else None
    started, (pipeline, run) = time.time(), job.begin()
    try:
        result = job.conclude(run, _search(pipeline, run, job))
    except Exception as error:
        if root and not isinstance(error, InputError):
            _keep(root, job, Outcome(started, error=traceback.format_exc()), {})
        raise
    result = replace(result, summary="\n\n".join([run.problem.summary(run.best.solutions[0]), *run.notes]))
    if root:
        result = replace(result, folder=_keep(root, job, Outcome(started, result), _files(run, result)))
    if result.stopped == "interrupted":
        raise Interrupted(result)
    return result


def _search(pipeline: Pipeline, run: Run, job: Job) -> str:
    with progress_bar(f"{job.algorithm} on {job.instance.name}", 1) as show:

        def watch(run: Run) -> None:
            best = run.trace[-1]
            show(run.progress, f"best {best.objective:.10g}{'' if best.feasible else ', infeasible'}")

        try:
            return search(pipeline, run, watch if on_terminal() else None)
        except KeyboardInterrupt:
            if not run.trace:
                raise
            return "interrupted"


def _files(run: Run, result: Result) -> dict[str, str | bytes]:
    from metaheur.analysis.style import rendered

    solution = run.best.solutions[0]
    files: dict[str, str | bytes] = {"solution.json": json.dumps(result.to_dict(), ensure_ascii=False)}
    wanted = {"solution.png": partial(run.problem.draw, solution), **run.problem.export(solution), **run.files}
    for name, content in wanted.items():
        if isinstance(content, str):
            files[name] = content
        elif picture := rendered(content, Path(name).suffix[1:]):
            files[name] = picture
    return files


def _keep(workspace: Path, job: Job, outcome: Outcome, files: Mapping[str, str | bytes]) -> Path:
    """Give the run a folder and a journal of its own, and deliver it."""
    from metaheur.lab.delivery import deliver
    from metaheur.lab.journal import Journal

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
