"""The state of one search: the only owner of its budget, best solution, trace and random numbers."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Generic, NamedTuple, SupportsFloat, cast

import numpy as np
from typing_extensions import TypeVar

from metaheur.common.arrays import Floats, Solutions
from metaheur.common.errors import InputError, brief
from metaheur.core.batch import Batch
from metaheur.core.budget import Budget, reaches_target
from metaheur.core.counting import EvaluationCounter, uncounted
from metaheur.core.curves import CurveLog, CurvePoint, curve_value
from metaheur.core.encodings.shorthand import encoding_of
from metaheur.core.pheromone import Pheromone
from metaheur.core.problem import Problem
from metaheur.core.quality import quality, quality_of_best
from metaheur.core.scores import negated_if, scored_batch
from metaheur.core.standard.scorer import is_general
from metaheur.jit import clock
from metaheur.jit.random_stream import new_stream

_STEPS_BETWEEN_CLOCK_READINGS = 500_000
_ITEMS_SCORED_AT_ONCE = 30_000
_SECONDS_SCORED_AT_ONCE = 0.002
_TIME_WITH_GRACE = 1.02
"""A batch may be scored until this multiple of the time budget."""


ProblemT = TypeVar("ProblemT", bound=Problem, default=Problem, covariant=True)
MemoryT = TypeVar("MemoryT", default=Pheromone)


class TracePoint(NamedTuple):
    """The moment at which a run found a new best solution, and that solution's score."""

    iteration: int
    evaluations: int
    seconds: float
    objective: float
    feasible: bool


