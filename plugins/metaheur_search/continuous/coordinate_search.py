"""A search along one variable at a time, which pays where the variables interact little."""

import math
from typing import Any

import numpy as np

from metaheur import Batch, Floats, Ints, Run
from metaheur_search.continuous.stepwise import Steps, StepwiseSearch

_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2
"""Its multiples, without their whole parts, cover a range more evenly than random numbers do."""
_PROBES = 4
"""For each variable: a step down, a step up, and two values from anywhere in the range."""
_MOST_VARIABLES_AT_ONCE = 25
_FIRST_STEP = 0.2
_STEP_AFTER_JUMP = 0.005
_LEAST_STEP = 1e-13
_WIDENING = 1.5
_NARROWING = 0.3


class CoordinateSearch(StepwiseSearch):
    """Changes single variables of the run's best solution, and then tries all the changes that helped together."""

    def _search(self, run: Run[Any, Any]) -> Steps[None]:
        size = self.box.size
        self.steps = np.full(size, _FIRST_STEP)
        """Each variable's step, as a share of its range."""
        self.phases = run.rng.random(size)
        """Where in its range each variable was last probed."""
        at_once = min(_MOST_VARIABLES_AT_ONCE, self.box.most_rows // _PROBES)
        while True:
            order = run.rng.permutation(size)
            for first in range(0, size, at_once):
                yield from self._probe(self._best_of(run), order[first : first + at_once])
                yield None

    def _probe(self, base: Batch, variables: Ints) -> Steps[None]:
        point = base.solutions[0]
        values = self._values_to_try(point, variables)
        probes = np.tile(point, (values.size, 1))
        probes[np.arange(values.size), variables.repeat(_PROBES)] = values.ravel()
        scored = yield probes

        # The base comes first in each row, so that it wins a tie.
        costs = _after(base.cost[0], scored.cost)
        violations = _after(base.violation[0], scored.violation)
        winners = np.lexsort((costs, violations))[:, 0] - 1
        has_helped = winners >= 0
        self._adapt_steps(variables, winners)

        if np.count_nonzero(has_helped) > 1:
            combined = point.copy()
            combined[variables[has_helped]] = values[has_helped, winners[has_helped]]
            yield combined[None]

    def _values_to_try(self, point: Floats, variables: Ints) -> Floats:
        """A row of values for each variable."""
        low = self.box.low[variables, None]
        high = self.box.high[variables, None]
        width = self.box.width[variables, None]
        near = point[variables, None] + self.steps[variables, None] * width * [-1, 1]
        phases = (self.phases[variables, None] + [_GOLDEN_RATIO, 2 * _GOLDEN_RATIO]) % 1
        self.phases[variables] = phases[:, -1]
        far = low + phases * width
        return np.minimum(np.maximum(np.hstack([near, far]), low), high)

    def _adapt_steps(self, variables: Ints, winners: Ints) -> None:
        steps = self.steps[variables] * np.where(winners < 0, _NARROWING, _WIDENING)
        has_jumped = winners >= 2
        steps[has_jumped] = np.maximum(steps[has_jumped], _STEP_AFTER_JUMP)
        steps[steps < _LEAST_STEP] = _FIRST_STEP
        self.steps[variables] = np.minimum(steps, 1)


def _after(first: float, scores: Floats) -> Floats:
    """The probes' scores, in a row for each variable that begins with `first`."""
    rows = np.full((len(scores) // _PROBES, 1 + _PROBES), first)
    rows[:, 1:] = scores.reshape(-1, _PROBES)
    return rows
