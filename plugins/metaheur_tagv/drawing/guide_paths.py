"""Guide paths and transfer points for a layout of placed machines."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path
from scipy.spatial import KDTree

from metaheur import Floats, Ints, csv_text
from metaheur_tagv.model.assessment import Assessment
from metaheur_tagv.model.plant import Plant

_TWO_OPT_PASSES = 8


@dataclass(frozen=True)
class GuidePaths:
    stops: list[Ints]
    """Each loop's machines in the order of travel."""
    transfers: list[tuple[int, int]]
    """Pairs of machines in different loops, with a transfer point between them. Together they connect all loops."""


def plan_paths(plant: Plant, layout: Ints) -> GuidePaths:
    assert plant.positions is not None
    members = [np.flatnonzero(layout == loop) for loop in range(layout.max() + 1)]
    gates = _transfer_gates(plant, layout, [plant.positions[machines] for machines in members], members)
    sources, targets, flows = _legs(plant, layout, gates)
    stops = []
    for loop, machines in enumerate(members):
        path, own = machines[_short_tour(plant.positions[machines])], layout[sources] == loop
        forward, backward = (
            _loaded_travel(plant, way, sources[own], targets[own], flows[own]) for way in (path, path[::-1])
        )
        stops.append(path if forward <= backward else path[::-1])
    return GuidePaths(stops, [(int(gates[a, b]), int(gates[b, a])) for a, b in np.argwhere(np.triu(gates >= 0))])


def assignment_csv(plant: Plant, figures: Assessment) -> str:
    """For a placed plant, in the order of each guide path."""
    if plant.positions is None or not plant.is_placed:
        listed = [(name, loop + 1) for loop, names in enumerate(figures.members(plant.names)) for name in names]
        return csv_text([("machine", "loop"), *listed], for_excel=True)
    paths = plan_paths(plant, figures.layout)
    transfers: dict[int, list[str]] = {}
    for machine, other in (*paths.transfers, *(pair[::-1] for pair in paths.transfers)):
        transfers.setdefault(machine, []).append(f"loop {figures.layout[other] + 1}")
    rows = [
        (
            plant.names[machine],
            loop,
            stop,
            *plant.positions[machine].tolist(),
            ", ".join(transfers.get(machine, [])),
        )
        for loop, path in enumerate(paths.stops, 1)
        for stop, machine in enumerate(path.tolist(), 1)
    ]
    return csv_text([("machine", "loop", "stop", "x", "y", "transfer"), *rows], for_excel=True)


def _transfer_gates(plant: Plant, layout: Ints, points: list[Floats], members: list[Ints]) -> Ints:
    """gates[a, b] is the machine of loop a at its transfer to b, or -1.

    Two loops are neighbours if no machine stands between their nearest machines. Of the trees over neighbours, this
    takes the one that carries the most flow directly.
    """
    assert plant.positions is not None
    count, trees, everything = len(members), [KDTree(own) for own in points], KDTree(plant.positions)
    exchanged, cost, gates = np.zeros((count, count)), np.zeros((count, count)), np.full((count, count), -1, np.int32)
    np.add.at(exchanged, (layout[plant.sources], layout[plant.targets]), plant.flows)
    exchanged = (exchanged + exchanged.T) / (plant.flows.sum() or 1)
    for a, b in combinations(range(count), 2):
        gaps, nearest = trees[b].query(points[a])
        gates[a, b], gates[b, a] = members[a][gaps.argmin()], members[b][nearest[gaps.argmin()]]
        middle = plant.positions[[gates[a, b], gates[b, a]]].mean(axis=0)
        cost[a, b] = (2 if everything.query(middle)[0] >= 0.499 * gaps.min() else 9) - exchanged[a, b]
    tree = minimum_spanning_tree(cost).toarray() > 0
    return np.where(tree | tree.T, gates, -1)


def _legs(plant: Plant, layout: Ints, gates: Ints) -> tuple[Ints, Ints, Floats]:
    """Every trip inside a loop, those to, from and between its transfer points included."""
    _, towards = shortest_path(gates >= 0, unweighted=True, return_predecessors=True)
    legs, at, targets, flows = [], plant.sources, plant.targets, plant.flows
    while True:
        home = layout[at] == layout[targets]
        legs.append((at[home], targets[home], flows[home]))
        if home.all():
            sources, targets, flows = map(np.concatenate, zip(*legs, strict=True))
            return sources, targets, flows
        at, targets, flows = at[~home], targets[~home], flows[~home]
        here, following = layout[at], towards[layout[targets], layout[at]]
        legs.append((at, gates[here, following], flows))
        at = gates[following, here]


def _loaded_travel(plant: Plant, path: Ints, sources: Ints, targets: Ints, flows: Floats) -> float:
    """Flow times distance, for a vehicle that goes one way round."""
    assert plant.positions is not None
    steps = np.linalg.norm(plant.positions[path] - plant.positions[np.roll(path, 1)], axis=1)
    along = np.zeros(len(plant.names))
    along[path] = steps.cumsum()
    return float(flows @ ((along[targets] - along[sources]) % (steps.sum() or 1)))


def _short_tour(points: Floats) -> Ints:
    """Around the centre, then shortened by 2-opt."""
    places = points[:, 0] + 1j * points[:, 1]
    order = np.argsort(np.angle(places - places.mean())).astype(np.int32)
    for _ in range(_TWO_OPT_PASSES):
        shortened = False
        for first in range(len(order) - 2):
            closed = places[np.append(order, order[0])]
            a, b, c, d = closed[first], closed[first + 1], closed[first + 2 : -1], closed[first + 3 :]
            gains = abs(a - b) + abs(c - d) - abs(a - c) - abs(b - d)
            if gains.max() > 1e-9 * abs(a - b):
                last = first + 2 + int(gains.argmax())
                order[first + 1 : last + 1], shortened = order[first + 1 : last + 1][::-1], True
        if not shortened:
            break
    return order
