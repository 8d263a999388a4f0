"""The reader of machine-part matrices: as lists of each machine's parts, as routes, or as a table of 0 and 1."""

import logging
import re

import numpy as np

from metaheur import Floats, InputFile, numbers_in
from metaheur_cells.matrix import Matrix, check_shape
from metaheur_cells.tables import read_table
from metaheur_plant_tables.forms.job_shop import read_job_shop
from metaheur_plant_tables.hints import Hints
from metaheur_plant_tables.reader import Contents, chosen_sheet, read_routes

_WORKBOOK_SUFFIXES = (".xls", ".ods")
_STARTS_WITH_DIGIT = re.compile(r"\s*\d")
_TWO_SIZES = re.compile(r"\s*(?P<machines>\d{1,30})[\s,;]+(?P<parts>\d{1,30})[\s,;]*")

_NumberedLine = tuple[int, str]

log = logging.getLogger("metaheur")


def read_matrix(file: InputFile, hints: Hints) -> Matrix:
    """Read a matrix: as lists if the file's numbers start with a line of two sizes, and otherwise from a table."""
    is_workbook = file.ending.startswith(_WORKBOOK_SUFFIXES)
    if not is_workbook and not read_job_shop(file):
        matrix = _read_if_sized(file)
        if matrix is not None:
            return matrix
    contents = read_routes(file, hints)
    if contents:
        return _from_routes(contents)
    return read_table(chosen_sheet(file, hints))


def _from_routes(contents: Contents) -> Matrix:
    """A part visits every machine of its routes, in whatever order and quantity."""
    machine_names, index_of = contents.numbering
    routes = contents.flows.routes
    part_names = list({route.part.casefold(): route.part for route in routes}.values())
    check_shape(len(machine_names), len(part_names))

    column_of = {name.casefold(): column for column, name in enumerate(part_names)}
    visits = np.zeros((len(machine_names), len(part_names)), np.int32)
    for route in routes:
        visits[[index_of[machine] for machine in route.machines], column_of[route.part.casefold()]] = 1

    log.info(
        "%s", contents.account.line(f"{len(machine_names)} machines, {len(part_names)} parts, {visits.sum()} ones")
    )
    for oddity in contents.account.oddities:
        log.warning("%s", oddity)
    return Matrix(visits, machine_names, part_names)


def _read_if_sized(file: InputFile) -> Matrix | None:
    lines = _lines_after_titles(file)
    if not lines:
        return None
    _, first_line = lines[0]
    sizes = _TWO_SIZES.fullmatch(first_line)
    if sizes is None:
        return None

    machines = int(sizes["machines"])
    parts = int(sizes["parts"])
    if max(machines, parts) <= 1:  # these are no sizes, but the first row of a table with two columns
        return None
    return _from_lines(file, machines, parts, lines[1:])


def _lines_after_titles(file: InputFile) -> list[_NumberedLine]:
    """The lines from the first that starts with a digit, without empty ones and comments."""
    lines: list[_NumberedLine] = []
    for line_number, line in enumerate(file.text().split("\n"), 1):
        is_empty = not line.strip(" \t,;")
        if is_empty or line.lstrip()[0] == "#":
            continue
        if lines or _STARTS_WITH_DIGIT.match(line):
            lines.append((line_number, line))
    return lines


def _from_lines(file: InputFile, machines: int, parts: int, lines: list[_NumberedLine]) -> Matrix:
    """Read the lines after the sizes. Each is a machine and its parts or else, throughout, a row of 0 and 1."""
    check_shape(machines, parts)
    rows = [numbers_in(file, [line]) for line in lines]
    if len(rows) != machines:
        raise file.error(f"announces {machines} machines, but has {len(rows)} lines for them")
    if all(_is_matrix_row(row, parts) for row in rows):
        return Matrix(np.array(rows, np.int32))

    visits = np.zeros((machines, parts), np.int32)
    listed_machines = set()
    for (line_number, _), row in zip(lines, rows, strict=True):
        machine, *its_parts = row
        _check_number(file, line_number, "machine", machine, machines)
        for part in its_parts:
            _check_number(file, line_number, "part", part, parts)
        if machine in listed_machines:
            raise file.error(f"machine {machine:g} is listed twice", line_number)
        listed_machines.add(machine)

        columns = np.array(its_parts, int) - 1
        visits[int(machine) - 1, columns] = 1
    return Matrix(visits)


def _is_matrix_row(row: Floats, parts: int) -> bool:
    return len(row) == parts and bool(np.isin(row, (0, 1)).all())


def _check_number(file: InputFile, line_number: int, kind: str, number: float, count: int) -> None:
    is_whole = number % 1 == 0
    if not is_whole or not 1 <= number <= count:
        raise file.error(f"there is no {kind} {number:g}: they run from 1 to {count}", line_number)
