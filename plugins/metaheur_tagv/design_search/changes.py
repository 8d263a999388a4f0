"""The kinds of change to a design, and how one is tried.

A change is a `Move` of two machines and a code, which holds its kind and a detail whose meaning depends on the kind.
"""

import math

from metaheur import Move, inline, kernel, wide
from metaheur_tagv.design_search.accounting import update_passing, update_traffic
from metaheur_tagv.design_search.draft import RESHAPED, Draft, end_trial, touch
from metaheur_tagv.design_search.regrouping import regroup
from metaheur_tagv.design_search.reordering import reverse_between, shift
from metaheur_tagv.design_search.routing import divert, mend_routes, move_transfer
from metaheur_tagv.design_search.strain import strain
from metaheur_tagv.out_of_line import stay_out_of_line

SHIFT = 0
"""A few stops, from the first machine on, go next to the second. The detail is one of `SHIFT_DETAILS`."""
REVERSE = 1
"""The stops after the first machine, up to the second, are driven the other way. With one machine, all are."""
TRANSFER = 2
"""The transfer between the machines' loops now joins these two. The detail says whether a whole hub moves."""
DIVERT = 3
"""The route from the first machine's loop to the second's takes another way. The detail is from `diversion`."""
REGROUP = 4
"""The first machine goes to another loop, or swaps with the second. The detail is from `regrouping`."""
NOTHING = 5
KINDS = 6


@inline
def change(machine: int, other: int, kind: int, detail: int) -> Move:
    """Return the move that stands for a change."""
    return wide(machine), wide(other), kind + KINDS * detail


@inline
def diversion(loops: int, kept: int, via: int, follows_route: bool) -> int:
    """Return the detail for the arguments of `divert`."""
    return 2 * (kept * loops + via) + follows_route


@inline
def regrouping(target: int, takes_second_best: bool) -> int:
    """Return the detail for the arguments of `regroup`."""
    return 2 * target + takes_second_best


@kernel(allocates=False)
def attempt(draft: Draft, move: Move, keep_up_to: float) -> float:
    """Make a change, and return the `strain` after it, which is infinite if it cannot be made or changes nothing.

    The change is undone unless that strain is at most `keep_up_to`.
    """
    stay_out_of_line()
    result = math.inf
    if _make(draft, move):
        update_traffic(draft)
        result = strain(draft.loops.utilisation, draft.weights)
    is_kept = result <= keep_up_to and result < math.inf
    if is_kept:
        update_passing(draft)
    end_trial(draft, is_kept)
    return result


@inline
def _make(draft: Draft, move: Move) -> bool:
    machine, other, code = move
    detail, kind = divmod(code, KINDS)
    choice, flag = divmod(detail, 2)
    loop = draft.layout[machine]
    other_loop = draft.layout[other]

    if kind in (SHIFT, REVERSE):
        touch(draft, loop, RESHAPED)
        path = draft.loops.stops[loop, : draft.loops.sizes[loop]]
        if kind == SHIFT:
            shift(path, draft.stop_of[machine], draft.stop_of[other], detail)
        else:
            reverse_between(path, draft.stop_of[machine], draft.stop_of[other])
        return True
    if kind == TRANSFER:
        return move_transfer(draft, machine, other, flag == 1)
    if kind == DIVERT:
        kept, via = divmod(choice, len(draft.state))
        return divert(draft, loop, other_loop, kept, via, flag == 1)
    if kind == REGROUP:
        has_closed = regroup(draft, machine, other, choice, flag == 1)
        return mend_routes(draft, has_closed)
    return False
