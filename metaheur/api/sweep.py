"""`metaheur sweep`: one run for each value of a setting."""

import logging
from collections.abc import Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from metaheur.api.solve import budget_overrides
from metaheur.common.command import as_command
from metaheur.common.errors import InputError, describe_error
from metaheur.config.base import check_jobs
from metaheur.config.doubts import warn_of_doubtful_values
from metaheur.config.job import Instance, Job
from metaheur.config.overrides import MAX_SWEEP, as_taken
from metaheur.config.single_run import single_job
from metaheur.core.conventions import DEFAULT_PRESET
from metaheur.core.result import Result
from metaheur.execution.in_process import Interrupted, solve_job

log = logging.getLogger("metaheur")


class SweepInterrupted(Interrupted):
    """Ctrl-C during a sweep. `results` has the values that were reached, and `result` is the last of them."""

    def __init__(self, results: dict[Any, Result]) -> None:
        super().__init__(list(results.values())[-1])
        self.results = results


@as_command
def sweep(
    instance: Any,
    key: str,
    values: Iterable[Any],
    problem: str | type | Mapping[str, Any] | None = None,
    algorithm: str | Path | Mapping[str, Any] = DEFAULT_PRESET,
    *,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    track: bool = True,
    workspace: str | Path | None = None,
) -> dict[Any, Result]:
    """Solve one instance once for each value of a setting. All values are checked before the first run.

    Args:
        instance: The path of an instance file, or what the problem takes in its place, such as a cost function.
        key: The setting's dotted key, such as `problem.loops` or `update.rho`.
        values: The values to try. None may be a list or a mapping.
        problem: A problem's name, its class, or a mapping of `name` and settings. By default, the file's ending
            decides.
        algorithm: A preset's name, the path of a file such as best.yaml, or a mapping of roles to parts.
        overrides: Values for dotted keys, as `--set` takes them: `{"constructor.alpha": 2}`.
        seed: The seed of the random numbers. By default 1, or that of the stored run whose config is `algorithm`.
        seconds: The time budget of each run. Any budget that is given here replaces the preset's.
        iterations: The budget of each run in iterations.
        evaluations: The budget of each run in evaluations of the objective.
        track: Whether to save the runs in the workspace and send them to MLflow. Without it, no files are written.
        workspace: The folder for output. By default METAHEUR_WORKSPACE, or else ./runs.

    Returns:
        The result for each value, in their order. A value whose search fails is left out with a warning. If all fail,
        the first error is raised.

    Raises:
        InputError: If the instance, a value or another setting is not valid.
        KeyboardInterrupt: On Ctrl-C. Once a value has a result, the exception holds those so far as its `results`.

    Example:
        >>> def cost(order):
        ...     return abs(order - range(len(order))).sum()
        >>> results = metaheur.sweep(cost, "problem.items", [3, 4], "permutation", iterations=5, track=False)
        >>> list(results)
        [3, 4]
    """
    values = list(islice(values, MAX_SWEEP + 1))  # they may be endless
    has_nested_value = any(isinstance(value, list | dict) for value in values)
    if has_nested_value or not 1 <= len(values) <= MAX_SWEEP:
        raise InputError(f"{key}: a sweep takes from 1 to the limit of {MAX_SWEEP:,} plain values")

    source = Instance.of(instance)
    common_overrides = dict(overrides or {})
    common_overrides |= budget_overrides(seconds, iterations, evaluations)
    jobs = {}
    for value in values:
        job = single_job(source, problem, algorithm, common_overrides | {key: value}, seed)
        jobs[as_taken(job.run_config, key, value)] = job

    check_jobs(jobs.values())
    warn_of_doubtful_values(job.run_config for job in jobs.values())
    return _solve_each(key, jobs, track, workspace)


def _solve_each(key: str, jobs: Mapping[Any, Job], track: bool, workspace: str | Path | None) -> dict[Any, Result]:
    results: dict[Any, Result] = {}
    errors = []
    for value, job in jobs.items():
        try:
            results[value] = solve_job(job, track, workspace)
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
