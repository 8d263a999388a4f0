"""The picture of a grouping into cells."""

import textwrap

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from metaheur_cells.limits import Limits
from metaheur_cells.matrix import Matrix
from metaheur_cells.remarks import is_overfull, limit_remarks

_MOST_LABELS = 110
_LONGEST_LABEL = 20
_LONGEST_REMARK = 100
_LARGEST_FONT = 8
_POINTS_PER_AXIS = 520
"""The length along an axis that its labels share."""


def draw_cells(
    matrix: Matrix, limits: Limits, cells: list[dict[str, list[int]]], efficacy: float, figure: Figure
) -> None:
    """Draw the matrix with its rows and columns sorted by cell, so that the cells are blocks on the diagonal."""
    rows = _in_order_of_cells(cells, "machines")
    columns = _in_order_of_cells(cells, "parts")
    height_in_inches = np.clip(1.5 + 9 * len(rows) / len(columns), 3, 9)
    figure.set_size_inches(10, height_in_inches)

    axes = figure.subplots()
    sorted_visits = matrix.visits[np.ix_(rows, columns)]
    extent = (0, len(columns), len(rows), 0)
    axes.imshow(sorted_visits, cmap="Greys", vmin=0, vmax=1.3, extent=extent)

    left = 0
    top = 0
    for cell in cells:
        width = len(cell["parts"])
        height = len(cell["machines"])
        outline = Rectangle((left, top), width, height, fill=False, color="C1", linewidth=2, clip_on=False)
        if is_overfull(limits, cell):
            outline.set(color="C3", linestyle="--", zorder=3)
        axes.add_patch(outline)
        left += width
        top += height

    font_size = min(_LARGEST_FONT, _POINTS_PER_AXIS / max(len(rows), len(columns)))
    _label(axes.yaxis, rows, matrix.machine_names, font_size)
    _label(axes.xaxis, columns, matrix.part_names, font_size)
    axes.tick_params("x", labelrotation=90)

    title = [f"{len(cells)} cells, grouping efficacy {efficacy:.4f}"]
    for remark in limit_remarks(limits, cells):
        title.append(textwrap.shorten(remark, _LONGEST_REMARK, placeholder=" ..."))
    axes.set(title="\n".join(title), xlabel="part", ylabel="machine")


def _in_order_of_cells(cells: list[dict[str, list[int]]], kind: str) -> list[int]:
    """The indexes of the machines or of the parts. A description counts them from 1."""
    indexes = []
    for cell in cells:
        for number in cell[kind]:
            indexes.append(number - 1)
    return indexes


def _label(axis: Axis, indexes: list[int], names: list[str] | None, font_size: float) -> None:
    if len(indexes) > _MOST_LABELS:
        labels = []
    elif names:
        labels = [names[index][:_LONGEST_LABEL] for index in indexes]
    else:
        labels = [str(index + 1) for index in indexes]
    centres = np.arange(len(labels)) + 0.5
    axis.set_ticks(centres, labels, size=font_size)
