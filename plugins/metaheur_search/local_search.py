"""Local search on any neighbourhood."""

from typing import Any

from metaheur import Ints, Part, Run, param
from metaheur_search.metropolis import metropolis
from metaheur_search.walker import Walker


class Descent(Part):
    """Makes random moves that are no worse, under adaptive penalties, until they stop finding better solutions."""

    needs = ("neighbourhood",)

    patience: int = param(
        20,
        "Moves without a better solution that end it, over the solution's length.",
        ge=1,
        le=10**5,
        tune=(2, 200),
        log=True,
    )

    def start(self, run: Run[Any, Any]) -> None:
        self.walker = Walker(run)

    def improve(self, solutions: Ints, run: Run[Any, Any]) -> Ints:
        walker = self.walker
        for solution in solutions:
            if not run.allowance(1):
                break
            walker.load(solution)
            before = None
            while before != (before := tuple(walker.record)):
                walker.walk_on(metropolis, max(100, self.patience * len(solution)), 0.0, 1.0)
            solution[:] = walker.best
        return solutions
