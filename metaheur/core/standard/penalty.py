"""The weight of violation in a move's delta, which lets a search pass through infeasible solutions.

A search may be infeasible because the cost holds it there, or only because it is hot. More weight helps in the first
case. In the second it would only drown the cost, as it does under an equality, which a hot search never meets. So the
weight rises only while the cost resists the moves that lower the violation.
"""

from typing import Any

import numpy as np

from metaheur.common.arrays import record_type
from metaheur.jit.kernels import inline

Penalty = Any
"""An array of one record, so that kernels can change it."""

_PENALTY = record_type(weight="f8", mending="i8", resisted="i8", spare_rises="i8")

_FIRST_SHARE_OF_COST = 0.01
_RISE = 1.5
_FALL = 0.8
_LEAST = 1e-100
_GREATEST = 1e100
_TOLERATED_RESISTANCE = 0.1
_SPARE_RISES = 12
"""Until the run has a feasible solution, the weight rises this many times beyond the last resistance."""


def new_penalty() -> Penalty:
    """A weight of 1."""
    penalty = np.zeros(1, _PENALTY)
    penalty["weight"] = 1.0
    return penalty


@inline
def begin_at(penalty: Penalty, cost: float) -> None:
    """Give the weight some relation to the cost of a solution that a search begins from."""
    penalty[0].weight = max(penalty[0].weight, _FIRST_SHARE_OF_COST * abs(cost))


@inline
def note_mending(penalty: Penalty, delta: float) -> None:
    """Count a move that lowers the violation. The cost resists it if it is a worsening all the same."""
    penalty[0].mending += 1
    penalty[0].resisted += delta > 0


@inline
def adjust(penalty: Penalty, violation: float, least_violation_of_run: float) -> None:
    """Raise or lower the weight. Finding a first feasible solution comes before any cost."""
    state = penalty[0]
    if least_violation_of_run > 0:
        state.spare_rises = 0 if state.resisted else state.spare_rises + 1
        factor = _RISE if state.spare_rises <= _SPARE_RISES else 1.0
    elif violation > 0 and state.resisted > _TOLERATED_RESISTANCE * state.mending:
        factor = _RISE
    else:
        factor = _FALL
    state.weight = min(_GREATEST, max(_LEAST, state.weight * factor))
    state.mending = 0
    state.resisted = 0
