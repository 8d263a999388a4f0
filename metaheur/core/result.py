"""What a run found, as plain data."""

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from metaheur.common.arrays import Solutions
from metaheur.core.budget import TOLERATED_OVERRUN
from metaheur.core.curves import CurvePoint
from metaheur.core.problem import Problem
from metaheur.core.run import Run, TracePoint
from metaheur.core.scores import FORBIDDEN, broken_constraints, negated_if, refuse_nan, scored_batch
from metaheur.display.drawings import Pictures
from metaheur.display.run_html import run_html

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_TRACE_POINTS = 200
_NOTHING_TO_GAIN = ("optimal", "infeasible", "target")
"""The reasons for stopping which say that no better solution exists, or that none is wanted."""

log = logging.getLogger("metaheur")


@dataclass(frozen=True)
class Result:
    """What one run found. `solve` and `score` return it."""

    problem: str
    """The problem's name."""
    instance: str
    """The instance's name: its file's stem, its function's name, or "data"."""
    algorithm: str
    """The algorithm's label, such as the preset's name."""
    seed: int
    """The seed of the run's random numbers."""
    objective: float
    """The best solution's objective. It is infinite if every solution was forbidden, and JSON then has null."""
    feasible: bool
    """Whether that solution keeps to all constraints."""
    violations: dict[str, float]
    """Each broken constraint, with how far it is broken."""
    solution: dict[str, Any]
    """The solution as the problem describes it, such as `{"tour": [1, 3, 2]}`."""
    metrics: dict[str, Any]
    """Further figures from the problem and the parts."""
    iterations: int
    """The passes through the loop."""
    evaluations: int | None
    """The solutions and moves that were scored, or None for an outside solver whose evaluations cannot be counted."""
    seconds: float
    """The time of the search, without compilation."""
    stopped: str
    """The limit that ended the run, or the reason that a part gave."""
    maximize: bool
    """Whether a higher objective is better."""
    trace: list[TracePoint] = field(repr=False)
    """The improvements of the best solution, thinned."""
    summary: str = field(default="", repr=False)
    """From `solve`: the solution in the problem's own words."""
    folder: Path | None = None
    """From a tracked `solve`: where its files are."""
    curves: dict[str, list[CurvePoint]] = field(default_factory=dict, repr=False)
    """What was given to `run.log`, by name, thinned. A point has `iteration`, `evaluations`, `seconds` and `value`."""
    metrics_of_parts: list[str] = field(default_factory=list, repr=False)
    """The names of those `metrics` that came from the parts, and not from the problem."""
    _pictures: Pictures = field(default_factory=Pictures, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        document = dict(vars(self))
        for name in ("trace", "summary", "folder", "curves", "metrics_of_parts", "_pictures"):
            del document[name]
        document["objective"] = plain(self.objective)
        return document

    def plot(self, *names: str, against: str = "evaluations") -> "Figure":
        """Plot the run, as a matplotlib Figure that a notebook shows and `savefig` saves.

        Args:
            names: What to show: "convergence", the name of a curve, "solution" where the problem draws one, or the
                name of a part's picture without its ending. By default, all of them.
            against: What the horizontal axes count: "evaluations", "iterations" or "seconds".

        Raises:
            InputError: If the result has nothing of that name. The message lists what it has.
        """
        from metaheur.display.run_plot import plot_run  # matplotlib is slow to import

        return plot_run(self, self._pictures, names, against)

    def _repr_html_(self) -> str:
        return run_html(self)


def conclude(run: Run, stopped: str, *, problem: str, instance: str, algorithm: str, seed: int) -> Result:
    """Score the winner again from scratch, so that the reported figures belong to the reported solution."""
    seconds = run.seconds
    run.problem.evaluation_counter = None  # the search is over
    solution = run.best.solutions[0]
    run.problem.check(solution)
    violation, cost = scored_batch(run.problem, solution[None].copy()).key()
    violations = _violations(run.problem, solution.copy(), violation)
    _note_overrun(run)
    _note_no_improvement(run, stopped)
    return Result(
        problem=problem,
        instance=instance,
        algorithm=algorithm,
        seed=seed,
        objective=negated_if(run.problem.maximize, cost),
        feasible=not violations,
        violations=plain(violations),
        solution=plain(_description(run.problem, solution)),
        metrics=plain(_metrics(run.problem, solution) | run.metrics),
        iterations=run.iteration,
        evaluations=run.evaluations if run.counts_evaluations else None,
        seconds=seconds,
        stopped=stopped,
        maximize=run.problem.maximize,
        trace=thin(run.trace, MAX_TRACE_POINTS),
        curves={name: list(points) for name, points in run.curves.items()},
        metrics_of_parts=list(plain(run.metrics)),
    )


def _violations(problem: Problem, solution: Solutions, violation: float) -> dict[str, float]:
    """The broken constraints by name. Where `score` and `violations` disagree, the stricter one counts."""
    if violation == math.inf:
        return {FORBIDDEN: 1.0}
    broken = broken_constraints(problem.violations(solution))
    refuse_nan([solution], 0.0, sum(broken.values()))
    if broken and violation == 0:
        log.warning("The problem's `score` gives no violation where `violations` does, so the search ignored it.")
    if violation > 0 and not broken:
        return {"unnamed": violation}
    return broken


def _description(problem: Problem, solution: Solutions) -> dict[str, Any]:
    try:
        return problem.describe(solution.copy())
    except Exception as error:
        log.warning("The solution is given as numbers, since `describe` failed: %s: %s", type(error).__name__, error)
        return Problem.describe(problem, solution)


def _metrics(problem: Problem, solution: Solutions) -> dict[str, Any]:
    try:
        return dict(problem.metrics(solution.copy()))
    except Exception as error:
        log.warning("The problem's metrics are left out, since they failed: %s: %s", type(error).__name__, error)
        return {}


def _note_overrun(run: Run) -> None:
    limit = run.budget.evaluations
    if limit and run.counts_evaluations and run.evaluations > TOLERATED_OVERRUN * limit:
        run.notes.append(
            f"The run made {run.evaluations:,} evaluations, past its budget of {limit:,}. "
            "A part keeps to the budget by asking run.allowance before it scores."
        )


def kept_its_start(trace: list[TracePoint], iterations: int, stopped: str) -> bool:
    """Whether a run searched in vain: its best solution was there before the first iteration."""
    return iterations > 0 and trace[-1].iteration == 0 and stopped not in _NOTHING_TO_GAIN


def _note_no_improvement(run: Run, stopped: str) -> None:
    if not kept_its_start(run.trace, run.iteration, stopped):
        return
    if len(run.trace) == 1:
        run.notes.append("The search never improved on its start.")
    else:
        run.notes.append("The best solution came from repair or local search on the start, before any iteration.")


def thin(points: list[Any], most: int) -> list[Any]:
    """At most `most` of the points, evenly spread, with the first and the last."""
    if len(points) <= most:
        return points
    last = len(points) - 1
    indices = [round(number * last / (most - 1)) for number in range(most)]
    return [points[index] for index in indices]


def plain(value: Any) -> Any:
    """A value as strict JSON can hold it.

    NumPy's types become Python's, NaN and infinity become None, and what JSON has no form for becomes text.
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=str)
    if isinstance(value, Enum):
        return plain(value.value)
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, Real | Decimal):
        return float(value) if math.isfinite(value) else None
    return str(value)
