"""The memory of an ant colony."""

import numpy as np
from numpy.typing import ArrayLike

from metaheur.common.arrays import Floats, Ints, unsigned
from metaheur.core.graph import Graph
from metaheur.jit.kernels import kernel

# Far above the denormal numbers, on which processors crawl.
LEAST_PHEROMONE = 1e-100


class Pheromone:
    """`tau[i, c]` is the pheromone on node i's choice `graph.candidates[i, c]`."""

    __slots__ = ("_tau", "ants", "follows_best", "graph", "start_level", "tours")  # a misspelt name is an error

    def __init__(self, graph: Graph, ants: int) -> None:
        self.graph = graph
        self.ants = ants
        self._tau = np.ones(graph.candidates.shape)
        self.start_level = 1.0
        self.follows_best = True
        """Whether to rescale when an infeasible best solution is replaced, so that its cost leaves no trace."""
        self.tours: Ints | None = None
        """The tours that the ants last walked, before any splitting or repair, where they walk tours."""

    @property
    def tau(self) -> Floats:
        return self._tau

    @tau.setter
    def tau(self, values: Floats) -> None:
        """Kernels hold on to the array, so new values are copied into it."""
        if np.shape(values) != self._tau.shape:
            raise ValueError(
                f"tau has the shape {self._tau.shape}, not {np.shape(values)}: tau[i, c] is on node i's choice "
                "graph.candidates[i, c]. To lay on pairs of node and choice, use add()"
            )
        self._tau[:] = values

    def add(self, nodes: ArrayLike, choices: ArrayLike, amounts: ArrayLike) -> None:
        """Lay on these choices of these nodes, such as the edges from i to j. What is no candidate is passed over."""
        nodes, choices, amounts = (np.ravel(values) for values in np.broadcast_arrays(nodes, choices, amounts))
        for ends, others in [(nodes, choices), (choices, nodes)][: 1 + self.graph.symmetric]:
            pairs, slots = np.nonzero(self.graph.candidates[ends] == others[:, None])
            np.add.at(self._tau, (ends[pairs], slots), amounts[pairs])

    def reset(self, level: float) -> None:
        """Put the same amount on every choice."""
        self.start_level = max(float(level), LEAST_PHEROMONE)
        self.tau.fill(self.start_level)

    def rescale(self, factor: float) -> None:
        """Change the unit of all pheromone, which changes no ant's chances."""
        self.start_level = max(self.start_level * factor, LEAST_PHEROMONE)
        _decay(self.tau, factor, LEAST_PHEROMONE)

    def evaporate(self, rho: float, floor: float = 0.0) -> None:
        """Keep the share `rho` of all pheromone, and no less than `floor`."""
        _decay(self.tau, rho, max(floor, LEAST_PHEROMONE))

    def deposit(self, solutions: Ints, amounts: Floats, rho: float = 1.0) -> None:
        """For each solution in turn, τ ← rho·τ + amount on the choices that it makes."""
        amounts = np.ascontiguousarray(amounts, dtype=np.float64)
        solutions = np.ascontiguousarray(solutions, dtype=np.int32)
        if solutions.shape[1:] != self.tau.shape[:1]:
            raise ValueError(f"deposit needs solutions as rows of {len(self.tau)}, not the shape {solutions.shape}")
        if amounts.shape != (len(solutions),):
            raise ValueError(f"deposit needs one amount a solution: {len(solutions)}, not the shape {amounts.shape}")
        if self.graph.split:
            _deposit_on_pairs(self.tau, self.graph.candidates, solutions, amounts, rho)
        elif self.graph.walk == "tour":
            self.deposit_on_tours(solutions, amounts, rho)
        else:
            _deposit_on_choices(self.tau, self.graph.candidates, self.graph.choices, solutions, amounts, rho)

    def deposit_on_tours(self, tours: Ints, amounts: Floats, rho: float = 1.0) -> None:
        """The same on the arcs of closed tours, even where solutions are groupings."""
        _deposit_on_arcs(self.tau, self.graph.candidates, tours, amounts, rho, self.graph.symmetric)


@kernel(allocates=False)
def _decay(tau: Floats, rho: float, floor: float) -> None:
    for node in range(tau.shape[0]):
        for slot in range(tau.shape[1]):
            tau[node, slot] = max(rho * tau[node, slot], floor)


@kernel
def _deposit_on_arcs(tau: Floats, candidates: Ints, tours: Ints, amounts: Floats, rho: float, symmetric: bool) -> None:
    neighbours = np.empty((len(amounts), len(tau)), np.int32)
    for backwards in range(1 + symmetric):
        for ant in range(len(amounts)):
            previous = tours[ant, -1]
            for node in tours[ant]:
                neighbours[ant, unsigned(node if backwards else previous)] = previous if backwards else node
                previous = node
        _deposit_on_choices(tau, candidates, len(tau), neighbours, amounts, rho)


@kernel
def _deposit_on_choices(
    tau: Floats, candidates: Ints, choices: int, solutions: Ints, amounts: Floats, rho: float
) -> None:
    """Node by node, so that one table tells all ants where a choice stands in the candidate list."""
    slots = np.zeros(choices, np.uint32)
    for node in range(len(tau)):
        for slot in range(tau.shape[1]):
            slots[unsigned(candidates[node, slot])] = slot
        for ant in range(len(amounts)):
            choice = solutions[ant, node]
            slot = slots[unsigned(choice)]  # left over from another node, if the choice is no candidate
            laid = rho * tau[node, slot] + amounts[ant]
            tau[node, slot] = laid if candidates[node, slot] == choice else tau[node, slot]


@kernel(allocates=False)
def _deposit_on_pairs(tau: Floats, candidates: Ints, groupings: Ints, amounts: Floats, rho: float) -> None:
    for ant in range(len(amounts)):
        for node in range(len(tau)):
            for slot in range(tau.shape[1]):
                if groupings[ant, node] == groupings[ant, candidates[node, slot]]:
                    tau[node, slot] = rho * tau[node, slot] + amounts[ant]
