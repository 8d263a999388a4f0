"""The memory of an ant colony."""

import numpy as np
from numpy.typing import ArrayLike

from metaheur.common.arrays import Floats, Ints, unsigned
from metaheur.core.graph import Graph
from metaheur.jit.kernels import kernel

LEAST_PHEROMONE = 1e-100
"""No pheromone falls below this. It is far above the denormal numbers, on which processors are very slow."""


class Pheromone:
    """The pheromone τ on a problem's graph, which ants read and updates write.

    Only candidates carry pheromone, so `tau` is not n × n: `tau[i, c]` is on node i's choice `graph.candidates[i, c]`.
    `deposit` finds the entries that a solution uses, on any kind of graph. All entries start at 1.

    Args:
        graph: The graph that the ants walk.
        ants: The number of ants in an iteration.
    """

    __slots__ = ("_tau", "ants", "follows_best", "graph", "start_level", "tours")  # a misspelt name is an error

    def __init__(self, graph: Graph, ants: int) -> None:
        self.graph = graph
        """The graph that the ants walk."""
        self.ants = ants
        """The number of ants in an iteration."""
        self.start_level = 1.0
        """τ0, the level of the last `reset`. The local update of the Ant Colony System moves towards it."""
        self.follows_best = True
        """Whether to rescale when an infeasible best solution is replaced, so that its cost leaves no trace."""
        self.tours: Ints | None = None
        """The tours that the ants last walked, before any splitting or repair, where they walk tours."""
        self._tau = np.ones(graph.candidates.shape)

    @property
    def tau(self) -> Floats:
        """The pheromone, with a row for each node and a column for each of its candidates."""
        return self._tau

    @tau.setter
    def tau(self, values: Floats) -> None:
        if np.shape(values) != self._tau.shape:
            raise ValueError(
                f"tau has the shape {self._tau.shape}, not {np.shape(values)}: tau[i, c] is on node i's choice "
                "graph.candidates[i, c]. To lay on pairs of node and choice, use add()"
            )
        self._tau[:] = values  # kernels hold on to the array, so it must stay the same one

    def add(self, nodes: ArrayLike, choices: ArrayLike, amounts: ArrayLike) -> None:
        """Add pheromone to single choices of nodes, such as the edges from i to j.

        The three arguments are broadcast against each other. A choice that is no candidate is passed over.
        """
        nodes, choices, amounts = map(np.ravel, np.broadcast_arrays(nodes, choices, amounts))
        self._add_one_way(nodes, choices, amounts)
        if self.graph.symmetric:
            self._add_one_way(choices, nodes, amounts)

    def _add_one_way(self, nodes: Ints, choices: Ints, amounts: Floats) -> None:
        is_chosen = self.graph.candidates[nodes] == choices[:, None]
        pairs, slots = np.nonzero(is_chosen)
        np.add.at(self._tau, (nodes[pairs], slots), amounts[pairs])

    def reset(self, level: float) -> None:
        """Put the same amount on every choice, and make it the start level."""
        self.start_level = max(float(level), LEAST_PHEROMONE)
        self.tau.fill(self.start_level)

    def rescale(self, factor: float) -> None:
        """Multiply all pheromone, and the start level, by a factor. That changes no ant's chances."""
        self.start_level = max(self.start_level * factor, LEAST_PHEROMONE)
        _decay(self.tau, factor, LEAST_PHEROMONE)

    def evaporate(self, rho: float, floor: float = 0.0) -> None:
        """Keep the share `rho` of all pheromone, and no less than `floor`."""
        _decay(self.tau, rho, max(floor, LEAST_PHEROMONE))

    def deposit(self, solutions: Ints, amounts: Floats, rho: float = 1.0) -> None:
        """For each solution in turn, set τ ← rho·τ + amount on the entries that it uses.

        Args:
            solutions: One solution a row, such as `batch.solutions`.
            amounts: One amount for each, such as `run.quality(batch)`.
            rho: The share of the pheromone on those entries that stays.
        """
        amounts = np.ascontiguousarray(amounts, dtype=np.float64)
        solutions = np.asarray(solutions)
        nodes = len(self.tau)
        if self.graph.split and solutions.ndim == 2:
            solutions = solutions[:, :nodes]  # without the encoding's details
        if solutions.shape[1:] != (nodes,):
            raise ValueError(f"deposit needs solutions as rows of {nodes}, not the shape {solutions.shape}")
        if amounts.shape != (len(solutions),):
            raise ValueError(f"deposit needs one amount a solution: {len(solutions)}, not the shape {amounts.shape}")

        graph = self.graph
        if graph.bounds:
            low, _ = graph.bounds
            solutions = solutions - low
        solutions = np.ascontiguousarray(solutions, dtype=np.int32)
        if graph.split:
            _deposit_on_pairs(self.tau, graph.candidates, solutions, amounts, rho)
        elif graph.walk == "tour":
            self.deposit_on_tours(solutions, amounts, rho)
        else:
            _deposit_on_choices(self.tau, graph.candidates, graph.choices, solutions, amounts, rho)

    def deposit_on_tours(self, tours: Ints, amounts: Floats, rho: float = 1.0) -> None:
        """Deposit on the arcs of closed tours, even where the problem's solutions are groupings cut from tours."""
        graph = self.graph
        _deposit_on_arcs(self.tau, graph.candidates, tours, amounts, rho, graph.symmetric)


