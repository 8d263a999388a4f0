"""Square matrices of flows that name their machines on one side only, or not at all."""

from collections.abc import Iterator
from typing import NamedTuple

from metaheur import Row
from metaheur_plant_tables.evidence.headers import plainly_means
from metaheur_plant_tables.evidence.purpose import signs_of_distances
from metaheur_plant_tables.evidence.values import is_nothing, is_number, rough_value
from metaheur_plant_tables.flows import Arc, Flows
from metaheur_plant_tables.reading import Context, Reading
from metaheur_plant_tables.tables.numbers import Numbers
from metaheur_plant_tables.tables.table import Table, filled

_SQUARE_WITH_EMPTY_DIAGONAL = 6.0
_FEWEST_MACHINES = 3


class _Matrix(NamedTuple):
    names: list[str] | None
    rows: list[Row]
    first_column: int

    def cells(self) -> Iterator[tuple[int, int, Row]]:
        for source, row in enumerate(self.rows):
            for target in range(len(row.cells) - self.first_column):
                if source != target and row.cell(self.first_column + target) not in ("", "0"):
                    yield source, target, row


def matrix_readings(table: Table, context: Context) -> Iterator[Reading]:
    """Yield the readings of a table as a bare matrix."""
    for matrix in _layouts(table):
        if _is_square_with_empty_diagonal(matrix) and _holds_numbers(matrix):
            yield _reading(table, context, matrix)


def _layouts(table: Table) -> Iterator[_Matrix]:
    """Yield the matrix without names, with names along the top, and with names down the side."""
    rows = [table.header, *table.rows]
    while len(rows) > 1 and len(rows[-1].cells) == 1 and not _is_value(rows[-1].cells[0]):  # a footnote
        rows.pop()
    margin = min(row.cells.index(filled(row)[0]) for row in rows)
    yield _Matrix(None, rows, margin)

    top = table.header.cells[margin:]
    if _are_names(top):
        yield _Matrix(top, rows[1:], margin)
    side = [row.cell(margin) for row in rows]
    if _are_names(side):
        yield _Matrix(side, rows, margin + 1)


def _are_names(cells: list[str]) -> bool:
    are_different = len(set(cells)) == len(cells)
    return are_different and not any(_is_value(cell) or plainly_means(cell, "part", "from", "demand") for cell in cells)


def _is_value(cell: str) -> bool:
    return is_nothing(cell) or is_number(cell) or cell.casefold() == "x"


def _is_square_with_empty_diagonal(matrix: _Matrix) -> bool:
    size = len(matrix.rows)
    width = max((len(row.cells) for row in matrix.rows), default=0) - matrix.first_column
    if size < _FEWEST_MACHINES or width != size or len(matrix.names or matrix.rows) != size:
        return False
    diagonal = [row.cell(matrix.first_column + index) for index, row in enumerate(matrix.rows)]
    return all(_is_value(cell) and not rough_value(cell) for cell in diagonal)


def _holds_numbers(matrix: _Matrix) -> bool:
    places = ((row, matrix.first_column + target) for _, target, row in matrix.cells())
    return all(_is_value(row.cell(column)) or row.is_error(column) for row, column in places)


def _reading(table: Table, context: Context, matrix: _Matrix) -> Reading:
    values = (
        (str(source), str(target), rough_value(row.cell(matrix.first_column + target)))
        for source, target, row in matrix.cells()
    )
    signs = signs_of_distances(values)
    return Reading(
        "matrix", table, context, {}, _SQUARE_WITH_EMPTY_DIAGONAL, lambda it: _read(it, matrix), signs, table.columns
    )


def _read(reading: Reading, matrix: _Matrix) -> Flows:
    cells = [cell for row in matrix.rows for cell in row.cells[matrix.first_column :]]
    numbers = Numbers(reading.table, cells, reading.hints)
    flows = Flows("a matrix", remarks=[*numbers.remarks, "flow from row to column"])
    flows.declared = [str(name) for name in matrix.names or ()]
    if not flows.declared:
        flows.declared = [f"M{number}" for number in range(1, len(matrix.rows) + 1)]
        flows.remarks.append(f"the machines named M1 to M{len(matrix.rows)}")

    for name, row in zip(flows.declared, matrix.rows, strict=True):
        flows.add_machine(name, row)
    for source, target, row in matrix.cells():
        flow = numbers.amount(row, matrix.first_column + target)
        flows.arcs.append(Arc(flows.declared[source], flows.declared[target], flow, row))
    return flows
