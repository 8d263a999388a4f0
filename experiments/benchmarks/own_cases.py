"""The gallery's models on public instances, as a user would bring them, and the judging of what a run returns."""

from argparse import Namespace
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numba
import numpy as np

from common import listed_instances
from gallery import flow_shop, job_shop, knapsack, max_cut

PENALTY = 10
"""The profit that a unit of excess weight costs."""


class Outcome(NamedTuple):
    """What a run of any tool returns."""

    solution: np.ndarray
    objective: float
    evaluations: int
    seconds: float


@dataclass(frozen=True)
class Case:
    """A compiled cost function with its data, the settings of its problem, and the best known value."""

    name: str
    cost: partial
    problem: dict[str, Any]
    reference: float

    @property
    def items(self) -> int:
        return int(self.problem["items"])

    @property
    def is_binary(self) -> bool:
        return self.problem["name"] == "binary"

    @property
    def sign(self) -> int:
        """The factor that turns the cost into one to minimise."""
        return -1 if self.problem.get("goal") == "maximize" else 1

    @property
    def data(self) -> tuple:
        """The cost's arguments after the solution. Python calls a compiled function faster without keywords."""
        code = self.cost.func.py_func.__code__
        return tuple(self.cost.keywords[name] for name in code.co_varnames[1 : code.co_argcount])

    def gap(self, outcome: Outcome) -> float:
        """% from the reference, once the solution has been checked and scored again."""
        solution = outcome.solution.astype(np.int32)
        if not self._is_valid(solution):
            raise SystemExit(f"{self.name}: a run returned a solution that is not valid: {solution}")
        objective = self.cost(solution)
        if objective != outcome.objective:
            raise SystemExit(f"{self.name}: a run reported {outcome.objective} for a solution that scores {objective}.")
        return 100 * (self.sign * objective - self.sign * self.reference) / self.reference

    def _is_valid(self, solution: np.ndarray) -> bool:
        if not self.is_binary:
            return sorted(solution) == list(range(self.items))
        if len(solution) != self.items or not set(solution) <= {0, 1}:
            return False
        constraints = self.problem.get("constraints")
        return constraints is None or constraints(solution).max() <= 0


def _instance(options: Namespace, name: str) -> tuple[Path, float]:
    """The file of this name in the data folder, and its best known value."""
    for row in listed_instances(options, "more-references.csv"):
        if Path(row["file"]).stem == name:
            return options.data / row["file"], float(row["objective"])
    raise SystemExit(f"The data folder lacks the instance {name}.")


def gallery_case(options: Namespace, example: ModuleType, name: str) -> Case:
    """An instance, modelled just as the gallery's example does."""
    path, reference = _instance(options, name)
    cost, problem = example.model(example.read(path))
    return Case(name, cost, problem, reference)


def _job_shop(options: Namespace, name: str) -> Case:
    path, reference = _instance(options, name)
    operations = job_shop.read(path)
    jobs, machines, _ = operations.shape
    cost = partial(job_shop.makespan, job_of_ticket=np.repeat(np.arange(jobs), machines), operations=operations)
    return Case(name, cost, {"name": "permutation", "items": jobs * machines}, reference)


@numba.njit
def penalised_profit(packed: np.ndarray, profits: np.ndarray, weights: np.ndarray, capacities: np.ndarray) -> int:
    total = knapsack.profit(packed, profits)
    for capacity in range(len(capacities)):
        load = knapsack.profit(packed, weights[capacity])
        total -= PENALTY * max(0, load - capacities[capacity])
    return total


def _penalised_knapsack(options: Namespace, name: str) -> Case:
    path, reference = _instance(options, name)
    profits, weights, capacities = knapsack.read(path)
    cost = partial(penalised_profit, profits=profits, weights=weights, capacities=capacities)
    return Case(name, cost, {"name": "binary", "items": len(profits), "goal": "maximize"}, reference)


def _max_cut_without_delta(options: Namespace, name: str) -> Case:
    case = gallery_case(options, max_cut, name)
    del case.problem["deltas"]
    return case


def cost_only_cases(options: Namespace) -> list[Case]:
    """Five instances of which a tool gets one function and nothing else."""
    return [
        gallery_case(options, flow_shop, "ta051"),
        gallery_case(options, flow_shop, "ta081"),
        _job_shop(options, "la21"),
        _penalised_knapsack(options, "mknapcb1"),
        _max_cut_without_delta(options, "G14"),
    ]
