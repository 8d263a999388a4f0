"""Machine-part matrices, as lists of each machine's parts or as 0/1 tables."""

import re

import numpy as np

from metaheur import InputFile, numbers_in, read_sheets
from metaheur_cells.matrix import Matrix, check_shape
from metaheur_cells.tables import _from_table


def read_matrix(file: InputFile) -> Matrix:
    if not file.path.suffix.lower().startswith((".xls", ".ods")):
        lines = [
            (n, line)
            for n, line in enumerate(file.text().split("\n"), 1)
            if line.strip(" \t,;") and line.lstrip()[0] != "#"
        ]
        first = next((place for place, (_, line) in enumerate(lines) if re.match(r"\s*\d", line)), None)
        sizes = None if first is None else re.fullmatch(r"\s*(\d{1,30})[\s,;]+(\d{1,30})[\s,;]*", lines[first][1])
        if first is not None and sizes and max(map(int, sizes.groups())) > 1:
            return _from_lists(file, int(sizes[1]), int(sizes[2]), lines[first + 1 :])
    return _from_table(read_sheets(file)[0])


def _from_lists(file: InputFile, machines: int, parts: int, lines: list[tuple[int, str]]) -> Matrix:
    """After the two sizes, each line is a machine and its parts or else, throughout, a row of 0 and 1."""
    check_shape(machines, parts)
    rows = [numbers_in(file, [line]) for line in lines]
    if len(rows) != machines:
        raise file.error(f"announces {machines} machines, but has {len(rows)} lines for them")
    if all(len(row) == parts and np.isin(row, (0, 1)).all() for row in rows):
        return Matrix(np.array(rows, np.int32))
    visits, seen = np.zeros((machines, parts), np.int32), set()
    for (line, _), (machine, *visiting) in zip(lines, rows, strict=True):
        for kind, number, most in (("machine", machine, machines), *(("part", part, parts) for part in visiting)):
            if number % 1 or not 1 <= number <= most:
                raise file.error(f"there is no {kind} {number:g}: they run from 1 to {most}", line)
        if machine in seen:
            raise file.error(f"machine {machine:g} is listed twice", line)
        seen.add(machine)
        visits[int(machine) - 1, np.array(visiting, int) - 1] = 1
    return Matrix(visits)
