"""Anytime performance: the share of many targets that an algorithm's runs have reached, as their effort grows."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from metaheur.analysis.curves import Curve, Curves
from metaheur.analysis.tolerance import Tolerance
from metaheur.common.arrays import Floats

TARGETS = 51

_SLACK = 1e-6  # a value that lies on a target reaches it, however the target was rounded


@dataclass(frozen=True)
class Targets:
    """The targets of one instance, as distances from the best cost that any of its runs found."""

    best: float
    distances: Floats
    """From the easiest target down to 0."""
    tolerance: Tolerance

    @classmethod
    def of(cls, curves: list[Curve], tolerance: Tolerance, count: int = TARGETS) -> Self:
        """Space targets evenly on a log scale, from the worst cost in the curves to the second best. Add the best.

        Both ends move with the costs, so shifting or scaling these does not change who reaches which target.
        """
        costs = np.concatenate([curve.costs for curve in curves])
        best = costs.min()
        above_best = costs[tolerance.beats(best, costs)] - best
        distances = np.zeros(count)
        if len(above_best):
            distances[:-1] = np.geomspace(above_best.max(), above_best.min(), count - 1)
        return cls(best, distances, tolerance)

    def share_reached(self, costs: Floats) -> Floats:
        """Return the share of the targets that each cost reaches."""
        distances = np.where(self.tolerance.beats(self.best, costs), costs - self.best, 0.0)
        reached = distances[:, np.newaxis] <= self.distances * (1 + _SLACK)
        return reached.mean(axis=1)


def common_instances(curves: Curves) -> list[str]:
    """Return the instances on which every algorithm has a trace, and some run has a feasible solution."""
    every_curve = [curve for own_curves in curves.values() for curve in own_curves]
    solved = dict.fromkeys(curve.instance for curve in every_curve if len(curve.costs))
    traced = [{curve.instance for curve in own_curves} for own_curves in curves.values()]
    return [instance for instance in solved if all(instance in own for own in traced)]


def shares_reached(
    curves: Curves, tolerance: Tolerance, effort: str, grid: Floats, targets: int = TARGETS
) -> dict[str, Floats]:
    """Return each algorithm's share of (run, target) pairs that are reached, at each effort of the grid.

    The effort is "evaluations" or "seconds". Every instance weighs the same, whatever its number of runs.
    """
    by_instance: dict[str, Curves] = {instance: {} for instance in common_instances(curves)}
    for algorithm, own_curves in curves.items():
        for curve in own_curves:
            if curve.instance in by_instance:
                by_instance[curve.instance].setdefault(algorithm, []).append(curve)

    shares = {algorithm: np.zeros(len(grid)) for algorithm in curves}
    for on_instance in by_instance.values():
        every_curve = [curve for own_curves in on_instance.values() for curve in own_curves]
        own_targets = Targets.of(every_curve, tolerance, targets)
        for algorithm, own_curves in on_instance.items():
            of_runs = [_shares_of_run(curve, own_targets, effort, grid) for curve in own_curves]
            shares[algorithm] += np.mean(of_runs, axis=0) / len(by_instance)
    return shares


def _shares_of_run(curve: Curve, targets: Targets, effort: str, grid: Floats) -> Floats:
    after_each_improvement = np.append(0.0, targets.share_reached(curve.costs))
    return after_each_improvement[curve.improvements_by(effort, grid)]
