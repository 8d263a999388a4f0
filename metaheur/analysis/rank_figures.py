"""Figures of the runs' final results. Each draws on the figure that it is given, or leaves it empty."""

import math

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, PowerNorm, SymLogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from metaheur.analysis.runs import Runs
from metaheur.analysis.statistics import Tests
from metaheur.analysis.style import (
    PAGE_HEIGHT,
    WIDTH,
    colour,
    gap_tick,
    log_threshold,
    log_ticks,
    most_lines,
    panels,
    scale_gaps,
    short,
    within_axis,
    wrapped,
)
from metaheur.common.arrays import Floats

MOST_BOX_PANELS = 12
MOST_MAP_ROWS = 100
MAP_ROWS_ON_PAGE = 34

_LONGEST_SHORT_NAME = 16  # longer names leave room for fewer panels, and for fewer figures in a heat map
_MAP_CELL_WIDTH = 0.3  # inches that a figure in a heat map needs
_CHARACTER_WIDTH = 0.065  # inches, in a tick's label

# In the critical-difference diagram, the unit of height is one row of labels.
_FIRST_BAR = 0.6
_BAR_SPACING = 0.45
_MOST_RANK_TICKS = 13


def critical_difference(runs: Runs, tests: Tests, figure: Figure) -> None:
    """Draw Demšar's diagram, with bars from the classical tests of the pairs in place of one critical distance."""
    names = list(tests.mean_ranks)
    ranks = list(tests.mean_ranks.values())
    if len(names) < 2 or len(runs.instances) < 2:
        return

    count = len(runs.algorithms)
    groups = _indistinguishable(names, tests)
    first_label = 2 * _FIRST_BAR + _BAR_SPACING * len(groups)
    depth = first_label + (count + 1) // 2
    margin = 0.06 * (count - 1)
    figure.set_size_inches(WIDTH, 0.6 + (0.06 + 0.15 * most_lines(names)) * depth)
    axes = figure.subplots()

    # A line leads from each mean rank to its label: on the left for the better half, on the right for the rest.
    for index, (name, rank) in enumerate(tests.mean_ranks.items()):
        if index < count / 2:
            label_x = 1 - margin
            label_y = first_label + index
            alignment = "right"
        else:
            label_x = count + margin
            label_y = first_label + (count - 1 - index)
            alignment = "left"
        line_colour = colour(runs.algorithms.index(name))
        axes.plot([rank, rank, label_x], [0, label_y, label_y], color=line_colour, clip_on=False)
        label = f"{wrapped(name)} ({rank:.2f})"
        offset = (-4 if alignment == "right" else 4, 0)
        place = (label_x, label_y)
        axes.annotate(
            label, place, offset, textcoords="offset points", ha=alignment, va="center", size=9, annotation_clip=False
        )

    overhang = margin / 6
    for row, (first, last) in enumerate(groups):
        ends = [ranks[first] - overhang, ranks[last] + overhang]
        bar_y = _FIRST_BAR + _BAR_SPACING * row
        axes.plot(ends, [bar_y, bar_y], color="black", linewidth=3.5, clip_on=False)

    axes.set(xlim=(1 - margin, count + margin), ylim=(depth - 0.5, 0), yticks=[], xlabel="mean rank (1 is best)")
    axes.set_xticks(range(1, count + 1, math.ceil(count / _MOST_RANK_TICKS)))
    axes.xaxis.set_ticks_position("top")
    axes.xaxis.set_label_position("top")
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.spines["top"].set_bounds(1, count)


def _indistinguishable(names: list[str], tests: Tests) -> list[tuple[int, int]]:
    """The longest stretches of the ranking in which no two differ significantly, each by its first and last index."""
    differing = []
    for pair in tests.classical:
        if pair.winner:
            differing.append(sorted([names.index(pair.a), names.index(pair.b)]))

    groups = []
    covered = 0
    for first in range(len(names)):
        stops = [worse for better, worse in differing if better >= first]
        last = min(stops, default=len(names)) - 1
        if last > first and last > covered:
            groups.append((first, last))
            covered = last
    return groups


def boxes(runs: Runs, figure: Figure) -> None:
    """Draw a box plot of each algorithm's gaps over all instances."""
    (axes,) = panels(figure, 1, 1, _box_panel_height(runs))
    _box_panel(axes, runs, runs.frame, with_names=True, most_ticks=8)


def boxes_by_instance(runs: Runs, instances: list[str], figure: Figure) -> None:
    """Draw box plots of the algorithms' gaps, in a panel for each of these instances."""
    columns = _box_columns(runs)
    plots = panels(figure, len(instances), columns, _box_panel_height(runs))
    for index, (axes, instance) in enumerate(zip(plots, instances, strict=True)):
        frame = runs.frame[runs.frame.instance == instance]
        _box_panel(axes, runs, frame, with_names=index % columns == 0, most_ticks=4)
        axes.set_title(wrapped(instance), y=1)


def box_panels_on_page(runs: Runs) -> int:
    """Return the number of instances whose box plots fit on a page."""
    rows = max(1, int(PAGE_HEIGHT / _box_panel_height(runs)))
    return rows * _box_columns(runs)


