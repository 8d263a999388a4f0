"""Acceptance criteria, which say whether a search goes on from a new solution or from its incumbent."""

import math
from abc import abstractmethod
from collections import deque
from statistics import median
from typing import Any

from metaheur import Operator, Problem, Run, param

_RISES_REMEMBERED = 50
_ROUNDING = 1e-13
"""Costs that differ by less than this share of their size are ties that were summed in another order."""

_ABSOLUTE = "Whether the {} is in the objective's own units. Otherwise its unit is the median of the latest worsenings."


class AcceptanceCriterion(Operator):
    """An operator of the kind `acceptance`, which the update `accept` asks whether to go on from a new solution.

    It is asked in every iteration in which both solutions are feasible, so it need not know of constraints.
    """

    operator_kind = "acceptance"

    @abstractmethod
    def accepts(self, candidate: float, incumbent: float, run: Run[Problem, Any]) -> bool:
        """Say whether the candidate replaces the incumbent. Both are costs: lower is better, also when maximising."""


class BetterAcceptance(AcceptanceCriterion):
    """Accepts a solution that is no worse than the incumbent."""

    ties: bool = param(True, "Whether a solution that is just as good is accepted.")

    def accepts(self, candidate: float, incumbent: float, run: Run[Problem, Any]) -> bool:
        if self.ties:
            return candidate <= incumbent
        return candidate < incumbent


class _ByWorsening(AcceptanceCriterion):
    """Accepts what is no worse, and judges the rest by how much worse it is."""

    absolute: bool

    def start(self, run: Run[Problem, Any]) -> None:
        self._rises: deque[float] = deque(maxlen=_RISES_REMEMBERED)

    def accepts(self, candidate: float, incumbent: float, run: Run[Problem, Any]) -> bool:
        rise = candidate - incumbent
        if rise <= _ROUNDING * abs(incumbent):
            return True
        if self.absolute:
            return self._tolerates(rise, run)
        self._rises.append(rise)
        return self._tolerates(rise / median(self._rises), run)

    @abstractmethod
    def _tolerates(self, rise: float, run: Run[Problem, Any]) -> bool: ...


class AnnealingAcceptance(_ByWorsening):
    """The Metropolis rule: accepts a solution that is worse by Δ with probability exp(−Δ / T)."""

    temperature: float = param(0.1, "The temperature T at the start.", gt=0, tune=(0.02, 2), log=True, varies=True)
    cooling: float = param(
        0.3,
        "The share of T that is left at the end of the budget. T falls geometrically, and with 1 it is constant.",
        gt=0,
        le=1,
        tune=(0.01, 1),
        log=True,
    )
    absolute: bool = param(False, _ABSOLUTE.format("temperature"))

    def _tolerates(self, rise: float, run: Run[Problem, Any]) -> bool:
        temperature = self.temperature * self.cooling**run.progress
        return run.rng.random() < math.exp(-rise / temperature)


class ThresholdAcceptance(_ByWorsening):
    """Threshold accepting (Dueck and Scheuer): accepts a solution that is worse by no more than a threshold."""

    threshold: float = param(0.3, "The threshold at the start.", ge=0, tune=(0.02, 2), log=True, varies=True)
    cooling: float = param(
        0.0,
        "The share of the threshold that is left at the end of the budget. It falls linearly, and with 1 not at all.",
        ge=0,
        le=1,
    )
    absolute: bool = param(False, _ABSOLUTE.format("threshold"))

    def _tolerates(self, rise: float, run: Run[Problem, Any]) -> bool:
        share_left = 1 - (1 - self.cooling) * run.progress
        return rise <= self.threshold * share_left


class LateAcceptance(AcceptanceCriterion):
    """Late acceptance (Burke and Bykov): accepts what is no worse than the incumbent now, or some iterations ago."""

    length: int = param(50, "How many iterations ago.", ge=1, le=10**7, tune=(2, 2000), log=True)

    def start(self, run: Run[Problem, Any]) -> None:
        self._history: deque[float] = deque(maxlen=self.length)

    def accepts(self, candidate: float, incumbent: float, run: Run[Problem, Any]) -> bool:
        if not self._history:
            self._history.append(incumbent)  # the first cost stands for all the iterations before it
        is_accepted = candidate <= max(incumbent, self._history[0])
        self._history.append(candidate if is_accepted else incumbent)
        return is_accepted
