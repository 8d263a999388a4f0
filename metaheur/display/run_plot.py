"""The plot of one run: a panel for its convergence, for each of its curves and for each of its pictures."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from metaheur.common.errors import InputError, brief, warning_on_error
from metaheur.display.drawings import Draw, check_name
from metaheur.display.figures import COLOURS, figure_of, png_of, show_png

_CONVERGENCE = "convergence"
_EFFORTS = {"evaluations": "evaluations", "iterations": "iteration", "seconds": "seconds"}
"""What can be on the horizontal axis, and the field of a point that holds it."""

_MOST_COLUMNS = 3
_PANEL_HEIGHT = 2.3
_PICTURE_HEIGHT = 4.5
_FIGURE_WIDTH = 9.0
_SINGLE_SIZE = (6.0, 3.4)
_MOST_MARKED_POINTS = 20

Panel = Callable[[Axes], None]


def plot_run(result: Any, pictures: Mapping[str, Draw], names: Sequence[str], against: str) -> Figure:
    """Plot the named figures of a `Result`, or all if none is named."""
    if not isinstance(against, str) or against not in _EFFORTS:
        raise InputError(f"against: should be one of {', '.join(_EFFORTS)}, not {brief(against)}")
    if against == "evaluations" and result.evaluations is None:  # those of an outside solver
        against = "seconds"

    charts: dict[str, Panel] = {_CONVERGENCE: partial(_convergence, result, against)}
    for name, points in result.curves.items():
        own_name = name
        while own_name in charts or own_name in pictures:
            own_name += " curve"
        charts[own_name] = partial(_curve, name, points, against)

    for name in names:
        check_name(name, charts | dict(pictures))
    if len(names) == 1 and names[0] in pictures:
        return _picture(names[0], pictures[names[0]])

    if names:
        panels = [charts[name] for name in names if name in charts]
        images = [png_of(_picture(name, pictures[name])) for name in names if name in pictures]
    else:
        panels = list(charts.values())
        images = _all_images(pictures)
    title = f"{result.algorithm} on {result.instance}, seed {result.seed}"
    return figure_of(partial(_lay_out, title, panels, images))


def _picture(name: str, draw: Draw) -> Figure:
    figure = figure_of(draw)
    if not figure.axes:
        raise InputError(f"plot: the picture {brief(name)} stays empty for this run")
    return figure


def _all_images(pictures: Mapping[str, Draw]) -> list[bytes]:
    """A plugin draws on a whole figure and may resize it, so its picture joins the others as an image."""
    images = []
    for name, draw in pictures.items():
        with warning_on_error(f"The picture {brief(name)} is left out"):
            figure = figure_of(draw)
            if figure.axes:
                images.append(png_of(figure))
    return images


def _lay_out(title: str, panels: list[Panel], images: list[bytes], figure: Figure) -> None:
    """The charts go in rows at the top, and below them each picture has a row."""
    chart_rows = math.ceil(len(panels) / _MOST_COLUMNS)
    columns = math.ceil(len(panels) / chart_rows) if panels else 1
    heights = [_PANEL_HEIGHT] * chart_rows + [_PICTURE_HEIGHT] * len(images)
    if len(panels) == 1 and not images:
        figure.set_size_inches(_SINGLE_SIZE)
    else:
        figure.set_size_inches(_FIGURE_WIDTH, sum(heights) + 0.3)

    figure.suptitle(title)
    grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
    for index, panel in enumerate(panels):
        panel(figure.add_subplot(grid[divmod(index, columns)]))
    for row, image in enumerate(images, chart_rows):
        show_png(image, figure.add_subplot(grid[row, :]))


def _convergence(result: Any, against: str, axes: Axes) -> None:
    """The best solution holds until the next is found, and the last until the run ends."""
    _label(axes, "best objective so far", against)
    efforts = [getattr(point, _EFFORTS[against]) for point in result.trace]
    efforts.append(getattr(result, against))
    objectives = [point.objective for point in result.trace]

    # A feasible solution beats every infeasible one, so the infeasible ones come first.
    infeasible = sum(not point.feasible for point in result.trace)
    if infeasible:
        _steps(axes, efforts[: infeasible + 1], objectives[:infeasible], "infeasible", COLOURS[1], "--")
    if infeasible < len(objectives):
        _steps(axes, efforts[infeasible:], objectives[infeasible:], "feasible", COLOURS[0], "-")
    if infeasible:
        axes.legend()


def _steps(axes: Axes, efforts: list[float], objectives: list[float], label: str, colour: str, dashes: str) -> None:
    held = [*objectives, objectives[-1]]
    axes.step(efforts, held, where="post", label=label, color=colour, linestyle=dashes, marker=".", markevery=[-1])


def _curve(name: str, points: Sequence[Any], against: str, axes: Axes) -> None:
    _label(axes, name, against)
    efforts = [getattr(point, _EFFORTS[against]) for point in points]
    marker = "." if len(points) <= _MOST_MARKED_POINTS else ""
    axes.plot(efforts, [point.value for point in points], marker=marker, linewidth=1.2)


def _label(axes: Axes, title: str, against: str) -> None:
    axes.set_title(title)
    axes.set_xlabel(against)
    axes.locator_params("x", nbins=5)
    if against != "seconds":
        axes.locator_params("x", integer=True)
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
