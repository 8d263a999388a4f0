"""The compiled core of the standard neighbourhood. It calls the user's functions through their addresses."""

import math
from typing import Any, NamedTuple

from metaheur.common.arrays import Ints, Solutions
from metaheur.core.encodings.moves import Moves
from metaheur.core.neighbourhood import Move
from metaheur.core.standard.deltas import rounding_in
from metaheur.core.standard.failures import CallFailedError, DeltaDisagreesError, DeltaFailedError
from metaheur.core.standard.move_mix import MoveMix, deal_items, draw_kind, note_acceptance, note_try, reweigh
from metaheur.core.standard.penalty import Penalty, adjust, begin_at, note_mending
from metaheur.core.standard.records import (
    BEST_OF_RUN,
    CURRENT,
    EXPECTED,
    LAST_TRIED,
    LAST_WANTED,
    LOADED,
    MOST_KINDS,
    NOTHING,
    kind_of,
    packed,
    unpacked,
)
from metaheur.jit.callbacks import call
from metaheur.jit.kernels import inline, kernel, out_of_line
from metaheur.jit.random_stream import Stream

_TRIES_TO_DRAW = 20

_DELTAS_VERIFIED_SINGLY = 100
_MOST_DELTAS_UNVERIFIED = 10_000
_TOLERANCE_OF_CHANGES = 1e-3


class Walk(NamedTuple):
    """A `Neighbourhood` that makes an encoding's moves, and scores each by its delta function or from scratch."""

    moves: Moves
    mix: MoveMix
    penalty: Penalty
    state: Any
    kinds: Any
    scores: Any
    current: Solutions
    loaded: Solutions
    """The solution that was loaded last. Searches often return to it, which then costs no evaluation."""
    candidate: Solutions
    """What the user's functions are given. It is written anew for each call, so they may change it."""
    numbers: Ints
    """The move that a delta function is asked about."""
    ticks: Ints
    """A count that rises with time. It cuts a grant short when calls have suddenly become slow."""

    @inline
    def load(self, solution: Solutions) -> None:
        state = self.state[0]
        if not (state.has_loaded and _are_equal(solution, self.loaded)):
            is_current = state.has_loaded and _are_equal(solution, self.current)
            copy_into(self.current, solution)
            if not is_current:
                _score_anew(self)
            copy_into(self.loaded, solution)
            _copy_score(self, CURRENT, LOADED)
            state.has_loaded = True
        copy_into(self.current, self.loaded)
        _become(self, LOADED)
        if self.scores[CURRENT].cost < math.inf:
            begin_at(self.penalty, self.scores[CURRENT].cost)

    @inline
    def store(self, solution: Solutions) -> None:
        copy_into(solution, self.current)

    @inline
    def standing(self) -> tuple[float, float]:
        return self.scores[CURRENT].violation, self.scores[CURRENT].cost

    @inline
    def draw(self, stream: Stream) -> Move:
        kind = draw_kind(self.mix, stream)
        for _ in range(_TRIES_TO_DRAW):
            item, other = deal_items(self.mix, stream)
            first, second, third = self.moves.propose(self.kinds[kind].index, item, other, self.current, stream)
            if first >= 0:
                return first, second, packed(third, kind)
        self.mix.kinds[kind].tried += 1
        return NOTHING

    @inline
    def delta(self, move: Move) -> float:
        self.state[0].moves += 1
        kind = kind_of(move)
        if kind == MOST_KINDS or not _may_call(self):
            return math.inf
        _score_move(self, move)
        delta = _penalised_change(self, LAST_TRIED)
        if self.scores[LAST_TRIED].violation < self.scores[CURRENT].violation:
            note_mending(self.penalty, delta)
        note_try(self.mix, kind, move[0], move[1], delta)
        return delta

    @inline
    def allows(self, move: Move) -> bool:
        if _is_score_of(self, LAST_TRIED, move):  # tabu search tries further moves before it makes this one
            _copy_score(self, LAST_TRIED, LAST_WANTED)
        return True

    @inline
    def apply(self, move: Move) -> None:
        kind = kind_of(move)
        if kind == MOST_KINDS:
            return
        row = LAST_WANTED
        if not _is_score_of(self, LAST_WANTED, move):
            row = LAST_TRIED
            if not _is_score_of(self, LAST_TRIED, move):
                _score_move_apart(self, move)

        is_by_delta = _has_delta(self, kind)
        note_acceptance(self.mix, kind, _penalised_change(self, row))
        _perform(self, move, self.current)
        _become(self, row)
        if is_by_delta:
            _verify_if_due(self)

    @inline
    def adapt(self) -> None:
        reweigh(self.mix)
        current = self.scores[CURRENT]
        if current.cost < math.inf:  # no penalty leads out of a forbidden solution
            adjust(self.penalty, current.violation, self.scores[BEST_OF_RUN].violation)


@kernel(allocates=False)
def copy_into(target: Solutions, source: Solutions) -> None:
    """Copy a solution."""
    for index in range(len(source)):
        target[index] = source[index]


@kernel(allocates=False)
def _are_equal(first: Solutions, second: Solutions) -> bool:
    differences = 0
    for index in range(len(first)):
        differences += first[index] != second[index]
    return differences == 0


@inline
def _perform(walk: Walk, move: Move, solution: Solutions) -> None:
    kind = kind_of(move)
    if kind != MOST_KINDS:
        walk.moves.perform(walk.kinds[kind].index, unpacked(move), solution)


@inline
def _make_candidate(walk: Walk, move: Move) -> None:
    copy_into(walk.candidate, walk.current)
    _perform(walk, move, walk.candidate)


