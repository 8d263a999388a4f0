"""The initializer that starts from a solution which the user gives."""

from typing import Any

import numpy as np

from metaheur import Initializer, InputError, InputFile, Ints, Problem, Run, param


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
