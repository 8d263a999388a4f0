"""The machine-part cell formation problem, `cells`."""

import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from metaheur import (
    Floats,
    Graph,
    InputError,
    InputFile,
    Inspection,
    Ints,
    Neighbourhood,
    Problem,
    as_numbers,
    candidate_count,
    param,
    parse_permutation,
)
from metaheur_cells.incidence import Incidence, new_incidence
from metaheur_cells.limits import NO_LIMIT, Limits, cell_range, check_limits
from metaheur_cells.matrix import MAX_ITEMS, Matrix, check_shape
from metaheur_cells.moves import new_moves
from metaheur_cells.reading import read_matrix
from metaheur_cells.remarks import limit_remarks
from metaheur_cells.scoring import named_violations, score_groupings
from metaheur_plant_tables.hints import FormName, Hints

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS = ("machines", "parts")
_SUMMARY_WIDTH = 100

_LEAST_VISIBILITY = 0.05
"""It is added to every visibility, so that an ant can put any item in any cell."""


class CellFormation(Problem):
    """The problem of grouping machines and parts into cells, so that the grouping efficacy is greatest.

    Each cell needs a machine and a part. The number of cells and their sizes are free, unless the settings limit them.
    An instance is a matrix of 0 and 1 with a row for each machine, or a file that holds one. A solution gives the cell
    of each machine, and then that of each part.
    """

    interchangeable_labels = True
    default_parts = {"repair": "whole-cells"}

    cells: int | None = param(None, "The exact number of cells. By default it is free.", ge=1, le=MAX_ITEMS)
    max_machines: int | None = param(
        None, "The most machines that a cell may hold. By default there is no cap.", ge=1, le=MAX_ITEMS
    )
    sheet: str | None = param(None, "The name of the workbook's sheet to read, where it has several.")
    table: str | None = param(None, "The title of the table of routes, or the cell where its header starts.")
    form: FormName | None = param(None, "The form of the table of routes, where it can be read in two.")
    columns: dict[str, str] | None = param(None, "The headers of a table that has unusual ones, as in {part: Teil}.")
    where: dict[str, str | list[str]] | None = param(None, "The rows of a table that count, as in {Status: Active}.")
    route_separator: str | None = param(None, "What stands between the machines of a routing, where that is ambiguous.")

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        visits = np.random.default_rng(1).random((7, 11)) < 0.3
        return [({}, visits)]

    def read(self, file: InputFile) -> Matrix:
        hints = Hints(
            sheet=self.sheet,
            table=self.table,
            form=self.form,
            columns=self.columns or {},
            route_separator=self.route_separator,
            where=self.where or {},
        )
        return read_matrix(file, hints)

    def inspect(self, data: Any) -> Inspection:
        """Tell how a matrix was read, and its machines and parts."""
        matrix = _as_matrix(data)
        machines, parts = matrix.visits.shape
        machine_names = matrix.machine_names or [str(number + 1) for number in range(machines)]
        part_names = matrix.part_names or [str(number + 1) for number in range(parts)]
        ones = int(matrix.visits.sum())
        lines = [
            f"{machines:,} machines, {parts:,} parts, {ones:,} ones.",
            _wrapped(f"Machines: {', '.join(machine_names)}"),
            _wrapped(f"Parts: {', '.join(part_names)}"),
        ]
        return Inspection("\n".join(lines), {"machines": machine_names, "parts": part_names, "ones": ones})

    def load(self, data: Any) -> None:
        self.matrix = _as_matrix(data)
        self.machines, parts = self.matrix.visits.shape
        self.limits = Limits(max_machines=self.max_machines or NO_LIMIT, cells=self.cells or NO_LIMIT)
        check_limits(self.limits, self.machines, parts)

        # There is a label for each complete cell that there can be, whatever the limits. So a given solution with too
        # many cells can be scored as it is.
        self.labels = min(self.machines, parts)
        self.incidence = new_incidence(self.matrix.visits)
        self.size = self.machines + parts
        self.groups = self.labels
        self.maximize = True

    def cell_incidence(self) -> Incidence:
        """Return the matrix in the form that the repair needs."""
        return self.incidence

    def cell_limits(self) -> Limits:
        """Return the settings `max_machines` and `cells` in the form that the repair needs."""
        return self.limits

    def score(self, solutions: Ints) -> tuple[Floats, Floats]:
        if solutions.shape[1] != self.size:
            raise ValueError(f"a grouping has {self.size} machines and parts, not {solutions.shape[1]}")
        return score_groupings(self.incidence, self.limits, self.labels, solutions)

    def violations(self, solution: Ints) -> dict[str, float]:
        machine_cells, part_cells = np.split(solution, [self.machines])
        return named_violations(self.limits, machine_cells, part_cells)

    def metrics(self, solution: Ints) -> dict[str, Any]:
        machine_cells, part_cells = np.split(solution, [self.machines])
        is_inside = machine_cells[:, None] == part_cells
        is_one = self.matrix.visits == 1
        return {
            "cells": len(set(solution)),
            "exceptions": (is_one & ~is_inside).sum(),
            "voids": (is_inside & ~is_one).sum(),
        }

    def describe(self, solution: Ints) -> dict[str, Any]:
        machine_cells, part_cells = np.split(solution, [self.machines])
        cells = []
        for label in dict.fromkeys(solution.tolist()):  # in the order of their first items
            machines = np.flatnonzero(machine_cells == label) + 1
            parts = np.flatnonzero(part_cells == label) + 1
            cells.append({"machines": machines.tolist(), "parts": parts.tolist()})
        return {"cells": cells}

    def parse(self, description: Mapping[str, Any]) -> Ints:
        cells = description.get("cells")
        if not isinstance(cells, list) or not all(map(_describes_a_cell, cells)):
            raise InputError("a solution needs 'cells', each with a list of machines and a list of parts")
        machines, parts = self.matrix.visits.shape
        machine_cells = _cell_of_each(cells, "machines", machines)
        part_cells = _cell_of_each(cells, "parts", parts)
        return np.concatenate([machine_cells, part_cells])

    def summary(self, solution: Ints) -> str:
        lines = []
        cells = self.describe(solution)["cells"]
        for number, cell in enumerate(cells, 1):
            machines = _listed(cell["machines"], self.matrix.machine_names)
            parts = _listed(cell["parts"], self.matrix.part_names)
            lines.append(_wrapped(f"Cell {number} machines: {machines}"))
            lines.append(_wrapped(f"Cell {number} parts: {parts}"))

        metrics = self.metrics(solution)
        lines.append("")
        lines.append(f"{metrics['exceptions']} ones outside the cells, {metrics['voids']} zeros inside.")
        lines.extend(map(_wrapped, limit_remarks(self.limits, cells)))
        return "\n".join(lines)

    def draw(self, solution: Ints, figure: "Figure") -> None:
        from metaheur_cells.drawing import draw_cells

        cells = self.describe(solution)["cells"]
        efficacies, _ = self.score(solution[None])
        draw_cells(self.matrix, self.limits, cells, efficacies[0], figure)

    def random_solutions(self, count: int, rng: np.random.Generator) -> Ints:
        """Return random solutions that are feasible. The number of cells, where it is free, is drawn on a log scale."""
        machines, parts = self.matrix.visits.shape
        fewest, most = cell_range(self.limits, machines, parts)
        exponents = rng.random((count, 1))
        cell_counts = (fewest * ((most + 1) / fewest) ** exponents).astype(int)
        cell_counts = np.minimum(cell_counts, most)  # rounding may reach the end of the range

        # Dealing each kind out in turn gives every cell one of each, and keeps the largest cell as small as can be.
        machine_cells = rng.permuted(np.arange(machines) % cell_counts, axis=1)
        part_cells = rng.permuted(np.arange(parts) % cell_counts, axis=1)
        return np.concatenate([machine_cells, part_cells], axis=1).astype(np.int32)

    def graph(self, candidates: int | None) -> Graph:
        """Return the ants' graph, on which each cell stands for one item of the scarcer kind: its seed.

        An item of that kind sees a cell well if it is similar to the seed. Any other item does if its partners are.
        """
        visits = self.matrix.visits
        if self.machines == self.labels:
            of_machines, of_parts = _similarity_to_seeds(visits)
        else:
            of_parts, of_machines = _similarity_to_seeds(visits.T)
        visibility = _LEAST_VISIBILITY + np.concatenate([of_machines, of_parts])

        count = candidate_count(candidates, self.size, self.labels)
        most_visible = np.argsort(-visibility, axis=1, kind="stable")[:, :count]
        return Graph(
            "labels",
            choices=self.labels,
            candidates=most_visible.astype(np.int32),
            visibility=np.take_along_axis(visibility, most_visible, axis=1),
        )

    def neighbourhood(self) -> Neighbourhood:
        return new_moves(self.incidence, self.limits, self.labels)


