"""Counts a search's evaluations: every call of the problem's `cost` or `score`, and the moves that kernels report."""

from collections.abc import Callable
from threading import get_ident
from typing import Any, Protocol, Self

from metaheur.core.batch import Batch
from metaheur.core.scores import as_pair, refuse_nan

COUNTED_METHODS = ("cost", "score")


class CountedRun(Protocol):
    """What a neighbourhood may ask of the run whose evaluations it makes."""

    best_key: tuple[float, float]

    @property
    def is_stopped(self) -> bool: ...

    def allowance(self, wanted: int) -> int: ...

    def offer(self, batch: Batch) -> None: ...


class EvaluationCounter:
    """The evaluations of one run."""

    def __init__(self, run: CountedRun | None = None) -> None:
        self.run = run
        self.total = 0
        self.calls_since_report = 0
        """Solutions that parts scored through the problem since they last reported any work."""
        self.moves_counted_as_calls = 0
        """Moves since the last report that a neighbourhood scored through the problem."""
        self.scoring_threads: set[int] = set()
        """A call inside another, such as `score` makes of `cost`, is no further evaluation."""

    def count_calls(self, solutions: int) -> None:
        """Add the solutions that one call of `cost` or `score` was given."""
        self.total += solutions
        self.calls_since_report += solutions

    def report_moves(self, moves: int) -> None:
        """Add the moves that a search scored, but for those that were counted as calls already."""
        self.total += max(0, int(moves) - self.moves_counted_as_calls)
        self.moves_counted_as_calls = 0
        self.calls_since_report = 0

    def report_total(self, total: int) -> None:
        """Follow `run.evaluations += n`. A part that adds exactly the calls that it just made means those calls."""
        added = total - self.total
        if added == self.calls_since_report:
            added = 0
        self.report_moves(added)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """A part's copy of the problem counts towards the same run."""
        return self

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A problem that is sent to another process does not take its run along."""
        return EvaluationCounter, ()


class CountedMethod:
    """Stands in a problem's class for its `cost` or `score`, so that no caller gets past the counter."""

    def __init__(self, name: str, definition: Any) -> None:
        self.name = name
        self.definition = definition

    def __get__(self, problem: Any, owner: type | None = None) -> Any:
        if problem is not None and self.name in problem.__dict__:
            value = problem.__dict__[self.name]
            is_searching = problem.evaluation_counter is not None
            if is_searching and callable(value):
                return _CountedCall(problem, self.name, value)
            return value

        value = self.definition
        if hasattr(type(value), "__get__"):
            value = value.__get__(problem, owner)
        if problem is None or not callable(value):
            return value
        return _CountedCall(problem, self.name, value)

    def __set__(self, problem: Any, value: Any) -> None:
        """`load` may set a function, or even an array, under the method's name."""
        problem.__dict__[self.name] = value


def counted(problem: Any, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """A function whose calls count as those of the problem's method of this name."""
    return _CountedCall(problem, name, function)


def uncounted(method: Any) -> Any:
    """The function behind a problem's `cost` or `score`, for a caller that does its own counting."""
    if isinstance(method, _CountedCall):
        return method.method
    return method


class _CountedCall:
    """A problem's bound `cost` or `score`, which counts its calls and refuses NaN while a run is searching."""

    __slots__ = ("method", "name", "problem")

    def __init__(self, problem: Any, name: str, method: Callable[..., Any]) -> None:
        self.problem = problem
        self.name = name
        self.method = method

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        counter = self.problem.evaluation_counter
        thread = get_ident()
        if counter is None or thread in counter.scoring_threads:
            return self.method(*arguments, **keywords)

        counter.scoring_threads.add(thread)
        try:
            scores = self.method(*arguments, **keywords)
        finally:
            counter.scoring_threads.discard(thread)

        given = [*arguments, *keywords.values()][0]
        if self.name == "score":
            counter.count_calls(len(given))
            refuse_nan(given, *as_pair(scores))
        else:
            counter.count_calls(1)
            refuse_nan([given], scores)
        return scores

    def __getattr__(self, name: str) -> Any:
        """The method's own attributes, by which Numba also knows a compiled one."""
        return getattr(object.__getattribute__(self, "method"), name)
