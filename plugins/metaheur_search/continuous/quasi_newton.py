"""L-BFGS on finite differences, which needs the fewest evaluations where the cost is smooth."""

import math
from collections import deque
from typing import Any

import numpy as np

from metaheur import Batch, Floats, Run, kernel
from metaheur_search.continuous.convergence import Key, has_settled
from metaheur_search.continuous.stepwise import Steps, StepwiseSearch

_FORWARD_DIFFERENCE = 1e-8
_CENTRAL_DIFFERENCE = 1e-7
_LEAST_MAGNITUDE = 1e-3
"""A difference is a share of the variable's value, but at least of this share of its range, and at most of all."""
_FIRST_STEP = 0.1
_LENGTHS = np.array([2.0, 1.0, 0.4])
_LENGTH_FACTOR = 12.0
_MOST_LINE_BATCHES = 8
_REMEMBERED_STEPS = 40
_STEPS_TO_SHOW_PROGRESS = 8


class QuasiNewton(StepwiseSearch):
    """Descends from the run's best solution whenever another search has changed it, and else from a random point.

    While its point is infeasible, it descends on the violation. Variables are measured in units of their ranges.
    """

    def _search(self, run: Run[Any, Any]) -> Steps[None]:
        polished = (math.inf, math.inf)
        while True:
            if run.best.key() < polished:
                end = yield from self._descend(self._best_of(run), run, follows_best=True)
            else:
                start = yield self.box.random(1, run.rng)
                end = yield from self._descend(start, run, follows_best=False)
            polished = min(polished, end.key())
            yield None

    def _descend(self, here: Batch, run: Run[Any, Any], follows_best: bool) -> Steps[Batch]:
        """Step until nothing more is to be gained, and return the last point.

        With `follows_best`, each step begins at the run's best solution, so that other searches' progress is not lost.
        """
        if here.violation[0] == math.inf:
            return here
        curvature = Curvature(self.box.size)
        recent: deque[Key] = deque([here.key()], maxlen=_STEPS_TO_SHOW_PROGRESS)
        is_central = False
        while True:
            gradient = yield from self._gradient(here, is_central)
            direction = self._direction(here.solutions[0], gradient, curvature)
            there = yield from self._line_search(here, direction)
            if there is here:
                if is_central:
                    return here
                is_central = True  # forward differences are too coarse this near an optimum

            yield None
            if follows_best and run.best.key() < there.key():
                there = self._best_of(run)
            if here.violation[0] > 0 and there.violation[0] == 0:
                curvature = Curvature(self.box.size)
            here = there
            recent.append(here.key())
            if len(recent) == recent.maxlen and has_settled(recent[-1], recent[0], run.best.key()):
                return here

    def _gradient(self, here: Batch, is_central: bool) -> Steps[Floats]:
        box = self.box
        point = here.solutions[0]
        magnitude = np.clip(np.abs(point), _LEAST_MAGNITUDE * box.width, box.width)
        share = _CENTRAL_DIFFERENCE if is_central else _FORWARD_DIFFERENCE
        difference = np.maximum(share * magnitude, 4 * np.spacing(np.abs(point)))
        difference = np.where(point + difference > box.high, -difference, difference)

        ahead, rise_ahead = yield from self._rises(here, box.clipped(point + difference))
        behind = np.zeros(box.size)
        rise_behind = np.zeros(box.size)
        if is_central:
            behind, rise_behind = yield from self._rises(here, box.clipped(point - difference))
        distance = (ahead - behind) / box.width
        return np.divide(rise_ahead - rise_behind, distance, out=np.zeros(box.size), where=distance != 0)

    def _rises(self, here: Batch, values: Floats) -> Steps[tuple[Floats, Floats]]:
        """Set each variable in turn to its value. Returns how far each moved, and how much the score rose.

        A probe that is forbidden counts as no move.
        """
        point = here.solutions[0]
        is_feasible = here.violation[0] == 0
        rises = np.empty(self.box.size)
        for first in range(0, self.box.size, self.box.most_rows):
            variables = np.arange(first, min(first + self.box.most_rows, self.box.size))
            probes = np.tile(point, (len(variables), 1))
            probes[variables - first, variables] = values[variables]
            scored = yield probes
            rises[variables] = scored.cost - here.cost if is_feasible else scored.violation - here.violation
        is_allowed = np.isfinite(rises)
        return np.where(is_allowed, values - point, 0), np.where(is_allowed, rises, 0)

    def _direction(self, point: Floats, gradient: Floats, curvature: "Curvature") -> Floats:
        """The quasi-Newton step, in which a variable stays on its bound if the gradient presses it there."""
        box = self.box
        is_pressed = np.where(gradient > 0, point <= box.low, point >= box.high) & (gradient != 0)
        gradient = np.where(is_pressed, 0, gradient)
        curvature.observe(point / box.width, gradient)
        return np.where(is_pressed, 0, curvature.step(gradient) * box.width)

    def _line_search(self, here: Batch, direction: Floats) -> Steps[Batch]:
        """The best of a few points along the direction, or `here` itself if none is better."""
        if not direction.any() or not np.isfinite(direction).all():
            return here
        best = here
        lengths = _LENGTHS
        for _ in range(_MOST_LINE_BATCHES):
            scored = yield self.box.clipped(here.solutions + lengths[:, None] * direction)
            winner = scored.ranking().item(0)
            if scored.key(winner) < best.key():
                best = scored[[winner]]
                if winner > 0 or lengths[0] < _LENGTHS[0]:
                    break
                lengths = lengths * _LENGTH_FACTOR
            elif best is here:
                lengths = lengths / _LENGTH_FACTOR
            else:
                break
        return best


