"""The graph that ants walk on a plant."""

from functools import partial

import numpy as np

from metaheur import Floats, Graph, Ints, candidate_count
from metaheur_tagv.model import Model
from metaheur_tagv.plant import Plant
from metaheur_tagv.splitting import split_tours

_FLOOR = 0.01
_BLOCK = 256


def plant_graph(plant: Plant, model: Model, candidates: int | None) -> Graph:
    """η is the flow in both directions, or 1/distance where zones must not overlap. The prior is the directed flow."""
    size = len(plant.names)
    count = candidate_count(candidates, size, size - 1)
    blocks = [_block(plant, model, first, min(size, first + _BLOCK), count) for first in range(0, size, _BLOCK)]
    choices, visibility, prior = map(np.concatenate, zip(*blocks, strict=True))
    return Graph(
        walk="tour",
        choices=size,
        candidates=choices,
        visibility=visibility,
        prior=prior,
        points=plant.positions if model.rules.separate_zones else None,
        split=partial(split_tours, model.rules, model.links),
    )


def _block(plant: Plant, model: Model, first: int, last: int, count: int) -> tuple[Ints, Floats, Floats]:
    """Some machines' rows of the graph. A large plant never has its whole matrix in memory."""
    outflow = _rows(plant.sources, plant.targets, plant, first, last)
    if model.rules.separate_zones:
        x, y = (model.points / max(1, model.points.max())).T
        distance = np.sqrt((x[first:last, None] - x) ** 2 + (y[first:last, None] - y) ** 2)
        visibility = 1 / np.maximum(distance, 1e-6)
    else:
        both = outflow + _rows(plant.targets, plant.sources, plant, first, last)
        visibility = np.maximum(both, _FLOOR * model.links.flow.mean() if len(plant.flows) else 1.0)
    visibility[np.arange(last - first), np.arange(first, last)] = -1
    choices = np.argsort(-visibility, axis=1, kind="stable")[:, :count]
    return choices.astype(np.int32), np.take_along_axis(visibility, choices, 1), np.take_along_axis(outflow, choices, 1)


def _rows(rows: Ints, columns: Ints, plant: Plant, first: int, last: int) -> Floats:
    block, inside = np.zeros((last - first, len(plant.names))), (rows >= first) & (rows < last)
    block[rows[inside] - first, columns[inside]] = plant.flows[inside]
    return block
