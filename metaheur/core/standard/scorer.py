"""A problem's cost and constraints, as functions that kernels can call."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from metaheur.common.arrays import Floats, Solutions
from metaheur.common.errors import InputError
from metaheur.core.counting import uncounted
from metaheur.core.encodings.shorthand import encoding_of
from metaheur.core.scores import as_objective, total_violation
from metaheur.core.standard.walk import copy_into
from metaheur.jit import clock
from metaheur.jit.callbacks import NO_FUNCTION, Pointers, PythonCallback, call
from metaheur.jit.compiled_callback import CompiledCallback, compiled_callback, declared_dtype, is_numba_function
from metaheur.jit.kernels import kernel

_ATTRIBUTE = "_metaheur_scorer"


def is_general(method: Any) -> bool:
    """Whether a problem's method is the general one of `Problem`, which a subclass has not replaced."""
    return getattr(method, "__module__", None) == "metaheur.core.problem"


class Scorer:
    """The cost and the constraints that a problem has now, compiled wherever they are Numba functions."""

    def __init__(self, problem: Any, dtype: type) -> None:
        self.functions = _functions_of(problem)
        self._cost, self._violations, self._score = self.functions
        for function in (self._cost, self._violations):
            if inspect.ismethod(function) and is_numba_function(function.__func__):
                raise InputError(
                    f"{function.__qualname__}: Numba cannot compile `self`. Write a function of the solution and its "
                    f"data, and set `self.{function.__name__} = functools.partial(function, data=data)` in `load`"
                )
        self._dtype = dtype
        self.has_constraints = not is_general(self._violations)
        self.has_own_score = not is_general(self._score)

        self.cost = _as_declared(self._cost, dtype)
        self.violations = _as_declared(self._violations, dtype)
        self.compiled_cost: CompiledCallback | None = None
        self.compiled_violation: CompiledCallback | None = None
        if not self.has_own_score:
            self.compiled_cost = compiled_callback(self._cost, dtype)
            self.compiled_violation = compiled_callback(self._violations, dtype, is_violation=True)
        self.is_compiled = bool(self.compiled_cost and (self.compiled_violation or not self.has_constraints))
        first_in_python = self._violations if self.compiled_cost else self._cost
        self.has_unusable_numba = not self.is_compiled and is_numba_function(first_in_python)

        self.python_calls = 0
        """The rows that `score` has scored in Python. Their time tells what compiling would gain."""
        self.python_seconds = 0.0

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Addresses mean nothing in a copy of the problem, which makes a scorer of its own."""
        return type(None), ()

    def score(self, solutions: Solutions) -> tuple[Floats, Floats]:
        """The objective and the violation of each row."""
        if self.compiled_cost and self.is_compiled:
            rows: Solutions = np.ascontiguousarray(solutions, dtype=self._dtype)
            scores = np.zeros((2, len(rows)))
            constraints = self.compiled_violation.pointers if self.compiled_violation else NO_FUNCTION
            if _score_rows(self.compiled_cost.pointers, constraints, rows, scores):
                return scores[0], scores[1]
            # A call has failed. Made from Python, it says why.

        started = clock.now()
        objective = np.array([self.objective(solution.copy()) for solution in solutions])
        violation = np.zeros(len(solutions))
        if self.has_constraints:
            violation[:] = [self.violation(solution.copy()) for solution in solutions]
        self.python_seconds += clock.now() - started
        self.python_calls += len(solutions)
        return objective, violation

    def objective(self, solution: Solutions) -> float:
        """The cost function's value."""
        return as_objective(self.cost(solution))

    def violation(self, solution: Solutions) -> float:
        """The sum of the amounts by which a solution breaks the constraints."""
        return total_violation(self.violations(solution))

    def callbacks(self, candidate: Solutions) -> tuple[Any, Any]:
        """The cost and the violation of whatever stands in the array `candidate`. Without constraints, that is None."""
        if self.has_own_score:
            both = _OneRowScore(self._score, candidate)
            return PythonCallback(both.objective), PythonCallback(both.violation)

        cost = self.compiled_cost or _on_copy(self.objective, candidate)
        if not self.has_constraints:
            return cost, None
        return cost, self.compiled_violation or _on_copy(self.violation, candidate)


def scorer_of(problem: Any) -> Scorer:
    """A problem's scorer. It is kept with the problem until that has other functions, as a copy of it has."""
    scorer = existing_scorer(problem)
    if scorer is None or scorer.functions != _functions_of(problem):
        scorer = Scorer(problem, encoding_of(problem).dtype)
        vars(problem)[_ATTRIBUTE] = scorer
    return scorer


def existing_scorer(problem: Any) -> Scorer | None:
    """A problem's scorer, if it has needed one."""
    return vars(problem).get(_ATTRIBUTE)


def _functions_of(problem: Any) -> tuple[Any, Any, Any]:
    """A problem's cost, violations and score, which count no evaluations."""
    return uncounted(problem.cost), problem.violations, uncounted(problem.score)


def _as_declared(function: Callable[[Solutions], Any], dtype: type) -> Callable[[Solutions], Any]:
    """A Numba function that was declared for another type of items gets its solutions in that type."""
    declared = declared_dtype(function, dtype)
    if declared is dtype:
        return function
    return lambda solution: function(solution.astype(declared))


def _on_copy(function: Callable[[Solutions], float], candidate: Solutions) -> PythonCallback:
    """The function gets a copy, since it may keep what it is given."""
    return PythonCallback(lambda: function(candidate.copy()))


class _OneRowScore:
    """Answers for both the objective and the violation of a candidate, with one call of a problem's own `score`."""

    def __init__(self, score: Callable[[Solutions], Any], candidate: Solutions) -> None:
        self._score = score
        self._row = candidate[None]
        self._violation: Any = None

    def objective(self) -> float:
        objective, self._violation = self._score(self._row.copy())
        return objective[0]

    def violation(self) -> float:
        if self._violation is None:  # a delta has stood in for the objective
            self.objective()
        amounts = self._violation[0]
        self._violation = None
        return total_violation(amounts)


@kernel
def _score_rows(cost: Pointers, violation: Pointers, solutions: Solutions, scores: Floats) -> bool:
    """Write the objectives and the violations into the two rows of `scores`. Returns whether all are numbers."""
    candidate = np.empty(solutions.shape[1], solutions.dtype)
    for row in range(len(solutions)):
        copy_into(candidate, solutions[row])
        scores[0, row] = call(cost[0], cost[1], candidate)
        if violation[0] != 0:
            copy_into(candidate, solutions[row])
            scores[1, row] = call(violation[0], violation[1], candidate)
        if math.isnan(scores[0, row]) or math.isnan(scores[1, row]):
            return False
    return True
