"""The picture of a layout: the floor or a from-to chart, beside the loops' shares."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, PercentFormatter

from metaheur import Floats, Ints
from metaheur_tagv.drawing.guide_paths import plan_paths
from metaheur_tagv.model.assessment import Assessment
from metaheur_tagv.model.plant import Plant
from metaheur_tagv.model.report import number

_MOST_NAMED = 70  # machines; a larger plant is drawn without names, and with finer marks
_MOST_WITH_FLOWS = 12  # machines; a larger chart has no numbers in its cells
_MOST_PIXELS = 500  # along a side of the chart
_LONGEST_NAME = 22
_ARROWS_PER_LOOP = 3


def draw_layout(plant: Plant, figures: Assessment, figure: Figure) -> None:
    """Draw a layout on an empty figure."""
    figure.set_size_inches(11, 6.5)
    main, side = figure.subplots(1, 2, width_ratios=(3, 1))
    if plant.is_placed:
        _draw_floor(main, plant, figures)
    else:
        _draw_chart(main, plant, figures)
    _draw_shares(side, figures)

    title = (
        f"{len(plant.names):,} machines in {figures.rules.loops} loops: "
        f"inter-loop flow {number(figures.inter)}, heaviest loop {number(figures.heaviest)}"
    )
    if figures.broken:
        title += f". INFEASIBLE: {', '.join(figures.broken)}"
    figure.suptitle(title)


def _colour(loop: int) -> str:
    colours = matplotlib.rcParams["axes.prop_cycle"].by_key()["color"]
    return to_hex(colours[loop % len(colours)])


def _short(name: str) -> str:
    if len(name) <= _LONGEST_NAME:
        return name
    return name[: _LONGEST_NAME - 1] + "…"


def _draw_floor(axes: Axes, plant: Plant, figures: Assessment) -> None:
    positions = plant.positions
    assert positions is not None
    paths = plan_paths(plant, figures.layout)
    crowded = len(plant.names) > _MOST_NAMED

    for loop, stops in enumerate(paths.stops):
        _draw_loop(axes, loop, positions[stops], crowded)
    if paths.transfers:
        _draw_transfers(axes, positions[np.array(paths.transfers)], crowded)
    if not crowded:
        _draw_names(axes, plant.names, positions)

    axes.set_title("Guide paths, in their better direction", loc="left")
    axes.set(xlabel="x", ylabel="y")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.07)


def _draw_loop(axes: Axes, loop: int, stops: Floats, crowded: bool) -> None:
    colour = _colour(loop)
    closed = np.vstack([stops, stops[0]])
    marker_size = 7.0
    line_width = 1.5
    if crowded:
        marker_size = 2.5
        line_width = 0.8
    axes.fill(*closed.T, color=colour, alpha=0.12, linewidth=0)
    axes.plot(*closed.T, "s-", color=colour, markersize=marker_size, linewidth=line_width)
    if len(stops) > 2:  # a shorter path has no direction
        _draw_arrows(axes, closed, colour)

    badge = {"boxstyle": "circle,pad=0.25", "facecolor": "white", "edgecolor": colour}
    x, y = stops.mean(axis=0)
    axes.text(x, y, str(loop + 1), ha="center", va="center", weight="bold", bbox=badge)


def _draw_arrows(axes: Axes, closed: Floats, colour: str) -> None:
    """Show the direction of a path on its longest steps."""
    arrow = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 15, "shrinkA": 0, "shrinkB": 0}
    steps = np.diff(closed, axis=0)
    longest_first = np.argsort(-np.hypot(*steps.T))
    for index in longest_first[:_ARROWS_PER_LOOP]:
        tail = closed[index] + 0.3 * steps[index]
        head = closed[index] + 0.4 * steps[index]
        axes.annotate("", tuple(head), tuple(tail), arrowprops=arrow)


def _draw_transfers(axes: Axes, transfers: Floats, crowded: bool) -> None:
    """Each transfer is given by the positions of its two ends."""
    for ends in transfers:
        axes.plot(*ends.T, ":", color="0.2", linewidth=1.2, zorder=1)
    x, y = transfers.mean(axis=1).T
    area = 16 if crowded else 45
    axes.scatter(x, y, s=area, c="white", marker="D", edgecolors="0.1", zorder=5, label="transfer point")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)


def _draw_names(axes: Axes, names: list[str], positions: Floats) -> None:
    ground = {"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.75, "linewidth": 0}
    for name, (x, y) in zip(names, positions, strict=True):
        axes.annotate(_short(name), (x, y), (0, 7), textcoords="offset points", ha="center", size=7.5, bbox=ground)


def _draw_chart(axes: Axes, plant: Plant, figures: Assessment) -> None:
    size = len(plant.names)
    order = np.argsort(figures.layout, kind="stable")
    chart = _from_to_chart(plant, order)

    shades = matplotlib.colormaps["Greys"](np.linspace(0.25, 1, 256))  # so that the least flow is still seen
    image = axes.imshow(
        np.ma.masked_equal(chart, 0),
        cmap=ListedColormap(shades),
        vmin=0,
        extent=(0, size, size, 0),
        interpolation="nearest",
    )
    if size <= _MOST_WITH_FLOWS:
        _write_flows(axes, chart)
    axes.figure.colorbar(image, ax=axes, shrink=0.6, label="flow")

    _frame_loops(axes, figures.sizes)
    _label_chart(axes, [plant.names[machine] for machine in order], figures.sizes)


def _from_to_chart(plant: Plant, order: Ints) -> Floats:
    """The flows with the machines in this order. In a large plant, several machines share a pixel."""
    size = len(order)
    pixels = min(size, _MOST_PIXELS)
    pixel_of = np.argsort(order) * pixels // size
    chart = np.zeros((pixels, pixels))
    np.add.at(chart, (pixel_of[plant.sources], pixel_of[plant.targets]), plant.flows)
    return chart


def _write_flows(axes: Axes, chart: Floats) -> None:
    dark = 0.4 * chart.max()
    for (row, column), flow in np.ndenumerate(chart):
        if flow:
            colour = "white" if flow > dark else "black"
            axes.text(column + 0.5, row + 0.5, number(flow), ha="center", va="center", size=6.5, color=colour)


def _frame_loops(axes: Axes, sizes: Ints) -> None:
    start = 0
    for loop, size in enumerate(sizes):
        frame = Rectangle((start, start), size, size, fill=False, color=_colour(loop), lw=2, clip_on=False)
        axes.add_patch(frame)
        start += size


def _label_chart(axes: Axes, names: list[str], sizes: Ints) -> None:
    if len(names) <= _MOST_NAMED:
        ticks = np.arange(len(names)) + 0.5
        labels = [_short(name) for name in names]
    else:
        ticks = sizes.cumsum() - sizes / 2
        labels = [f"loop {loop + 1}" for loop in range(len(sizes))]
    font_size = min(8, 330 / len(labels))
    axes.set_xticks(ticks, labels, rotation=90, size=font_size)
    axes.set_yticks(ticks, labels, size=font_size)
    axes.set(title="From-to chart, ordered by loop", xlabel="to", ylabel="from")


def _draw_shares(axes: Axes, figures: Assessment) -> None:
    loops = figures.rules.loops
    even_share = 1 / loops
    least_share = max(0, even_share - figures.rules.tolerance)
    greatest_share = even_share + figures.rules.tolerance
    colours = [_colour(loop) for loop in range(loops)]
    axes.axvspan(least_share, greatest_share, color="0.88", label="tolerance band")
    axes.barh(np.arange(loops) + 1, figures.shares, height=0.55, color=colours)
    axes.axvline(even_share, color="0.2", linestyle="--", linewidth=1, label="even share")

    metrics = figures.metrics()
    axes.set_title(f"Cp {number(metrics['cp'])}, Cpk {number(metrics['cpk'])}")
    axes.set_ylim(loops + 0.6, 0.4)  # with loop 1 at the top
    axes.set(xlabel="share of the flow inside loops", ylabel="loop")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_locator(MaxNLocator(15, integer=True, min_n_ticks=1))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.09))
