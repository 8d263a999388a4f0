"""Initializers that need nothing of a problem."""

from typing import Any

import numpy as np

from metaheur import InputError, InputFile, Ints, Part, Run, param


class Random(Part):
    """Uniformly random solutions. As a constructor, this is random search."""

    count: int = param(1, "Solutions at a time.", ge=1, le=10_000)

    def initialize(self, run: Run) -> Ints:
        counts = (rows.stop - rows.start for rows in run.slices(self.count, 50 * run.problem.size))
        return np.concatenate([run.problem.random_solutions(count, run.rng) for count in counts])

    def build(self, run: Run) -> Ints:
        return self.initialize(run)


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

    def initialize(self, run: Run) -> Ints:
        solutions = np.array([self.given], dtype=np.int32)
        (objective,), (violation,) = run.problem.score(solutions)
        run.metrics |= {"start_objective": objective, "start_feasible": violation == 0}
        return solutions
