"""The from-to chart of a plant whose machines have no positions."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Rectangle

from metaheur import Floats, Ints
from metaheur_tagv.drawing.marks import MOST_NAMED, colour_of, shortened
from metaheur_tagv.model.assessment import Assessment
from metaheur_tagv.model.plant import Plant
from metaheur_tagv.reporting.numbers import number

_MOST_WITH_FLOWS = 12  # machines; a larger chart has no numbers in its cells
_MOST_PIXELS = 500  # along a side of the chart


def draw_chart(axes: Axes, plant: Plant, figures: Assessment) -> None:
    """Draw the flows with the machines ordered by loop, and a frame around each loop."""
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
        frame = Rectangle((start, start), size, size, fill=False, color=colour_of(loop), lw=2, clip_on=False)
        axes.add_patch(frame)
        start += size


def _label_chart(axes: Axes, names: list[str], sizes: Ints) -> None:
    if len(names) <= MOST_NAMED:
        ticks = np.arange(len(names)) + 0.5
        labels = [shortened(name) for name in names]
    else:
        ticks = sizes.cumsum() - sizes / 2
        labels = [f"loop {loop + 1}" for loop in range(len(sizes))]
    font_size = min(8, 330 / len(labels))
    axes.set_xticks(ticks, labels, rotation=90, size=font_size)
    axes.set_yticks(ticks, labels, size=font_size)
    axes.set(title="From-to chart, ordered by loop", xlabel="to", ylabel="from")
