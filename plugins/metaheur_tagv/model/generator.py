"""Synthetic job shops."""

import math
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from metaheur import Floats, InputError, Ints
from metaheur_tagv.model.plant import MAX_MACHINES

_KINDS = ("Saw", "Lathe", "Mill", "Drill", "Broach", "Grinder", "Hone", "Washer", "Gauge", "Press")
_BAY_WIDTH = 8.0
_FLOOR_ASPECT = 1.5  # the floor's width over its depth
_MACHINES_PER_FAMILY = 3
_STRAY_CHANCE = 0.15  # that an operation is done on any machine of the plant

# Each of these is drawn from a range, whose upper end is left out.
_FAMILY_MACHINES = (5, 12)
_FAMILY_PARTS = (4, 12)
_ROUTE_LENGTH = (3, 7)
_DEMAND = (5, 40)


def generate_plant(machines: int, loops: int, seed: int = 1, placed: bool = True) -> dict[str, Any]:
    """Make a synthetic plant, in the form of a plant file.

    Machines stand in bays on a grid. Each family of parts favours the machines around one point of the floor, and
    its parts stray now and then. The families overlap, so no best layout is built into the plant, and a small plant
    may have no feasible layout at the default tolerance.

    Args:
        machines: The number of machines: at least 2 for each loop, and at most 10,000.
        loops: The number of loops that the plant asks for. It has no effect on the machines or the flows.
        seed: The seed of the random numbers, 0 or more. The same arguments give the same plant.
        placed: Whether the machines have coordinates, so that zones must not overlap. The flows are the same
            either way.

    Returns:
        A dictionary with the keys `name`, `loops`, `machines` and `flows`. Give it to `metaheur.solve` with the
        problem "tagv", or save it as JSON or YAML.

    Raises:
        InputError: There is no loop, there are too few or too many machines, or the seed is negative.

    Example:
        >>> from metaheur_tagv import generate_plant
        >>> plant = generate_plant(machines=12, loops=3)
        >>> plant["name"]
        'synthetic-12-1'
        >>> sorted(plant["machines"][0])
        ['name', 'x', 'y']
        >>> sorted(plant["flows"][0])
        ['flow', 'from', 'to']
    """
    if not 2 <= 2 * loops <= machines <= MAX_MACHINES or seed < 0:
        raise InputError(f"a plant needs 2 machines a loop, at most {MAX_MACHINES:,} in all, and a seed of 0 or more")

    rng = np.random.default_rng(seed)
    positions = _draw_positions(machines, rng)
    names = [f"{rng.choice(_KINDS)} {number + 1}" for number in range(machines)]
    flows = _draw_flows(positions, rng)

    machine_entries = []
    for name, (x, y) in zip(names, positions.tolist(), strict=True):
        entry = {"name": name}
        if placed:
            entry |= {"x": x, "y": y}
        machine_entries.append(entry)

    flow_entries = []
    for (source, target), flow in sorted(flows.items()):
        flow_entries.append({"from": names[source], "to": names[target], "flow": flow})

    return {
        "name": f"synthetic-{machines}-{seed}",
        "loops": loops,
        "machines": machine_entries,
        "flows": flow_entries,
    }


def _draw_positions(machines: int, rng: np.random.Generator) -> Floats:
    """Each machine stands somewhere in the middle of its own bay."""
    bays_per_row = math.ceil(math.sqrt(_FLOOR_ASPECT * machines))
    rows, columns = np.divmod(np.arange(machines), bays_per_row)
    bays = np.column_stack([columns, rows])
    within_bay = rng.uniform(0.2, 0.8, bays.shape)
    return np.round(_BAY_WIDTH * (bays + within_bay), 1)


def _draw_flows(positions: Floats, rng: np.random.Generator) -> Counter[tuple[int, int]]:
    """The flow on each arc, from the routes of all the parts of all the families."""
    machines = len(positions)
    families = max(2, machines // _MACHINES_PER_FAMILY)
    flows: Counter[tuple[int, int]] = Counter()
    for home in rng.choice(machines, size=families, replace=False):
        family = _draw_machines_around(home, positions, rng)
        for _ in range(rng.integers(*_FAMILY_PARTS)):
            route = _draw_route(family, machines, rng)
            demand = int(rng.integers(*_DEMAND))
            for source, target in set(pairwise(route)):
                if source != target:
                    flows[source, target] += demand
    return flows


def _draw_machines_around(home: int, positions: Floats, rng: np.random.Generator) -> Ints:
    offsets = positions - positions[home]
    distances = np.hypot(*offsets.T)
    noise = rng.exponential(_BAY_WIDTH, len(positions))
    nearest_first = np.argsort(distances + noise)
    return nearest_first[: rng.integers(*_FAMILY_MACHINES)]


def _draw_route(family: Ints, machines: int, rng: np.random.Generator) -> list[int]:
    length = min(len(family), int(rng.integers(*_ROUTE_LENGTH)))
    usual = rng.choice(family, size=length, replace=False)
    strays = rng.random(length) < _STRAY_CHANCE
    anywhere = rng.integers(machines, size=length)
    return np.where(strays, anywhere, usual).tolist()
