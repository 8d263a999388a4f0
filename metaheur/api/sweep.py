"""`metaheur sweep`: one run for each value of a setting."""

import logging
from collections.abc import Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from metaheur.api.solve import budget_overrides
from metaheur.common.errors import InputError, describe_error
from metaheur.config.base import check_jobs
from metaheur.config.doubts import warn_of_doubtful_values
from metaheur.config.job import Instance, Job
from metaheur.config.overrides import MAX_SWEEP, as_taken
from metaheur.config.single_run import single_job
from metaheur.core.result import Result
from metaheur.execution.in_process import Interrupted, solve_job

log = logging.getLogger("metaheur")


class SweepInterrupted(Interrupted):
    """Ctrl-C during a sweep. `results` has the values that were reached, and `result` is the last of them."""

    def __init__(self, results: dict[Any, Result]) -> None:
        super().__init__(list(results.values())[-1])
        self.results = results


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
    source, given = Instance.of(instance), {**(overrides or {}), **budget_overrides(seconds, iterations, evaluations)}
    jobs = {}
    for value in values:
        job = single_job(source, problem, algorithm, given | {key: value}, seed)
        jobs[as_taken(job.setup, key, value)] = job
    check_jobs(jobs.values())
    warn_of_doubtful_values(job.setup for job in jobs.values())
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
