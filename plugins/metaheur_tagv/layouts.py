"""Reads the layout or the design that a user gives."""

import logging
from collections.abc import Mapping
from typing import Any, TypeGuard

import numpy as np

from metaheur import InputError, InputFile, Ints, read_document
from metaheur_plant_tables.flows import some
from metaheur_plant_tables.hints import Hints
from metaheur_plant_tables.layout import read_layout
from metaheur_tagv.designer import IS_TABLE
from metaheur_tagv.model.machine_rules import MachineFinder
from metaheur_tagv.trade_off_table import NO_POINTS, read_trade_off

NEEDS_LOOPS = "a layout needs 'loops', a list of lists of machine names"
PATHS_NEED_A_VEHICLE = "Only the loops are taken. Driving orders and transfers count only with problem.vehicle."

_COLUMNS_OF_DESIGN = "A design has the columns machine, loop, stop and transfer."
_UNASSIGNED = -1

log = logging.getLogger("metaheur")


def is_document(file: InputFile) -> bool:
    """Say whether a file is JSON or YAML, and not a table."""
    if file.ending in (".json", ".yaml", ".yml"):
        return True
    return file.content.lstrip().startswith(b"{")


def read_loops(file: InputFile, point: int | None, hints: Hints) -> Any:
    """Return what a file gives as its `loops`."""
    if is_document(file):
        return _read_document(file, point).get("loops")
    return read_trade_off(file, point) or read_layout(file, hints).loops()


def read_description(file: InputFile, point: int | None, hints: Hints, has_vehicle: bool) -> Mapping[str, Any]:
    """Return a file's solution in the form that `describe` gives. A table's paths count only with a vehicle."""
    if is_document(file):
        return _read_document(file, point)
    loops = read_trade_off(file, point)
    if loops is not None:
        return {"loops": loops}

    table = read_layout(file, hints)
    if has_vehicle and table.unused:
        log.warning("%s: these columns are not used: %s. %s", file.path, some(table.unused), _COLUMNS_OF_DESIGN)
    if has_vehicle and table.has_paths:
        return {"loops": table.in_driving_order(), "transfers": table.transfers(), IS_TABLE: True}
    if table.has_paths:
        log.info(PATHS_NEED_A_VEHICLE)
    return {"loops": table.loops()}


def _read_document(file: InputFile, point: int | None) -> Mapping[str, Any]:
    if point is not None:
        raise file.error(NO_POINTS)
    document = read_document(file, scalars_as_text=True)  # a machine may be called 010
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
