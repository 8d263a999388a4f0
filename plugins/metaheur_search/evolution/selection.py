"""The ways to choose parents. Each prefers a feasible member to an infeasible one, whatever their costs."""

import numpy as np

from metaheur import Batch, Floats, Ints, param
from metaheur_search.evolution.operators import AnyRun, SelectionOperator

_WEIGHT_OF_WORST = 0.1
"""On the roulette wheel, where the best member has the weight 1."""


class TournamentSelection(SelectionOperator):
    """Each parent is the best of a few random members."""

    size: int = param(2, "Number of members in a tournament.", ge=1, le=1000, tune=(1, 8), varies=True)

    def select(self, members: Batch, count: int, run: AnyRun) -> Ints:
        ranks = run.rng.integers(len(members), size=(self.size, count))
        return members.ranking()[ranks.min(axis=0)]


class RankSelection(SelectionOperator):
    """Linear ranking: a member's chance falls in even steps from the best to the worst."""

    pressure: float = param(
        1.8, "The best member's chance, as a multiple of the mean chance.", ge=1, le=2, tune=(1, 2), varies=True
    )

    def select(self, members: Batch, count: int, run: AnyRun) -> Ints:
        weights = np.linspace(self.pressure, 2 - self.pressure, len(members))
        return run.rng.choice(members.ranking(), count, p=weights / weights.sum())


class RouletteSelection(SelectionOperator):
    """A member's chance is linear in its cost, and the best has ten times that of the worst feasible one.

    Infeasible members have less still. If no member is feasible, the violation stands for the cost.
    """

    def select(self, members: Batch, count: int, run: AnyRun) -> Ints:
        is_feasible = members.violation == 0
        weights = _scaled(members.violation)
        if is_feasible.any():
            weights *= _WEIGHT_OF_WORST
            weights[is_feasible] = _scaled(members.cost[is_feasible])
        return run.rng.choice(len(members), count, p=weights / weights.sum())


class RandomSelection(SelectionOperator):
    """All feasible members have the same chance. If there is none, all members have."""

    def select(self, members: Batch, count: int, run: AnyRun) -> Ints:
        feasible = np.flatnonzero(members.violation == 0)
        if len(feasible) == 0:
            return run.rng.integers(len(members), size=count)
        return run.rng.choice(feasible, count)


def _scaled(values: Floats) -> Floats:
    """Weights that fall from 1 for the least value. Infinity, the score of a forbidden solution, has no weight."""
    is_finite = np.isfinite(values)
    if not is_finite.any():
        return np.ones(len(values))
    least = values.min()
    greatest = values[is_finite].max()
    if least == greatest:
        return is_finite.astype(float)
    return is_finite * np.interp(values, [least, greatest], [1, _WEIGHT_OF_WORST])