def _box_columns(runs: Runs) -> int:
    longest = max(map(len, runs.algorithms + runs.instances))
    return 3 if longest <= _LONGEST_SHORT_NAME else 2


def _box_panel_height(runs: Runs) -> float:
    return 0.75 + 0.16 * most_lines(runs.algorithms) * len(runs.algorithms)


def _box_panel(axes: Axes, runs: Runs, frame: pd.DataFrame, with_names: bool, most_ticks: int) -> None:
    for row, algorithm in enumerate(runs.algorithms):
        _box(axes, row, frame.gap[frame.algorithm == algorithm].to_numpy())
    scale_gaps(axes, "x", frame.gap.to_numpy(), runs.gap_unit, most_ticks)
    labels = [wrapped(algorithm) for algorithm in runs.algorithms if with_names]
    axes.set_yticks(range(len(labels)), labels)
    axes.set(xlabel=runs.gap_label, ylim=(len(runs.algorithms) - 0.4, -0.6))


def _box(axes: Axes, row: int, gaps: Floats) -> None:
    """The box holds the feasible runs. The others are counted to the right of it."""
    axes.boxplot(
        within_axis(gaps),
        positions=[row],
        orientation="horizontal",
        widths=0.6,
        manage_ticks=False,
        patch_artist=True,
        boxprops={"facecolor": colour(row), "alpha": 0.55},
        medianprops={"color": "black", "linewidth": 1.5},
        flierprops={"markersize": 3},
    )
    infeasible = np.isinf(gaps).sum()
    if infeasible:
        text = f"{infeasible}/{len(gaps)}"
        axes.annotate(text, (1.01, row), xycoords=("axes fraction", "data"), va="center", color="C1", size=9)


def gap_map(runs: Runs, instances: list[str], figure: Figure) -> None:
    """Draw a heat map of the median gaps, with a row for each of these instances and a column for each algorithm."""
    medians = runs.frame.groupby(["instance", "algorithm"]).gap.median().unstack()
    gaps = medians.reindex(index=instances, columns=runs.algorithms).to_numpy()
    on_all_pages = medians.reindex(index=runs.instances[:MOST_MAP_ROWS]).to_numpy()
    finite = within_axis(on_all_pages)
    rows, columns = gaps.shape
    if rows < 2 or columns < 2 or not len(finite):
        return

    column_labels = [short(algorithm) for algorithm in runs.algorithms]
    row_labels = [short(instance) for instance in instances]
    figure.set_size_inches(WIDTH, 1 + _CHARACTER_WIDTH * max(map(len, column_labels)) + 0.16 * rows)
    axes = figure.subplots()
    darkness, ticks = _colour_scale(finite, runs.gap_unit)
    colours = colormaps["Blues"].with_extremes(bad="#fbe3d0")
    mesh = axes.pcolormesh(range(columns), range(rows), np.ma.masked_invalid(gaps), cmap=colours, norm=darkness)

    map_width = WIDTH - 0.3 - _CHARACTER_WIDTH * max(map(len, row_labels))
    if map_width / columns >= _MAP_CELL_WIDTH:
        for (row, column), gap in np.ndenumerate(gaps):
            text = _gap_text(gap, runs.gap_unit)
            ink = _gap_text_colour(gap, darkness)
            axes.text(column, row, text, ha="center", va="center", size=8, color=ink, in_layout=False)

    is_crowded = _CHARACTER_WIDTH * max(map(len, column_labels)) > map_width / columns
    axes.set_xticks(range(columns), column_labels, rotation=90 if is_crowded else 0)
    axes.set_yticks(range(rows), row_labels)
    axes.invert_yaxis()
    axes.xaxis.set_ticks_position("top")
    bar = figure.colorbar(mesh, location="bottom", aspect=45, pad=0.02, ticks=ticks, format=FuncFormatter(gap_tick))
    bar.set_label(f"median {runs.gap_label}")
    bar.ax.xaxis.set_minor_locator(NullLocator())


def _colour_scale(gaps: Floats, unit: str) -> tuple[Normalize, list[float] | None]:
    """The scale for these finite gaps, and its ticks unless matplotlib's will do."""
    lowest = gaps.min()
    highest = gaps.max()
    threshold = log_threshold(gaps, unit)
    if lowest == highest:
        return Normalize(lowest, lowest + max(1, abs(lowest))), None
    if threshold is None:
        return PowerNorm(0.5, lowest, highest), None
    ticks, decades_a_tick = log_ticks(lowest, highest, threshold, most=8)
    return SymLogNorm(threshold, 0.8 * decades_a_tick, lowest, highest), ticks


def _gap_text(gap: float, unit: str) -> str:
    if np.isnan(gap):
        return "none"
    if np.isinf(gap):
        return "infeas."
    if unit and abs(gap) < 1:
        return f"{gap:z.2f}"
    digits = 1
    if 1 <= abs(gap) < 1e4:
        digits = 3
    elif 0.01 <= abs(gap) < 1:
        digits = 2
    return gap_tick(float(f"{gap:.{digits}g}"))


def _gap_text_colour(gap: float, darkness: Normalize) -> str:
    if np.isfinite(gap) and darkness(gap) > 0.6:
        return "white"
    return "black"
