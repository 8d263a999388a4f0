"""`metaheur solve`, `score` and `sweep`: single runs in this process."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metaheur.config.doubts import warn_of_doubtful_values
from metaheur.config.job import Instance
from metaheur.config.single_run import single_job
from metaheur.core.result import Result
from metaheur.execution.in_process import solve_job

log = logging.getLogger("metaheur")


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
    given = budget_overrides(seconds, iterations, evaluations)
    if start is not None:
        given["initializer"] = {"name": "given", "solution" if isinstance(start, Mapping) else "file": start}
    job = single_job(Instance.of(instance), problem, algorithm, {**(overrides or {}), **given}, seed)
    warn_of_doubtful_values([job.setup])
    return solve_job(job, track, workspace)


def budget_overrides(seconds: float | None, iterations: int | None, evaluations: int | None) -> dict[str, Any]:
    limits = {"budget.seconds": seconds, "budget.iterations": iterations, "budget.evaluations": evaluations}
    return {key: value for key, value in limits.items() if value is not None}
