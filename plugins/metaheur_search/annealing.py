"""Simulated annealing, as a whole search and as the local search of another."""

from typing import Any

from metaheur import Ints, Part, Run, param
from metaheur_search.metropolis import metropolis
from metaheur_search.temperature import TemperatureScale
from metaheur_search.walker import Walker


class _Cooling(Part):
    needs = ("neighbourhood",)

    hot: float = param(
        0.3, "First temperature, as a share of a typical move's rise in cost.", gt=0, le=1e3, tune=(0.01, 3), log=True
    )
    cold: float = param(0.03, "Last temperature, as a share of the first.", gt=0, le=1, tune=(0.001, 0.5), log=True)


class Anneal(_Cooling):
    """Anneals each solution, and returns the best that it passed. It cools faster where the budget is ending."""

    effort: float = param(
        10.0, "Moves scored for each solution, over its length squared.", gt=0, le=1e6, tune=(1, 300), log=True
    )

    def start(self, run: Run[Any, Any]) -> None:
        self.walker = Walker(run)
        self.steps = max(200, round(self.effort * run.problem.size**2))
        self.scale = TemperatureScale()

    def improve(self, solutions: Ints, run: Run[Any, Any]) -> Ints:
        for solution in solutions:
            if not run.allowance(1):
                break
            self.walker.load(solution)
            self.scale.measure_if_due(self.walker)
            self._cool(run)
            solution[:] = self.walker.best
            if self.scale.is_due(self.walker.record[0]) and run.allowance(1):
                self.walker.load(solution)
                self.scale.measure_if_due(self.walker)
        return solutions

    def _cool(self, run: Run[Any, Any]) -> None:
        done, spent_before, cooling = 0, run.progress, self.cold ** (1 / self.steps)
        while done < self.steps:
            budget_used = (run.progress - spent_before) / (1 - spent_before) if spent_before < 1 else 0.0
            temperature = self.hot * self.scale.value * self.cold ** max(done / self.steps, budget_used)
            scored = self.walker.walk(metropolis, min(self.walker.chunk, self.steps - done), temperature, cooling)
            if not scored:
                return
            done += scored


class Metropolis(_Cooling):
    """One annealing from the initial solution, cooled over the whole budget. An iteration is one temperature."""

    sweeps: int = param(20, "Moves scored at each temperature, over the solution's length.", ge=1, le=10**6)

    def start(self, run: Run[Any, Any]) -> None:
        self.walker = Walker(run)
        self.walker.load(run.best.solutions[0])
        self.scale = TemperatureScale()

    def build(self, run: Run[Any, Any]) -> Ints:
        if self.scale.is_due(run.best.violation[0]) and run.allowance(1):
            self.walker.load(run.best.solutions[0])
            self.scale.measure_if_due(self.walker)
        # A budget of stagnation alone has no length, so the cooling then takes 1,000 iterations.
        progress = run.progress or min(1.0, run.iteration / 1000)
        self.walker.walk_on(
            metropolis, self.sweeps * run.problem.size, self.hot * self.scale.value * self.cold**progress, 1.0
        )
        return self.walker.take_best()[None]
