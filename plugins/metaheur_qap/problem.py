"""The quadratic assignment problem, `qap`."""

import logging
import math
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from metaheur import (
    Floats,
    Graph,
    InputError,
    InputFile,
    Ints,
    Neighbourhood,
    Problem,
    as_numbers,
    candidate_count,
    parse_permutation,
)
from metaheur_qap.qaplib import MAX_FACILITIES, read_assignment, read_instance
from metaheur_qap.swaps import Matrices, cost_of, new_matrices, new_swaps

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROUNDING = 1e-13
"""A solution file states its cost to 15 digits."""
_SUMMARY_WIDTH = 100

log = logging.getLogger("metaheur")


class QuadraticAssignment(Problem):
    """The problem of giving each facility i a location p[i], so that Σ A[i,k] · B[p[i],p[k]] is least.

    A holds the flows between facilities, and B the distances between locations. An instance is a QAPLIB file, or the
    pair of matrices (A, B).
    """

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        a, b = np.random.default_rng(1).integers(10, size=(2, 9, 9))
        symmetric_b = b + b.T
        return [({}, (a, b)), ({}, (a, symmetric_b))]

    def read(self, file: InputFile) -> tuple[Floats, Floats]:
        return read_instance(file)

    def load(self, data: Any) -> None:
        both = as_numbers(data, "the instance")
        is_two_matrices = both.ndim == 3 and len(both) == 2
        if not is_two_matrices or both.shape[1] != both.shape[2]:
            raise InputError(f"the instance should be two square matrices (A, B), not of shape {both.shape}")
        self.a, self.b = both
        self.size = len(self.a)
        if not 2 <= self.size <= MAX_FACILITIES:
            raise InputError(f"has {self.size:,} facilities. It needs 2, and the limit is {MAX_FACILITIES:,}")

    def assignment_matrices(self) -> Matrices:
        """Return the matrices in the form that the searches over swaps need."""
        return new_matrices(self.a, self.b)

    def score(self, solutions: Ints) -> tuple[Floats, Floats]:
        if solutions.shape[1] != self.size:
            raise ValueError(f"an assignment has {self.size} facilities, not {solutions.shape[1]}")
        costs = [cost_of(self.a, self.b, solution) for solution in solutions]
        violations = np.zeros(len(solutions))
        return np.array(costs), violations

    def describe(self, solution: Ints) -> dict[str, Any]:
        return {"assignment": (solution + 1).tolist()}

    def parse(self, description: Mapping[str, Any]) -> Ints:
        return parse_permutation(description.get("assignment"), self.size, "assignment")

    def read_solution(self, file: InputFile) -> Ints:
        if file.ending in (".json", ".yaml", ".yml"):
            return super().read_solution(file)
        locations, stated_cost = read_assignment(file, self.size)
        solution = self.parse({"assignment": locations})
        cost = cost_of(self.a, self.b, solution)
        if stated_cost is None or math.isclose(cost, stated_cost, rel_tol=_ROUNDING):
            return solution

        # Some published files list the inverse permutation.
        inverse = np.argsort(solution).astype(np.int32)
        if math.isclose(cost_of(self.a, self.b, inverse), stated_cost, rel_tol=_ROUNDING):
            log.info(
                "%s lists the facility of each location: only that way round does it have its stated cost.", file.path
            )
            return inverse
        log.warning(
            "%s states the cost %.15g, which is wrong: its assignment costs %.15g.", file.path, stated_cost, cost
        )
        return solution

    def summary(self, solution: Ints) -> str:
        return textwrap.fill(f"Location of each facility: {_listed(solution)}", _SUMMARY_WIDTH)

    def export(self, solution: Ints) -> dict[str, str]:
        cost = cost_of(self.a, self.b, solution)
        return {"solution.sln": f"{self.size} {cost:.15g}\n{_listed(solution)}\n"}

    def draw(self, solution: Ints, figure: "Figure") -> None:
        distances = self.b[np.ix_(solution, solution)]
        panels = {
            "A": self.a,
            "B between the assigned locations": distances,
            "Their product": self.a * distances,
        }
        far_edge = self.size + 0.5
        extent = (0.5, far_edge, far_edge, 0.5)  # so that the axes count facilities from 1

        figure.set_size_inches(11, 3.9)
        for axes, title in zip(figure.subplots(1, len(panels)), panels, strict=True):
            image = axes.imshow(panels[title], cmap="Blues", extent=extent)
            axes.set(title=title, xlabel="facility", ylabel="facility")
            axes.locator_params(integer=True)
            figure.colorbar(image, shrink=0.75)

        cost = cost_of(self.a, self.b, solution)
        figure.suptitle(f"{self.size} facilities, cost {cost:,.12g}")

    def graph(self, candidates: int | None) -> Graph:
        """Return the ants' graph, on which a facility with much flow sees central locations best.

        That hint is weak, so the visibility η stays between 1/2 and 1.
        """
        facility_rank = _rank_by_total(-self.a)  # the most flow first
        location_rank = _rank_by_total(self.b)  # the most central first
        rank_gap = np.abs(facility_rank[:, None] - location_rank)
        visibility = 1 / (1 + rank_gap / self.size)

        count = candidate_count(candidates, self.size, self.size)
        most_visible = np.argsort(-visibility, axis=1, kind="stable")[:, :count]
        return Graph(
            "matching",
            choices=self.size,
            candidates=most_visible.astype(np.int32),
            visibility=np.take_along_axis(visibility, most_visible, axis=1),
        )

    def neighbourhood(self) -> Neighbourhood:
        return new_swaps(self.assignment_matrices())


def _listed(solution: Ints) -> str:
    """The locations as QAPLIB lists them, counted from 1."""
    return " ".join(map(str, solution + 1))


def _rank_by_total(matrix: Floats) -> NDArray[np.intp]:
    """The rank of each index by the sum of its row and its column, from 0 for the least."""
    totals = (matrix + matrix.T).sum(axis=1)
    order = totals.argsort(kind="stable")
    return order.argsort()
