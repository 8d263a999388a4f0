"""The initializer that works on every problem: random solutions."""

from typing import Any

import numpy as np

from metaheur import Constructor, Initializer, Problem, Run, Solutions, param

_STEPS_PER_ITEM = 50
"""Roughly the work of drawing one item of a solution, for `Run.slices`."""


class Random(Initializer, Constructor[None]):
    """Uniformly random solutions. As a constructor, this is random search.

    Until it has found a feasible grouping, every second batch has groups of unequal sizes.
    """

    count: int = param(1, "Number of solutions in each batch.", ge=1, le=10_000)

    def initialize(self, run: Run[Problem, Any]) -> Solutions:
        pieces = []
        for rows in run.slices(self.count, _STEPS_PER_ITEM * run.problem.size):
            count = rows.stop - rows.start
            pieces.append(run.problem.random_solutions(count, run.rng))
        return np.concatenate(pieces)

    def build(self, run: Run[Problem, None]) -> Solutions:
        solutions = self.initialize(run)
        best_violation, _ = run.best.key()
        is_even_iteration = run.iteration % 2 == 0
        if best_violation > 0 and is_even_iteration and _draws_uniform_groupings(run.problem):
            return np.array([_unequal_grouping(run.problem, run.rng) for _ in solutions])
        return solutions


def _draws_uniform_groupings(problem: Problem) -> bool:
    has_own_way = type(problem).random_solutions is not Problem.random_solutions
    return bool(problem.groups) and not has_own_way


def _unequal_grouping(problem: Problem, rng: np.random.Generator) -> Solutions:
    """A random grouping in which one label gets a random share of the items.

    Uniform groupings have groups of nearly one size, so that none may be feasible, as in a tight knapsack.
    """
    grouping = problem.random_solutions(1, rng)[0]
    label = rng.integers(problem.groups or 1)
    draws = rng.random(problem.size)
    share = rng.random()
    grouping[draws < share] = label
    return grouping
