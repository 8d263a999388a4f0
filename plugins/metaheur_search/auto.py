"""The general default, which chooses its search once the problem is loaded and its encoding is known."""

from typing import Any

from metaheur import Constructor, Problem, Reals, Run, Solutions
from metaheur_search.adaptive_annealing import AdaptiveAnnealing
from metaheur_search.continuous.portfolio import RealPortfolio


class Auto(Constructor[None]):
    """The search that suits the problem's encoding: a portfolio for real numbers, and otherwise adaptive annealing."""

    needs = ("neighbourhood",)

    def check_fit(self, problem: Any) -> None:
        self.search: Constructor[Any] = AdaptiveAnnealing.checked({})
        if isinstance(problem.encoding, Reals):
            self.search = RealPortfolio.checked({})
        self.search.check_fit(problem)

    def start(self, run: Run[Problem, Any]) -> None:
        self.search.start(run)

    def build(self, run: Run[Problem, Any]) -> Solutions:
        return self.search.build(run)

    def finish(self, run: Run[Problem, Any]) -> None:
        self.search.finish(run)
