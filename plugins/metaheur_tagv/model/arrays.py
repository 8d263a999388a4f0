"""A plant and its settings in the form that kernels read."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaheur import Floats, InputError, Ints
from metaheur_tagv.model.plant import Plant

Points = NDArray[np.int64]

# Cross products of coordinates up to this size are exact in 64 bits.
_GRID = 10**9


class Rules(NamedTuple):
    loops: int
    tolerance: float
    intra_weight: float
    six_sigma: bool
    agv_time: float
    """Infinite where workload is not limited."""
    separate_zones: bool


class Links(NamedTuple):
    """Flow in both directions: machine i exchanges `flow[k]` with `partner[k]`, for k from first[i] to first[i+1]."""

    first: Ints
    partner: Ints
    flow: Floats


class Model(NamedTuple):
    rules: Rules
    links: Links
    busy: Floats
    """Each machine's inflow times its unit time."""
    points: Points
    left_to_right: Ints
    """The machines, sorted by x and then y."""


def build_model(plant: Plant, rules: Rules) -> Model:
    size = len(plant.names)
    busy, points = np.zeros(size), np.zeros((size, 2), np.int64)
    if math.isfinite(rules.agv_time):
        unit_times = _complete(plant, plant.unit_times, "agv_time is given, but {} has no unit_time")
        busy = np.bincount(plant.targets, plant.flows, size) * unit_times
    if rules.separate_zones:
        lack = "{} lacks x or y. Place every machine, or set separate_zones to false"
        points = on_grid(_complete(plant, plant.positions, lack))
    order = np.lexsort((points[:, 1], points[:, 0])).astype(np.int32)
    return Model(rules, build_links(size, plant.sources, plant.targets, plant.flows), busy, points, order)


def build_links(size: int, sources: Ints, targets: Ints, flows: Floats) -> Links:
    rows, columns = np.concatenate([sources, targets]), np.concatenate([targets, sources])
    pairs, index = np.unique(rows.astype(np.int64) * size + columns, return_inverse=True)
    first = np.searchsorted(pairs, np.arange(size + 1) * size)
    flow = np.bincount(index, np.concatenate([flows, flows]), len(pairs))
    return Links(first.astype(np.int32), (pairs % size).astype(np.int32), flow.astype(np.float64))


def on_grid(positions: Floats) -> Points:
    """Whole-number coordinates, so that 0.1, 0.2 and 0.3 lie on one line. Nine digits of the plant's width count."""
    exact = np.array([[Decimal(repr(value)) for value in point] for point in positions.tolist()])
    shifted = exact - exact.min(axis=0)
    width = shifted.max()
    digits = math.floor((_GRID / width).log10()) if width else 0
    return np.array([[round(value.scaleb(digits)) for value in point] for point in shifted], dtype=np.int64)


def _complete(plant: Plant, values: Floats | None, lack: str) -> Floats:
    if values is None:
        raise InputError(lack.format(f"the machine {plant.names[0]!r}"))
    if len(missing := np.argwhere(np.isnan(values))):
        raise InputError(lack.format(f"the machine {plant.names[missing[0][0]]!r}"))
    return values
