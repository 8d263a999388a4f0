"""Parts that walk the problem's graph."""

from typing import Any

import numpy as np

from metaheur import Graph, Ints, Part, Pheromone, Run, param
from metaheur_aco.construction import Colony, all_the_same_tour, new_colony, walk_assignments, walk_tours, weigh


class Ants(Part):
    """Each ant chooses k after i with probability proportional to τ^α · η^β."""

    needs = ("graph",)
    memory = Pheromone

    alpha: float = param(1.0, "Weight of the pheromone. 0 ignores it.", ge=0, le=100, tune=(0, 5))
    beta: float = param(1.0, "Weight of the visibility. 0 ignores it.", ge=0, le=100, tune=(0, 5))
    ants: int | None = param(None, "Ants an iteration. By default, one starts on each node.", ge=1, le=10_000)
    candidates: int | None = param(
        None, "Length of the candidate lists. By default 20 for tsp, 30 above 1,000 machines, otherwise all.", ge=1
    )
    q0: float = param(0.0, "Chance of taking the heaviest choice outright, as in the Ant Colony System.", ge=0, le=1)
    xi: float = param(0.0, "Local update: share by which a chosen τ moves back to its start level.", ge=0, le=1)

    def start(self, run: Run[Any, Any]) -> None:
        self.graph = run.problem.graph(self.candidates)
        run.memory = Pheromone(self.graph, self.ants or run.problem.size)
        self.colony = new_colony(self.graph, run.memory.tau, self.alpha, self.beta, self.q0, self.xi)
        self.every_node = np.arange(run.problem.size, dtype=np.int32)

    def build(self, run: Run[Any, Any]) -> Ints:
        pheromone, size = run.memory, len(self.every_node)
        if self.xi and self.colony.start_level != pheromone.start_level:
            self.colony = self.colony._replace(start_level=pheromone.start_level)
        if not weigh(self.colony):
            raise ValueError("the update left pheromone that is negative, infinite or NaN")
        starts = (
            self.every_node if pheromone.ants == size else run.rng.integers(size, size=pheromone.ants, dtype=np.int32)
        )
        walks, solutions = _walk(self.graph, self.colony, starts, run)
        if self.graph.walk == "tour":
            pheromone.tours = walks if self.graph.split else walks.copy()
        if run.budget.convergence and len(walks) > 1:
            by_arcs = self.graph.walk == "tour"
            run.converged = all_the_same_tour(walks, self.graph.symmetric) if by_arcs else (walks == walks[0]).all()
        return solutions


class Greedy(Part):
    """Always takes the most visible choice: the nearest neighbour, on a tour. Ties fall at random."""

    needs = ("graph",)

    count: int = param(1, "Solutions to make, each from a random start.", ge=1, le=10_000)

    def initialize(self, run: Run[Any, Any]) -> Ints:
        graph = run.problem.graph(20)
        tie_breaks = 1 + 1e-9 * run.rng.random(graph.candidates.shape)
        colony = new_colony(graph, tie_breaks, alpha=1, beta=1, q0=1)
        weigh(colony)
        return _walk(graph, colony, run.rng.integers(run.problem.size, size=self.count, dtype=np.int32), run)[1]


def _walk(graph: Graph, colony: Colony, starts: Ints, run: Run[Any, Any]) -> tuple[Ints, Ints]:
    """The ants' walks and the solutions that they stand for. When time runs out, fewer ants return."""
    walks = np.empty((len(starts), len(graph.candidates)), np.int32)
    solutions = np.empty_like(walks) if graph.split else walks
    for rows in run.slices(len(walks), graph.candidates.size):
        if graph.walk == "tour":
            walk_tours(colony, starts[rows], walks[rows], run.stream)
        else:
            walk_assignments(colony, graph.choices, graph.walk == "matching", walks[rows], run.stream)
        if graph.split:
            solutions[rows] = graph.split(walks[rows])
    return walks[: rows.stop], solutions[: rows.stop]
