"""The figure of a curve that parts or observers have logged: its median and quartiles for each algorithm."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, PercentFormatter

from metaheur.analysis.style import colour, dashes, panels, wrapped
from metaheur.analysis.trace_figures import legend
from metaheur.common.arrays import Floats

_GRID_POINTS = 200
_WIDEST_RATIO = 10
"""Where one run is more than this many times as long as another, an axis of evaluations would hide the shorter."""
_LARGEST_VALUE = 1e250  # an axis that went further would overflow


class LoggedCurve(NamedTuple):
    """One curve of one run."""

    evaluations: Floats
    values: Floats
    end: float
    """The evaluations of the whole run."""

    def at(self, grid: Floats) -> Floats:
        """The latest value at each number of evaluations. It is NaN before the first point and after the run."""
        latest = np.append(np.nan, self.values)[np.searchsorted(self.evaluations, grid, side="right")]
        return np.where(grid <= self.end, latest, np.nan)

    def by_share(self) -> "LoggedCurve":
        """The same curve, on a scale on which its run ends at 1."""
        return LoggedCurve(self.evaluations / self.end, self.values, end=1.0)


CurvesByAlgorithm = dict[str, list[LoggedCurve]]


def quartiles(curves: list[LoggedCurve], grid: Floats) -> Floats:
    """The three quartiles along the grid, as rows. They are NaN where fewer than half of the runs have a value."""
    values = np.array([curve.at(grid) for curve in curves]).clip(-_LARGEST_VALUE, _LARGEST_VALUE)
    is_covered = 2 * np.isfinite(values).sum(axis=0) >= len(curves)
    rows = np.full((3, len(grid)), np.nan)
    if is_covered.any():
        rows[:, is_covered] = np.nanpercentile(values[:, is_covered], (25, 50, 75), axis=0)
    return rows


def draw(name: str, by_instance: dict[str, CurvesByAlgorithm], algorithms: list[str], figure: Figure) -> None:
    """Draw a curve in a panel for each instance, since its scale may depend on that. `algorithms` sets the colours."""
    columns = 2 if len(by_instance) in (2, 4) else 3
    plots = panels(figure, len(by_instance), columns, height=2.1)
    for axes, (instance, curves) in zip(plots, by_instance.items(), strict=True):
        _draw_panel(axes, curves, algorithms)
        axes.set_title(wrapped(instance), y=1)
    for axes in plots[::columns]:
        axes.set_ylabel(wrapped(name))
    drawn = [algorithm for algorithm in algorithms if any(algorithm in curves for curves in by_instance.values())]
    legend(figure, algorithms, drawn)


def _draw_panel(axes: Axes, curves: CurvesByAlgorithm, algorithms: list[str]) -> None:
    ends = [curve.end for own in curves.values() for curve in own]
    if max(ends) > _WIDEST_RATIO * min(ends):
        curves = {algorithm: [curve.by_share() for curve in own] for algorithm, own in curves.items()}
        axes.set_xlabel("share of the run's evaluations")
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    else:
        axes.set_xlabel("evaluations")
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.locator_params(nbins=4)

    for algorithm, own in curves.items():
        start = min(curve.evaluations[0] for curve in own)
        grid = np.linspace(start, max(curve.end for curve in own), _GRID_POINTS)
        lower, median, upper = quartiles(own, grid)
        index = algorithms.index(algorithm)
        is_one_point = len(np.unique(grid[np.isfinite(median)])) == 1
        axes.fill_between(grid, lower, upper, color=colour(index), alpha=0.2, linewidth=0)
        axes.plot(grid, median, color=colour(index), linestyle=dashes(index), marker="o" if is_one_point else "")
