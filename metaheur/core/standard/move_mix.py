"""Learns which kinds of move pay, and at which items, and draws those more often.

A kind pays by the size of the changes in cost that a search accepts from it. An item is active if its moves lately
came near to being accepted. Every kind and every item keeps some chance, since what pays changes during a search.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from metaheur.common.arrays import Floats, Ints, record_type, unsigned, wide
from metaheur.jit.kernels import inline, kernel
from metaheur.jit.random_stream import Stream, below, shuffle, uniform

_KIND = record_type(tried="f8", paid="f8", share="f8", learning_rate="f8")
_STATE = record_type(dealt="i8", deck_size="i8", adaptations="i8", typical_change="f8", learns_items="?")

_EVEN_SHARE = 0.03
"""This share of the moves is spread evenly over the kinds."""
_FASTEST_FORGETTING = 0.03
_SLOWEST_FORGETTING = 0.0005
_MEMORY = 0.1
"""Between those two rates, the kinds are judged on about this share of the search so far."""

_LEAST_ACTIVITY = 0.05
_ACTIVITY_OF_NO_CHANGE = 0.3
_FULL_ACTIVITY = 2.0
"""An item with this multiple of the mean activity is in every deck."""
_LEARNING_RATE = 0.1
_LEARNING_RATE_OF_FLIPS = 0.5
"""A bit has just one flip, so one try says much about the next."""
_SMOOTHING = 0.05
_TINY = 1e-100
"""Keeps divisors above 0, and activities clear of the denormal numbers, on which processors are very slow."""


class MoveMix(NamedTuple):
    """The chances of the kinds and the items."""

    state: Any
    kinds: Any
    """For each kind: its moves that were tried, what they paid, and its share of the draws."""
    activity: Floats
    """For each item, from 0 to 1."""
    credit: Floats
    """An item enters the deck each time that its credit passes 1."""
    deck: Ints
    """The items of this pass through the solution. Dealing them in turn wastes fewer moves than drawing at random."""


def new_mix(names: Sequence[str], size: int, learns_items: bool) -> MoveMix:
    """A mix in which all kinds and items have equal chances."""
    kinds = np.zeros(len(names), _KIND)
    kinds["tried"] = 1.0
    kinds["share"] = 1 / len(names)
    kinds["learning_rate"] = [_LEARNING_RATE_OF_FLIPS if name == "flip" else _LEARNING_RATE for name in names]
    state = np.zeros(1, _STATE)
    state["learns_items"] = learns_items
    return MoveMix(state, kinds, np.ones(size), np.zeros(size), np.arange(size, dtype=np.int32))


@inline
def draw_kind(mix: MoveMix, stream: Stream) -> int:
    """A kind, by the kinds' shares."""
    left = uniform(stream)
    kind = 0
    for index in range(len(mix.kinds) - 1):
        left -= mix.kinds[index].share
        kind += left >= 0  # counting needs no branch
    return kind


@inline
def deal_items(mix: MoveMix, stream: Stream) -> tuple[int, int]:
    """The next item of the deck, and a random one of it."""
    state = mix.state[0]
    while state.dealt >= state.deck_size:
        _fill_deck(mix, stream)
    item = mix.deck[unsigned(state.dealt)]
    state.dealt += 1
    other = mix.deck[unsigned(below(stream, state.deck_size))]
    return wide(item), wide(other)


@kernel(allocates=False)
def _fill_deck(mix: MoveMix, stream: Stream) -> None:
    state = mix.state[0]
    size = len(mix.deck)
    state.dealt = 0
    if not state.learns_items or state.adaptations == 0:  # a search that never adapts, such as a kick, wants all alike
        shuffle(stream, mix.deck)
        state.deck_size = size
        return

    total = _TINY
    for item in range(size):
        total += mix.activity[item]
    weight = size / (_FULL_ACTIVITY * total)
    count = 0
    for item in range(size):
        credit = mix.credit[item] + min(1.0, _LEAST_ACTIVITY + weight * mix.activity[item])
        is_in_deck = credit >= 1.0
        mix.credit[item] = credit - is_in_deck
        mix.deck[unsigned(count)] = item
        count += is_in_deck
    state.deck_size = count


@inline
def note_try(mix: MoveMix, kind: int, item: int, other: int, delta: float) -> None:
    """Learn from a move that was scored."""
    mix.kinds[kind].tried += 1
    if not mix.state[0].learns_items:
        return
    rate = mix.kinds[kind].learning_rate
    activity = _activity_for(delta, mix.state[0].typical_change)
    mix.activity[unsigned(item)] += rate * (activity - mix.activity[unsigned(item)])
    if other != item:
        mix.activity[unsigned(other)] += rate * (activity - mix.activity[unsigned(other)])


@inline
def _activity_for(delta: float, typical_change: float) -> float:
    if delta == 0:
        return _ACTIVITY_OF_NO_CHANGE
    rise = max(delta, 0.0) / (typical_change + _TINY)
    return _TINY + 1 / (1 + rise * rise)


@inline
def note_acceptance(mix: MoveMix, kind: int, delta: float) -> None:
    """Learn from a move that the search made."""
    change = abs(delta)
    if change == 0 or change == np.inf:
        return
    mix.kinds[kind].paid += change
    state = mix.state[0]
    state.typical_change += _SMOOTHING * (change - state.typical_change)


@inline
def reweigh(mix: MoveMix) -> None:
    """Give each kind a share in proportion to the square of what a try of it pays."""
    mix.state[0].adaptations += 1
    count = len(mix.kinds)
    greatest = 0.0
    for index in range(count):
        greatest = max(greatest, _pay(mix, index))
    if not 0 < greatest < np.inf:
        return

    total = 0.0
    for index in range(count):
        total += (_pay(mix, index) / greatest) ** 2
    forgetting = 1 / (_MEMORY * mix.state[0].adaptations)
    kept = 1 - max(_SLOWEST_FORGETTING, min(_FASTEST_FORGETTING, forgetting))
    for index in range(count):
        kind = mix.kinds[index]
        kind.share = _EVEN_SHARE / count + (1 - _EVEN_SHARE) * (_pay(mix, index) / greatest) ** 2 / total
        kind.tried = max(1.0, kept * kind.tried)
        kind.paid = max(_TINY, kept * kind.paid)


@inline
def _pay(mix: MoveMix, kind: int) -> float:
    return mix.kinds[kind].paid / mix.kinds[kind].tried
