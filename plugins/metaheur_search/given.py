"""The initializer that starts from a solution which the user gives."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np

from metaheur import Initializer, InputError, InputFile, Problem, Result, Run, Solutions, param
from metaheur_search.bare_lists import parse_list

log = logging.getLogger("metaheur")


class Given(Initializer):
    """An initializer that starts from the user's solution. The answer is never worse than it."""

    file: InputFile | None = param(None, "A file with the solution to start from, such as what `solve --json` printed.")
    solution: Any = param(None, "The solution to start from: a result, its `solution`, or a list or an array.")

    def check_fit(self, problem: Any) -> None:
        has_file = self.file is not None
        has_solution = self.solution is not None
        if has_file == has_solution:
            raise InputError("initializer: given needs either a file or a solution")

        try:
            if self.file:
                self.given = problem.read_solution(self.file)
            else:
                self.given = parse_given(problem, self.solution)
            problem.check(self.given)
        except ValueError as error:
            source = str(self.file.path) if self.file else "the given solution"
            message = f"{source}: {error}"
            message = message.replace(f"{source}: {source}", source)  # the error may name the file already
            raise InputError(message) from None

    def initialize(self, run: Run[Problem, Any]) -> Solutions:
        return run.encoding.as_rows([self.given])

    def finish(self, run: Run[Problem, Any]) -> None:
        start = run.trace[0]
        run.metrics["start_objective"] = start.objective
        run.metrics["start_feasible"] = start.feasible


def parse_given(problem: Problem, solution: Any) -> Solutions:
    """The solution that a result, a mapping, a list or an array stands for."""
    if isinstance(solution, Result):
        solution = solution.solution
    if isinstance(solution, np.ndarray):
        solution = solution.tolist()
    if isinstance(solution, list | tuple):
        return parse_list(problem, list(solution))
    if isinstance(solution, Mapping):
        return _parse_mapping(problem, dict(solution))
    raise InputError(f"should be a result, a mapping, a list or an array, not of type {type(solution).__name__}")


def _parse_mapping(problem: Problem, description: dict[str, Any]) -> Solutions:
    """A problem that has its own `describe` but no `parse` cannot read its results, which the user must be told."""
    kind = type(problem)
    if kind.describe is Problem.describe or kind.parse is not Problem.parse:
        return problem.parse(description)

    advice = f"{kind.__name__} has its own `describe`, so it needs `parse` to read what its results show"
    try:
        solution = problem.parse(description)
        problem.check(solution)
    except ValueError as error:
        raise InputError(f"{error}. {advice}") from None

    (key,) = Problem.describe(problem, solution)
    shown = problem.describe(solution.copy()).get(key, solution)
    if not np.array_equal(shown, solution):
        log.warning("The start's %r is taken as the array that cost gets. %s.", key, advice)
    return solution
