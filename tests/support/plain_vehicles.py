"""The vehicles' work in plain Python, which follows each load stop by stop, and its optimum by enumeration."""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product

from support import plain_tagv

VEHICLE = {"speed": 60, "handling_time": 0.4, "time": 4800}


def places(plant):
    return {machine["name"]: (machine["x"], machine["y"]) for machine in plant["machines"]}


def are_neighbours(plant, first, second):
    """By the distance from the circle's centre, in exact fractions."""
    exact = {name: tuple(Fraction(str(value)) for value in place) for name, place in places(plant).items()}
    ends = (exact[first], exact[second])
    centre = [(one + other) / 2 for one, other in zip(*ends, strict=True)]

    def from_centre(place):
        return sum((own - middle) ** 2 for own, middle in zip(place, centre, strict=True))

    return all(from_centre(place) > from_centre(ends[0]) for place in exact.values() if place not in ends)


def legs(plant, design):
    """For each loop, the loads that ride from one of its machines to another."""
    home = {name: loop for loop, members in enumerate(design["loops"], 1) for name in members}
    doors = {(home[a], home[b]): (a, b) for pair in design["transfers"] for a, b in permutations(pair)}
    routes = {(route[0], route[-1]): route for route in design["routes"]}
    carried = [Counter() for _ in design["loops"]]
    for arc in plant["flows"]:
        ends = (home[arc["from"]], home[arc["to"]])
        if not arc["flow"]:
            continue
        steps = pairwise(routes.get(ends, ends)) if ends[0] != ends[1] else []
        stops = [arc["from"], *(machine for step in steps for machine in doors[step]), arc["to"]]
        for start, end in zip(stops[::2], stops[1::2], strict=True):
            if start != end:
                carried[home[start] - 1][start, end] += arc["flow"]
    return carried


def work(plant, path, carried):
    """One vehicle's utilisation, loaded travel and empty travel."""
    vehicle = plant["vehicle"]
    place = places(plant)
    following = dict(pairwise([*path, path[0]]))
    traffic = Counter()
    for (here, end), flow in carried.items():
        while here != end:
            traffic[here] += flow
            here = following[here]

    def step(name):
        offsets = [abs(own - other) for own, other in zip(place[name], place[following[name]], strict=True)]
        return sum(offsets) if vehicle.get("distance") == "rectilinear" else math.hypot(*offsets)

    travel = max(traffic.values(), default=0) * sum(map(step, path))
    loaded = sum(flow * step(name) for name, flow in traffic.items())
    busy = travel / vehicle["speed"] + carried.total() * vehicle["handling_time"]
    return busy / vehicle["time"], loaded, travel - loaded


def utilisations(plant, design):
    """Also asserts that the design keeps to the rules for transfers."""
    assert sorted(name for path in design["loops"] for name in path) == sorted(places(plant))
    home = {name: loop for loop, members in enumerate(design["loops"]) for name in members}
    joined = [frozenset(home[name] for name in pair) for pair in design["transfers"]]
    assert len(set(joined)) == len(joined)
    assert all(len(loops) == 2 for loops in joined)
    assert all(are_neighbours(plant, *pair) for pair in design["transfers"])
    return [work(plant, path, carried)[0] for path, carried in zip(design["loops"], legs(plant, design), strict=True)]


def optimum(plant):
    """The least greatest utilisation of any design with up to three loops, or None if no layout is feasible."""
    unbalanced = plant | {"tolerance": 1, "six_sigma": False}
    best = math.inf
    for loops in plain_tagv.feasible_layouts(unbalanced):
        for design in _transfers_and_routes(plant, loops):
            try:
                carried = legs(plant, design)
            except KeyError:  # a route lacks a transfer
                continue
            busiest = 0.0
            for (first, *others), loads in zip(loops, carried, strict=True):
                if busiest < best:
                    busiest = max(busiest, min(work(plant, [first, *path], loads)[0] for path in permutations(others)))
            best = min(best, busiest)
    return best if best < math.inf else None


def _transfers_and_routes(plant, loops):
    choices = []
    for one, other in combinations(loops, 2):
        pairs = [pair for pair in product(one, other) if are_neighbours(plant, *pair)]
        if pairs:
            choices.append(pairs)
    detours = list(permutations(range(1, 4))) if len(loops) == 3 else []
    for transfers in product(*choices):
        for count in range(len(detours) + 1):
            for routes in combinations(detours, count):
                yield {"loops": loops, "transfers": transfers, "routes": routes}
