"""The state of one search: the only owner of its budget, best solution, trace and random numbers."""

import math
from collections.abc import Callable, Iterator
from typing import Any, Generic, NamedTuple, cast

import numpy as np
from typing_extensions import TypeVar

from metaheur.common.arrays import Floats, Ints
from metaheur.core.batch import Batch
from metaheur.core.budget import Budget
from metaheur.core.counting import EvaluationCounter
from metaheur.core.pheromone import Pheromone
from metaheur.core.problem import Problem
from metaheur.core.quality import quality, quality_of_best
from metaheur.core.scores import scored_batch
from metaheur.jit import clock
from metaheur.jit.random_stream import new_stream

_STEPS_BETWEEN_CLOCK_READINGS = 500_000
_ITEMS_SCORED_AT_ONCE = 30_000
_TARGET_SLACK = 1e-9


ProblemT = TypeVar("ProblemT", bound=Problem, default=Problem, covariant=True)
MemoryT = TypeVar("MemoryT", default=Pheromone)


class TracePoint(NamedTuple):
    iteration: int
    evaluations: int
    seconds: float
    objective: float
    feasible: bool


class Run(Generic[ProblemT, MemoryT]):
    """What a part sees of the search that it serves."""

    best: Batch
    """The best solution so far, as a batch of one."""
    batch: Batch
    """The batch that was scored last."""

    def __init__(self, problem: ProblemT, budget: Budget, seed: int) -> None:
        self.problem = problem
        self._counter = problem.evaluation_counter = EvaluationCounter(self._keep_if_best)
        self.budget = budget
        self.rng = np.random.default_rng(seed)
        self.stream = new_stream(self.rng)
        self.memory = cast(MemoryT, None)
        self.iteration = 0
        self.improved_at = 0
        self.converged = False
        self.metrics: dict[str, Any] = {}
        self.notes: list[str] = []
        """Text that `solve` prints under the solution."""
        self.files: dict[str, str | Callable[[Any], None]] = {}
        """By name, for a tracked solve to save: text, or a function that draws on a matplotlib figure."""
        self.trace: list[TracePoint] = []
        self._best_key = (math.inf, math.inf)
        self._stopped: str | None = None
        self._evaluation_limit = budget.evaluations or math.inf
        self._time_limit = budget.seconds or math.inf
        # A problem with only a cost function scores row by row in Python, which may be slow however small they are.
        rows = 1 if type(problem).score is Problem.score else max(1, _ITEMS_SCORED_AT_ONCE // problem.size)
        self._rows_at_once = rows if budget.seconds else math.inf
        self._started = clock.now()

    @property
    def evaluations(self) -> int:
        """The solutions and moves scored so far. Calls of the problem's `cost` and `score` count by themselves."""
        return self._counter.total

    @evaluations.setter
    def evaluations(self, total: int) -> None:
        self._counter.report_total(total)

    @property
    def seconds(self) -> float:
        return clock.now() - self._started

    @property
    def progress(self) -> float:
        """The spent share, 0 to 1, of whichever of seconds, iterations and evaluations is furthest along."""
        iterations = self.iteration / self.budget.iterations if self.budget.iterations else 0.0
        return min(1.0, max(iterations, self.evaluations / self._evaluation_limit, self.seconds / self._time_limit))

    @property
    def out_of_time(self) -> bool:
        return clock.now() - self._started >= self._time_limit

    def allowance(self, wanted: int) -> int:
        """How many of `wanted` moves or solutions a part may score now."""
        if self.out_of_time:
            return 0
        return int(max(0, min(wanted, self._evaluation_limit - self.evaluations - 1)))

    def spend(self, moves: int) -> None:
        """Count moves or solutions that a part scored without the problem's `cost` or `score`, as in a kernel."""
        self._counter.report_moves(moves)

    def slices(self, rows: int, steps_per_row: int) -> Iterator[slice]:
        """Cut a kernel's rows into calls of about a millisecond. When time is up, the rest is left out."""
        width = max(1, _STEPS_BETWEEN_CLOCK_READINGS // max(1, steps_per_row))
        for first in range(0, rows, width):
            if first and self.out_of_time:
                return
            yield slice(first, min(rows, first + width))

    def stop(self, reason: str) -> None:
        """End the run after this iteration, as when optimality is proved."""
        self._stopped = reason

    def quality(self, batch: Batch) -> Floats:
        """A positive worth for each solution: 1 / objective when minimising, the objective when maximising.

        An infeasible solution's worth falls with its violation, and is next to nothing once a feasible one is known.
        """
        return quality(batch, self.best, self.problem.maximize)

    def evaluate(self, solutions: Ints) -> Batch:
        """Score as many solutions as the budget still pays for (at least one), and keep the best."""
        affordable = self._evaluation_limit - self.evaluations
        if affordable < len(solutions):
            solutions = solutions[: max(1, int(affordable))]
        if len(solutions) > self._rows_at_once:
            batch = self._score_in_time(solutions)
        else:
            batch = scored_batch(self.problem, solutions)
        self.spend(0)  # so that no part can claim these calls as its own
        self.batch = batch
        self._keep_if_best(batch, batch.ranking().item(0))
        return batch

    def _keep_if_best(self, batch: Batch, row: int = 0) -> None:
        if not self.trace or batch.key(row) < self._best_key:
            self._keep_best(batch[[row]])

    def _keep_best(self, best: Batch) -> None:
        maximize = self.problem.maximize
        was_infeasible = bool(self.trace) and not self.trace[-1].feasible
        if was_infeasible and isinstance(self.memory, Pheromone) and self.memory.follows_best:
            self.memory.rescale(quality_of_best(best, maximize) / quality_of_best(self.best, maximize))
        self.best = best
        self._best_key = best.key()
        self.improved_at = self.iteration

        violation, cost = self._best_key
        objective = -cost if maximize else cost
        self.trace.append(TracePoint(self.iteration, self.evaluations, self.seconds, objective, violation == 0))
        if self._reaches_target(violation, cost):
            self._stopped = self._stopped or "target"

    def _score_in_time(self, solutions: Ints) -> Batch:
        """A slow batch that is ready only when time is up gets a short grace. Its other rows are dropped."""
        deadline = 1.02 * self._time_limit
        rows = int(self._rows_at_once)
        pieces = []
        for first in range(0, len(solutions), rows):
            pieces.append(scored_batch(self.problem, solutions[first : first + rows]))
            if self.seconds > deadline:
                break
        cost = np.concatenate([piece.cost for piece in pieces])
        violation = np.concatenate([piece.violation for piece in pieces])
        return Batch(solutions[: len(cost)], cost, violation)

    def stop_reason(self) -> str | None:
        """Why the run is over, or None while it goes on."""
        budget = self.budget
        if self._stopped:
            return self._stopped
        if budget.iterations is not None and self.iteration >= budget.iterations:
            return "iterations"
        if self.evaluations >= self._evaluation_limit:
            return "evaluations"
        if budget.stagnation and self.iteration - self.improved_at >= budget.stagnation:
            return "stagnation"
        if budget.convergence and self.converged:
            return "convergence"
        return "seconds" if self.out_of_time else None

    def _reaches_target(self, violation: float, cost: float) -> bool:
        target = self.budget.target
        if target is None or violation > 0:
            return False
        return cost <= (-target if self.problem.maximize else target) + _TARGET_SLACK * abs(target)
