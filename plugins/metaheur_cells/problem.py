"""The `cells` problem."""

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
    kernel,
    parse_permutation,
)
from metaheur_cells.moves import Incidence, efficacy, new_incidence, new_moves
from metaheur_cells.reading import Matrix, check_shape, read_matrix

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS = ("machines", "parts")


class CellFormation(Problem):
    """Groups machines and parts into any number of cells, each with a machine and a part, to maximise efficacy."""

    interchangeable_labels = True
    default_parts = {"repair": "whole-cells"}

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        return [({}, np.random.default_rng(1).random((7, 11)) < 0.3)]

    def read(self, file: InputFile) -> Matrix:
        return read_matrix(file)

    def load(self, data: Any) -> None:
        self.matrix = data if isinstance(data, Matrix) else Matrix(_zeros_and_ones(data))
        self.machines, parts = self.matrix.visits.shape
        self.size, self.groups, self.maximize = self.machines + parts, min(self.machines, parts), True
        self.cells = min(self.machines, parts)
        self.incidence = new_incidence(self.matrix.visits)

    def cell_incidence(self) -> Incidence:
        return self.incidence

    def score(self, solutions: Ints) -> tuple[Floats, Floats]:
        if solutions.shape[1] != self.size:
            raise ValueError(f"a grouping has {self.size} machines and parts, not {solutions.shape[1]}")
        return _score(self.incidence, self.cells, solutions)

    def violations(self, solution: Ints) -> dict[str, float]:
        lopsided = self.score(solution[None])[1][0]
        return {"incomplete_cells": lopsided} if lopsided else {}

    def metrics(self, solution: Ints) -> dict[str, Any]:
        inside, visits = solution[: self.machines, None] == solution[self.machines :], self.matrix.visits == 1
        return {"cells": len(set(solution)), "exceptions": (visits & ~inside).sum(), "voids": (inside & ~visits).sum()}

    def describe(self, solution: Ints) -> dict[str, Any]:
        sides = dict(zip(_KINDS, np.split(solution, [self.machines]), strict=True))
        cells = dict.fromkeys(solution.tolist())
        return {
            "cells": [
                {kind: (np.flatnonzero(side == cell) + 1).tolist() for kind, side in sides.items()} for cell in cells
            ]
        }

    def parse(self, description: Mapping[str, Any]) -> Ints:
        cells = description.get("cells")
        if not isinstance(cells, list) or not all(
            isinstance(c, dict) and isinstance(c.get(k), list) for c in cells for k in _KINDS
        ):
            raise InputError("a solution needs 'cells', each with a list of machines and a list of parts")
        sides = []
        for kind, count in zip(_KINDS, self.matrix.visits.shape, strict=True):
            listed = parse_permutation([item for cell in cells for item in cell[kind]], count, kind)
            sides.append(np.repeat(np.arange(len(cells)), [len(cell[kind]) for cell in cells])[listed.argsort()])
        return np.concatenate(sides).astype(np.int32)

    def summary(self, solution: Ints) -> str:
        lines = []
        for number, cell in enumerate(self.describe(solution)["cells"], 1):
            for kind, names in zip(_KINDS, (self.matrix.machine_names, self.matrix.part_names), strict=True):
                listed = ", ".join(names[item - 1] if names else str(item) for item in cell[kind])
                lines.append(textwrap.fill(f"Cell {number} {kind}: {listed}", 100, subsequent_indent="  "))
        metrics = self.metrics(solution)
        return "\n".join(
            [*lines, "", f"{metrics['exceptions']} ones outside the cells, {metrics['voids']} zeros inside."]
        )

    def draw(self, solution: Ints, figure: "Figure") -> None:
        from metaheur_cells.drawing import draw_cells

        draw_cells(self.matrix, self.describe(solution)["cells"], self.score(solution[None])[0][0], figure)

    def random_solutions(self, count: int, rng: np.random.Generator) -> Ints:
        """With complete cells, whose number is drawn on a log scale."""
        cells = ((self.cells + 1) ** rng.random((count, 1))).astype(int)
        sides = [rng.permuted(np.arange(items) % cells, axis=1) for items in self.matrix.visits.shape]
        return np.concatenate(sides, axis=1).astype(np.int32)

    def graph(self, candidates: int | None) -> Graph:
        """Each cell stands for one item of the scarcer kind. An item sees the cell of one like it, or linked to it."""
        by_machines = self.machines == self.cells
        visits = (self.matrix.visits if by_machines else self.matrix.visits.T).astype(np.float64)
        shared, ones = visits @ visits.T, visits.sum(axis=1)
        likeness = shared / np.maximum(1, ones[:, None] + ones - shared)
        np.fill_diagonal(likeness, 0)  # or every anchor would keep to itself
        likeness[np.diag_indices(self.cells)] = likeness.max(axis=1)
        linked = visits.T @ likeness / np.maximum(1, visits.sum(axis=0))[:, None]
        visibility = 0.05 + np.concatenate([likeness, linked] if by_machines else [linked, likeness])
        order = np.argsort(-visibility, axis=1, kind="stable")[:, : candidate_count(candidates, self.size, self.cells)]
        return Graph("labels", self.cells, order.astype(np.int32), np.take_along_axis(visibility, order, 1))

    def neighbourhood(self) -> Neighbourhood:
        return new_moves(self.incidence, self.cells)


def _zeros_and_ones(data: Any) -> Ints:
    array = as_numbers(data, "the instance")
    if array.ndim != 2 or not np.isin(array, (0, 1)).all():
        raise InputError("the instance should be a matrix of 0 and 1, with a row for each machine")
    check_shape(*array.shape)
    return array.astype(np.int32)


@kernel
def _score(incidence: Incidence, cells: int, solutions: Ints) -> tuple[Floats, Floats]:
    efficacies, lopsided = np.zeros(len(solutions)), np.zeros(len(solutions))
    for row, cell_of in enumerate(solutions):
        counts, inside, area = np.zeros((cells, 2), np.int32), 0, 0
        for item in range(len(cell_of)):
            if not 0 <= cell_of[item] < cells:
                raise ValueError("a grouping uses a cell that does not exist")
            counts[cell_of[item], int(item >= incidence.machines)] += 1
        for machine in range(incidence.machines):
            for part in incidence.partner[incidence.first[machine] : incidence.first[machine + 1]]:
                inside += cell_of[part] == cell_of[machine]
        for cell in range(cells):
            area += counts[cell, 0] * counts[cell, 1]
            lopsided[row] += (counts[cell, 0] == 0) != (counts[cell, 1] == 0)
        efficacies[row] = efficacy(len(incidence.partner) // 2, inside, area)
    return efficacies, lopsided
