"""Local search on any neighbourhood."""

from typing import Any

from metaheur import Improver, InputError, Neighbourhood, Problem, Run, Solutions, StandardNeighbourhood, param
from metaheur_search.metropolis import NO_COOLING, metropolis
from metaheur_search.walker import Walker

_FEWEST_MOVES_PER_ROUND = 100

_ZERO_TEMPERATURE = 0.0
"""At this temperature, the Metropolis rule accepts just the moves that are no worse."""


class Descent(Improver):
    """A local search that makes random moves that are no worse, until a whole round finds no better solution.

    A move's change in cost includes the neighbourhood's adaptive penalties, if it has any.
    """

    needs = ("neighbourhood",)

    patience: int = param(
        20,
        "The search ends after a round of patience × n moves, and at least 100, without a better solution. "
        "n is the solution's length.",
        ge=1,
        le=10**5,
        tune=(2, 200),
        log=True,
    )
    moves: list[str] | None = param(
        None, "The names of the encoding's moves that it makes, such as [swap]. By default those of the problem."
    )

    def check_fit(self, problem: Any) -> None:
        if self.moves is not None:
            self._neighbourhood(problem)

    def start(self, run: Run[Problem, Any]) -> None:
        self.walker = Walker(run, self._neighbourhood(run.problem))

    def _neighbourhood(self, problem: Problem) -> Neighbourhood:
        neighbourhood = problem.neighbourhood()
        if self.moves is None:
            return neighbourhood
        if not self.moves:
            raise InputError("local-search.moves: should name at least one move")
        if type(neighbourhood) is not StandardNeighbourhood:
            raise InputError(
                "local-search.moves: this problem has a neighbourhood of its own, whose moves have no names"
            )
        try:
            return neighbourhood.restricted_to(self.moves)
        except InputError as error:
            raise InputError(f"local-search.{error}") from None

    def improve(self, solutions: Solutions, run: Run[Problem, Any]) -> Solutions:
        for solution in solutions:
            if not run.allowance(1):
                break
            solution[:] = self._descend(solution)
        return solutions

    def _descend(self, solution: Solutions) -> Solutions:
        moves_per_round = max(_FEWEST_MOVES_PER_ROUND, self.patience * self.walker.run.encoding.size)
        walker = self.walker
        walker.load(solution)
        while True:
            score_before = tuple(walker.best_score)
            walker.walk_in_chunks(metropolis, moves_per_round, _ZERO_TEMPERATURE, NO_COOLING)
            if tuple(walker.best_score) == score_before:
                return walker.best
