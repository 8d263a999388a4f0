"""Initializers that need nothing of a problem."""

from typing import Any

import numpy as np

from metaheur import InputError, InputFile, Ints, Part, Problem, Run, param


class Random(Part):
    """Uniformly random solutions. As a constructor, this is random search.

    Until it has found a feasible grouping, every second batch has groups of unequal sizes.
    """

    count: int = param(1, "Solutions at a time.", ge=1, le=10_000)

    def initialize(self, run: Run[Any, Any]) -> Ints:
        counts = (rows.stop - rows.start for rows in run.slices(self.count, 50 * run.problem.size))
        return np.concatenate([run.problem.random_solutions(count, run.rng) for count in counts])

    def build(self, run: Run[Any, Any]) -> Ints:
        solutions = self.initialize(run)
        is_uniform = type(run.problem).random_solutions is Problem.random_solutions
        if run.best.violation[0] > 0 and run.problem.groups and is_uniform and run.iteration % 2 == 0:
            return np.array([_lopsided_grouping(run.problem, run.rng) for _ in solutions])
        return solutions


def _lopsided_grouping(problem: Problem, rng: np.random.Generator) -> Ints:
    """One label gets a random share of the items.

    Uniform groupings have groups of nearly one size, so that none may be feasible, as in a tight knapsack.
    """
    grouping = problem.random_solutions(1, rng)[0]
    grouping[rng.random(problem.size) < rng.random()] = rng.integers(problem.groups or 1)
    return grouping


class Given(Part):
    """Starts from the user's solution. The answer is never worse than it."""

    file: InputFile | None = param(None, "A solution file, such as what `solve --json` printed.")
    solution: dict[str, Any] | None = param(None, "The solution itself, as a result holds it.")

    def check_fit(self, problem: Any) -> None:
        if (self.file is None) == (self.solution is None):
            raise InputError("initializer: given needs either a file or a solution")
        try:
            self.given = problem.read_solution(self.file) if self.file else problem.parse(self.solution)
            problem.check(self.given)
        except ValueError as error:
            place = self.file.path if self.file else "initializer.solution"
            raise InputError(f"{place}: {error}".replace(f"{place}: {place}", str(place))) from None

    def initialize(self, run: Run[Any, Any]) -> Ints:
        return np.array([self.given], dtype=np.int32)

    def finish(self, run: Run[Any, Any]) -> None:
        start = run.trace[0]
        run.metrics |= {"start_objective": start.objective, "start_feasible": start.feasible}
