"""The general default, which chooses its search once the problem is loaded and its encoding is known."""

from typing import Any

from metaheur import Constructor, Problem, Reals, Run, Solutions
from metaheur_search.adaptive_annealing import AdaptiveAnnealing


class Auto(Constructor[None]):
    """The search that suits the problem's encoding: a portfolio for real numbers, and otherwise adaptive annealing."""

    needs = ("neighbourhood",)

    def start(self, run: Run[Problem, Any]) -> None:
        self.search = _search_for(run)
        self.search.start(run)

    def build(self, run: Run[Problem, Any]) -> Solutions:
        return self.search.build(run)

    def finish(self, run: Run[Problem, Any]) -> None:
        self.search.finish(run)


def _search_for(run: Run[Problem, Any]) -> Constructor[Any]:
    if not isinstance(run.encoding, Reals):
        return AdaptiveAnnealing.checked({})
    from metaheur_search.continuous.portfolio import RealPortfolio  # its library is slow to import

    return RealPortfolio.checked({})
