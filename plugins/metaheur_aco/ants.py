"""The parts that build solutions by walking the problem's graph: the ants, and a greedy initializer."""

from typing import Any

import numpy as np

from metaheur import Constructor, Graph, Initializer, Ints, Pheromone, Problem, Run, param
from metaheur_aco.colony import Colony, new_colony, weigh
from metaheur_aco.construction import all_the_same_tour, walk_assignments, walk_tours

_GREEDY_CANDIDATES = 20
_TIE_BREAKING_NOISE = 1e-9
_IDLE_BETA = "constructor.beta (β) has no effect"


class Ants(Constructor[Pheromone]):
    """A colony of ants, each of which makes its choices with probability proportional to τ^α · η^β.

    τ is the pheromone on a choice, and η its visibility, such as 1 / distance. With `q0` and `xi` above 0, the ants
    follow the Ant Colony System's transition rule and local update. The `update` part deposits the pheromone.
    """

    needs = ("graph",)

    alpha: float = param(
        1.0, "Exponent α of the pheromone τ. 0 ignores the pheromone.", ge=0, le=100, tune=(0, 5), varies=True
    )
    beta: float = param(
        1.0, "Exponent β of the visibility η. 0 ignores the visibility.", ge=0, le=100, tune=(0, 5), varies=True
    )
    ants: int | None = param(
        None, "Number of ants in each iteration. By default, one starts on each node.", ge=1, le=10_000
    )
    candidates: int | None = param(
        None,
        "Number of choices in each node's candidate list. By default 20 for tsp, 30 above 1,000 machines, "
        "otherwise all.",
        ge=1,
    )
    q0: float = param(
        0.0,
        "Probability that an ant takes the choice of greatest τ^α · η^β, as in the Ant Colony System.",
        ge=0,
        le=1,
        varies=True,
    )
    xi: float = param(
        0.0,
        "Rate ξ of the local update: each choice made moves its τ by this share back to τ0.",
        ge=0,
        le=1,
        varies=True,
    )

    def doubts_on(self, problem: Any) -> list[str]:
        if self.beta and _is_blind(problem):
            return [f"{_IDLE_BETA}, since the problem has no visibility. Give it a matrix as `visibility`."]
        return []

    def start(self, run: Run[Problem, Pheromone]) -> None:
        size = run.problem.size
        self.graph = run.problem.graph(self.candidates)
        if self.beta and not _is_blind(run.problem) and not np.ptp(self.graph.visibility, axis=1).any():
            run.notes.append(f"{_IDLE_BETA}, since all of a node's candidates have the same visibility.")
        run.memory = Pheromone(self.graph, ants=self.ants or size)
        self.colony = new_colony(self.graph, run.memory.tau, self.alpha, self.beta, self.q0, self.xi)
        self.colony_made_for = (self.alpha, self.beta, self.q0, self.xi)
        self.every_node = np.arange(size, dtype=np.int32)

    def build(self, run: Run[Problem, Pheromone]) -> Ints:
        pheromone = run.memory
        parameters = (self.alpha, self.beta, self.q0, self.xi)
        if parameters != self.colony_made_for:  # a schedule has changed one
            self.colony = new_colony(self.graph, pheromone.tau, *parameters)
            self.colony_made_for = parameters
        if self.xi and self.colony.start_level != pheromone.start_level:  # the update has changed τ0
            self.colony = self.colony._replace(start_level=pheromone.start_level)
        if not weigh(self.colony):
            raise ValueError("the update left pheromone that is negative, infinite or NaN")

        walks, solutions = _walk(self.graph, self.colony, self._start_nodes(run), run)

        if self.graph.walk == "tour":
            # Tours that are not split are also the solutions, which later parts edit in place.
            pheromone.tours = walks if self.graph.split else walks.copy()
        if run.budget.convergence and len(walks) > 1:
            run.converged = _all_the_same(self.graph, walks)
        return solutions

    def _start_nodes(self, run: Run[Problem, Pheromone]) -> Ints:
        """With as many ants as nodes, one starts on each. Otherwise they start at random."""
        size = len(self.every_node)
        ants = run.memory.ants
        if ants == size:
            return self.every_node
        return run.rng.integers(size, size=ants, dtype=np.int32)


class Greedy(Initializer):
    """A greedy construction, which always takes the most visible choice: on a tour, the nearest neighbour.

    Ties are broken at random. On a problem without visibility all choices tie, so the solutions are random.
    """

    count: int = param(1, "Number of solutions to make, each from a random start.", ge=1, le=10_000)

    def initialize(self, run: Run[Problem, Any]) -> Ints:
        if _is_blind(run.problem):
            return run.problem.random_solutions(self.count, run.rng)

        # A greedy ant is one with q0 = 1, on pheromone that is all but uniform.
        graph = run.problem.graph(_GREEDY_CANDIDATES)
        tau = 1 + _TIE_BREAKING_NOISE * run.rng.random(graph.candidates.shape)
        colony = new_colony(graph, tau, alpha=1, beta=1, q0=1)
        weigh(colony)

        starts = run.rng.integers(run.problem.size, size=self.count, dtype=np.int32)
        _, solutions = _walk(graph, colony, starts, run)
        return solutions


def _is_blind(problem: Problem) -> bool:
    """Whether the problem has neither a graph of its own nor an encoding with visibility."""
    has_own_graph = type(problem).graph is not Problem.graph or "graph" in vars(problem)
    return not has_own_graph and getattr(problem.encoding, "visibility", None) is None


def _walk(graph: Graph, colony: Colony, starts: Ints, run: Run[Problem, Any]) -> tuple[Ints, Ints]:
    """Return the ants' walks, and the solutions that they stand for. When time runs out, fewer ants return.

    A walk is itself the solution, unless the graph splits tours into groupings, or has bounds.
    """
    ants = len(starts)
    nodes = len(graph.candidates)
    walks = np.empty((ants, nodes), np.int32)
    solutions = walks
    if graph.split:
        solutions = np.empty_like(walks)

    finished = 0
    for rows in run.slices(ants, steps_per_row=graph.candidates.size):
        if graph.walk == "tour":
            walk_tours(colony, starts[rows], walks[rows], run.stream)
        else:
            exclusive = graph.walk == "matching"
            walk_assignments(colony, graph.choices, exclusive, walks[rows], run.stream)
        if graph.split:
            solutions[rows] = graph.split(walks[rows])
        finished = rows.stop

    if graph.bounds:
        low, high = graph.bounds
        solutions = np.minimum(low + walks[:finished], high)
    return walks[:finished], solutions[:finished]


def _all_the_same(graph: Graph, walks: Ints) -> bool:
    if graph.walk == "tour":
        return all_the_same_tour(walks, graph.symmetric)
    return bool((walks == walks[0]).all())
