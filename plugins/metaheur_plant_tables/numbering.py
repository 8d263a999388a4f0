"""The numbering of the machines that a table of flows names."""

import re
from collections.abc import Callable
from typing import NamedTuple

from metaheur import InputError, Row, suggestion
from metaheur_plant_tables.flows import Flows
from metaheur_plant_tables.machines import Machines

_PUNCTUATION_AND_LEADING_ZEROS = re.compile(r"[\W_]|(?<!\d)0+")
_LEGEND_NUMBER = re.compile(r"^\d+\s*[.:)=–-]?\s+")
_DIGITS = re.compile(r"([0-9]{1,18})")


class Numbering(NamedTuple):
    """The machines in their final order."""

    names: list[str]
    index_of: dict[str, int]
    """The machine's index for each spelling that the flows use."""


def number_machines(flows: Flows, machines: Machines | None, error: Callable[[str, Row], InputError]) -> Numbering:
    """Number the machines in the order of their table, or without one in the natural order of their names.

    Spellings that differ only in case are one machine, unless a table lists them as two.
    """
    first_rows = _first_row_of_each_spelling(flows)
    names = list(machines.names if machines else flows.declared)
    name_by_casefold = {name.casefold(): name for name in names}
    for spelling in sorted(first_rows, key=lambda spelling: first_rows[spelling].line):
        if spelling.casefold() in name_by_casefold:
            continue
        without_number = _LEGEND_NUMBER.sub("", spelling).casefold()
        if machines and spelling in flows.declared and without_number in name_by_casefold:
            name_by_casefold[spelling.casefold()] = name_by_casefold[without_number]
            continue
        if machines:
            cause = f"the machine {spelling!r} is not in {machines.table.place}"
            raise error(f"{cause}. {suggestion(spelling, names)}", first_rows[spelling])
        name_by_casefold[spelling.casefold()] = spelling
        names.append(spelling)

    other_spellings = first_rows.keys() - set(names)
    name_meant_by = {spelling: name_by_casefold[spelling.casefold()] for spelling in other_spellings}
    if other_spellings:
        example = min(other_spellings)
        flows.remarks.append(f"{example!r} taken as {name_meant_by[example]!r}")
    _point_out_similar_names(flows, names)

    if not machines:
        names.sort(key=_natural_order)
    index_of = {name: index for index, name in enumerate(names)}
    for spelling, name in name_meant_by.items():
        index_of[spelling] = index_of[name]
    plain_names = [str(name) for name in names]  # a workbook's numeric cells are of a subclass of str
    return Numbering(plain_names, index_of)


def _first_row_of_each_spelling(flows: Flows) -> dict[str, Row]:
    first_rows = {}
    for arc in reversed(flows.arcs):  # so that the earliest arc is written last
        first_rows[arc.target] = arc.row
        first_rows[arc.source] = arc.row
    return first_rows


def _point_out_similar_names(flows: Flows, names: list[str]) -> None:
    """Point out the first two names that may be meant as one, such as M-01 and M1."""
    first_with_key: dict[str, str] = {}
    for name in names:
        key = _PUNCTUATION_AND_LEADING_ZEROS.sub("", name.casefold())
        first = first_with_key.setdefault(key, name)
        if first != name:
            flows.oddities.append(f"{first!r} and {name!r} are taken as different machines.")
            return


def _natural_order(name: str) -> tuple[list[str | int], str]:
    """Return a key that sorts M2 before M10, so that every form of one plant numbers its machines alike."""
    pieces: list[str | int] = list(_DIGITS.split(name.casefold()))
    for index in range(1, len(pieces), 2):  # text and digits alternate
        pieces[index] = int(pieces[index])
    return pieces, name
