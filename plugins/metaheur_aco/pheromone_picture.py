"""The observer that draws the pheromone."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from metaheur import Floats, Gauge, Graph, Pheromone, Run
from metaheur_aco.stagnation import open_choices

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ARCS = 20_000
_MOST_CELLS_A_SIDE = 300
_COLOURS = "Blues"
_SCALE_LABEL = "pheromone, as a share of the most"


class PheromonePicture(Gauge):
    """Saves `pheromone.png`, the pheromone at the end of the run.

    It shows the arcs on a map where the nodes of a tour have two coordinates, and otherwise a matrix.
    """

    applies_to = "algorithms with pheromone"

    def measure(self, run: Run[Any, Any]) -> dict[str, float] | None:
        if not isinstance(run.memory, Pheromone):
            return None
        run.files["pheromone.png"] = partial(draw_pheromone, run.memory)  # it is drawn only when it is saved
        return {}


def draw_pheromone(pheromone: Pheromone, figure: "Figure") -> None:
    """Draw the pheromone on the choices that ants can take."""
    graph = pheromone.graph
    tau = pheromone.tau * open_choices(graph)
    shares = tau / (tau.max(initial=0) or 1.0)
    figure.set_size_inches(6, 4.8)
    if graph.walk == "tour" and graph.points is not None and graph.points.shape[1] == 2:
        _draw_map(graph, graph.points, shares, figure)
    else:
        _draw_matrix(graph, shares, figure)


def _draw_map(graph: Graph, points: Floats, shares: Floats, figure: "Figure") -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import Normalize

    strongest_last = np.argsort(shares, axis=None, kind="stable")[-_MOST_ARCS:]
    nodes, slots = np.unravel_index(strongest_last, shares.shape)
    strengths = shares[nodes, slots]
    ends = np.stack([points[nodes], points[graph.candidates[nodes, slots]]], axis=1)
    arcs = LineCollection(list(ends), cmap=_COLOURS, norm=Normalize(0, 1), linewidths=0.3 + 2 * strengths)
    arcs.set_array(strengths)

    axes = figure.subplots()
    axes.add_collection(arcs)
    axes.scatter(points[:, 0], points[:, 1], s=min(12, 1000 / len(points)), color="black", linewidths=0, zorder=3)
    axes.set_aspect("equal", adjustable="datalim")
    figure.colorbar(arcs, label=_SCALE_LABEL)


def _draw_matrix(graph: Graph, shares: Floats, figure: "Figure") -> None:
    """In a large matrix, one cell shows the most of a block."""
    nodes = len(shares)
    nodes_a_cell = math.ceil(nodes / _MOST_CELLS_A_SIDE)
    choices_a_cell = math.ceil(graph.choices / _MOST_CELLS_A_SIDE)
    cells = np.zeros((math.ceil(nodes / nodes_a_cell), math.ceil(graph.choices / choices_a_cell)))
    rows = np.arange(nodes)[:, None] // nodes_a_cell
    np.maximum.at(cells, (rows, graph.candidates // choices_a_cell), shares)

    axes = figure.subplots()
    extent = (-0.5, graph.choices - 0.5, nodes - 0.5, -0.5)
    image = axes.imshow(cells, cmap=_COLOURS, vmin=0, vmax=1, extent=extent, aspect="auto", interpolation="nearest")
    axes.set(xlabel="choice", ylabel="node")
    axes.locator_params(integer=True)
    figure.colorbar(image, label=_SCALE_LABEL)