@kernel(allocates=False)
def _decay(tau: Floats, share_kept: float, floor: float) -> None:
    nodes, slots = tau.shape
    for node in range(nodes):
        for slot in range(slots):
            tau[node, slot] = max(share_kept * tau[node, slot], floor)


@kernel
def _deposit_on_arcs(
    tau: Floats, candidates: Ints, tours: Ints, amounts: Floats, share_kept: float, symmetric: bool
) -> None:
    """In a tour, each node chooses its successor. On a symmetric graph it chooses its predecessor too."""
    nodes = len(tau)
    ants = len(amounts)
    neighbours = np.empty((ants, nodes), np.int32)

    for ant in range(ants):
        previous = tours[ant, -1]
        for node in tours[ant]:
            neighbours[ant, unsigned(previous)] = node
            previous = node
    _deposit_on_choices(tau, candidates, nodes, neighbours, amounts, share_kept)
    if not symmetric:
        return

    for ant in range(ants):
        previous = tours[ant, -1]
        for node in tours[ant]:
            neighbours[ant, unsigned(node)] = previous
            previous = node
    _deposit_on_choices(tau, candidates, nodes, neighbours, amounts, share_kept)


@kernel
def _deposit_on_choices(
    tau: Floats, candidates: Ints, choices: int, solutions: Ints, amounts: Floats, share_kept: float
) -> None:
    """It goes node by node, so that one table tells all ants where a choice stands in the node's candidate list."""
    nodes, slots = tau.shape
    slot_of_choice = np.zeros(choices, np.uint32)
    for node in range(nodes):
        for slot in range(slots):
            slot_of_choice[unsigned(candidates[node, slot])] = slot

        for ant in range(len(amounts)):
            choice = solutions[ant, node]
            slot = slot_of_choice[unsigned(choice)]  # left over from another node, if the choice is no candidate
            is_candidate = candidates[node, slot] == choice
            before = tau[node, slot]
            after = share_kept * before + amounts[ant]
            tau[node, slot] = after if is_candidate else before  # an `if` would be mispredicted often


@kernel(allocates=False)
def _deposit_on_pairs(tau: Floats, candidates: Ints, groupings: Ints, amounts: Floats, share_kept: float) -> None:
    """In a grouping, each node chooses all the nodes of its own group."""
    nodes, slots = tau.shape
    for ant in range(len(amounts)):
        for node in range(nodes):
            group = groupings[ant, node]
            for slot in range(slots):
                other = candidates[node, slot]
                if groupings[ant, other] == group:
                    tau[node, slot] = share_kept * tau[node, slot] + amounts[ant]
