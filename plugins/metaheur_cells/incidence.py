"""The matrix as kernels read it."""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, inline


class Incidence(NamedTuple):
    machines: int
    visits: Ints
    """The 0/1 matrix, machines by parts."""
    first: Ints
    partner: Ints
    """Item i is linked to partner[first[i]:first[i + 1]]."""


def new_incidence(visits: Ints) -> Incidence:
    machines = len(visits)
    partner = np.concatenate([visits.nonzero()[1] + machines, visits.T.nonzero()[1]])
    first = np.concatenate([[0], visits.sum(axis=1), visits.sum(axis=0)]).cumsum()
    return Incidence(machines, np.ascontiguousarray(visits, np.int32), first.astype(np.int32), partner.astype(np.int32))


@inline
def efficacy(ones: int, inside: int, area: int) -> float:
    """Ones inside cells, over all ones plus the zeros inside cells."""
    return inside / max(1, ones + area - inside)
