"""Random layouts that are roughly balanced."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints
from metaheur_tagv.model.arrays import Model, throughputs
from metaheur_tagv.model.geometry import Points, X, Y
from metaheur_tagv.search.mending import Mender


class RandomLayouts:
    """Draws zones that do not overlap, or else loops of equal size."""

    def __init__(self, model: Model) -> None:
        self._model = model

    @cached_property
    def _mender(self) -> Mender:
        return Mender(self._model)

    def draw(self, count: int, rng: np.random.Generator) -> Ints:
        """Return layouts, one a row."""
        model = self._model
        if model.rules.separate_zones:
            layouts = np.array([random_zones(model, rng) for _ in range(count)])
        else:
            equal_loops = np.arange(len(model.points), dtype=np.int32) % model.rules.loops
            layouts = rng.permuted(np.tile(equal_loops, (count, 1)), axis=1)

        if model.has_machine_rules:  # a search without a repair could not get there by moves
            stream = rng.integers(2**64, size=1, dtype=np.uint64)
            for layout in layouts:
                self._mender.arrange(layout, stream)
        return layouts


class _Patch(NamedTuple):
    """A piece of the floor, whose machines are to fill some consecutive loops."""

    machines: Ints
    first_loop: int
    loops: int


def random_zones(model: Model, rng: np.random.Generator) -> Ints:
    """Cut the floor along a random line, and each side again, until each piece is one loop."""
    size = len(model.points)
    throughput = throughputs(model.links) + 1e-9  # so that machines without flow are shared out too
    if model.rules.max_machines < size:  # surplus machines would have to pass through zones that are full
        throughput = np.ones(size)
    layout = np.zeros(size, np.int32)

    patches = [_Patch(np.arange(size), 0, model.rules.loops)]
    while patches:
        patch = patches.pop()
        if patch.loops == 1 or len(patch.machines) < 2:
            layout[patch.machines] = patch.first_loop
        else:
            patches += _cut(patch, model.points, throughput, rng)
    return layout


def _cut(patch: _Patch, points: Points, throughput: Floats, rng: np.random.Generator) -> list[_Patch]:
    """A near and a far patch, each with throughput in proportion to its loops."""
    machines, first_loop, loops = patch
    distances = _along_random_direction(points[machines], rng)
    order = np.argsort(distances, kind="stable")

    # The near side gets between a third and two thirds of the loops.
    near_loops = int(rng.integers(math.ceil(loops / 3), 2 * loops // 3 + 1))
    far_loops = loops - near_loops

    running_total = throughput[machines[order]].cumsum()
    near_throughput = running_total[-1] * near_loops / loops
    jitter = rng.integers(-1, 3)
    cut = int(np.searchsorted(running_total, near_throughput) + jitter)

    # Each side keeps a machine for each of its loops, if there are enough.
    cut = max(cut, near_loops)
    cut = min(cut, len(machines) - far_loops)
    first_far = order[cut % len(machines)]
    near = distances < distances[first_far]
    return [
        _Patch(machines[near], first_loop, near_loops),
        _Patch(machines[~near], first_loop + near_loops, far_loops),
    ]


def _along_random_direction(points: Points, rng: np.random.Generator) -> Floats:
    """How far each point lies in a random direction, which mostly follows the longer side of their box."""
    extent = np.ptp(points, axis=0) + 1.0
    direction = rng.normal(size=2) * extent**2
    return points[:, X] * direction[X] + points[:, Y] * direction[Y]
