"""The default for real variables: several searches in turns, of which the one that improves fastest gets most."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

from metaheur import Batch, Constructor, Floats, Problem, Reals, Run, param
from metaheur_search.continuous.cma_es import CmaSamples, SearchDistribution
from metaheur_search.continuous.convergence import ROUNDING, Key
from metaheur_search.continuous.coordinate_search import CoordinateSearch
from metaheur_search.continuous.differential_evolution import DifferentialPopulation, DifferentialTrials
from metaheur_search.continuous.gaussian import library
from metaheur_search.continuous.quasi_newton import QuasiNewton
from metaheur_search.continuous.stepwise import StepwiseSearch

_TURN = 40
"""The least number of evaluations in a turn."""
_TURNS_IN_A_RUN = 500
"""Turns grow with the evaluations made, so that choosing costs ever less."""
_GRADIENTS_WORTH_BEGINNING = 3
_EVALUATIONS_TO_LEARN_SHAPE = 30
"""Times n². A local search that has had so many and still improves is creeping along a valley that CMA-ES can learn."""
_SHARE_WHEN_CREEPING = 0.1
_NO_GAIN = (0.0, 0.0)


class Search(Protocol):
    """What the portfolio needs of a search."""

    def ask(self, run: Run[Any, Any]) -> Floats:
        """The solutions to score next."""

    def tell(self, batch: Batch, run: Run[Any, Any]) -> None:
        """Learn from their scores."""


@dataclass
class Arm:
    """One search of the portfolio, with its account."""

    name: str
    search: Search
    share: float
    """Its part of the effort that is not given to the fastest."""
    charged: float = 0.0
    """The effort that it has had out of that share."""
    rate: tuple[float, float] = _NO_GAIN
    """By how much its last turn lowered the run's best violation and cost, for each unit of effort."""
    evaluations: int = 0


class RealPortfolio(Constructor[None]):
    """CMA-ES with large and small restarts, differential evolution, L-BFGS and a coordinate search, in turns.

    Each has a fixed share of the effort. While any of them improves the best solution, the one that did so fastest in
    its last turn gets further turns. Effort is time if the budget has seconds, and else evaluations. It needs no
    update, since it reads each batch's scores when it builds the next.
    """

    encodings = (Reals,)

    greed: float = param(
        0.6,
        "Share of the effort that goes to the search that improves fastest.",
        ge=0,
        lt=1,
        tune=(0.2, 0.9),
        varies=True,
    )

    def check_fit(self, problem: Problem) -> None:
        library()

    def start(self, run: Run[Problem, Any]) -> None:
        large_restarts = SearchDistribution(run, CmaSamples())
        large_restarts.regimes = "ipop"
        large_restarts.growth = 3
        small_restarts = SearchDistribution(run, CmaSamples(sigma=0.1))
        small_restarts.regimes = "local"
        self.quasi_newton = QuasiNewton(run)
        self.arms = [
            Arm("coordinates", CoordinateSearch(run), share=0.08),
            Arm("quasi_newton", self.quasi_newton, share=0.05),
            Arm("cma_large", large_restarts, share=0.45),
            Arm("cma_small", small_restarts, share=0.09),
            Arm("de", DifferentialPopulation(run, DifferentialTrials()), share=0.33),
        ]
        self.bonus = 0.0  # the effort that is owed to the fastest
        self.has_asked = False
        self._begin_turn(run)

    def build(self, run: Run[Problem, Any]) -> Floats:
        if self.has_asked:
            self.arm.search.tell(run.batch, run)
        self.has_asked = True

        search = self.arm.search
        is_within_step = isinstance(search, StepwiseSearch) and search.is_within_step
        if run.evaluations >= self.turn_ends_at and not is_within_step:
            self._end_turn(run)
            self._begin_turn(run)
        return self.arm.search.ask(run)

    def finish(self, run: Run[Problem, Any]) -> None:
        self._end_turn(run)
        for arm in self.arms:
            run.metrics[f"evaluations_{arm.name}"] = arm.evaluations

    def _begin_turn(self, run: Run[Problem, Any]) -> None:
        arms = self.arms
        if _evaluations_left(run) < _GRADIENTS_WORTH_BEGINNING * self.quasi_newton.box.size:
            arms = [arm for arm in arms if arm.search is not self.quasi_newton]

        contenders = [arm for arm in arms if not _is_creeping(arm, run)]
        fastest = max(contenders, key=lambda arm: arm.rate)
        if fastest.rate == _NO_GAIN:
            self.bonus = min(self.bonus, 0)
        self.is_bonus_turn = self.bonus > 0
        if self.is_bonus_turn:
            self.arm = fastest
        else:
            self.arm = min(arms, key=lambda arm: arm.charged / arm.share)

        self.best_before = run.best.key()
        self.effort_before = _effort(run)
        self.evaluations_before = run.evaluations
        self.turn_ends_at = run.evaluations + max(_TURN, run.evaluations // _TURNS_IN_A_RUN)

    def _end_turn(self, run: Run[Problem, Any]) -> None:
        arm = self.arm
        effort = _effort(run) - self.effort_before
        arm.evaluations += run.evaluations - self.evaluations_before
        if effort <= 0:
            return
        violation_gain, cost_gain = _gain(self.best_before, run.best.key())
        arm.rate = (violation_gain / effort, cost_gain / effort)
        if self.is_bonus_turn:
            self.bonus -= effort
        else:
            arm.charged += effort
            self.bonus += effort * self.greed / (1 - self.greed)


def _is_creeping(arm: Arm, run: Run[Problem, Any]) -> bool:
    """Whether it is a local search that has had its chance. Its tiny, steady gains must not starve the others."""
    if not isinstance(arm.search, StepwiseSearch):
        return False
    allowance = _EVALUATIONS_TO_LEARN_SHAPE * arm.search.box.size**2 + _SHARE_WHEN_CREEPING * run.evaluations
    return arm.evaluations > allowance


def _effort(run: Run[Problem, Any]) -> float:
    """What the run has spent. Without a limit on time, the clock must have no say."""
    if run.budget.seconds:
        return run.progress
    return run.evaluations


def _evaluations_left(run: Run[Problem, Any]) -> float:
    """An estimate, from the pace so far."""
    progress = run.progress
    if progress == 0:
        return math.inf
    return run.evaluations * (1 - progress) / progress


def _gain(before: Key, after: Key) -> tuple[float, float]:
    """How much lower the violation is, or else the cost. A change by rounding alone is none."""
    violation_before, cost_before = before
    violation_after, cost_after = after
    if violation_after < violation_before:
        return violation_before - violation_after, 0.0
    if cost_before - cost_after > ROUNDING * abs(cost_after):
        return 0.0, cost_before - cost_after
    return _NO_GAIN
