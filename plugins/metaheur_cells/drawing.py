"""The picture of a grouping into cells."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from metaheur_cells.reading import Matrix

_MOST_NAMES = 110


def draw_cells(matrix: Matrix, cells: list[dict[str, list[int]]], efficacy: float, figure: Figure) -> None:
    axes = figure.subplots()
    rows, columns = ([item - 1 for cell in cells for item in cell[kind]] for kind in ("machines", "parts"))
    figure.set_size_inches(10, np.clip(1.5 + 9 * len(rows) / len(columns), 3, 9))
    axes.imshow(
        matrix.visits[np.ix_(rows, columns)], cmap="Greys", vmin=0, vmax=1.3, extent=(0, len(columns), len(rows), 0)
    )
    left = top = 0
    for cell in cells:
        width, height = len(cell["parts"]), len(cell["machines"])
        axes.add_patch(Rectangle((left, top), width, height, fill=False, color="C1", linewidth=2, clip_on=False))
        left, top = left + width, top + height
    for axis, items, names in ((axes.yaxis, rows, matrix.machine_names), (axes.xaxis, columns, matrix.part_names)):
        labels = [names[item][:20] if names else str(item + 1) for item in items if len(items) <= _MOST_NAMES]
        axis.set_ticks(np.arange(len(labels)) + 0.5, labels, size=min(8, 520 / max(len(rows), len(columns))))
    axes.tick_params("x", labelrotation=90)
    axes.set(title=f"{len(cells)} cells, grouping efficacy {efficacy:.4f}", xlabel="part", ylabel="machine")
