"""Tabu search on any neighbourhood."""

import math

import numpy as np
from numpy.typing import NDArray

from metaheur import Constructor, Floats, Move, Neighbourhood, Problem, Run, Solutions, Stream, below, inline, param
from metaheur_search.walker import COST, VIOLATION, Walker, is_better, keep_if_best

_ROUNDING = 1e-12
"""A relative margin for rounding errors, without which a move back to the best solution could seem to beat it."""

_STEP_COUNTER = -1
"""The index in `tabu_until` of one further entry, after those of the items, which counts the steps made."""


class Tabu(Constructor[None]):
    """A tabu search, in which each step makes the best of some sampled moves, even a worsening one.

    The items that a move touches are then tabu: they may not move again for some steps. By the aspiration criterion,
    a tabu move is allowed if it would beat the best solution so far.
    """

    needs = ("neighbourhood",)

    sample: float = param(
        4.0,
        "Each step scores sample × n random moves, where n is the solution's length.",
        gt=0,
        le=1e4,
        tune=(0.5, 50),
        log=True,
        varies=True,
    )
    tenure: float = param(
        0.1,
        "A moved item is tabu for a random number of steps, from tenure × n (at least 1) to twice that. "
        "n is the solution's length.",
        ge=0,
        le=1,
        tune=(0, 0.3),
        varies=True,
    )
    steps: int = param(10, "Number of steps in each iteration.", ge=1, le=10**6, varies=True)

    def start(self, run: Run[Problem, None]) -> None:
        self.walker = Walker(run)
        self.walker.load(run.best.solutions[0])
        self.tabu_until = np.zeros(run.problem.size + 1, np.int64)  # for each item, the last step at which it is tabu

    def build(self, run: Run[Problem, None]) -> Solutions:
        size = run.problem.size
        sample_size = max(1, round(self.sample * size))
        tenure = max(1, round(self.tenure * size))
        for _ in range(self.steps):
            least_violation, least_cost = run.best.key()
            self.walker.walk(_step, sample_size, self.tabu_until, tenure, least_violation, least_cost)
        return self.walker.take_best()[None]


def _step(
    moves: Neighbourhood,
    best: Solutions,
    best_score: Floats,
    stream: Stream,
    count: int,
    tabu_until: NDArray[np.int64],
    tenure: int,
    least_violation: float,
    least_cost: float,
) -> int:
    """Score `count` random moves, and make the best that is admissible. This is a search for a `Walker`.

    `least_violation` and `least_cost` are the score of the run's best solution.
    """
    tabu_until[_STEP_COUNTER] += 1
    step = tabu_until[_STEP_COUNTER]

    # The run does not yet know what this iteration has found.
    if is_better(best_score[VIOLATION], best_score[COST], least_violation, least_cost):
        least_violation = best_score[VIOLATION]
        least_cost = best_score[COST]
    aspiration = _aspiration_level(moves, least_violation, least_cost)

    best_move = (0, 0, 0)
    best_delta = math.inf
    for _ in range(count):
        move = moves.draw(stream)
        delta = moves.delta(move)
        if delta < best_delta:
            is_admissible = delta < aspiration or not _is_tabu(move, tabu_until, step)
            if is_admissible and moves.allows(move):
                best_move = move
                best_delta = delta

    if best_delta < math.inf:
        moves.apply(best_move)
        last_tabu_step = step + tenure + below(stream, tenure + 1)
        _make_tabu(best_move, tabu_until, last_tabu_step)

    moves.adapt()
    keep_if_best(moves, best, best_score)
    return count


@inline
def _aspiration_level(moves: Neighbourhood, least_violation: float, least_cost: float) -> float:
    """The delta below which a move beats the best so far. None does if the current solution has more violation."""
    violation, cost = moves.standing()
    if violation <= least_violation and cost < math.inf:
        return least_cost - cost - _ROUNDING * abs(cost)
    return -math.inf


@inline
def _is_tabu(move: Move, tabu_until: NDArray[np.int64], step: int) -> bool:
    first_item = move[0]
    second_item = move[1]
    return tabu_until[first_item] >= step or tabu_until[second_item] >= step


@inline
def _make_tabu(move: Move, tabu_until: NDArray[np.int64], last_step: int) -> None:
    first_item = move[0]
    second_item = move[1]
    tabu_until[first_item] = last_step
    tabu_until[second_item] = last_step
