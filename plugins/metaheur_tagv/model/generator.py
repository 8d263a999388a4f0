"""Synthetic job shops."""

import math
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from metaheur import InputError
from metaheur_tagv.model.plant import MAX_MACHINES

_KINDS = ("Saw", "Lathe", "Mill", "Drill", "Broach", "Grinder", "Hone", "Washer", "Gauge", "Press")
_BAY = 8.0


def generate_plant(machines: int, loops: int, seed: int = 1, placed: bool = True) -> dict[str, Any]:
    """A synthetic plant, in the form of a plant file.

    Machines stand in bays on a grid. Part families overlap: each favours the machines around one of its own, and
    its parts stray now and then. So no layout is planted in it.
    """
    if not 2 <= 2 * loops <= machines <= MAX_MACHINES or seed < 0:
        raise InputError(f"a plant needs 2 machines a loop, at most {MAX_MACHINES:,} in all, and a seed of 0 or more")
    rng = np.random.default_rng(seed)
    columns = math.ceil(math.sqrt(1.5 * machines))
    bays = np.stack(np.divmod(np.arange(machines), columns)[::-1], axis=1)
    positions = np.round(_BAY * (bays + rng.uniform(0.2, 0.8, bays.shape)), 1)
    names = [f"{rng.choice(_KINDS)} {number + 1}" for number in range(machines)]

    flows: Counter[tuple[int, int]] = Counter()
    for home in rng.choice(machines, size=max(2, machines // 3), replace=False):
        distances = np.hypot(*(positions - positions[home]).T)
        family = np.argsort(distances + rng.exponential(_BAY, machines))[: rng.integers(5, 12)]
        for _ in range(rng.integers(4, 12)):
            route = rng.choice(family, size=min(len(family), int(rng.integers(3, 7))), replace=False)
            route = np.where(rng.random(len(route)) < 0.15, rng.integers(machines, size=len(route)), route)
            demand = int(rng.integers(5, 40))
            flows.update({(int(a), int(b)): demand for a, b in pairwise(route) if a != b})

    places = [{"x": x, "y": y} if placed else {} for x, y in positions.tolist()]
    return {
        "name": f"synthetic-{machines}-{seed}",
        "loops": loops,
        "machines": [{"name": name, **place} for name, place in zip(names, places, strict=True)],
        "flows": [{"from": names[a], "to": names[b], "flow": flow} for (a, b), flow in sorted(flows.items())],
    }