def _as_matrix(data: Any) -> Matrix:
    if isinstance(data, Matrix):
        return data
    array = as_numbers(data, "the instance")
    if array.ndim != 2 or not np.isin(array, (0, 1)).all():
        raise InputError("the instance should be a matrix of 0 and 1, with a row for each machine")
    check_shape(*array.shape)
    return Matrix(array.astype(np.int32))


def _describes_a_cell(cell: object) -> bool:
    if not isinstance(cell, dict):
        return False
    return all(isinstance(cell.get(kind), list) for kind in _KINDS)


def _cell_of_each(cells: list[dict[str, Any]], kind: str, count: int) -> Ints:
    """The cell of each machine, or of each part. Each must be listed exactly once."""
    numbers = []
    labels = []
    for label, cell in enumerate(cells):
        for number in cell[kind]:
            numbers.append(number)
            labels.append(label)

    items = parse_permutation(numbers, count, kind)
    cell_of = np.empty(count, np.int32)
    cell_of[items] = labels
    return cell_of


def _listed(numbers: list[int], names: list[str] | None) -> str:
    if names:
        return ", ".join(names[number - 1] for number in numbers)
    return ", ".join(map(str, numbers))


def _wrapped(line: str) -> str:
    return textwrap.fill(line, _SUMMARY_WIDTH, subsequent_indent="  ")


def _similarity_to_seeds(matrix: Ints) -> tuple[Floats, Floats]:
    """For a 0/1 matrix whose rows are the seeds, how similar each row is to each seed, and how similar each column.

    Between rows, this is Jaccard's coefficient. A column has the mean similarity of the rows in which it has a one.
    """
    visits = matrix.astype(np.float64)
    ones = visits.sum(axis=1)
    in_both = visits @ visits.T
    in_either = ones[:, None] + ones - in_both
    of_rows = in_both / np.maximum(1, in_either)

    # A seed is only as similar to itself as to its closest other, or every seed would keep to its own cell.
    np.fill_diagonal(of_rows, 0)
    np.fill_diagonal(of_rows, of_rows.max(axis=1))

    ones_in_column = np.maximum(1, visits.sum(axis=0))
    of_columns = visits.T @ of_rows / ones_in_column[:, None]
    return of_rows, of_columns