class Curvature:
    """The last steps and the changes of the gradient over them, from which L-BFGS estimates the inverse Hessian."""

    def __init__(self, size: int) -> None:
        self.moves = np.empty((0, size))
        self.changes = np.empty((0, size))
        self._last: tuple[Floats, Floats] | None = None

    def observe(self, point: Floats, gradient: Floats) -> None:
        """Learn from the gradient at the next point. A step over which the cost curves downwards is left out."""
        if self._last is not None:
            last_point, last_gradient = self._last
            move = point - last_point
            change = gradient - last_gradient
            if move @ change > 0:
                self.moves = np.vstack([self.moves[1 - _REMEMBERED_STEPS :], move])
                self.changes = np.vstack([self.changes[1 - _REMEMBERED_STEPS :], change])
        self._last = (point, gradient)

    def step(self, gradient: Floats) -> Floats:
        """The step to the minimum of the estimated quadratic. With nothing learnt yet, it is a short one downhill."""
        if len(self.moves):
            return -_two_loop_recursion(self.moves, self.changes, gradient)
        steepest = np.abs(gradient).max()
        if steepest == 0:
            return gradient
        return -_FIRST_STEP * (gradient / steepest)


@kernel
def _two_loop_recursion(moves: Floats, changes: Floats, gradient: Floats) -> Floats:
    """The product of the estimated inverse Hessian and the gradient, by Nocedal's method."""
    count, size = moves.shape
    product = gradient.copy()
    weights = np.empty(count)
    for step in range(count - 1, -1, -1):
        weights[step] = _dot(moves[step], product) / _dot(moves[step], changes[step])
        for variable in range(size):
            product[variable] -= weights[step] * changes[step, variable]

    scale = _dot(moves[-1], changes[-1]) / _dot(changes[-1], changes[-1])
    for variable in range(size):
        product[variable] *= scale

    for step in range(count):
        correction = weights[step] - _dot(changes[step], product) / _dot(moves[step], changes[step])
        for variable in range(size):
            product[variable] += correction * moves[step, variable]
    return product


@kernel(allocates=False)
def _dot(first: Floats, second: Floats) -> float:
    """Numba's own product would load SciPy's BLAS."""
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total
