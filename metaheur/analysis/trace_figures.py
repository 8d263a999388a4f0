"""Figures of how the runs improved over time."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from metaheur.analysis.anytime import shares_reached
from metaheur.analysis.curves import Curve, Curves, feasible_curves
from metaheur.analysis.runs import Runs
from metaheur.analysis.style import colour, dashes, gap_tick, panels, scale_gaps, short, wrapped
from metaheur.common.arrays import Floats
from metaheur.display.figures import WIDTH

PANELS_ON_PAGE = 15

_MOST_IN_ONE_PLOT = 4  # more bands would hide each other
_TARGET_GAPS = (0.0, 1.0, 5.0)  # percent
_TARGET_DIFFERENCES = (1e-8, 1e-2, 1.0)
_GAP_TOLERANCE = 1e-9  # percent
_GRID_POINTS = 120
_LEAST_EFFORT = 1e-6  # a log axis cannot start at 0


class _Band(NamedTuple):
    """The quartiles of one algorithm's best gaps so far, along a grid of efforts. NaN stands for infeasible."""

    efforts: Floats
    lower: Floats
    median: Floats
    upper: Floats


def convergence(runs: Runs, bands: dict[str, _Band], shown: list[str], effort: str, figure: Figure) -> None:
    """Draw the best gap so far of the algorithms `shown` against the effort, which is "evaluations" or "seconds"."""
    if len(bands) > _MOST_IN_ONE_PLOT:
        _draw_apart(figure, runs, bands, shown, effort)
    else:
        _draw_together(figure, runs, bands, effort)


def bands_of(runs: Runs, curves: Curves, effort: str) -> dict[str, _Band]:
    """Return each algorithm's band. A quartile starts once that share of the runs is feasible, and ends with them."""
    first_feasible = [getattr(curve, effort)[0] for curve in feasible_curves(curves)]
    common_start = np.percentile(first_feasible, 10)
    ends = _ends(runs, effort).fillna(common_start)

    bands = {}
    for algorithm, own_curves in curves.items():
        start = max(min(common_start, ends[algorithm] / 2), _LEAST_EFFORT)
        end = max(ends[algorithm], 2 * _LEAST_EFFORT)
        grid = np.geomspace(start, end, _GRID_POINTS)
        gaps = [_best_so_far(curve, effort, grid) for curve in own_curves]
        quartiles = np.percentile(gaps, (25, 50, 75), axis=0, method="inverted_cdf")
        lower, median, upper = np.where(np.isfinite(quartiles), quartiles, np.nan)
        bands[algorithm] = _Band(grid, lower, median, upper)
    return bands


def _best_so_far(curve: Curve, effort: str, grid: Floats) -> Floats:
    """A run's gap at each effort of the grid. It is infinite before the first feasible solution."""
    return np.append(np.inf, curve.gaps)[curve.improvements_by(effort, grid)]


def _ends(runs: Runs, effort: str) -> pd.Series:
    """The greatest effort of each algorithm, among the runs that have a trace."""
    traced = runs.frame[runs.frame.trace.notna()]
    return traced.groupby("algorithm")[effort].max()


def _grid(runs: Runs, curves: Curves, effort: str) -> Floats:
    """Efforts on a log scale, from the first feasible solution of any run to the end of the longest."""
    first_feasible = min(getattr(curve, effort)[0] for curve in feasible_curves(curves))
    last_improvement = max(getattr(curve, effort)[-1] for curve in feasible_curves(curves))
    end = np.nanmax([_ends(runs, effort).max(), last_improvement, 2 * _LEAST_EFFORT])
    start = max(_LEAST_EFFORT, min(end / 10, first_feasible))
    return np.geomspace(start, end, 2 * _GRID_POINTS)


def _draw_together(figure: Figure, runs: Runs, bands: dict[str, _Band], effort: str) -> None:
    axes = figure.subplots()
    for algorithm, band in bands.items():
        index = runs.algorithms.index(algorithm)
        _draw_band(axes, band, colour(index), dashes(index))
    _label_convergence(axes, runs, bands, effort)
    figure.set_size_inches(WIDTH, 2.8)
    legend(figure, runs.algorithms, list(bands))


def _draw_apart(figure: Figure, runs: Runs, bands: dict[str, _Band], shown: list[str], effort: str) -> None:
    """Each algorithm has a panel, with the others' medians in grey behind it."""
    plots = panels(figure, len(shown), columns=3, height=1.65)
    for axes, own in zip(plots, shown, strict=True):
        for algorithm, band in bands.items():
            if algorithm == own:
                _draw_band(axes, band, colour(runs.algorithms.index(algorithm)), "-")
            else:
                axes.plot(band.efforts, band.median, color="0.8", linewidth=0.7, zorder=0)
        _label_convergence(axes, runs, bands, effort)
        axes.set_title(wrapped(own), y=1)


