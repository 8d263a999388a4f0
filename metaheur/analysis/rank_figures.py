"""Figures of the runs' final results. Each draws on the figure that it is given, or leaves it empty."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from metaheur.analysis.runs import Runs
from metaheur.analysis.statistics import Tests
from metaheur.analysis.style import colour, panels, scale_gaps, short
from metaheur.common.arrays import Floats

MOST_BOX_PANELS = 12
MOST_MAP_ROWS = 100

_BOX_COLUMNS = 3

# In the critical-difference diagram, the unit of height is one row of labels.
_FIRST_BAR = 0.6
_BAR_SPACING = 0.45


def critical_difference(runs: Runs, tests: Tests, figure: Figure) -> None:
    """Draw Demšar's diagram, with bars from the pairwise tests in place of one critical distance."""
    names = list(tests.mean_ranks)
    ranks = list(tests.mean_ranks.values())
    if len(names) < 2 or len(runs.instances) < 2:
        return

    count = len(runs.algorithms)
    groups = _indistinguishable(names, tests)
    first_label = 2 * _FIRST_BAR + _BAR_SPACING * len(groups)
    depth = first_label + (count + 1) // 2
    margin = 0.06 * (count - 1)
    figure.set_size_inches(9, 0.7 + 0.27 * depth)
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
        axes.text(label_x, label_y, f"  {short(name)} ({rank:.2f})  ", ha=alignment, va="center")

    overhang = margin / 6
    for row, (first, last) in enumerate(groups):
        ends = [ranks[first] - overhang, ranks[last] + overhang]
        bar_y = _FIRST_BAR + _BAR_SPACING * row
        axes.plot(ends, [bar_y, bar_y], color="black", linewidth=3.5, clip_on=False)

    axes.set(xlim=(1, count), ylim=(depth - 0.5, 0), yticks=[], xlabel="mean rank (1 is best)")
    axes.locator_params("x", integer=True, nbins=12)
    axes.xaxis.set_ticks_position("top")
    axes.xaxis.set_label_position("top")
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)


def _indistinguishable(names: list[str], tests: Tests) -> list[tuple[int, int]]:
    """The longest stretches of the ranking in which no two differ significantly, each by its first and last index."""
    differing = []
    for pair in tests.pairs:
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
    (axes,) = panels(figure, 1, _BOX_COLUMNS, _box_panel_height(runs))
    figure.set_figwidth(9)
    _box_panel(axes, runs.frame, runs.algorithms, title="", with_names=True)


def boxes_by_instance(runs: Runs, figure: Figure) -> None:
    """Draw box plots of the algorithms' gaps, in a panel for each instance."""
    instances = runs.instances[:MOST_BOX_PANELS]
    plots = panels(figure, len(instances), _BOX_COLUMNS, _box_panel_height(runs))
    for index, instance in enumerate(instances):
        frame = runs.frame[runs.frame.instance == instance]
        is_leftmost = index % _BOX_COLUMNS == 0
        _box_panel(plots[index], frame, runs.algorithms, title=instance, with_names=is_leftmost)


def _box_panel_height(runs: Runs) -> float:
    return 0.9 + 0.24 * len(runs.algorithms)


def _box_panel(axes: Axes, frame: pd.DataFrame, algorithms: list[str], title: str, with_names: bool) -> None:
    for row, algorithm in enumerate(algorithms):
        _box(axes, row, frame.gap[frame.algorithm == algorithm].to_numpy())
    scale_gaps(axes, "x", frame.gap.to_numpy())
    labels = [short(algorithm) if with_names else "" for algorithm in algorithms]
    axes.set_yticks(range(len(algorithms)), labels)
    axes.set(title=short(title), xlabel="gap, %", ylim=(len(algorithms) - 0.4, -0.6))


def _box(axes: Axes, row: int, gaps: Floats) -> None:
    """The box holds the feasible runs. The others are counted to the right of it."""
    axes.boxplot(
        gaps[np.isfinite(gaps)],
        positions=[row],
        orientation="horizontal",
        widths=0.6,
        patch_artist=True,
        boxprops={"facecolor": colour(row), "alpha": 0.55},
        medianprops={"color": "black", "linewidth": 1.5},
        flierprops={"markersize": 3},
    )
    infeasible = np.isinf(gaps).sum()
    if infeasible:
        text = f"{infeasible}/{len(gaps)}"
        axes.annotate(text, (1.01, row), xycoords=("axes fraction", "data"), va="center", color="C1", size=8)


def gap_map(runs: Runs, figure: Figure) -> None:
    """Draw a heat map of the median gaps, with a row for each instance and a column for each algorithm."""
    instances = runs.instances[:MOST_MAP_ROWS]
    medians = runs.frame.groupby(["instance", "algorithm"]).gap.median().unstack()
    gaps = medians.reindex(index=instances, columns=runs.algorithms).to_numpy()
    finite = gaps[np.isfinite(gaps)]
    rows, columns = gaps.shape
    if rows < 2 or columns < 2 or not len(finite):
        return

    figure.set_size_inches(min(11, 4 + 0.6 * columns), 1.9 + 0.2 * rows)
    axes = figure.subplots()
    darkness = PowerNorm(0.5, finite.min(), finite.max() + 1e-9)
    image = axes.imshow(np.ma.masked_invalid(gaps), cmap="Blues", norm=darkness, aspect="auto")
    for (row, column), gap in np.ndenumerate(gaps):
        text_colour = _gap_text_colour(gap, darkness)
        axes.text(column, row, _gap_text(gap), ha="center", va="center", size=7, color=text_colour)

    column_labels = [short(algorithm) for algorithm in runs.algorithms]
    row_labels = [short(instance) for instance in instances]
    axes.set_xticks(range(columns), column_labels, rotation=35, ha="left", rotation_mode="anchor")
    axes.set_yticks(range(rows), row_labels, size=8)
    axes.xaxis.set_ticks_position("top")
    figure.colorbar(image, label="median gap, %", shrink=min(1, 15 / rows), anchor=(0, 1))


def _gap_text(gap: float) -> str:
    if np.isnan(gap):
        return "no runs"
    if np.isinf(gap):
        return "infeasible"
    if abs(gap) >= 1:
        return f"{gap:.3g}"
    return f"{gap:.2f}"


def _gap_text_colour(gap: float, darkness: PowerNorm) -> str:
    if not np.isfinite(gap):
        return "C1"
    if darkness(gap) > 0.6:
        return "white"
    return "black"
