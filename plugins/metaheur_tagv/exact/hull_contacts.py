"""The rule that zones must not touch, as statements about which machines share a loop."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from metaheur_tagv.model.geometry import Points, turn

Pair = tuple[int, int]
_Turns = dict[tuple[int, int, int], int]


class Contact(NamedTuple):
    """A way for two hulls to meet. If each pair of `premises` shares a loop, then so must the pair `conclusion`."""

    premises: list[Pair]
    conclusion: Pair


def hull_contacts(points: Points) -> Iterator[Contact]:
    """Yield every contact. Two hulls meet only if the hulls of up to four of their points do."""
    machines = range(len(points))
    positions = [tuple(point) for point in points.tolist()]
    turns: _Turns = {}
    for triple in combinations(machines, 3):
        turns[triple] = int(np.sign(turn(points, *triple)))

    # Two machines at one point.
    for first, second in combinations(machines, 2):
        if positions[first] == positions[second]:
            yield Contact([], (first, second))

    # A machine on the line between two others.
    for triple, sign in turns.items():
        if sign == 0:
            start, between, end = sorted(triple, key=lambda machine: positions[machine])
            yield Contact([(start, end)], (start, between))

    # A machine inside a triangle, or two lines that cross.
    for four in combinations(machines, 4):
        signs = _radon_signs(four, turns)
        if all(signs.values()):
            positive = [machine for machine in four if signs[machine] > 0]
            negative = [machine for machine in four if signs[machine] < 0]
            premises = _pairs_joining(positive) + _pairs_joining(negative)
            yield Contact(premises, (positive[0], negative[0]))


def _radon_signs(four: tuple[int, int, int, int], turns: _Turns) -> dict[int, int]:
    """By Radon's theorem, these signs split four points a, b, c and d into the two sets whose hulls meet."""
    a, b, c, d = four
    return {
        a: turns[b, c, d],
        b: -turns[a, c, d],
        c: turns[a, b, d],
        d: -turns[a, b, c],
    }


def _pairs_joining(machines: list[int]) -> list[Pair]:
    first, *others = machines
    return [(first, other) for other in others]
