"""The runs' traces, as arrays of their feasible improvements."""

from typing import NamedTuple

import numpy as np

from metaheur.analysis.runs import Runs
from metaheur.common.arrays import Floats, Ints


class Curve(NamedTuple):
    """One run's feasible improvements: when each was found, its cost and its gap."""

    instance: str
    evaluations: Floats
    seconds: Floats
    costs: Floats
    gaps: Floats

    def improvements_by(self, effort: str, grid: Floats) -> Ints:
        """Count the improvements up to each effort of the grid. The effort is "evaluations" or "seconds"."""
        return np.searchsorted(getattr(self, effort), grid, side="right")


Curves = dict[str, list[Curve]]
"""The curves of each algorithm's runs."""


def curves_of(runs: Runs) -> Curves:
    """Return the curves of the runs that have a trace, or nothing if no trace has a feasible point."""
    if "trace" not in runs.frame:
        return {}

    sign = -1 if runs.maximize else 1
    curves: Curves = {}
    for run in runs.frame[runs.frame.trace.notna()].itertuples():
        points = [point for point in run.trace if point.feasible]
        objectives = np.array([point.objective for point in points], float)
        curve = Curve(
            instance=run.instance,
            evaluations=np.array([point.evaluations for point in points], float),
            seconds=np.array([point.seconds for point in points], float),
            costs=sign * objectives,
            gaps=runs.gap_of(run.instance, objectives),
        )
        curves.setdefault(run.algorithm, []).append(curve)
    return curves if feasible_curves(curves) else {}


def counted_in(effort: str, runs: Runs, curves: Curves) -> Curves:
    """Return the curves of the algorithms for which the effort is known. An outside solver may have no evaluations."""
    known = set(runs.frame.algorithm[runs.frame.trace.notna() & runs.frame[effort].notna()])
    counted = {algorithm: own_curves for algorithm, own_curves in curves.items() if algorithm in known}
    return counted if feasible_curves(counted) else {}


def feasible_curves(curves: Curves) -> list[Curve]:
    """Return the curves that have a point."""
    return [curve for own_curves in curves.values() for curve in own_curves if len(curve.costs)]
