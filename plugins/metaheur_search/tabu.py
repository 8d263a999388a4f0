"""Tabu search."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaheur import Floats, Ints, Neighbourhood, Part, Run, Stream, below, param
from metaheur_search.walker import Walker, remember

_ROUNDING = 1e-12  # or a move back to the best solution could seem to beat it


class Tabu(Part):
    """Makes the best of some sampled moves, even a worsening one. Items that were just moved may not move again."""

    needs = ("neighbourhood",)

    sample: float = param(
        4.0, "Moves scored for each step, over the solution's length.", gt=0, le=1e4, tune=(0.5, 50), log=True
    )
    tenure: float = param(
        0.1,
        "Steps for which an item is tabu, over the solution's length: at least 1, and up to twice that.",
        ge=0,
        le=1,
        tune=(0, 0.3),
    )
    steps: int = param(10, "Steps an iteration.", ge=1, le=10**6)

    def start(self, run: Run[Any, Any]) -> None:
        self.walker = Walker(run)
        self.walker.load(run.best.solutions[0])
        self.tabu_until = np.zeros(run.problem.size + 1, np.int64)

    def build(self, run: Run[Any, Any]) -> Ints:
        sample, tenure = (max(1, round(share * run.problem.size)) for share in (self.sample, self.tenure))
        for _ in range(self.steps):
            self.walker.walk(_step, sample, self.tabu_until, tenure, *run.best.key())
        return self.walker.take_best()[None]


def _step(
    moves: Neighbourhood,
    best: Ints,
    record: Floats,
    stream: Stream,
    count: int,
    tabu_until: NDArray[np.int64],
    tenure: int,
    least_violation: float,
    least_cost: float,
) -> int:
    """A tabu move is allowed if it would beat the best solution so far. The last of `tabu_until` counts the steps."""
    tabu_until[-1] += 1
    now, (violation, cost) = tabu_until[-1], moves.standing()
    if record[0] < least_violation or (record[0] == least_violation and record[1] < least_cost):
        least_violation = record[0]
        least_cost = record[1]
    aspiration = -math.inf
    if violation <= least_violation and cost < math.inf:
        aspiration = least_cost - cost - _ROUNDING * abs(cost)
    chosen, least = (0, 0, 0), math.inf
    for _ in range(count):
        move = moves.draw(stream)
        delta = moves.delta(move)
        free = tabu_until[move[0]] < now and tabu_until[move[1]] < now
        if delta < least and (free or delta < aspiration) and moves.allows(move):
            chosen, least = move, delta
    if least < math.inf:
        moves.apply(chosen)
        tabu_until[chosen[0]] = tabu_until[chosen[1]] = now + tenure + below(stream, tenure + 1)
    moves.adapt()
    remember(moves, best, record)
    return count
