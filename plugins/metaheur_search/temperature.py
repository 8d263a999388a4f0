"""The unit of an annealing's temperatures: how much a typical move changes the cost."""

import math

import numpy as np

from metaheur import Floats, Neighbourhood, Problem, Solutions, Stream
from metaheur_search.walker import COST, Walker

_MOST_SAMPLES = 1000
_SAMPLES_PER_ITEM = 10
_MOST_TRIAL_MOVES = 200
_TRIAL_MOVES_AT_ONCE = 10
_ENOUGH_SAMPLES = 5


class TemperatureScale:
    """The median rise in cost of a random move, which lets the same temperatures suit costs of any size.

    It is measured once, at the first feasible solution. Until there is one, a guess from an infeasible one stands in.
    """

    def __init__(self) -> None:
        self.value = 1.0
        self._is_guessed = False
        self._is_measured = False

    def measure_if_due(self, walker: Walker) -> None:
        """Measure the scale at the walker's best solution, if that would give a better one.

        That solution must be the walker's current one, and is so again afterwards.
        """
        if not self.is_due(walker.best_violation):
            return
        changes = _cost_changes(walker)
        if len(changes) > 0:
            self.value = float(np.median(changes))
        self._is_guessed = True
        self._is_measured = walker.best_violation == 0

    def is_due(self, violation: float) -> bool:
        """Say whether a solution of this violation would give a better scale than the present one."""
        if self._is_measured or violation == math.inf:
            return False
        return violation == 0 or not self._is_guessed


def _cost_changes(walker: Walker) -> Floats:
    """The sizes of some random moves' changes in cost, without any penalty."""
    count = min(_MOST_SAMPLES, _SAMPLES_PER_ITEM * walker.run.encoding.size)
    problem = walker.run.problem
    has_constraints = type(problem).violations is not Problem.violations
    if getattr(problem, "is_unconstrained", False):  # this instance has none, although others of the problem do
        has_constraints = False
    if has_constraints or walker.best_violation > 0:
        return _changes_by_trial(walker, min(count, _MOST_TRIAL_MOVES))

    deltas = np.zeros(count)
    walker.walk(_sample_deltas, count, deltas)
    is_worsening = np.isfinite(deltas) & (deltas > 0)
    return deltas[is_worsening]


def _changes_by_trial(walker: Walker, count: int) -> Floats:
    """Measure changes in cost by making each move and taking it back, since a delta would include penalties."""
    changes = np.zeros(count)
    violations = np.zeros(count)
    for first in range(0, count, _TRIAL_MOVES_AT_ONCE):
        end = min(count, first + _TRIAL_MOVES_AT_ONCE)
        walker.walk(_try_moves, end - first, changes[first:end], violations[first:end])

    # Feasible worsenings tell the most. Where they are too few, other changes have to do.
    is_change = np.isfinite(changes) & (changes != 0)
    is_feasible_change = is_change & (violations == 0)
    is_feasible_worsening = is_feasible_change & (changes > 0)
    if is_feasible_worsening.sum() >= _ENOUGH_SAMPLES:
        return changes[is_feasible_worsening]
    if is_feasible_change.sum() >= _ENOUGH_SAMPLES:
        return np.abs(changes[is_feasible_change])
    return np.abs(changes[is_change])


def _sample_deltas(
    moves: Neighbourhood, best: Solutions, best_score: Floats, stream: Stream, count: int, deltas: Floats
) -> int:
    """Write down the deltas of random moves, and make none. This is a search for a `Walker`."""
    for index in range(count):
        move = moves.draw(stream)
        deltas[index] = moves.delta(move)
    return count


def _try_moves(
    moves: Neighbourhood,
    best: Solutions,
    best_score: Floats,
    stream: Stream,
    count: int,
    changes: Floats,
    violations: Floats,
) -> int:
    """Write down where random moves from the best solution lead. This is a search for a `Walker`."""
    for index in range(count):
        move = moves.draw(stream)
        if moves.delta(move) < math.inf and moves.allows(move):
            moves.apply(move)
            violation, cost = moves.standing()
            violations[index] = violation
            changes[index] = cost - best_score[COST]
            moves.load(best)
    return count
