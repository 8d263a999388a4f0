"""Guide paths and transfer points for a layout of placed machines."""

from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path
from scipy.spatial import KDTree

from metaheur import Floats, Ints, csv_text
from metaheur_tagv.model.assessment import Assessment
from metaheur_tagv.model.plant import Plant

_TWO_OPT_PASSES = 8
_NO_STATION = -1

# What a transfer costs, less the share of all flow that it carries. So neighbours always come first.
_NEIGHBOUR_COST = 2
_DISTANT_COST = 9
_NEARLY_HALF = 0.499


@dataclass(frozen=True)
class GuidePaths:
    """The one-way path of each loop's vehicle, and the points at which loads change loops."""

    stops: list[Ints]
    """Each loop's machines in the order of travel."""
    transfers: list[tuple[int, int]]
    """Pairs of machines in different loops, with a transfer point between them. Together they connect all loops."""


class _Trips(NamedTuple):
    """Flows from machine to machine, as three arrays of one length."""

    sources: Ints
    targets: Ints
    flows: Floats

    def select(self, mask: np.ndarray) -> "_Trips":
        return _Trips(self.sources[mask], self.targets[mask], self.flows[mask])


def plan_paths(plant: Plant, layout: Ints) -> GuidePaths:
    """Plan a short path for each loop, in the direction with less loaded travel, and transfers that join the loops."""
    positions = plant.positions
    assert positions is not None
    members = [np.flatnonzero(layout == loop) for loop in range(layout.max() + 1)]
    stations = _transfer_stations(plant, positions, layout, members)
    legs = _legs(plant, layout, stations)

    stops = []
    for loop, machines in enumerate(members):
        path = machines[_short_tour(positions[machines])]
        own_legs = legs.select(layout[legs.sources] == loop)
        forward = _loaded_travel(positions, path, own_legs)
        backward = _loaded_travel(positions, path[::-1], own_legs)
        if backward < forward:
            path = path[::-1]
        stops.append(path)

    transfers = []
    for loop, other in combinations(range(len(members)), 2):
        if stations[loop, other] != _NO_STATION:
            transfers.append((int(stations[loop, other]), int(stations[other, loop])))
    return GuidePaths(stops, transfers)


def assignment_csv(plant: Plant, figures: Assessment) -> str:
    """Return a table of each machine's loop. For a placed plant it follows the guide paths, and names transfers."""
    if plant.is_placed:
        return csv_text(_rows_along_paths(plant, figures.layout), for_excel=True)

    rows: list[tuple[object, ...]] = [("machine", "loop")]
    for loop, names in enumerate(figures.members(plant.names), 1):
        rows += [(name, loop) for name in names]
    return csv_text(rows, for_excel=True)


def _rows_along_paths(plant: Plant, layout: Ints) -> list[tuple[object, ...]]:
    assert plant.positions is not None
    paths = plan_paths(plant, layout)

    transfers_at: list[list[str]] = [[] for _ in plant.names]
    reverse_transfers = [(other, machine) for machine, other in paths.transfers]
    for machine, other in paths.transfers + reverse_transfers:
        transfers_at[machine].append(f"loop {layout[other] + 1}")

    rows: list[tuple[object, ...]] = [("machine", "loop", "stop", "x", "y", "transfer")]
    for loop, path in enumerate(paths.stops, 1):
        for stop, machine in enumerate(path.tolist(), 1):
            x, y = plant.positions[machine].tolist()
            rows.append((plant.names[machine], loop, stop, x, y, ", ".join(transfers_at[machine])))
    return rows


