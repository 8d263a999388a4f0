"""The `qap` problem."""

import logging
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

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

log = logging.getLogger("metaheur")


class QuadraticAssignment(Problem):
    """Gives each facility i a location p[i], so that Σ A[i,k] · B[p[i],p[k]] is least."""

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        a, b = np.random.default_rng(1).integers(10, size=(2, 9, 9))
        return [({}, (a, b)), ({}, (a, b + b.T))]

    def read(self, file: InputFile) -> tuple[Floats, Floats]:
        return read_instance(file)

    def load(self, data: Any) -> None:
        both = as_numbers(data, "the instance")
        if both.ndim != 3 or len(both) != 2 or both.shape[1] != both.shape[2]:
            raise InputError(f"the instance should be two square matrices (A, B), not of shape {both.shape}")
        self.a, self.b = both
        self.size = len(self.a)
        if not 2 <= self.size <= MAX_FACILITIES:
            raise InputError(f"has {self.size:,} facilities. It needs 2, and the limit is {MAX_FACILITIES:,}")

    def assignment_matrices(self) -> Matrices:
        return new_matrices(self.a, self.b)

    def score(self, solutions: Ints) -> tuple[Floats, Floats]:
        if solutions.shape[1] != self.size:
            raise ValueError(f"an assignment has {self.size} facilities, not {solutions.shape[1]}")
        return np.array([cost_of(self.a, self.b, row) for row in solutions]), np.zeros(len(solutions))

    def describe(self, solution: Ints) -> dict[str, Any]:
        return {"assignment": (solution + 1).tolist()}

    def parse(self, description: Mapping[str, Any]) -> Ints:
        return parse_permutation(description.get("assignment"), self.size, "assignment")

    def read_solution(self, file: InputFile) -> Ints:
        if file.path.suffix.lower() in (".json", ".yaml", ".yml"):
            return super().read_solution(file)
        locations, stated = read_assignment(file, self.size)
        solution = self.parse({"assignment": locations})
        inverse = np.argsort(solution).astype(np.int32)
        if cost_of(self.a, self.b, solution) != stated == cost_of(self.a, self.b, inverse):
            log.info(
                "%s lists the facility of each location: only that way round does it have its stated cost.", file.path
            )
            return inverse
        return solution

    def summary(self, solution: Ints) -> str:
        return textwrap.fill(f"Location of each facility: {' '.join(map(str, solution + 1))}", 100)

    def export(self, solution: Ints) -> dict[str, str]:
        locations = " ".join(map(str, solution + 1))
        return {"solution.sln": f"{self.size} {cost_of(self.a, self.b, solution):.15g}\n{locations}\n"}

    def draw(self, solution: Ints, figure: "Figure") -> None:
        figure.set_size_inches(11, 3.9)
        placed = self.b[np.ix_(solution, solution)]
        panels = {"A": self.a, "B between the assigned locations": placed, "Their product": self.a * placed}
        for axes, (title, matrix) in zip(figure.subplots(1, 3), panels.items(), strict=True):
            image = axes.imshow(matrix, cmap="Blues", extent=(0.5, self.size + 0.5, self.size + 0.5, 0.5))
            axes.set(title=title, xlabel="facility", ylabel="facility")
            axes.locator_params(integer=True)
            figure.colorbar(image, shrink=0.75)
        figure.suptitle(f"{self.size} facilities, cost {cost_of(self.a, self.b, solution):,.12g}")

    def graph(self, candidates: int | None) -> Graph:
        """A facility with much flow sees central locations best. The hint is weak, so η stays between 1/2 and 1."""
        busy, remote = (
            (matrix + matrix.T).sum(axis=1).argsort(kind="stable").argsort() for matrix in (-self.a, self.b)
        )
        visibility = 1 / (1 + np.abs(busy[:, None] - remote) / self.size)
        order = np.argsort(-visibility, axis=1, kind="stable")[:, : candidate_count(candidates, self.size, self.size)]
        return Graph("matching", self.size, order.astype(np.int32), np.take_along_axis(visibility, order, 1))

    def neighbourhood(self) -> Neighbourhood:
        return new_swaps(self.assignment_matrices())
