"""Figures of how the runs improved over time."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from metaheur.analysis.runs import Runs
from metaheur.analysis.style import colour, dashes, panels, scale_gaps, short
from metaheur.common.arrays import Floats

_MOST_IN_ONE_PLOT = 4  # more bands would hide each other
_TARGET_GAPS = (0.0, 1.0, 5.0)  # percent
_GAP_TOLERANCE = 1e-9
_GRID_POINTS = 120
_LEAST_EFFORT = 1e-6  # a log axis cannot start at 0


class Curve(NamedTuple):
    """One run's feasible improvements: when each was found, and its gap."""

    evaluations: Floats
    seconds: Floats
    gaps: Floats


class _Band(NamedTuple):
    """The quartiles of one algorithm's best gaps so far, along a grid of efforts. NaN stands for infeasible."""

    efforts: Floats
    lower: Floats
    median: Floats
    upper: Floats


def curves_of(runs: Runs) -> dict[str, list[Curve]]:
    """Return the curves of each algorithm's runs, or nothing if no trace has a feasible point."""
    if "trace" not in runs.frame:
        return {}

    curves: dict[str, list[Curve]] = {}
    for run in runs.frame[runs.frame.trace.notna()].itertuples():
        points = [point for point in run.trace if point.feasible]
        objectives = np.array([point.objective for point in points], float)
        curve = Curve(
            evaluations=np.array([point.evaluations for point in points], float),
            seconds=np.array([point.seconds for point in points], float),
            gaps=runs.gap_of(run.instance, objectives),
        )
        curves.setdefault(run.algorithm, []).append(curve)
    return curves if _feasible_curves(curves) else {}


def _feasible_curves(curves: dict[str, list[Curve]]) -> list[Curve]:
    return [curve for curve in chain(*curves.values()) if len(curve.gaps)]


def convergence(runs: Runs, curves: dict[str, list[Curve]], effort: str, figure: Figure) -> None:
    """Draw each algorithm's best gap so far against the effort, which is "evaluations" or "seconds".

    A quartile is drawn once that share of the runs is feasible, and a curve ends where its runs do.
    """
    bands = _bands(runs, curves, effort)
    if len(bands) > _MOST_IN_ONE_PLOT:
        _draw_apart(figure, runs, bands, effort)
    else:
        _draw_together(figure, runs, bands, effort)


def _bands(runs: Runs, curves: dict[str, list[Curve]], effort: str) -> dict[str, _Band]:
    first_feasible = [getattr(curve, effort)[0] for curve in _feasible_curves(curves)]
    common_start = np.percentile(first_feasible, 10)
    ends = runs.frame.groupby("algorithm")[effort].max().fillna(common_start)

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
    improvements_made = np.searchsorted(getattr(curve, effort), grid, side="right")
    return np.append(np.inf, curve.gaps)[improvements_made]


def _draw_together(figure: Figure, runs: Runs, bands: dict[str, _Band], effort: str) -> None:
    axes = figure.subplots()
    for algorithm, band in bands.items():
        index = runs.algorithms.index(algorithm)
        _draw_band(axes, band, colour(index), dashes(index))
    _label_convergence(axes, bands, effort, title="")
    figure.set_size_inches(9, 3.8)
    _legend(figure, runs)


def _draw_apart(figure: Figure, runs: Runs, bands: dict[str, _Band], effort: str) -> None:
    """Each algorithm has a panel, with the others' medians in grey behind it."""
    plots = panels(figure, len(bands), columns=4, height=2.3)
    for axes, shown in zip(plots, bands, strict=True):
        for algorithm, band in bands.items():
            if algorithm == shown:
                _draw_band(axes, band, colour(runs.algorithms.index(algorithm)), "-")
            else:
                axes.plot(band.efforts, band.median, color="0.8", linewidth=0.7, zorder=0)
        _label_convergence(axes, bands, effort, title=short(shown))


def _draw_band(axes: Axes, band: _Band, band_colour: str, linestyle: object) -> None:
    axes.fill_between(band.efforts, band.lower, band.upper, color=band_colour, alpha=0.2, linewidth=0)
    axes.plot(band.efforts, band.median, color=band_colour, linestyle=linestyle, linewidth=1.8)


def _label_convergence(axes: Axes, bands: dict[str, _Band], effort: str, title: str) -> None:
    gaps = np.ravel([(band.lower, band.median, band.upper) for band in bands.values()])
    scale_gaps(axes, "y", gaps)
    start = min(band.efforts[0] for band in bands.values())
    end = max(band.efforts[-1] for band in bands.values())
    axes.set(xscale="log", xlim=(start, end))
    axes.set(xlabel=effort, ylabel="gap, %", title=title)
    axes.label_outer()


def time_to_target(runs: Runs, curves: dict[str, list[Curve]], figure: Figure) -> None:
    """Draw the share of each algorithm's runs that have reached a target gap by each time, in a panel a target."""
    first_feasible = min(curve.seconds[0] for curve in _feasible_curves(curves))
    end = max(runs.frame.seconds.max(), 2 * _LEAST_EFFORT)
    start = max(_LEAST_EFFORT, min(end / 10, first_feasible))
    grid = np.geomspace(start, end, 2 * _GRID_POINTS)

    plots = panels(figure, len(_TARGET_GAPS), columns=3, height=3.4)
    for axes, target in zip(plots, _TARGET_GAPS, strict=True):
        for algorithm, own_curves in curves.items():
            times = np.sort([_seconds_to_reach(curve, target) for curve in own_curves])
            shares = np.searchsorted(times, grid, side="right") / len(times)
            index = runs.algorithms.index(algorithm)
            axes.step(grid, shares, where="post", color=colour(index), linestyle=dashes(index))
        axes.set(xscale="log", ylim=(-0.02, 1.02), xlabel="seconds", ylabel="runs that are there")
        axes.set_title(f"within {target:g}%" if target else "at the reference or best found")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.label_outer()
    _legend(figure, runs)


def _seconds_to_reach(curve: Curve, target: float) -> float:
    reached = curve.gaps <= target + _GAP_TOLERANCE
    return curve.seconds[reached].min(initial=np.inf)


def _legend(figure: Figure, runs: Runs) -> None:
    handles = []
    labels = []
    for index, algorithm in enumerate(runs.algorithms):
        handles.append(Line2D([], [], color=colour(index), linestyle=dashes(index)))
        labels.append(f" {short(algorithm)}")  # matplotlib would hide a label that starts with an underscore
    figure.legend(handles, labels, loc="outside right upper", handlelength=3)
