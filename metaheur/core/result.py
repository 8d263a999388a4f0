"""What a run found, as plain data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from metaheur.core.run import Run, TracePoint

MAX_TRACE_POINTS = 200


@dataclass(frozen=True)
class Result:
    problem: str
    instance: str
    algorithm: str
    seed: int
    objective: float
    feasible: bool
    violations: dict[str, float]
    """Each broken constraint, with how far it is broken."""
    solution: dict[str, Any]
    metrics: dict[str, Any]
    iterations: int
    evaluations: int
    seconds: float
    stopped: str
    """The limit that ended the run, or the reason that a part gave."""
    maximize: bool
    trace: list[TracePoint] = field(repr=False)
    """The improvements of the best solution, thinned."""
    summary: str = field(default="", repr=False)
    """From `solve`: the solution in the problem's own words."""
    folder: Path | None = None
    """From a tracked `solve`: where its files are."""

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return {name: value for name, value in vars(self).items() if name not in ("trace", "summary", "folder")}


def conclude(run: Run, stopped: str, *, problem: str, instance: str, algorithm: str, seed: int) -> Result:
    """Score the winner again from scratch, so that the reported figures belong to the reported solution."""
    seconds = run.seconds
    solution = run.best.solutions[0]
    run.problem.check(solution)
    objective, violation = run.problem.score(solution[None].copy())
    return Result(
        problem=problem,
        instance=instance,
        algorithm=algorithm,
        seed=seed,
        objective=float(objective[0]),
        feasible=bool(violation[0] == 0),
        violations=plain(run.problem.violations(solution)),
        solution=plain(run.problem.describe(solution)),
        metrics=plain(run.problem.metrics(solution) | run.metrics),
        iterations=run.iteration,
        evaluations=int(run.evaluations),
        seconds=seconds,
        stopped=stopped,
        maximize=run.problem.maximize,
        trace=thin(run.trace, MAX_TRACE_POINTS),
    )


def thin(points: list[Any], most: int) -> list[Any]:
    """At most `most` of the points, evenly spread, with the first and the last."""
    if len(points) <= most:
        return points
    return [points[round(place * (len(points) - 1) / (most - 1))] for place in range(most)]


def plain(value: Any) -> Any:
    """A value as strict JSON can hold it: NumPy's types become Python's, and NaN and infinity None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