class Run(Generic[ProblemT, MemoryT]):
    """The state of one search, which every method of a part is given.

    It alone owns the budget, the best solution and the random numbers. For a type checker, `Run[MyProblem, Population]`
    names the classes of `problem` and `memory`. A bare `Run` stands for `Run[Problem, Pheromone]`.
    """

    best: Batch
    """The best solution so far, as a batch of one."""
    batch: Batch
    """The batch that was scored last."""

    def __init__(self, problem: ProblemT, budget: Budget, seed: int) -> None:
        self.problem = problem
        """The problem, with its instance loaded."""
        self.encoding = encoding_of(problem)
        """The form of the problem's solutions."""
        self.budget = budget
        """The limits that end the run."""
        self.seed = seed
        """The seed of `rng`, for a solver that has random numbers of its own."""
        self.rng = np.random.default_rng(seed)
        """The source of all random numbers in Python code."""
        self.stream = new_stream(self.rng)
        """The source of all random numbers in kernels, for `uniform`, `below` and `shuffle`."""
        self.memory = cast(MemoryT, None)
        """What the algorithm has learnt. The constructor's `start` creates it, and the update writes it."""
        self.iteration = 0
        """The number of the present iteration, from 1. It is 0 during initialisation."""
        self.improved_at = 0
        """The iteration that found the best solution."""
        self.converged = False
        """A constructor sets this when all its solutions are the same. A budget with `convergence` then ends."""
        self.counts_evaluations = True
        """A part clears this if it scores solutions where they cannot be counted. The result then has no count."""
        self.metrics: dict[str, Any] = {}
        """Figures that parts add to the result."""
        self.notes: list[str] = []
        """Text that `solve` prints under the solution."""
        self.files: dict[str, str | bytes | Callable[[Any], None]] = {}
        """Files to save with the run, by name: text, bytes, or a function that draws on a matplotlib figure."""
        self.trace: list[TracePoint] = []
        """Each improvement of the best solution."""
        self.best_key = (math.inf, math.inf)
        """The (violation, cost) of the best solution."""

        self._curve_log = CurveLog()
        self._counter = EvaluationCounter(self)
        problem.evaluation_counter = self._counter
        self._stopped: str | None = None
        self._evaluation_limit = budget.evaluations or math.inf
        self._time_limit = budget.seconds or math.inf
        # The general `score` calls `cost`, which may be slow however small a row is. So its pace has to be measured.
        self._measures_pace = is_general(uncounted(problem.score))
        self._rows_at_once = 1 if self._measures_pace else max(1, _ITEMS_SCORED_AT_ONCE // self.encoding.size)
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
        """The time since the run began, without compilation."""
        return clock.now() - self._started

    @property
    def progress(self) -> float:
        """The spent share, 0 to 1, of whichever of seconds, iterations and evaluations is furthest along."""
        of_iterations = self.iteration / (self.budget.iterations or math.inf)
        of_evaluations = self.evaluations / self._evaluation_limit
        of_time = self.seconds / self._time_limit
        return min(1.0, max(of_iterations, of_evaluations, of_time))

    @property
    def out_of_time(self) -> bool:
        """Whether the budget's seconds are spent. A part that is slow should then return what it has."""
        return clock.now() - self._started >= self._time_limit

    @property
    def is_stopped(self) -> bool:
        """Whether the target is reached, or a part has called `stop`."""
        return self._stopped is not None

    @property
    def curves(self) -> dict[str, list[CurvePoint]]:
        """What `log` was given, by name. Each point has `iteration`, `evaluations`, `seconds` and `value`."""
        return self._curve_log.points

    def log(self, mapping: Mapping[str, SupportsFloat] | None = None, /, **values: SupportsFloat) -> None:
        """Add a point to the curve of each name, as in `run.log(temperature=2.5)` or `run.log({"a.b": 1})`.

        A run keeps up to 50 curves. Each is thinned to at most 200 points, which include its first and its last.
        """
        evaluations = self.evaluations
        seconds = self.seconds
        if mapping is not None:
            if not isinstance(mapping, Mapping):
                raise InputError(f"run.log: takes names with their values, as in run.log(heat=2), not {brief(mapping)}")
            values = {str(name): value for name, value in mapping.items()} | values
        for name, value in values.items():
            point = CurvePoint(self.iteration, evaluations, seconds, curve_value(name, value))
            self._curve_log.add(name, point)

    def allowance(self, wanted: int) -> int:
        """How many of `wanted` moves or solutions a part may score now. It is 0 once the budget is spent."""
        if self.out_of_time:
            return 0
        left = self._evaluation_limit - self.evaluations - 1  # one is kept for scoring what the part returns
        return int(max(0, min(wanted, left)))

    def spend(self, moves: int) -> None:
        """Count moves or solutions that a part scored without the problem's `cost` or `score`, as in a kernel."""
        self._counter.report_moves(moves)

    def slices(self, rows: int, steps_per_row: int) -> Iterator[slice]:
        """Cut a kernel's work into calls of about a millisecond. When time is up, the remaining rows are left out.

        Args:
            rows: The number of solutions to work on.
            steps_per_row: Roughly how many simple steps the kernel takes for each.
        """
        width = max(1, _STEPS_BETWEEN_CLOCK_READINGS // max(1, steps_per_row))
        for first in range(0, rows, width):
            if first > 0 and self.out_of_time:
                return
            yield slice(first, min(rows, first + width))

    def stop(self, reason: str = "stopped") -> None:
        """End the run after this iteration, as with `run.stop("optimal")` when optimality is proved."""
        self._stopped = reason

    def quality(self, batch: Batch) -> Floats:
        """A positive worth for each solution: 1 / objective when minimising, the objective when maximising.

        An infeasible solution's worth falls with its violation, and is next to nothing once a feasible one is known.
        """
        return quality(batch, self.best, self.problem.maximize)

    def evaluate(self, solutions: Solutions) -> Batch:
        """Score as many solutions as the budget still pays for (at least one), and keep the best."""
        affordable = self._evaluation_limit - self.evaluations
        if affordable < len(solutions):
            solutions = solutions[: max(1, int(affordable))]
        if self.budget.seconds and (self._measures_pace or len(solutions) > self._rows_at_once):
            batch = self._score_in_time(solutions)
        else:
            batch = scored_batch(self.problem, solutions)
        self.spend(0)  # so that no part can claim these calls as its own
        self.batch = batch
        self.offer(batch, batch.ranking().item(0))
        return batch

    def offer(self, batch: Batch, row: int = 0) -> None:
        """Keep a row that has already been scored and counted, if it is the best so far."""
        if not self.trace or batch.key(row) < self.best_key:
            self._keep_best(batch[[row]])

    def _keep_best(self, best: Batch) -> None:
        if self.encoding.details:  # a part may have scored the items alone
            best = Batch(self.encoding.as_rows(best.solutions), best.cost, best.violation)
        maximize = self.problem.maximize
        was_infeasible = bool(self.trace) and not self.trace[-1].feasible
        if was_infeasible and isinstance(self.memory, Pheromone) and self.memory.follows_best:
            self.memory.rescale(quality_of_best(best, maximize) / quality_of_best(self.best, maximize))
        self.best = best
        self.best_key = best.key()
        self.improved_at = self.iteration

        violation, cost = self.best_key
        objective = negated_if(maximize, cost)
        point = TracePoint(self.iteration, self.evaluations, self.seconds, objective, feasible=violation == 0)
        self.trace.append(point)
        if self._reaches_target(violation, objective):
            self._stopped = self._stopped or "target"

    def _score_in_time(self, solutions: Solutions) -> Batch:
        """A slow batch that is ready only when time is up gets a short grace. Its other rows are dropped."""
        deadline = _TIME_WITH_GRACE * self._time_limit
        pieces: list[Batch] = []
        scored = 0
        now = self.seconds
        while scored < len(solutions) and (now <= deadline or not pieces):
            piece = scored_batch(self.problem, solutions[scored : scored + self._rows_at_once])
            pieces.append(piece)
            scored += len(piece)
            before, now = now, self.seconds
            if self._measures_pace:
                affordable = len(piece) * _SECONDS_SCORED_AT_ONCE / max(now - before, 1e-9)
                self._rows_at_once = max(1, min(2 * self._rows_at_once, int(affordable)))
        if len(pieces) == 1:
            return pieces[0]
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
        if self.out_of_time:
            return "seconds"
        if budget.cutoff_evaluations and self.evaluations >= budget.cutoff_evaluations:
            return "cutoff"
        if budget.cutoff_seconds and self.seconds >= budget.cutoff_seconds:
            return "cutoff"
        return None

    def _reaches_target(self, violation: float, objective: float) -> bool:
        target = self.budget.target
        if target is None or violation > 0:
            return False
        return reaches_target(objective, target, self.problem.maximize)
