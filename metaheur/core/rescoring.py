"""The neighbourhood of a problem that has none of its own."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from metaheur.common.arrays import Ints
from metaheur.core.counting import EvaluationCounter
from metaheur.core.neighbourhood import Move
from metaheur.core.scores import scored_batch
from metaheur.jit.random_stream import Stream, below, uniform


class _ScoredProblem(Protocol):
    """What this neighbourhood needs of a problem."""

    size: int
    groups: int | None
    evaluation_counter: EvaluationCounter | None


_SWAP = -1
_REVERSE = -2

_FIRST_PENALTY_SHARE = 0.01
_PENALTY_RISE = 1.5
_PENALTY_FALL = 0.8
_LEAST_PENALTY = 1e-100
_GREATEST_PENALTY = 1e100


class _Score(NamedTuple):
    violation: float
    cost: float


class _Loaded(NamedTuple):
    solution: Ints
    score: _Score


class RescoringNeighbourhood:
    """Swaps, and also reversals in a permutation or changes of label in a grouping. Each is scored from scratch."""

    def __init__(self, problem: _ScoredProblem) -> None:
        self.problem = problem
        self.penalty = 1.0
        self.tried: dict[Move, _Score] = {}
        self.loaded: _Loaded | None = None
        """The solution that was loaded last. Searches often return to it, which then costs no evaluation."""

    def load(self, solution: Ints) -> None:
        if self.loaded is None or not np.array_equal(solution, self.loaded.solution):
            self.loaded = _Loaded(solution.copy(), self._score(solution.copy()))
        self._move_to(self.loaded.solution, self.loaded.score)
        if self.current.cost < math.inf:
            self.penalty = max(self.penalty, _FIRST_PENALTY_SHARE * abs(self.current.cost))

    def store(self, solution: Ints) -> None:
        solution[:] = self.solution

    def standing(self) -> tuple[float, float]:
        return self.current

    def draw(self, stream: Stream) -> Move:
        item = below(stream, self.problem.size)
        other = below(stream, self.problem.size)
        if uniform(stream) < 0.5:
            return item, other, _SWAP
        if self.problem.groups:
            return item, item, below(stream, self.problem.groups)
        return item, other, _REVERSE

    def delta(self, move: Move) -> float:
        counter = self.problem.evaluation_counter
        if counter is not None:
            counter.moves_counted_as_calls += 1
        moved = self._after(move)
        if np.array_equal(moved, self.solution):
            return math.inf

        after = self._score(moved)
        self.tried[move] = after
        if self.current.cost == math.inf:  # wander among forbidden solutions until a way out is found
            return 0.0 if after.cost == math.inf else -math.inf
        cost_change = after.cost - self.current.cost
        violation_change = after.violation - self.current.violation
        return cost_change + self.penalty * violation_change

    def allows(self, move: Move) -> bool:
        return True

    def apply(self, move: Move) -> None:
        moved = self._after(move)
        self._move_to(moved, self.tried.get(move) or self._score(moved))

    def adapt(self) -> None:
        if self.current.cost == math.inf:  # no penalty leads out of there
            return
        factor = _PENALTY_RISE if self.current.violation else _PENALTY_FALL
        self.penalty = min(_GREATEST_PENALTY, max(_LEAST_PENALTY, self.penalty * factor))

    def _move_to(self, solution: Ints, score: _Score) -> None:
        self.solution = solution
        self.current = score
        self.tried.clear()

    def _after(self, move: Move) -> Ints:
        item, other, kind = move
        moved = self.solution.copy()
        if kind == _SWAP:
            moved[item] = self.solution[other]
            moved[other] = self.solution[item]
        elif kind == _REVERSE:
            stretch = slice(min(item, other), max(item, other) + 1)
            moved[stretch] = self.solution[stretch][::-1]
        else:
            moved[item] = kind
        return moved

    def _score(self, solution: Ints) -> _Score:
        batch = scored_batch(self.problem, solution[None])
        counter = self.problem.evaluation_counter
        if counter is not None and counter.offer:
            counter.offer(batch)
        return _Score(*batch.key())
