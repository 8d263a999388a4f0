"""The initializers that work on every problem: random solutions, and one that the user gives."""

from typing import Any

import numpy as np

from metaheur import Constructor, Initializer, InputError, InputFile, Ints, Problem, Run, param

_STEPS_PER_ITEM = 50
"""Roughly the work of drawing one item of a solution, for `Run.slices`."""


class Random(Initializer, Constructor[None]):
    """Uniformly random solutions. As a constructor, this is random search.

    Until it has found a feasible grouping, every second batch has groups of unequal sizes.
    """

    count: int = param(1, "Number of solutions in each batch.", ge=1, le=10_000)

    def initialize(self, run: Run[Problem, Any]) -> Ints:
        pieces = []
        for rows in run.slices(self.count, _STEPS_PER_ITEM * run.problem.size):
            count = rows.stop - rows.start
            pieces.append(run.problem.random_solutions(count, run.rng))
        return np.concatenate(pieces)

    def build(self, run: Run[Problem, None]) -> Ints:
        solutions = self.initialize(run)
        best_violation, _ = run.best.key()
        is_even_iteration = run.iteration % 2 == 0
        if best_violation > 0 and is_even_iteration and _draws_uniform_groupings(run.problem):
            return np.array([_unequal_grouping(run.problem, run.rng) for _ in solutions])
        return solutions


def _draws_uniform_groupings(problem: Problem) -> bool:
    has_own_way = type(problem).random_solutions is not Problem.random_solutions
    return bool(problem.groups) and not has_own_way


def _unequal_grouping(problem: Problem, rng: np.random.Generator) -> Ints:
    """A random grouping in which one label gets a random share of the items.

    Uniform groupings have groups of nearly one size, so that none may be feasible, as in a tight knapsack.
    """
    grouping = problem.random_solutions(1, rng)[0]
    label = rng.integers(problem.groups or 1)
    draws = rng.random(problem.size)
    share = rng.random()
    grouping[draws < share] = label
    return grouping


class Given(Initializer):
    """An initializer that starts from the user's solution. The answer is never worse than it."""

    file: InputFile | None = param(None, "A file with the solution to start from, such as what `solve --json` printed.")
    solution: dict[str, Any] | None = param(None, "The solution to start from, in the form that a result holds it.")

    def check_fit(self, problem: Any) -> None:
        has_file = self.file is not None
        has_solution = self.solution is not None
        if has_file == has_solution:
            raise InputError("initializer: given needs either a file or a solution")

        try:
            if self.file:
                self.given = problem.read_solution(self.file)
            else:
                self.given = problem.parse(self.solution)
            problem.check(self.given)
        except ValueError as error:
            source = str(self.file.path) if self.file else "initializer.solution"
            message = f"{source}: {error}"
            message = message.replace(f"{source}: {source}", source)  # the error may name the file already
            raise InputError(message) from None

    def initialize(self, run: Run[Problem, Any]) -> Ints:
        return np.array([self.given], dtype=np.int32)

    def finish(self, run: Run[Problem, Any]) -> None:
        start = run.trace[0]
        run.metrics["start_objective"] = start.objective
        run.metrics["start_feasible"] = start.feasible
