"""Figures of a tuning study. Each draws on the figure that it is given, or leaves it empty."""

import math
from itertools import combinations, islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.figure import Figure
from scipy.interpolate import RBFInterpolator
from scipy.stats import rankdata

from metaheur.analysis.greek import SYMBOL_OF_NAME
from metaheur.analysis.study_findings import StudyFindings
from metaheur.analysis.style import panels
from metaheur.common.arrays import Floats
from metaheur.config.dimensions import Dimension, Range

_SCORE_LABEL = "score (lower is better)"
_LONGEST_TICK_LABEL = 20
_LEVEL_TICK_CHARACTERS = 20
"""So many fit side by side under a slice. More are slanted."""
_LEAST_MEDIAN_REACH = 4
_MEDIAN_REACH_SHARE = 0.03
"""The running median takes this share of the trials on either side."""
_ROOM_ABOVE_START = 0.5
"""As a share of the distance from the best score to the start's."""

_MOST_CONTOUR_PLOTS = 3
_LEAST_CONTOUR_TRIALS = 4
_GRID_POINTS = 40
_SMOOTHING_CELLS = 20
"""Along each axis. The trials in one cell are smoothed as one point."""

_MANY_TRIALS = 200
"""With more, the dots shrink, and are saved as a picture so that the files stay small."""
_LEAST_DOT_SHARE = 0.15
_SINGLE_MARKERS = ("start", "chosen")

_MARKERS: dict[str, dict[str, Any]] = {
    "pruned": {"marker": "o", "s": 16, "facecolors": "none", "edgecolors": "0.5"},
    "unfinished": {"marker": "o", "s": 22, "facecolors": "none", "edgecolors": "C0"},
    "complete": {"s": 22, "color": "C0"},
    "off the scale": {"marker": "^", "s": 18, "color": "0.5"},
    "start": {"marker": "s", "s": 60, "facecolors": "none", "edgecolors": "black"},
    "chosen": {"marker": "*", "s": 150, "color": "C1"},
}


def history(findings: StudyFindings, figure: Figure) -> None:
    """Draw every trial's score in order, and a line for the search's progress."""
    figure.set_size_inches(9, 3.6)
    axes = figure.subplots()
    trials = findings.scored()
    if findings.has_short_trials:  # the best of single runs would be the luckiest
        _draw_running_median(axes, findings, trials)
    else:
        _draw_best_so_far(axes, findings, trials)

    _scatter_scores(axes, findings, trials, [trial["number"] for trial in trials])
    axes.set(xlabel="trial", ylabel=_SCORE_LABEL)
    axes.locator_params("x", integer=True)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _draw_running_median(axes: Axes, findings: StudyFindings, trials: list[dict[str, Any]]) -> None:
    scores = [findings.plotted_score(trial) for trial in trials]
    reach = max(_LEAST_MEDIAN_REACH, round(_MEDIAN_REACH_SHARE * len(trials)))
    medians = [np.median(scores[max(0, index - reach) : index + reach + 1]) for index in range(len(scores))]
    axes.plot([trial["number"] for trial in trials], medians, color="black", linewidth=1, label="median")


def _draw_best_so_far(axes: Axes, findings: StudyFindings, trials: list[dict[str, Any]]) -> None:
    complete = [trial for trial in trials if trial["state"] == "complete"]
    if complete:
        numbers = [trial["number"] for trial in complete]
        best_so_far = np.minimum.accumulate([trial["score"] for trial in complete])
        last_number = len(findings.trials) - 1
        axes.step([*numbers, last_number], [*best_so_far, best_so_far[-1]], where="post", zorder=0)


def importance(findings: StudyFindings, figure: Figure) -> None:
    """Draw a bar for the importance of each parameter."""
    if not findings.importance:
        return
    figure.set_size_inches(7, 1 + 0.3 * len(findings.importance))
    axes = figure.subplots()
    title_of = {dimension.name: _title(dimension) for dimension in findings.dimensions}
    titles = [title_of[name] for name in findings.importance]
    bars = axes.barh(titles, list(findings.importance.values()))
    axes.bar_label(bars, fmt=" %.2f")
    axes.invert_yaxis()
    axes.set(xlabel="importance")


