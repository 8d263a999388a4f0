"""Reads the layout or the design that a user gives."""

from collections.abc import Mapping
from typing import Any, TypeGuard

import numpy as np

from metaheur import InputError, InputFile, Ints, read_document
from metaheur_plant_tables.hints import Hints
from metaheur_plant_tables.layout import read_layout
from metaheur_tagv.designer import IS_TABLE
from metaheur_tagv.model.machine_rules import MachineFinder
from metaheur_tagv.trade_off_table import NO_POINTS, read_trade_off

NEEDS_LOOPS = "a layout needs 'loops', a list of lists of machine names"

_UNASSIGNED = -1


def is_document(file: InputFile) -> bool:
    """Say whether a file is JSON or YAML, and not a table."""
    if file.path.suffix.lower() in (".json", ".yaml", ".yml"):
        return True
    return file.content.lstrip().startswith(b"{")


def read_description(file: InputFile, point: int | None, hints: Hints, with_paths: bool = False) -> Mapping[str, Any]:
    """Return a file's solution in the form that `describe` gives. `with_paths` reads a table's stops and transfers."""
    if not is_document(file):
        loops = read_trade_off(file, point)
        if loops is not None:
            return {"loops": loops}
        table = read_layout(file, hints)
        if with_paths and table.has_paths:
            return {"loops": table.in_driving_order(), "transfers": table.transfers(), IS_TABLE: True}
        return {"loops": table.loops()}

    if point is not None:
        raise file.error(NO_POINTS)
    document = read_document(file)
    if not isinstance(document, dict):
        raise file.error("holds no solution: it should be a mapping, as `solve --json` prints")
    description = document.get("solution", document)
    return description if isinstance(description, dict) else {}


def is_list_of_loops(loops: Any) -> TypeGuard[list[list[Any]]]:
    """Say whether a value has the form of a solution's `loops`."""
    return isinstance(loops, list) and bool(loops) and all(isinstance(loop, list) for loop in loops)


def loops_from_labels(labels: list[Any]) -> int | None:
    """Return the number of loops in a list of each machine's loop, if that counts from 0 and skips none."""
    if not labels or not all(isinstance(label, int | float) for label in labels):
        return None
    used = set(labels)
    return len(used) if used == set(range(len(used))) else None


def layout_from_names(loops: list[list[Any]], names: list[str]) -> Ints:
    """Return each machine's loop."""
    finder = MachineFinder(names)
    layout = np.full(len(names), _UNASSIGNED, np.int32)
    for loop, members in enumerate(loops):
        for member in members:
            machine = finder.index(member, f"loop {loop + 1}")
            if layout[machine] != _UNASSIGNED:
                raise InputError(f"loop {loop + 1}: the machine {names[machine]!r} is listed twice")
            layout[machine] = loop

    for name, assigned in zip(names, layout, strict=True):
        if assigned == _UNASSIGNED:
            raise InputError(f"the machine {name!r} is in no loop")
    return layout
