"""`metaheur solve`: one run on one instance, in this process."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from metaheur.common.command import as_command
from metaheur.common.errors import InputError, brief
from metaheur.config.doubts import warn_of_doubtful_values
from metaheur.config.job import Instance, Job
from metaheur.config.single_run import single_job
from metaheur.core.conventions import DEFAULT_PRESET, SCORING_PRESET, START_INITIALIZER
from metaheur.core.result import Result
from metaheur.core.run import Run
from metaheur.execution.in_process import solve_job
from metaheur.io.input_file import InputFile

Start = str | Path | Result | Mapping[str, Any] | Sequence[Any] | np.ndarray
"""The forms in which a user may give a solution."""


@as_command
def solve(
    instance: Any,
    problem: str | type | Mapping[str, Any] | None = None,
    algorithm: str | Path | Mapping[str, Any] = DEFAULT_PRESET,
    *,
    overrides: Mapping[str, Any] | None = None,
    start: Start | None = None,
    seed: int | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    callback: Callable[[Run[Any, Any]], object] | None = None,
    track: bool = True,
    workspace: str | Path | None = None,
) -> Result:
    """Solve one instance, on one core.

    Args:
        instance: The path of an instance file, or what the problem takes in its place, such as a cost function.
        problem: A problem's name, its class, or a mapping of `name` and settings. By default, the file's ending
            decides.
        algorithm: A preset's name, the path of a file such as best.yaml, or a mapping of roles to parts.
        overrides: Values for dotted keys, as `--set` takes them: `{"constructor.alpha": 2}`.
        start: A solution to start from: a file, a result, a result's `solution`, or a list or an array. A list may be
            what a result shows, or the array that the cost gets, and is refused if it could be either. The answer is
            never worse.
        seed: The seed of the random numbers. By default 1, or that of the stored run whose config is `algorithm`.
        seconds: The time budget. Any budget that is given here replaces the preset's.
        iterations: The budget in iterations.
        evaluations: The budget in evaluations of the objective.
        callback: A function that is called with the `Run` after each iteration. It may call `run.log` and `run.stop`.
            If it raises, the search ends and is saved, and the exception goes on with the best as its `result`.
        track: Whether to save the run in the workspace and send it to MLflow. Without it, no files are written.
        workspace: The folder for output. By default METAHEUR_WORKSPACE, or else ./runs.

    Returns:
        The best solution that was found, with its objective. If none was feasible, it is the nearest to feasible.

    Raises:
        InputError: If the instance, the start or a setting is not valid.
        KeyboardInterrupt: On Ctrl-C. Once the search has a solution, the exception holds the best as its `result`.

    Example:
        >>> def cost(order):
        ...     return abs(order - range(len(order))).sum()
        >>> result = metaheur.solve(cost, {"name": "permutation", "items": 4}, iterations=20, track=False)
        >>> print(f"{result.objective:g}")
        0
    """
    if callback is not None and not callable(callback):
        raise InputError(f"callback: should be a function that takes the run, not {brief(callback)}")

    all_overrides = dict(overrides or {})
    all_overrides |= budget_overrides(seconds, iterations, evaluations)
    job = job_to_solve(instance, problem, algorithm, all_overrides, start, seed)
    return solve_job(job, track, workspace, callback)


def job_to_solve(
    instance: Any,
    problem: str | type | Mapping[str, Any] | None,
    algorithm: str | Path | Mapping[str, Any],
    overrides: Mapping[str, Any],
    start: Start | None,
    seed: int | None,
) -> Job:
    """Return the job that these arguments of `solve` stand for, and warn of doubtful values in it."""
    if start is not None:
        overrides = {**overrides, "initializer": _initializer(start)}
    job = single_job(Instance.of(instance), problem, algorithm, overrides, seed)
    if start is not None:
        job = job.with_settings_from_start(is_scoring=algorithm == SCORING_PRESET)
    warn_of_doubtful_values([job.run_config])
    return job


def _initializer(start: Start) -> dict[str, Any]:
    """Both parameters are set, since the algorithm may be a stored run that had its start in the other."""
    if isinstance(start, str | Path | InputFile):
        return {"name": START_INITIALIZER, "file": start, "solution": None}
    return {"name": START_INITIALIZER, "file": None, "solution": start}


def budget_overrides(seconds: float | None, iterations: int | None, evaluations: int | None) -> dict[str, Any]:
    """Return the limits that are given, as overrides of a config's budget."""
    limits = {"budget.seconds": seconds, "budget.iterations": iterations, "budget.evaluations": evaluations}
    return {key: value for key, value in limits.items() if value is not None}
