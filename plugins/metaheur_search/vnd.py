"""Variable neighbourhood descent, over any improvers."""

from typing import Any

from metaheur import Improver, InputError, Problem, Run, Solutions, slot


class VariableNeighbourhoodDescent(Improver):
    """Variable neighbourhood descent: it tries its searches in turn, and goes back to the first after each gain.

    It ends when none of them improves the solution.
    """

    searches: list[Improver] = slot(["local-search"], "The local searches, usually with the cheapest first.")

    def check_fit(self, problem: Any) -> None:
        if not self.searches:
            raise InputError("vnd.searches: should name at least one local search")

    def improve(self, solutions: Solutions, run: Run[Problem, Any]) -> Solutions:
        for solution in solutions:
            if not _may_go_on(run):
                break
            solution[:] = self._descend(solution, run)
        return solutions

    def _descend(self, solution: Solutions, run: Run[Problem, Any]) -> Solutions:
        current = run.evaluate(solution[None].copy())
        turn = 0
        while turn < len(self.searches) and _may_go_on(run):
            found = run.encoding.as_rows(self.searches[turn].improve(current.solutions.copy(), run))
            if not run.allowance(1):
                return found[0]  # the last evaluation is the loop's, and an improver returns nothing worse

            candidate = run.evaluate(found.copy())
            if candidate.key() < current.key():
                current = candidate
                turn = 0
            else:
                turn += 1
        return current.solutions[0]


def _may_go_on(run: Run[Problem, Any]) -> bool:
    return run.allowance(1) > 0 and not run.is_stopped