def slices(findings: StudyFindings, figure: Figure) -> None:
    """Draw the trials' scores against each parameter."""
    plots = panels(figure, len(findings.dimensions), columns=3, height=2.8)
    for axes, dimension in zip(plots, findings.dimensions, strict=True):
        trials = findings.scored(dimension)
        positions = _values(trials, dimension)
        if not dimension.is_numeric:
            options = dimension.extremes()
            positions = [options.index(value) for value in positions]
            if len(trials) > _MANY_TRIALS:  # or they would merge into a line
                positions = list(positions + np.random.default_rng(0).uniform(-0.25, 0.25, len(trials)))
            _label_choices(axes, options)

        _scatter_scores(axes, findings, trials, positions)
        axes.set(xlabel=_title(dimension), ylabel=_SCORE_LABEL)
        if _is_log(dimension) and trials:
            axes.set_xscale("log")


def _label_choices(axes: Axes, options: list[Any]) -> None:
    labels = [str(option)[-_LONGEST_TICK_LABEL:] for option in options]
    if len(labels) * max(map(len, labels)) <= _LEVEL_TICK_CHARACTERS:
        axes.set_xticks(range(len(labels)), labels)
    else:
        axes.set_xticks(range(len(labels)), labels, rotation=45, ha="right", rotation_mode="anchor")
    axes.set_xlim(-0.5, len(labels) - 0.5)


def _scatter_scores(axes: Axes, findings: StudyFindings, trials: list[dict[str, Any]], positions: list[Any]) -> None:
    """Outliers are drawn as triangles at the top, so that they do not flatten the rest."""
    bottom, top = _score_range(findings)
    for label, marker in _MARKERS.items():
        x_values = []
        y_values = []
        for trial, position in zip(trials, positions, strict=True):
            score = findings.plotted_score(trial)
            if label in _labels_of(trial, score > top, findings.chosen):
                x_values.append(position)
                y_values.append(min(top, score))
        if not x_values:
            continue
        style = marker if label in _SINGLE_MARKERS else _thinned(marker, len(trials))
        axes.scatter(x_values, y_values, label=label, **style)
    margin = 0.06 * (top - bottom) or 0.01
    axes.set_ylim(bottom - margin, top + margin)


def _thinned(marker: dict[str, Any], trial_count: int) -> dict[str, Any]:
    if trial_count <= _MANY_TRIALS:
        return marker
    share = max(_LEAST_DOT_SHARE, _MANY_TRIALS / trial_count)
    return marker | {"s": share * marker["s"], "linewidths": 0.3, "rasterized": True}


def _score_range(findings: StudyFindings) -> tuple[float, float]:
    """The scores that an axis shows: the best 60% of the trials take at least a quarter of it, unless they tie.

    In a long study most trials crowd around the best, so there the axis is made to hold more of them. It always
    reaches past the start, unless that is mostly infeasible and so would flatten all feasible trials.
    """
    trials = findings.scored()
    scores = [findings.plotted_score(trial) for trial in trials]
    share_of_best = 60 if len(scores) <= _MANY_TRIALS else 80
    lowest, middle, highest = np.percentile(scores, (0, share_of_best, 100))
    spread_of_best = middle - lowest
    if spread_of_best <= 1e-3 * (highest - lowest):
        return lowest, highest

    top = middle + 3 * spread_of_best
    if trials[0]["number"] == 0 and scores[0] < 1:
        top = max(top, scores[0] + _ROOM_ABOVE_START * (scores[0] - lowest))
    return lowest, min(highest, top)


def _labels_of(trial: dict[str, Any], is_off_scale: bool, chosen: int | None) -> list[str]:
    labels = ["off the scale" if is_off_scale else trial["state"]]
    if trial["number"] == 0:
        labels.append("start")
    if trial["number"] == chosen:
        labels.append("chosen")
    return labels


def contours(findings: StudyFindings, figure: Figure) -> None:
    """Draw the trials' ranks, smoothed over the plane of two parameters, for a few pairs of them."""
    pairs = _contour_pairs(findings)
    plots = panels(figure, len(pairs), columns=3, height=2.4 if len(pairs) == _MOST_CONTOUR_PLOTS else 3.2)
    for axes, (across, up) in zip(plots, pairs, strict=True):
        filled = _contour_plot(axes, findings, across, up)
    if pairs:
        figure.colorbar(filled, ax=figure.axes, label="rank, % (lower is better)")


