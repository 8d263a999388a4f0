"""Restarts: a run that is made of several searches, each of which takes itself for a whole run."""

from collections.abc import Callable, Mapping
from typing import Any

from metaheur.common.errors import InputError, brief
from metaheur.core.batch import Batch
from metaheur.core.budget import Budget
from metaheur.core.operators import Restart
from metaheur.core.pipeline import Pipeline
from metaheur.core.run import Run

Watch = Callable[[Run], None]
Search = Callable[[Pipeline, Run, Watch], str]

_LEAST_SECONDS = 1e-9
_SEEDS = 2**31  # an outside solver may take no larger one


class Start(Run[Any, Any]):
    """One search of a run with restarts. It has its own best solution and progress, and reports to the whole run."""

    def __init__(self, whole: Run[Any, Any], limits: Mapping[str, Any]) -> None:
        self.whole = whole
        self._iterations_before = whole.iteration
        self._evaluations_before = whole.evaluations
        super().__init__(whole.problem, _budget_within(whole, limits), int(whole.rng.integers(_SEEDS)))

    def report(self) -> None:
        """Let the whole run show this search's present state."""
        self._report_effort()
        self.whole.memory = self.memory
        if self.trace:
            self.whole.batch = self.batch

    def log(self, mapping: Any = None, /, **values: Any) -> None:
        """Add to the whole run's curves."""
        self._report_effort()
        self.whole.log(mapping, **values)

    def _keep_best(self, best: Batch) -> None:
        super()._keep_best(best)
        self._report_effort()
        self.whole.memory = None  # this search has rescaled its pheromone itself
        self.whole.offer(best)

    def _report_effort(self) -> None:
        whole = self.whole
        whole.counts_evaluations &= self.counts_evaluations
        whole.iteration = self._iterations_before + self.iteration
        whole.spend(self._evaluations_before + self.evaluations - whole.evaluations)


def _budget_within(whole: Run[Any, Any], limits: Mapping[str, Any]) -> Budget:
    """A start's limits, cut down to what is left of the whole budget."""
    budget = whole.budget
    left: dict[str, Any] = {}
    if budget.seconds:
        left["seconds"] = max(_LEAST_SECONDS, budget.seconds - whole.seconds)
    if budget.iterations is not None:
        left["iterations"] = budget.iterations - whole.iteration
    if budget.evaluations:
        left["evaluations"] = budget.evaluations - whole.evaluations

    own = {name: limit for name, limit in limits.items() if limit is not None}
    for name, rest in left.items():
        own[name] = min(own.get(name, rest), rest)
    own["convergence"] = own.get("convergence") or budget.convergence
    if budget.stagnation:  # it is the whole run's to judge, but shows that this budget is sure to end
        own.setdefault("stagnation", budget.stagnation)
    return Budget.checked(own | {"target": budget.target}, "restart")


def _limits_of(restart: Restart, number: int, run: Run[Any, Any]) -> Mapping[str, Any]:
    limits = restart.limits(number, run)
    if not isinstance(limits, Mapping):
        example = "{'iterations': 100}"
        raise InputError(f"restart: {type(restart).__name__}.limits should return, say, {example}, not {brief(limits)}")
    return limits


def search_with_restarts(pipeline: Pipeline, run: Run[Any, Any], watch: Watch | None, search: Search) -> str:
    """Search again and again until the budget ends, and say which limit ended it."""
    assert pipeline.restart and pipeline.afresh
    restart = pipeline.restart
    afresh = pipeline.afresh

    def after_iteration(start: Any) -> None:
        start.report()
        if watch:
            watch(run)
        reason = run.stop_reason()
        if reason:
            start.stop(reason)

    starts = 0
    best_start = None
    reason = None
    try:
        while not reason:
            start = Start(run, _limits_of(restart, starts, run))
            starts += 1
            if starts > 1:
                pipeline = afresh()
            own_reason = search(pipeline, start, after_iteration)
            start.report()
            if best_start is None or start.best_key < best_start.best_key:
                best_start = start
            reason = own_reason if start.is_stopped or own_reason == "interrupted" else run.stop_reason()
            if not reason and start.iteration == 0:  # or a budget of iterations would never end
                run.iteration += 1
                reason = run.stop_reason()
    except KeyboardInterrupt:
        if not run.trace:
            raise
        reason = "interrupted"

    if best_start:  # what its parts have to say is about the answer
        run.metrics = best_start.metrics | run.metrics
        run.notes[:0] = best_start.notes
        run.files = best_start.files | run.files
    run.metrics["starts"] = starts
    if starts == 1 and reason not in ("target", "interrupted"):
        run.notes.append(f"The search was never restarted: its first start went on until the run ended ({reason}).")
    return reason
