"""Random zones that do not overlap and are roughly balanced."""

import math

import numpy as np

from metaheur import Ints
from metaheur_tagv.model.arrays import Model


def random_zones(model: Model, rng: np.random.Generator) -> Ints:
    """Cut the floor along a random line, and each side again, sharing out the machines' throughput by loops."""
    throughput = np.bincount(model.links.partner, model.links.flow, len(model.points)) + 1e-9
    layout = np.zeros(len(model.points), np.int32)
    patches = [(np.arange(len(layout)), 0, model.rules.loops)]
    while patches:
        machines, first, loops = patches.pop()
        if loops == 1 or len(machines) < 2:
            layout[machines] = first
            continue
        points = model.points[machines]
        across = rng.normal(size=2) * (np.ptp(points, axis=0) + 1.0) ** 2  # mostly across the longer side
        heights = points[:, 0] * across[0] + points[:, 1] * across[1]
        order, near_loops = (
            np.argsort(heights, kind="stable"),
            int(rng.integers(math.ceil(loops / 3), 2 * loops // 3 + 1)),
        )
        load = throughput[machines[order]].cumsum()
        cut = np.searchsorted(load, load[-1] * near_loops / loops) + rng.integers(-1, 3)
        near = heights < heights[order[min(max(cut, near_loops), len(machines) - loops + near_loops) % len(machines)]]
        patches += [(machines[near], first, near_loops), (machines[~near], first + near_loops, loops - near_loops)]
    return layout
