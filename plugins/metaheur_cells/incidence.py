"""The machine-part matrix in the form that kernels read, and the grouping efficacy.

The items of a solution are the machines and then the parts. A machine and a part that visits it are partners.
"""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, inline

# The two kinds of item. They are also the columns of `counts`, which holds each cell's numbers of machines and parts.
MACHINE = 0
PART = 1


class Incidence(NamedTuple):
    """A machine-part matrix, with a list of each item's partners."""

    machines: int
    """The number of machines."""
    visits: Ints
    """The 0/1 matrix, machines by parts."""
    first: Ints
    """Where each item's partners begin in `partner`. One further entry marks the end."""
    partner: Ints
    """The partners of all items, one item after another."""


def new_incidence(visits: Ints) -> Incidence:
    """Make the incidence of a 0/1 matrix that has a row for each machine."""
    machines = len(visits)
    _, parts_of_machines = visits.nonzero()
    _, machines_of_parts = visits.T.nonzero()
    partner = np.concatenate([parts_of_machines + machines, machines_of_parts])

    partner_counts = np.concatenate([visits.sum(axis=1), visits.sum(axis=0)])
    first = np.concatenate([[0], partner_counts.cumsum()])
    return Incidence(
        machines,
        visits=np.ascontiguousarray(visits, np.int32),
        first=first.astype(np.int32),
        partner=partner.astype(np.int32),
    )


@inline
def partner_span(incidence: Incidence, item: int) -> tuple[int, int]:
    """Return where an item's partners start and end in `incidence.partner`."""
    return incidence.first[item], incidence.first[item + 1]


@inline
def kind_of(incidence: Incidence, item: int) -> int:
    """Return `MACHINE` or `PART`. A comparison gives that without a branch."""
    return int(item >= incidence.machines)


@inline
def opposite(kind: int) -> int:
    """Return `PART` for `MACHINE`, and `MACHINE` for `PART`."""
    return 1 - kind


@inline
def incomplete(counts: Ints, cell: int) -> int:
    """Return 1 for a cell that has only machines or only parts, and otherwise 0, so that such cells can be summed."""
    has_no_machine = counts[cell, MACHINE] == 0
    has_no_part = counts[cell, PART] == 0
    return int(has_no_machine != has_no_part)


@inline
def efficacy(incidence: Incidence, ones_inside: int, area: int) -> float:
    """Return the grouping efficacy: the ones inside cells, over all ones plus the zeros inside cells.

    The area is the number of the matrix's entries that lie inside cells.
    """
    ones = len(incidence.partner) // 2  # each is listed for its machine and for its part
    zeros_inside = area - ones_inside
    return ones_inside / max(1, ones + zeros_inside)
