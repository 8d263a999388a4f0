"""The picture of a layout."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, PercentFormatter

from metaheur import Floats
from metaheur_tagv.drawing.guide_paths import plan_paths
from metaheur_tagv.model.assessment import Assessment
from metaheur_tagv.model.plant import Plant
from metaheur_tagv.model.report import number

_MOST_NAMES = 70
_MOST_FIGURES = 12
_MOST_PIXELS = 500


def draw_layout(plant: Plant, figures: Assessment, figure: Figure) -> None:
    figure.set_size_inches(11, 6.5)
    main, side = figure.subplots(1, 2, width_ratios=(3, 1))
    (_draw_floor if plant.is_placed else _draw_chart)(main, plant, figures)
    _draw_shares(side, figures)
    broken = ", ".join(name for name, amount in figures.violations._asdict().items() if amount)
    figure.suptitle(
        f"{len(plant.names):,} machines in {figures.rules.loops} loops: inter-loop flow {number(figures.inter)}, "
        f"heaviest loop {number(figures.intra.max())}{f'. INFEASIBLE: {broken}' if broken else ''}"
    )


def _colour(loop: int) -> str:
    colours = matplotlib.rcParams["axes.prop_cycle"].by_key()["color"]
    return str(colours[loop % len(colours)])


def _short(name: str) -> str:
    return name if len(name) <= 22 else f"{name[:21]}…"


def _draw_floor(axes: Axes, plant: Plant, figures: Assessment) -> None:
    assert plant.positions is not None
    paths, places, named = plan_paths(plant, figures.layout), plant.positions, len(plant.names) <= _MOST_NAMES
    for loop, stops in enumerate(paths.stops):
        closed, colour = places[np.append(stops, stops[0])], _colour(loop)
        axes.fill(*closed.T, color=colour, alpha=0.12, linewidth=0)
        axes.plot(*closed.T, "s-", color=colour, markersize=7 if named else 2.5, linewidth=1.5 if named else 0.8)
        _draw_arrows(axes, closed, colour)
        badge = {"boxstyle": "circle,pad=0.25", "facecolor": "white", "edgecolor": colour}
        x, y = places[stops].mean(axis=0)
        axes.text(x, y, str(loop + 1), ha="center", va="center", weight="bold", bbox=badge)
    for pair in paths.transfers:
        axes.plot(*places[list(pair)].T, ":", color="0.2", linewidth=1.2, zorder=1)
    if paths.transfers:
        x, y = places[np.array(paths.transfers)].mean(axis=1).T
        axes.scatter(x, y, 45 if named else 16, "white", marker="D", edgecolors="0.1", zorder=5, label="transfer point")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    for name, (x, y) in zip(plant.names, places, strict=True) if named else ():
        ground = {"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.75, "linewidth": 0}
        axes.annotate(_short(name), (x, y), (0, 7), textcoords="offset points", ha="center", size=7.5, bbox=ground)
    axes.set_title("Guide paths, in their better direction", loc="left")
    axes.set(xlabel="x", ylabel="y")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.07)


def _draw_arrows(axes: Axes, closed: Floats, colour: str) -> None:
    steps = np.diff(closed, axis=0)
    for step in np.argsort(-np.hypot(*steps.T))[: 3 if len(steps) > 2 else 0]:
        tail, head = closed[step] + 0.3 * steps[step], closed[step] + 0.4 * steps[step]
        arrow = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 15, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", tuple(head), tuple(tail), arrowprops=arrow)


def _draw_chart(axes: Axes, plant: Plant, figures: Assessment) -> None:
    size, order = len(plant.names), np.argsort(figures.layout, kind="stable")
    pixels = min(size, _MOST_PIXELS)
    place = np.argsort(order) * pixels // size
    chart = np.zeros((pixels, pixels))
    np.add.at(chart, (place[plant.sources], place[plant.targets]), plant.flows)
    shades = matplotlib.colormaps["Greys"](np.linspace(0.25, 1, 256))
    image = axes.imshow(
        np.ma.masked_equal(chart, 0),
        cmap=matplotlib.colors.ListedColormap(shades),
        vmin=0,
        extent=(0, size, size, 0),
        interpolation="nearest",
    )
    for (row, column), flow in np.ndenumerate(chart) if size <= _MOST_FIGURES else ():
        shade = "white" if flow > 0.4 * chart.max() else "black"
        axes.text(
            column + 0.5, row + 0.5, number(flow) if flow else "", ha="center", va="center", size=6.5, color=shade
        )
    axes.figure.colorbar(image, ax=axes, shrink=0.6, label="flow")
    for loop, (end, count) in enumerate(zip(figures.sizes.cumsum(), figures.sizes, strict=True)):
        axes.add_patch(
            Rectangle((end - count,) * 2, count, count, fill=False, color=_colour(loop), lw=2, clip_on=False)
        )
    if size <= _MOST_NAMES:
        ticks, labels = np.arange(size) + 0.5, [_short(plant.names[machine]) for machine in order]
    else:
        ticks, labels = figures.sizes.cumsum() - figures.sizes / 2, [f"loop {j + 1}" for j in range(len(figures.sizes))]
    points = min(8, 330 / len(labels))
    axes.set_xticks(ticks, labels, rotation=90, size=points)
    axes.set_yticks(ticks, labels, size=points)
    axes.set(title="From-to chart, ordered by loop", xlabel="to", ylabel="from")


def _draw_shares(axes: Axes, figures: Assessment) -> None:
    loops, tolerance = figures.rules.loops, figures.rules.tolerance
    axes.axvspan(max(0, 1 / loops - tolerance), 1 / loops + tolerance, color="0.88", label="tolerance band")
    axes.barh(np.arange(loops) + 1, figures.shares, 0.55, color=[_colour(loop) for loop in range(loops)])
    axes.axvline(1 / loops, color="0.2", linestyle="--", linewidth=1, label="even share")
    metrics = figures.metrics()
    axes.set(title=f"Cp {number(metrics['cp'])}, Cpk {number(metrics['cpk'])}", ylim=(loops + 0.6, 0.4))
    axes.set(xlabel="share of the flow inside loops", ylabel="loop")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_locator(MaxNLocator(15, integer=True, min_n_ticks=1))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.09))
