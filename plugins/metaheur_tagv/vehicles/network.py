"""A placed plant and its vehicles, in the form that kernels read."""

import math
from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, inline
from metaheur_tagv.model.arrays import Links, build_links
from metaheur_tagv.model.geometry import X, Y
from metaheur_tagv.model.plant import Plant
from metaheur_tagv.vehicles.vehicle import Vehicle


class Network(NamedTuple):
    """All that a kernel needs to plan and to measure a design."""

    loops: int
    positions: Floats
    remoteness: Floats
    """How far each machine stands from the middle of the plant."""
    outflows: Links
    """Each machine's directed arcs to others."""
    inflows: Links
    """Each machine's directed arcs from others."""
    neighbours: Links
    """The machines to which each may have a transfer."""
    is_rectilinear: bool
    share_per_distance: float
    """The share of a vehicle's time that it takes to drive one unit of distance."""
    share_per_load: float
    """The share of a vehicle's time that it takes to pick up and set down one load."""


def build_network(plant: Plant, loops: int, vehicle: Vehicle | None) -> Network:
    """Turn a placed plant into arrays. Without a vehicle, only distances count."""
    from metaheur_tagv.vehicles.neighbours import Spots  # scipy.spatial is slow to import

    assert plant.positions is not None
    vehicle = vehicle or Vehicle(speed=1, handling_time=0, time=1)
    size = len(plant.names)
    first, second = Spots(plant.positions).neighbours().T
    return Network(
        loops=loops,
        positions=np.array(plant.positions, np.float64, order="C"),
        remoteness=np.hypot(*(plant.positions - plant.positions.mean(axis=0)).T),
        outflows=_arcs_by_machine(size, plant.sources, plant.targets, plant.flows),
        inflows=_arcs_by_machine(size, plant.targets, plant.sources, plant.flows),
        neighbours=build_links(size, first, second, np.ones(len(first))),
        is_rectilinear=vehicle.distance == "rectilinear",
        share_per_distance=1 / (vehicle.speed * vehicle.time),
        share_per_load=vehicle.handling_time / vehicle.time,
    )


def _arcs_by_machine(size: int, machines: Ints, partners: Ints, flows: Floats) -> Links:
    order = np.lexsort((partners, machines))
    first = np.searchsorted(machines[order], np.arange(size + 1))
    return Links(first.astype(np.int32), partners[order], flows[order])


@inline
def distance(network: Network, machine: int, other: int) -> float:
    """Return how far a vehicle drives from one machine to another."""
    across = network.positions[machine, X] - network.positions[other, X]
    along = network.positions[machine, Y] - network.positions[other, Y]
    if network.is_rectilinear:
        return abs(across) + abs(along)
    return math.sqrt(across * across + along * along)


@inline
def path_length(network: Network, stops: Ints) -> float:
    """Return the length of one lap through these machines."""
    length = 0.0
    for index in range(len(stops)):
        length += distance(network, stops[index - 1], stops[index])
    return length


@inline
def busy_share(network: Network, laps: float, length: float, loads: float) -> float:
    """Return a vehicle's utilisation."""
    return laps * length * network.share_per_distance + loads * network.share_per_load