def _draw_band(axes: Axes, band: _Band, band_colour: str, linestyle: object) -> None:
    axes.fill_between(band.efforts, band.lower, band.upper, color=band_colour, alpha=0.2, linewidth=0)
    axes.plot(band.efforts, band.median, color=band_colour, linestyle=linestyle, linewidth=1.8)


def _label_convergence(axes: Axes, runs: Runs, bands: dict[str, _Band], effort: str) -> None:
    gaps = np.ravel([(band.lower, band.median, band.upper) for band in bands.values()])
    scale_gaps(axes, "y", gaps, runs.gap_unit)
    start = min(band.efforts[0] for band in bands.values())
    end = max(band.efforts[-1] for band in bands.values())
    axes.set(xscale="log", xlim=(start, end))
    axes.set(xlabel=effort, ylabel=runs.gap_label)
    axes.label_outer()


def time_to_target(runs: Runs, curves: Curves, figure: Figure) -> None:
    """Draw the share of each algorithm's runs that have reached a target gap by each time, in a panel a target."""
    grid = _grid(runs, curves, "seconds")
    targets = _TARGET_GAPS if runs.gap_unit else _TARGET_DIFFERENCES
    slack = _GAP_TOLERANCE if runs.gap_unit else 0.0

    if not any((curve.gaps <= max(targets) + slack).any() for own in curves.values() for curve in own):
        return  # every panel would be empty

    plots = panels(figure, len(targets), columns=3, height=2.2)
    for axes, target in zip(plots, targets, strict=True):
        shares = {}
        for algorithm, own_curves in curves.items():
            times = np.sort([_seconds_to_reach(curve, target + slack) for curve in own_curves])
            shares[algorithm] = np.searchsorted(times, grid, side="right") / len(times)
        _draw_shares(axes, runs, grid, shares)
        axes.set(xlabel="seconds", ylabel="share of runs")
        axes.set_title(f"within {gap_tick(target)}{runs.gap_unit}", y=1)
        axes.label_outer()
    legend(figure, runs.algorithms, list(curves))


def _seconds_to_reach(curve: Curve, gap: float) -> float:
    return curve.seconds[curve.gaps <= gap].min(initial=np.inf)


def anytime(runs: Runs, curves: Curves, effort: str, figure: Figure) -> None:
    """Draw each algorithm's share of (run, target) pairs that are reached, against the effort.

    A dot marks the end of an algorithm's longest run. From there on, its line is thin.
    """
    ends = _ends(runs, effort).dropna().clip(lower=_LEAST_EFFORT)
    grid = np.union1d(_grid(runs, curves, effort), ends)
    (axes,) = panels(figure, 1, columns=1, height=2.8)
    shares = shares_reached(curves, runs.tolerance, effort, grid)

    while_running = {}
    for algorithm, own_shares in shares.items():
        is_running = grid <= ends.get(algorithm, np.inf)
        while_running[algorithm] = np.where(is_running, own_shares, np.nan)
        ending = [grid[is_running][-1], grid[-1]]
        line_colour = colour(runs.algorithms.index(algorithm))
        axes.plot(ending, [own_shares[-1]] * 2, "o-", color=line_colour, linewidth=0.5, markersize=4, markevery=[0])
    _draw_shares(axes, runs, grid, while_running)
    axes.set(xlabel=effort, ylabel="(run, target) pairs reached")
    legend(figure, runs.algorithms, list(curves))


def _draw_shares(axes: Axes, runs: Runs, grid: Floats, shares: dict[str, Floats]) -> None:
    for algorithm, own_shares in shares.items():
        index = runs.algorithms.index(algorithm)
        axes.step(grid, own_shares, where="post", color=colour(index), linestyle=dashes(index))
    axes.set(xscale="log", ylim=(-0.02, 1.02))
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def legend(figure: Figure, algorithms: list[str], drawn: list[str]) -> None:
    """Name the `drawn` algorithms under the plots. The figure grows to make room for that."""
    handles = []
    labels = []
    for algorithm in drawn:
        index = algorithms.index(algorithm)
        handles.append(Line2D([], [], color=colour(index), linestyle=dashes(index)))
        labels.append(f" {short(algorithm)}")  # matplotlib would hide a label that starts with an underscore

    entry_width = 0.7 + 0.07 * max(map(len, labels))  # inches
    columns = max(1, int(WIDTH / entry_width))
    rows = math.ceil(len(labels) / columns)
    figure.set_figheight(figure.get_figheight() + 0.2 * rows)
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, handlelength=3, fontsize=9)
