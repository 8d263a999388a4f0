"""The memory of an ant colony."""

import numpy as np

from metaheur.core.arrays import Floats, Ints
from metaheur.core.graph import Graph
from metaheur.core.kernels import kernel

# Far above the denormal numbers, on which processors crawl.
LEAST_PHEROMONE = 1e-100


class Pheromone:
    """`tau[i, c]` is the pheromone on node i's choice `graph.candidates[i, c]`."""

    def __init__(self, graph: Graph, ants: int) -> None:
        self.graph = graph
        self.ants = ants
        self.tau = np.ones(graph.candidates.shape)
        self.start_level = 1.0
        self.tours: Ints | None = None
        """The tours that the ants last walked, before any splitting or repair, where they walk tours."""

    def reset(self, level: float) -> None:
        """Put the same amount on every choice."""
        self.start_level = max(float(level), LEAST_PHEROMONE)
        self.tau.fill(self.start_level)

    def evaporate(self, rho: float, floor: float = 0.0) -> None:
        """Keep the share `rho` of all pheromone, and no less than `floor`."""
        _decay(self.tau, rho, max(floor, LEAST_PHEROMONE))

    def deposit(self, solutions: Ints, amounts: Floats, rho: float = 1.0) -> None:
        """For each solution in turn, τ ← rho·τ + amount on the choices that it makes."""
        amounts = np.ascontiguousarray(amounts, dtype=np.float64)
        if amounts.shape != (len(solutions),):
            raise ValueError(f"deposit needs one amount a solution: {len(solutions)}, not the shape {amounts.shape}")
        if self.graph.split:
            _deposit_on_pairs(self.tau, self.graph.candidates, solutions, amounts, rho)
        elif self.graph.walk == "tour":
            self.deposit_on_tours(solutions, amounts, rho)
        else:
            _deposit_on_choices(self.tau, self.graph.candidates, solutions, amounts, rho)

    def deposit_on_tours(self, tours: Ints, amounts: Floats, rho: float = 1.0) -> None:
        """The same on the arcs of closed tours, even where solutions are groupings."""
        _deposit_on_arcs(self.tau, self.graph.candidates, tours, amounts, rho, self.graph.symmetric)


@kernel(allocates=False)
def _decay(tau: Floats, rho: float, floor: float) -> None:
    for node in range(tau.shape[0]):
        for slot in range(tau.shape[1]):
            tau[node, slot] = max(rho * tau[node, slot], floor)


@kernel(allocates=False)
def slot_of(candidates: Ints, node: int, choice: int) -> int:
    """Where `choice` stands in the node's candidate list, or -1."""
    for slot in range(candidates.shape[1]):
        if candidates[node, slot] == choice:
            return slot
    return -1


@kernel(allocates=False)
def _lay(tau: Floats, candidates: Ints, node: int, choice: int, amount: float, rho: float) -> None:
    slot = slot_of(candidates, node, choice)
    if slot >= 0:
        tau[node, slot] = rho * tau[node, slot] + amount


@kernel(allocates=False)
def _deposit_on_arcs(tau: Floats, candidates: Ints, tours: Ints, amounts: Floats, rho: float, symmetric: bool) -> None:
    for ant in range(len(amounts)):
        node = tours[ant, -1]
        for following in tours[ant]:
            _lay(tau, candidates, node, following, amounts[ant], rho)
            if symmetric:
                _lay(tau, candidates, following, node, amounts[ant], rho)
            node = following


@kernel(allocates=False)
def _deposit_on_choices(tau: Floats, candidates: Ints, solutions: Ints, amounts: Floats, rho: float) -> None:
    for ant in range(len(amounts)):
        for node in range(len(tau)):
            _lay(tau, candidates, node, solutions[ant, node], amounts[ant], rho)


@kernel(allocates=False)
def _deposit_on_pairs(tau: Floats, candidates: Ints, groupings: Ints, amounts: Floats, rho: float) -> None:
    for ant in range(len(amounts)):
        for node in range(len(tau)):
            for slot in range(tau.shape[1]):
                if groupings[ant, node] == groupings[ant, candidates[node, slot]]:
                    tau[node, slot] = rho * tau[node, slot] + amounts[ant]
