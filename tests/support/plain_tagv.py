"""The tandem model in plain Python and exact fractions. It shares no method with the kernels: it builds no hulls."""

import math
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product

import numpy as np


def _side(a, b, c):
    area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
    return (area > 0) - (area < 0)


def _on_segment(a, b, p):
    return _side(a, b, p) == 0 and min(a, b) <= p <= max(a, b)


def _segments_meet(a, b, c, d):
    crossing = _side(a, b, c) * _side(a, b, d) < 0 and _side(c, d, a) * _side(c, d, b) < 0
    return crossing or any(_on_segment(*three) for three in ((a, b, c), (a, b, d), (c, d, a), (c, d, b)))


def _inside(zone, p):
    return any(abs(_side(a, b, p) + _side(b, c, p) + _side(c, a, p)) == 3 for a, b, c in combinations(zone, 3))


def zones_meet(first, second):
    segments = product(combinations_with_replacement(first, 2), combinations_with_replacement(second, 2))
    return (
        any(_segments_meet(*one, *other) for one, other in segments)
        or any(_inside(first, point) for point in second)
        or any(_inside(second, point) for point in first)
    )


def score(plant, loops):
    """The objective, the broken constraints, the flow between loops and the heaviest loop's."""
    machines = {machine["name"]: machine for machine in plant["machines"]}
    assert sorted(name for loop in loops for name in loop) == sorted(machines)
    arcs = [(arc["from"], arc["to"], Fraction(arc["flow"])) for arc in plant["flows"] if arc["from"] != arc["to"]]
    inside = [sum(flow for a, b, flow in arcs if a in loop and b in loop) for loop in loops]
    between = sum(flow for _, _, flow in arcs) - sum(inside)
    offsets = [float(Fraction(flow) / (sum(inside) or 1) - Fraction(1, len(loops))) for flow in inside]
    tolerance = plant.get("tolerance", min(0.1, 0.9 / len(loops)))
    sigma, worst = math.hypot(*offsets) / math.sqrt(len(loops)), max(map(abs, offsets))
    capable = not sigma or (tolerance / 3 / sigma >= 2 - 1e-9 and (tolerance - worst) / 3 / sigma >= 1.5 - 1e-9)

    broken = {
        "size": any(len(loop) < 2 for loop in loops),
        "balance": worst > tolerance + 1e-9,
        "six_sigma": plant.get("six_sigma", True) and not capable,
    }
    home = {name: number for number, loop in enumerate(loops) for name in loop}
    broken["together"] = any(len({home[name] for name in names}) > 1 for names in plant.get("together", []))
    broken["apart"] = any(len({home[name] for name in names}) < len(names) for names in plant.get("apart", []))
    broken["max_machines"] = max(map(len, loops)) > plant.get("max_machines", math.inf)
    if "agv_time" in plant:
        busy = {name: sum(f for _, b, f in arcs if b == name) * m["unit_time"] for name, m in machines.items()}
        broken["workload"] = any(len(loop) * busy[name] > plant["agv_time"] + 1e-9 for loop in loops for name in loop)
    if plant.get("separate_zones", True) and "x" in plant["machines"][0]:
        zones = [
            [tuple(round(1000 * Fraction(str(machines[n][axis]))) for axis in "xy") for n in loop] for loop in loops
        ]
        broken["overlap"] = any(zones_meet(*pair) for pair in combinations(zones, 2))
    objective = between + plant.get("intra_weight", 1) * max(inside)
    return float(objective), {name for name, is_broken in broken.items() if is_broken}, between, max(inside)


def feasible_layouts(plant):
    names, count = [machine["name"] for machine in plant["machines"]], plant["loops"]
    for labels in product(range(count), repeat=len(names)):
        if list(dict.fromkeys(labels)) == list(range(count)):
            loops = [[name for name, label in zip(names, labels, strict=True) if label == j] for j in range(count)]
            if not score(plant | {"separate_zones": False}, loops)[1] and not score(plant, loops)[1]:
                yield loops


def feasible_scores(plant):
    return (score(plant, loops) for loops in feasible_layouts(plant))


def optimum(plant):
    """By enumeration. None where no layout is feasible."""
    return min((objective for objective, *_ in feasible_scores(plant)), default=None)


def random_plant(seed, machines, loops=2, placed=False, grid=30, **settings):
    rng = np.random.default_rng(seed)
    names = [f"M{number}" for number in range(machines)]
    places = [dict(zip("xy", rng.integers(grid, size=2).tolist(), strict=True)) if placed else {} for _ in names]
    return {
        "loops": loops,
        "machines": [
            {"name": name, "unit_time": int(rng.integers(1, 4)), **place}
            for name, place in zip(names, places, strict=True)
        ],
        "flows": [
            {"from": a, "to": b, "flow": int(rng.integers(1, 50))}
            for a, b in product(names, repeat=2)
            if a != b and rng.random() < 0.5
        ],
        **settings,
    }
