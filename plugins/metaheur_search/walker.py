"""The walker, which runs searches by small moves on any problem's neighbourhood.

A search is a plain function, written once and compiled for each class of neighbourhood. It has this form:

    def search(moves, best, best_score, stream, count, *arguments) -> int

It scores up to `count` moves of the neighbourhood `moves`, and returns how many it scored. It keeps the best solution
that it passes in the array `best`, and that solution's violation and cost in the array `best_score`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from metaheur import Floats, Move, Neighbourhood, Problem, Run, Solutions, StandardNeighbourhood, inline, specialise

# The entries of `best_score`. It is an array so that compiled code can write to it.
VIOLATION = 0
COST = 1

MOVES_BETWEEN_ADAPTATIONS = 100
"""How often a search lets the neighbourhood adjust its penalties."""

_SMALLEST_CHUNK = MOVES_BETWEEN_ADAPTATIONS
_LARGEST_CHUNK = 20_000
_SECONDS_PER_CHUNK = 0.001


class Walker:
    """A current solution in a problem's neighbourhood, which searches move within the run's budget."""

    def __init__(self, run: Run[Problem, Any], neighbourhood: Neighbourhood | None = None) -> None:
        self.run = run
        moves: Any = run.problem.neighbourhood() if neighbourhood is None else neighbourhood
        self.is_compiled = isinstance(moves, tuple)
        self.is_standard = type(moves) is StandardNeighbourhood
        self.moves: Any = moves
        """The neighbourhood, which holds the current solution."""
        if self.is_standard:
            self.moves.keeps_to_budget = True
        elif not self.is_compiled:
            self.moves = _WithinBudget(moves, run)
        self.best = np.zeros(run.encoding.size + run.encoding.details, run.encoding.dtype)
        """The best solution since the last `load` or `take_best`."""
        self.best_score = np.zeros(2)
        """The violation and the cost of `best`."""
        self.chunk = _SMALLEST_CHUNK
        """The number of moves to score between two readings of the clock."""
        if self.is_standard or (self.is_compiled and not run.budget.seconds):
            self.chunk = _LARGEST_CHUNK

    @property
    def best_violation(self) -> float:
        """The violation of `best`, which is 0 if it is feasible."""
        return self.best_score[VIOLATION]

    def load(self, solution: Solutions) -> None:
        """Make a copy of this solution both the current one and the best."""
        load = specialise(_load, self.moves)
        load(self.moves, solution, self.best, self.best_score)

    def take_best(self) -> Solutions:
        """Return the best solution and forget its score, so that the next walk finds a best of its own."""
        best = self.best.copy()
        self.best_score[:] = np.inf
        return best

    def walk(self, search: Callable[..., int], count: int, *arguments: Any) -> int:
        """Let a search score up to `count` moves, as far as the budget allows, and return how many it scored."""
        run = self.run
        count = run.allowance(count)
        if count == 0:
            return 0

        seconds_before = run.seconds
        evaluations_before = run.evaluations
        search = specialise(search, self.moves)
        scored = search(self.moves, self.best, self.best_score, run.stream, count, *arguments)

        if self.is_compiled or self.is_standard:
            run.spend(scored)
        else:
            already_counted = run.evaluations - evaluations_before  # calls of the problem's cost count by themselves
            skipped = self.moves.take_skipped()
            run.spend(max(0, scored - skipped - already_counted))

        if run.budget.seconds and not self.is_standard and count == self.chunk:  # the standard one keeps its own time
            self._resize_chunk(run.seconds - seconds_before)
        return scored

    def walk_in_chunks(self, search: Callable[..., int], count: int, *arguments: Any) -> None:
        """Walk for `count` moves in all, and read the clock after each chunk so as to stop in time."""
        while count > 0:
            scored = self.walk(search, min(count, self.chunk), *arguments)
            if scored == 0:
                return
            count -= scored

    def _resize_chunk(self, seconds_taken: float) -> None:
        """Aim at a fixed time for a chunk, since the time for a move varies a millionfold between problems."""
        if seconds_taken < _SECONDS_PER_CHUNK:
            self.chunk = min(_LARGEST_CHUNK, self.chunk * 2)
        else:
            self.chunk = max(_SMALLEST_CHUNK, self.chunk // 2)


class _WithinBudget:
    """A wrapper that checks the budget before each move of a neighbourhood in plain Python.

    There, even one move may take long, or call the cost several times.
    """

    def __init__(self, moves: Neighbourhood, run: Run[Problem, Any]) -> None:
        self._moves = moves
        self._run = run
        self._skipped = 0

        self.load = moves.load
        self.store = moves.store
        self.standing = moves.standing
        self.draw = moves.draw
        self.allows = moves.allows
        self.apply = moves.apply
        self.adapt = moves.adapt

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


def _load(moves: Neighbourhood, solution: Solutions, best: Solutions, best_score: Floats) -> None:
    moves.load(solution)
    moves.store(best)
    violation, cost = moves.standing()
    best_score[VIOLATION] = violation
    best_score[COST] = cost


@inline
def is_better(violation: float, cost: float, other_violation: float, other_cost: float) -> bool:
    """Say whether one score beats another: less violation comes first, and then less cost."""
    return violation < other_violation or (violation == other_violation and cost < other_cost)


@inline
def keep_if_best(moves: Neighbourhood, best: Solutions, best_score: Floats) -> None:
    """Copy the current solution to `best`, if it is better."""
    violation, cost = moves.standing()
    if is_better(violation, cost, best_score[VIOLATION], best_score[COST]):
        best_score[VIOLATION] = violation
        best_score[COST] = cost
        moves.store(best)
