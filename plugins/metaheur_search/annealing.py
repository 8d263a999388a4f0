"""Simulated annealing, as a whole search and as the local search of another.

Both cool geometrically. When the share p of the cooling is done, the temperature is T = hot · scale · cold^p, where
the scale is a typical move's rise in cost. `metropolis.py` has the rule that accepts or rejects a move.
"""

from typing import Any

from metaheur import Constructor, Improver, Part, Problem, Run, Solutions, param
from metaheur_search.metropolis import NO_COOLING, metropolis
from metaheur_search.temperature import TemperatureScale
from metaheur_search.walker import Walker

_FEWEST_MOVES = 200

_ITERATIONS_OF_OPEN_BUDGET = 1000
"""How long the cooling takes under a budget that has no length, such as one of stagnation alone."""


class _Cooling(Part):
    """The cooling schedule that both annealings share."""

    needs = ("neighbourhood",)

    hot: float = param(
        0.3,
        "First temperature, as a share of a typical move's rise in cost.",
        gt=0,
        le=1e3,
        tune=(0.01, 3),
        log=True,
        varies=True,
    )
    cold: float = param(
        0.03,
        "Last temperature, as a share of the first temperature.",
        gt=0,
        le=1,
        tune=(0.001, 0.5),
        log=True,
        varies=True,
    )

    def _temperature(self, scale: TemperatureScale, progress: float) -> float:
        first_temperature = self.hot * scale.value
        return first_temperature * self.cold**progress


class Anneal(_Cooling, Improver):
    """Simulated annealing as a local search, which anneals each solution and returns the best that it passed.

    It cools faster if the budget would end before the cooling does.
    """

    effort: float = param(
        10.0,
        "Each annealing tries effort × n² moves, and at least 200, where n is the solution's length.",
        gt=0,
        le=1e6,
        tune=(1, 300),
        log=True,
        varies=True,
    )

    def start(self, run: Run[Problem, Any]) -> None:
        self.walker = Walker(run)
        self.scale = TemperatureScale()

    def improve(self, solutions: Solutions, run: Run[Problem, Any]) -> Solutions:
        walker = self.walker
        for solution in solutions:
            if not run.allowance(1):
                break
            walker.load(solution)
            self.scale.measure_if_due(walker)
            self._cool(run)
            solution[:] = walker.best

            # This annealing may have found the first feasible solution, at which the scale is measured.
            if self.scale.is_due(walker.best_violation) and run.allowance(1):
                walker.load(solution)
                self.scale.measure_if_due(walker)
        return solutions

    def _cool(self, run: Run[Problem, Any]) -> None:
        """Anneal the walker's solution, from the first temperature to the last."""
        steps = max(_FEWEST_MOVES, round(self.effort * run.problem.size**2))
        cooling_per_move = self.cold ** (1 / steps)
        progress_at_start = run.progress
        moves_done = 0
        while moves_done < steps:
            share_of_moves = moves_done / steps
            share_of_budget = _share_spent_since(progress_at_start, run)
            temperature = self._temperature(self.scale, max(share_of_moves, share_of_budget))

            count = min(self.walker.chunk, steps - moves_done)
            scored = self.walker.walk(metropolis, count, temperature, cooling_per_move)
            if scored == 0:
                return
            moves_done += scored


def _share_spent_since(progress_at_start: float, run: Run[Problem, Any]) -> float:
    """Of the budget that was left at an earlier point, the share that has been spent."""
    if progress_at_start >= 1:
        return 0.0
    return (run.progress - progress_at_start) / (1 - progress_at_start)


class Metropolis(_Cooling, Constructor[None]):
    """Simulated annealing as a whole search, which starts from the initial solution and cools over the whole budget.

    An iteration is one temperature, and its solution is the best that was passed at that temperature.
    """

    sweeps: int = param(
        20, "Each temperature tries sweeps × n moves, where n is the solution's length.", ge=1, le=10**6, varies=True
    )

    def start(self, run: Run[Problem, None]) -> None:
        self.walker = Walker(run)
        self.walker.load(run.best.solutions[0])
        self.scale = TemperatureScale()

    def build(self, run: Run[Problem, None]) -> Solutions:
        best_violation, _ = run.best.key()
        if self.scale.is_due(best_violation) and run.allowance(1):
            self.walker.load(run.best.solutions[0])
            self.scale.measure_if_due(self.walker)

        progress = run.progress
        if progress == 0:
            progress = min(1.0, run.iteration / _ITERATIONS_OF_OPEN_BUDGET)
        temperature = self._temperature(self.scale, progress)

        count = self.sweeps * run.problem.size
        self.walker.walk_in_chunks(metropolis, count, temperature, NO_COOLING)
        return self.walker.take_best()[None]
