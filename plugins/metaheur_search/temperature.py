"""The unit of an annealing's temperatures: how much a typical move changes the cost."""

import math

import numpy as np

from metaheur import Floats, Ints, Neighbourhood, Problem, Stream
from metaheur_search.walker import Walker

_MOST_SAMPLES = 1000
_SAMPLES_AN_ITEM = 10
_MOST_TRIAL_MOVES = 200
_TRIAL_MOVES_AT_ONCE = 10
_ENOUGH_SAMPLES = 5


class TemperatureScale:
    """It is measured at the first feasible solution. Until there is one, a first guess stands in."""

    def __init__(self) -> None:
        self.value = 1.0
        self._is_guessed = False
        self._is_measured = False

    def measure_if_due(self, walker: Walker) -> None:
        """The walker must stand on its best solution, and stands there again afterwards."""
        if not self.is_due(walker.record[0]):
            return
        self._is_guessed = True
        changes = _cost_changes(walker)
        if len(changes):
            self.value = float(np.median(changes))
        self._is_measured = walker.record[0] == 0

    def is_due(self, violation: float) -> bool:
        """Whether a solution of this violation would give a better scale than the present one."""
        if self._is_measured or violation == math.inf:
            return False
        return violation == 0 or not self._is_guessed


def _cost_changes(walker: Walker) -> Floats:
    """The sizes of some random moves' changes in cost, without any penalty."""
    count = min(_MOST_SAMPLES, _SAMPLES_AN_ITEM * len(walker.best))
    has_constraints = type(walker.run.problem).violations is not Problem.violations
    if has_constraints or walker.record[0] > 0:
        return _changes_by_trial(walker, min(count, _MOST_TRIAL_MOVES))
    deltas = np.zeros(count)
    walker.walk(_sample_deltas, count, deltas)
    return deltas[np.isfinite(deltas) & (deltas > 0)]


def _changes_by_trial(walker: Walker, count: int) -> Floats:
    """A delta includes penalties, so each move is made and then taken back. Feasible worsenings are preferred."""
    changes = np.zeros(count)
    violations = np.zeros(count)
    for first in range(0, count, _TRIAL_MOVES_AT_ONCE):
        last = min(count, first + _TRIAL_MOVES_AT_ONCE)
        walker.walk(_try_moves, last - first, changes[first:last], violations[first:last])
    changed = np.isfinite(changes) & (changes != 0)
    feasible = changed & (violations == 0)
    for chosen in (feasible & (changes > 0), feasible):
        if chosen.sum() >= _ENOUGH_SAMPLES:
            return np.abs(changes[chosen])
    return np.abs(changes[changed])


def _sample_deltas(moves: Neighbourhood, best: Ints, record: Floats, stream: Stream, count: int, deltas: Floats) -> int:
    for index in range(count):
        deltas[index] = moves.delta(moves.draw(stream))
    return count


def _try_moves(
    moves: Neighbourhood, best: Ints, record: Floats, stream: Stream, count: int, changes: Floats, violations: Floats
) -> int:
    for index in range(count):
        move = moves.draw(stream)
        if moves.delta(move) < math.inf and moves.allows(move):
            moves.apply(move)
            violation, cost = moves.standing()
            violations[index] = violation
            changes[index] = cost - record[1]
            moves.load(best)
    return count