def _transfer_stations(plant: Plant, positions: Floats, layout: Ints, members: list[Ints]) -> Ints:
    """A matrix that gives the machine of one loop at its transfer to another loop, or _NO_STATION.

    Two loops are neighbours if no machine stands between their nearest machines. Of the trees over neighbours, this
    takes the one that carries the most flow directly.
    """
    loops = len(members)
    exchanged = _shares_exchanged(plant, layout, loops)
    loop_finders = [KDTree(positions[machines]) for machines in members]
    plant_finder = KDTree(positions)

    stations = np.full((loops, loops), _NO_STATION, np.int32)
    costs = np.zeros((loops, loops))
    for loop, other in combinations(range(loops), 2):
        gaps, nearest_in_other = loop_finders[other].query(positions[members[loop]])
        closest = gaps.argmin()
        machine = members[loop][closest]
        other_machine = members[other][nearest_in_other[closest]]
        stations[loop, other] = machine
        stations[other, loop] = other_machine

        middle = positions[[machine, other_machine]].mean(axis=0)
        clearance, _ = plant_finder.query(middle)
        neighbours = clearance >= _NEARLY_HALF * gaps[closest]
        cost = _NEIGHBOUR_COST if neighbours else _DISTANT_COST
        costs[loop, other] = cost - exchanged[loop, other]

    in_tree = minimum_spanning_tree(costs).toarray() > 0
    return np.where(in_tree | in_tree.T, stations, _NO_STATION)


def _shares_exchanged(plant: Plant, layout: Ints, loops: int) -> Floats:
    """The share of the plant's flow that goes between each two loops, in either direction."""
    one_way = np.zeros((loops, loops))
    np.add.at(one_way, (layout[plant.sources], layout[plant.targets]), plant.flows)
    return (one_way + one_way.T) / (plant.flows.sum() or 1)


def _legs(plant: Plant, layout: Ints, stations: Ints) -> _Trips:
    """Every trip inside a loop, those to, from and between its transfer points included."""
    _, towards = shortest_path(stations != _NO_STATION, unweighted=True, return_predecessors=True)
    legs = []
    under_way = _Trips(plant.sources, plant.targets, plant.flows)
    while True:
        in_last_loop = layout[under_way.sources] == layout[under_way.targets]
        legs.append(under_way.select(in_last_loop))
        if in_last_loop.all():
            break

        # The other loads ride to their loop's station, and go on from the station of the next loop.
        sources, targets, flows = under_way.select(~in_last_loop)
        loops = layout[sources]
        next_loops = towards[layout[targets], loops]
        legs.append(_Trips(sources, stations[loops, next_loops], flows))
        under_way = _Trips(stations[next_loops, loops], targets, flows)

    return _Trips(
        sources=np.concatenate([leg.sources for leg in legs]),
        targets=np.concatenate([leg.targets for leg in legs]),
        flows=np.concatenate([leg.flows for leg in legs]),
    )


def _loaded_travel(positions: Floats, path: Ints, trips: _Trips) -> float:
    """Flow times distance, for a vehicle that goes one way round."""
    previous_stops = np.roll(path, 1)
    steps = np.linalg.norm(positions[path] - positions[previous_stops], axis=1)
    lap = steps.sum() or 1

    along_path = np.zeros(len(positions))
    along_path[path] = steps.cumsum()
    distances = (along_path[trips.targets] - along_path[trips.sources]) % lap
    return float(trips.flows @ distances)


def _short_tour(positions: Floats) -> Ints:
    """An order of the positions that goes around their centre, and is then shortened by 2-opt."""
    x, y = positions.T
    points = x + 1j * y  # as complex numbers, their distance is abs(p - q)
    order = np.argsort(np.angle(points - points.mean())).astype(np.int32)
    for _ in range(_TWO_OPT_PASSES):
        if not _two_opt_pass(points, order):
            break
    return order


def _two_opt_pass(points: np.ndarray, order: Ints) -> bool:
    """Exchange each edge in turn with the later edge that gains most. Say whether the tour got shorter."""
    shortened = False
    for first in range(len(order) - 2):
        closed = points[np.append(order, order[0])]
        tail = closed[first]
        head = closed[first + 1]
        later_tails = closed[first + 2 : -1]
        later_heads = closed[first + 3 :]

        length = abs(tail - head)
        removed = length + abs(later_tails - later_heads)
        gains = removed - abs(tail - later_tails) - abs(head - later_heads)
        if gains.max() > 1e-9 * length:
            last = first + 2 + int(gains.argmax())
            between = slice(first + 1, last + 1)
            order[between] = order[between][::-1]
            shortened = True
    return shortened