def _contour_pairs(findings: StudyFindings) -> list[tuple[Dimension, Dimension]]:
    """Parameters with a Greek symbol come first, since papers plot those. The others follow by their gain."""
    varied = [dimension for dimension in findings.dimensions if _is_varied_number(findings, dimension)]
    with_symbol = [dimension for dimension in varied if _symbol(dimension)]
    others = [dimension for dimension in varied if not _symbol(dimension)]
    gains = {name: step["gain"] / len(step["parameters"]) for step in findings.ablation for name in step["parameters"]}
    others.sort(key=lambda dimension: gains.get(dimension.name, 0), reverse=True)

    pairs = combinations(with_symbol + others, 2)
    well_sampled = (pair for pair in pairs if len(findings.scored(*pair)) >= _LEAST_CONTOUR_TRIALS)
    return list(islice(well_sampled, _MOST_CONTOUR_PLOTS))


def _is_varied_number(findings: StudyFindings, dimension: Dimension) -> bool:
    if not dimension.is_numeric:
        return False
    values = _values(findings.scored(dimension), dimension)
    return len(set(values)) > 1


def _contour_plot(axes: Axes, findings: StudyFindings, across: Dimension, up: Dimension) -> QuadContourSet:
    trials = findings.scored(across, up)
    x_values = np.array(_values(trials, across), float)
    y_values = np.array(_values(trials, up), float)
    ranks = rankdata([findings.plotted_score(trial) for trial in trials])

    # Smoothing is done in the unit square, so that both parameters weigh the same whatever their ranges.
    x_grid = _grid(across)
    y_grid = _grid(up)
    unit_grid = np.linspace(0, 1, _GRID_POINTS)
    unit_x = np.interp(x_values, x_grid, unit_grid)
    unit_y = np.interp(y_values, y_grid, unit_grid)
    surface = _smoothed_ranks(unit_x, unit_y, ranks)

    levels = np.linspace(0, 100, 11)
    filled = axes.contourf(x_grid, y_grid, surface.clip(0, 100), levels, cmap="cividis_r")
    dotted = slice(None, None, math.ceil(len(trials) / _MANY_TRIALS))  # more dots would hide the surface
    dot_size = 9 if len(trials) <= _MANY_TRIALS else 3
    axes.scatter(x_values[dotted], y_values[dotted], dot_size, "white", edgecolors="0.2", linewidths=0.4, clip_on=False)
    for trial, x, y in zip(trials, x_values, y_values, strict=True):
        if trial["number"] == findings.chosen:
            axes.plot(x, y, "*", color="C1", markersize=14, markeredgecolor="white", clip_on=False)
    axes.set(xlabel=_title(across), ylabel=_title(up), xscale=_scale(across), yscale=_scale(up))
    return filled


def _smoothed_ranks(x_values: Floats, y_values: Floats, ranks: Floats) -> Floats:
    """A smooth surface of ranks in percent, on an even grid over the unit square, with a row for each y.

    Trials that lie close together count as one, or the crowd around the best would take all the good ranks.
    """
    cells = np.round(np.column_stack([x_values, y_values]) * _SMOOTHING_CELLS)
    _, cell_of, counts = np.unique(cells, axis=0, return_inverse=True, return_counts=True)
    x_means, y_means, mean_ranks = (
        np.bincount(cell_of.ravel(), values) / counts for values in (x_values, y_values, ranks)
    )
    heights = 100 * (rankdata(mean_ranks) - 1) / max(1, len(counts) - 1)
    smooth = RBFInterpolator(np.column_stack([x_means, y_means]), heights, kernel="linear", smoothing=0.3)
    steps = np.linspace(0, 1, _GRID_POINTS)
    mesh_x, mesh_y = np.meshgrid(steps, steps)
    mesh = np.column_stack([mesh_x.ravel(), mesh_y.ravel()])
    return smooth(mesh).reshape(mesh_x.shape)


def _grid(dimension: Dimension) -> Floats:
    low = min(dimension.extremes())
    high = max(dimension.extremes())
    if _is_log(dimension):
        return np.geomspace(low, high, _GRID_POINTS)
    return np.linspace(low, high, _GRID_POINTS)


def _values(trials: list[dict[str, Any]], dimension: Dimension) -> list[Any]:
    return [trial["point"][dimension.name] for trial in trials]


def _symbol(dimension: Dimension) -> str | None:
    """The Greek letter after which the parameter is named, if it is."""
    _, _, parameter = dimension.key.rpartition(".")
    return SYMBOL_OF_NAME.get(parameter)


def _title(dimension: Dimension) -> str:
    symbol = _symbol(dimension)
    if symbol:
        return f"{symbol} ({dimension.name})"
    return dimension.name


def _scale(dimension: Dimension) -> str:
    return "log" if _is_log(dimension) else "linear"


def _is_log(dimension: Dimension) -> bool:
    return isinstance(dimension.values, Range) and dimension.values.log
