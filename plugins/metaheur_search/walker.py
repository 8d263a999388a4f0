"""Searches by small moves. Each is written once, and compiled for every problem's neighbourhood."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from metaheur import Floats, Ints, Move, Neighbourhood, Run, inline, specialise

_MOVES_BETWEEN_ADAPTATIONS = 100
_CHUNK = 20_000
_SECONDS_A_CHUNK = 0.001


class Walker:
    """Walks a problem's neighbourhood, within the run's budget, and remembers the best solution that it passed."""

    def __init__(self, run: Run[Any, Any]) -> None:
        self.run = run
        moves = run.problem.neighbourhood()
        self.is_compiled = isinstance(moves, tuple)
        self.moves: Any = moves if self.is_compiled else _WithinBudget(moves, run)
        self.best = np.zeros(run.problem.size, np.int32)
        self.record = np.zeros(2)
        self.chunk = _CHUNK if self.is_compiled and not run.budget.seconds else _MOVES_BETWEEN_ADAPTATIONS

    def load(self, solution: Ints) -> None:
        specialise(_load, self.moves)(self.moves, solution, self.best, self.record)

    def take_best(self) -> Ints:
        """The best solution since the last load or the last take."""
        best = self.best.copy()
        self.record[:] = np.inf
        return best

    def walk(self, search: Callable[..., int], count: int, *arguments: Any) -> int:
        """Score up to `count` moves, as far as the budget allows, and return how many were scored."""
        if not (count := self.run.allowance(count)):
            return 0
        before = self.run.seconds
        evaluations_before = self.run.evaluations
        scored = specialise(search, self.moves)(self.moves, self.best, self.record, self.run.stream, count, *arguments)
        if self.is_compiled:
            self.run.spend(scored)
        else:  # its calls of the problem's cost are counted already
            calls = self.run.evaluations - evaluations_before
            self.run.spend(max(0, scored - self.moves.take_skipped() - calls))
        if self.run.budget.seconds and count == self.chunk:  # what a move costs varies a millionfold between problems
            factor = 2 if self.run.seconds - before < _SECONDS_A_CHUNK else 0.5
            self.chunk = int(min(_CHUNK, max(_MOVES_BETWEEN_ADAPTATIONS, self.chunk * factor)))
        return scored

    def walk_on(self, search: Callable[..., int], count: int, *arguments: Any) -> None:
        """The same in chunks, between which the clock is read."""
        while count > 0 and (scored := self.walk(search, min(count, self.chunk), *arguments)):
            count -= scored


class _WithinBudget:
    """A neighbourhood in plain Python, where even one move may take long or call the cost several times."""

    def __init__(self, moves: Neighbourhood, run: Run[Any, Any]) -> None:
        self._moves = moves
        self._run = run
        self._skipped = 0
        for name in ("load", "store", "standing", "draw", "allows", "apply", "adapt"):
            setattr(self, name, getattr(moves, name))

    def delta(self, move: Move) -> float:
        if self._run.allowance(1):
            return self._moves.delta(move)
        self._skipped += 1
        return math.inf

    def take_skipped(self) -> int:
        """How many moves went unscored for lack of budget, since this was last asked."""
        skipped = self._skipped
        self._skipped = 0
        return skipped


def _load(moves: Neighbourhood, solution: Ints, best: Ints, record: Floats) -> None:
    moves.load(solution)
    moves.store(best)
    record[0], record[1] = moves.standing()


@inline
def remember(moves: Neighbourhood, best: Ints, record: Floats) -> None:
    violation, cost = moves.standing()
    if violation < record[0] or (violation == record[0] and cost < record[1]):
        record[0], record[1] = violation, cost
        moves.store(best)
