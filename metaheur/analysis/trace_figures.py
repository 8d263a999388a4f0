"""Figures of how runs got there."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from metaheur.analysis.runs import Runs
from metaheur.analysis.style import colour, dashes, panels, scale_gaps, short
from metaheur.common.arrays import Floats

_MOST_IN_ONE_PLOT = 4
_TARGET_GAPS = (0.0, 1.0, 5.0)
_POINTS = 120


class Curve(NamedTuple):
    """One run's feasible improvements."""

    evaluations: Floats
    seconds: Floats
    gaps: Floats


def curves_of(runs: Runs) -> dict[str, list[Curve]]:
    """By algorithm. Empty for results that have no traces."""
    curves: dict[str, list[Curve]] = {}
    for run in runs.frame[runs.frame.trace.notna()].itertuples() if "trace" in runs.frame else ():
        points = np.array([point[1:4] for point in run.trace if point.feasible], float).reshape(-1, 3)
        curves.setdefault(run.algorithm, []).append(
            Curve(points[:, 0], points[:, 1], runs.gap_of(run.instance, points[:, 2]))
        )
    return curves if any(len(curve.gaps) for own in curves.values() for curve in own) else {}


def convergence(runs: Runs, curves: dict[str, list[Curve]], effort: str, figure: Figure) -> None:
    """Quartiles are drawn once that share of the runs is feasible, and a curve ends where its runs do."""
    first = np.percentile([getattr(c, effort)[0] for own in curves.values() for c in own if len(c.gaps)], 10)
    ends = runs.frame.groupby("algorithm")[effort].max().fillna(first)
    bands = {}
    for name, own in curves.items():
        grid = np.geomspace(max(min(first, ends[name] / 2), 1e-6), max(ends[name], 2e-6), _POINTS)
        gaps = [np.append(np.inf, c.gaps)[np.searchsorted(getattr(c, effort), grid, side="right")] for c in own]
        quartiles = np.percentile(gaps, (25, 50, 75), axis=0, method="inverted_cdf")
        bands[name] = grid, np.where(np.isfinite(quartiles), quartiles, np.nan)
    apart = len(bands) > _MOST_IN_ONE_PLOT  # too many bands hide each other
    plots = panels(figure, len(bands), 4, 2.3) if apart else [figure.subplots()]
    for axes, shown in zip(plots, ([name] for name in bands) if apart else [list(bands)], strict=True):
        for name, (grid, (low, middle, high)) in bands.items():
            number = runs.algorithms.index(name)
            if name in shown:
                axes.fill_between(grid, low, high, color=colour(number), alpha=0.2, linewidth=0)
                axes.plot(grid, middle, color=colour(number), linestyle="-" if apart else dashes(number), linewidth=1.8)
            else:
                axes.plot(grid, middle, color="0.8", linewidth=0.7, zorder=0)
        scale_gaps(axes, "y", np.ravel([quartiles for _, quartiles in bands.values()]))
        axes.set(xscale="log", xlim=(min(g[0] for g, _ in bands.values()), max(g[-1] for g, _ in bands.values())))
        axes.set(xlabel=effort, ylabel="gap, %", title=short(shown[0]) if apart else "")
        axes.label_outer()
    if not apart:
        figure.set_size_inches(9, 3.8)
        _legend(figure, runs)


def time_to_target(runs: Runs, curves: dict[str, list[Curve]], figure: Figure) -> None:
    end = max(runs.frame.seconds.max(), 2e-6)
    start = max(1e-6, min(end / 10, *(c.seconds[0] for own in curves.values() for c in own if len(c.gaps))))
    for axes, target in zip(panels(figure, len(_TARGET_GAPS), 3, 3.4), _TARGET_GAPS, strict=True):
        for name, own in curves.items():
            times = np.sort([curve.seconds[curve.gaps <= target + 1e-9].min(initial=np.inf) for curve in own])
            grid, number = np.geomspace(start, end, 2 * _POINTS), runs.algorithms.index(name)
            shares = np.searchsorted(times, grid, side="right") / len(times)
            axes.step(grid, shares, where="post", color=colour(number), linestyle=dashes(number))
        axes.set(xscale="log", ylim=(-0.02, 1.02), xlabel="seconds", ylabel="runs that are there")
        axes.set_title(f"within {target:g}%" if target else "at the reference or best found")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.label_outer()
    _legend(figure, runs)


def _legend(figure: Figure, runs: Runs) -> None:
    handles = [Line2D([], [], color=colour(number), linestyle=dashes(number)) for number in range(len(runs.algorithms))]
    # The space keeps matplotlib from hiding a name that starts with an underscore.
    figure.legend(handles, [f" {short(name)}" for name in runs.algorithms], loc="outside right upper", handlelength=3)
