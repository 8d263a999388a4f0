"""The figures of one design, with its loops numbered as a result shows them."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from metaheur import Floats, Ints
from metaheur_tagv.model.assessment import reading_order
from metaheur_tagv.vehicles.design import design_in, route_of, stops_of
from metaheur_tagv.vehicles.network import Network, distance
from metaheur_tagv.vehicles.traffic import measure
from metaheur_tagv.vehicles.vehicle import Vehicle


class Transfer(NamedTuple):
    """Where loads cross between two loops."""

    machines: tuple[int, int]
    loops: tuple[int, int]
    loads: tuple[float, float]
    """Those that cross from the first loop to the second, and back."""
    length: float


class Path(NamedTuple):
    """One loop's guide path, and the work of its vehicle."""

    stops: Ints
    steps: Floats
    """The distance from each stop to the next."""
    traffic: Floats
    """The loads that ride from each stop to the next."""
    loads: float
    utilisation: float

    @property
    def laps(self) -> float:
        """How often the vehicle drives round."""
        return float(self.traffic.max(initial=0))

    @property
    def length(self) -> float:
        """The distance of one lap."""
        return float(self.steps.sum())

    @property
    def loaded_travel(self) -> float:
        """The distance that the vehicle drives with a load."""
        return float(self.traffic @ self.steps)

    @property
    def empty_travel(self) -> float:
        """The distance that the vehicle drives without one."""
        return float((self.laps - self.traffic) @ self.steps)


@dataclass(frozen=True)
class Survey:
    """A design with the work of its vehicles. Without a `vehicle`, the utilisations mean nothing."""

    vehicle: Vehicle | None
    paths: list[Path]
    transfers: list[Transfer]
    """Those that some load takes."""
    routes: list[list[int]]
    """Those that cross a third loop."""

    @classmethod
    def of(cls, network: Network, vehicle: Vehicle | None, row: Ints) -> Self:
        """Work out the figures of a design."""
        loops = network.loops
        design = design_in(row, len(network.positions), loops)
        traffic = measure(network, row)
        order = reading_order(design.layout, loops).tolist()

        paths = []
        for loop in order:
            stops = design.stops[stops_of(design, loop)]
            segments = traffic.segments[stops_of(design, loop)]
            steps = np.array([distance(network, *ends) for ends in zip(stops, np.roll(stops, -1), strict=True)])
            start = int(stops.argmin()) if len(stops) else 0  # a closed path may be listed from any stop
            stops, steps, segments = (np.roll(values, -start) for values in (stops, steps, segments))
            paths.append(Path(stops, steps, segments, float(traffic.loads[loop]), float(traffic.utilisation[loop])))

        transfers = []
        crossings = traffic.crossings.reshape(loops, loops)[np.ix_(order, order)]
        stations = design.stations.reshape(loops, loops)[np.ix_(order, order)]
        for loop, other in np.argwhere(np.triu(crossings + crossings.T)).tolist():
            machines = (int(stations[loop, other]), int(stations[other, loop]))
            loads = (float(crossings[loop, other]), float(crossings[other, loop]))
            transfers.append(Transfer(machines, (loop, other), loads, float(distance(network, *machines))))

        number_of = np.argsort(order)
        crosses_a_loop = np.flatnonzero(np.diff(design.first_ride) > 2).tolist()
        routes = [number_of[design.rides[route_of(design, pair)]].tolist() for pair in crosses_a_loop]
        return cls(vehicle, paths, transfers, sorted(routes, key=lambda route: (route[0], route[-1])))

    @property
    def loads(self) -> Floats:
        """The loads that each vehicle carries."""
        return np.array([path.loads for path in self.paths])

    @property
    def utilisation(self) -> Floats:
        """The busy share of each vehicle's time."""
        return np.array([path.utilisation for path in self.paths])

    def describe(self, names: list[str]) -> dict[str, Any]:
        """Return the design as a result's `solution`."""
        return {
            "loops": [[names[machine] for machine in path.stops] for path in self.paths],
            "transfers": [[names[machine] for machine in transfer.machines] for transfer in self.transfers],
            "routes": [[loop + 1 for loop in route] for route in self.routes],
        }

    def metrics(self) -> dict[str, Any]:
        """Return the figures that need a vehicle, under the names that a result gives them."""
        return {
            "utilisation": self.utilisation,
            "busiest_utilisation": self.utilisation.max(),
            "mean_utilisation": self.utilisation.mean(),
            "laps": [path.laps for path in self.paths],
            "path_lengths": [path.length for path in self.paths],
            "loaded_travel": [path.loaded_travel for path in self.paths],
            "empty_travel": [path.empty_travel for path in self.paths],
            "transfer_count": len(self.transfers),
            "transfer_loads": [sum(transfer.loads) for transfer in self.transfers],
            "transfer_lengths": [transfer.length for transfer in self.transfers],
        }