@inline
def _has_delta(walk: Walk, kind: int) -> bool:
    return kind != MOST_KINDS and walk.kinds[kind].delta != 0 and walk.scores[CURRENT].cost < math.inf


@inline
def _score_move(walk: Walk, move: Move) -> None:
    """Write the score of the neighbour that a move leads to into the row `LAST_TRIED`."""
    state = walk.state[0]
    score = walk.scores[LAST_TRIED]
    score.first, score.second, score.packed = move
    state.calls += 1
    state.calls_granted -= 1

    is_by_delta = _has_delta(walk, kind_of(move))
    if is_by_delta:
        objective = state.sign * walk.scores[CURRENT].cost + _call_delta(walk, move)
    else:
        _make_candidate(walk, move)
        objective = call(state.cost, state.cost_data, walk.candidate)

    violation = 0.0
    if state.violation != 0 and not math.isnan(objective):
        _make_candidate_apart(walk, move)
        violation = call(state.violation, state.violation_data, walk.candidate)

    score.cost = state.sign * objective
    score.violation = violation
    if not (math.isfinite(objective) and math.isfinite(violation)):
        _forbid_or_fail(walk, move)
    best = walk.scores[BEST_OF_RUN]
    is_best = score.violation < best.violation or (score.violation == best.violation and score.cost < best.cost)
    if is_best and not is_by_delta:
        _make_candidate_apart(walk, move)
        state.has_new_best = True
        _check_in(walk)


@out_of_line
def _score_move_apart(walk: Walk, move: Move) -> None:
    _score_move(walk, move)


@out_of_line
def _make_candidate_apart(walk: Walk, move: Move) -> None:
    _make_candidate(walk, move)


@inline
def _call_delta(walk: Walk, move: Move) -> float:
    kind = walk.kinds[kind_of(move)]
    walk.numbers[0], walk.numbers[1], walk.numbers[2] = unpacked(move)
    change = call(kind.delta, kind.delta_data, walk.current)
    if math.isnan(change) or (change == -math.inf and walk.state[0].sign > 0):
        raise DeltaFailedError
    return change


@inline
def _forbid_or_fail(walk: Walk, move: Move) -> None:
    """An infinite score forbids a solution. NaN is an error, and so is a cost that nothing could beat."""
    score = walk.scores[LAST_TRIED]
    is_unbeatable = score.cost == -math.inf and walk.state[0].sign > 0
    if math.isnan(score.cost) or math.isnan(score.violation) or is_unbeatable:
        _make_candidate_apart(walk, move)
        raise CallFailedError
    score.cost = math.inf
    score.violation = math.inf


@inline
def _score_anew(walk: Walk) -> None:
    """Score the current solution from scratch."""
    _score_move_apart(walk, NOTHING)
    _become(walk, LAST_TRIED)


@inline
def _may_call(walk: Walk) -> bool:
    state = walk.state[0]
    is_due = state.calls_granted <= 0 or walk.ticks[0] != state.granted_at_tick
    if is_due and not state.is_spent:
        _check_in(walk)
    return not state.is_spent


@inline
def _check_in(walk: Walk) -> None:
    """Let Python take the counts and any new best solution, notice Ctrl-C, and grant more calls."""
    if math.isnan(call(walk.state[0].check_in, 0, walk.candidate)):
        raise CallFailedError


@inline
def _penalised_change(walk: Walk, row: int) -> float:
    before = walk.scores[CURRENT]
    after = walk.scores[row]
    if before.cost == math.inf:  # wander among forbidden solutions until a way out is found
        return 0.0 if after.cost == math.inf else -math.inf
    cost_change = after.cost - before.cost
    violation_change = after.violation - before.violation
    return cost_change + walk.penalty[0].weight * violation_change


@inline
def _is_score_of(walk: Walk, row: int, move: Move) -> bool:
    score = walk.scores[row]
    return score.first == move[0] and score.second == move[1] and score.packed == move[2]


@inline
def _copy_score(walk: Walk, source: int, target: int) -> None:
    walk.scores[target] = walk.scores[source]


@inline
def _become(walk: Walk, row: int) -> None:
    """Take a score as that of the current solution. The neighbours' scores then no longer hold."""
    _copy_score(walk, row, CURRENT)
    walk.scores[LAST_TRIED].first = -1
    walk.scores[LAST_WANTED].first = -1


@inline
def _verify_if_due(walk: Walk) -> None:
    """Compare the sum of the deltas with the cost: after each of the first moves, and then ever more rarely."""
    state = walk.state[0]
    state.deltas_applied += 1
    state.largest_cost = max(state.largest_cost, abs(walk.scores[CURRENT].cost))
    interval = min(state.deltas_verified - _DELTAS_VERIFIED_SINGLY, _MOST_DELTAS_UNVERIFIED)
    if state.deltas_applied - state.deltas_verified < interval or not _may_call(walk):
        return

    _copy_score(walk, CURRENT, EXPECTED)
    _score_anew(walk)
    expected = walk.scores[EXPECTED].cost
    actual = walk.scores[CURRENT].cost
    # Rounding is allowed for as closely as can be, so that a large constant in the cost hides no wrong delta.
    state.rounding = max(state.rounding, rounding_in(expected, actual))
    tolerance = state.rounding * state.largest_cost + _TOLERANCE_OF_CHANGES * walk.mix.state[0].typical_change
    if not abs(actual - expected) <= tolerance:
        raise DeltaDisagreesError
    state.deltas_verified = state.deltas_applied
