"""Which machines are neighbours, so that a transfer may join them.

Two machines are neighbours if no machine elsewhere stands on or in the circle that has them as its diameter. Such
pairs form the Gabriel graph, which is connected, and is a part of every Delaunay triangulation.
"""

from collections.abc import Iterator
from decimal import MAX_PREC, Decimal, localcontext
from itertools import combinations, product

import numpy as np
from scipy.spatial import Delaunay, KDTree

from metaheur import Floats, Ints

_FEWEST_TO_TRIANGULATE = 5
_MARGIN = 1e-12  # for rounding, as a share of the coordinates
_MOST_PAIRS_OF_TWO_SPOTS = 64


class Spots:
    """The distinct places where machines stand."""

    def __init__(self, positions: Floats) -> None:
        self.places, of_machine = np.unique(positions, axis=0, return_inverse=True)
        self.of_machine = of_machine.ravel()
        self._tree = KDTree(self.places)
        self._margin = _MARGIN * np.abs(self.places).max()

    def in_the_way(self, machine: int, other: int) -> int | None:
        """Return a machine that keeps two from being neighbours, or None if they are."""
        pair = self.of_machine[[[machine, other]]]
        (blocker,) = self._blockers(pair)
        if blocker is None:
            return None
        return int(np.argmax(self.of_machine == blocker))

    def neighbours(self) -> Ints:
        """Return pairs of neighbouring machines, one a row. Where many share a spot, it leaves out some."""
        by_spot = np.argsort(self.of_machine, kind="stable")
        first_of_later_spots = np.bincount(self.of_machine).cumsum()[:-1]
        machines_at = [machines.tolist() for machines in np.split(by_spot, first_of_later_spots)]

        pairs = []
        for spot, other in self._neighbouring_spots():
            pairs += _pairs_across(machines_at[spot], machines_at[other])
        for machines in machines_at:
            if len(machines) > 1:
                pairs += _pairs_across(machines, machines[1:] + machines[:1])
        return np.array([pair for pair in pairs if pair[0] != pair[1]], np.int32).reshape(-1, 2)

    def _neighbouring_spots(self) -> list[tuple[int, int]]:
        """Two spots with a third in their way give way to the pairs with it, so that rounding disconnects nothing."""
        neighbours = []
        untested = {(spot, other) for spot, other in self._candidates().tolist()}
        tested: set[tuple[int, int]] = set()
        while untested:
            pairs = sorted(untested)
            tested |= untested
            untested = set()
            for pair, blocker in zip(pairs, self._blockers(np.array(pairs)), strict=True):
                if blocker is None:
                    neighbours.append(pair)
                else:
                    untested |= {(min(spot, blocker), max(spot, blocker)) for spot in pair}
            untested -= tested
        return neighbours

    def _candidates(self) -> Ints:
        """The edges of a Delaunay triangulation."""
        count = len(self.places)
        if count < _FEWEST_TO_TRIANGULATE:
            return np.array(list(combinations(range(count), 2)), np.int32).reshape(-1, 2)
        centred = self.places - self.places.mean(axis=0)
        triangles = Delaunay(centred, qhull_options="QJ").simplices  # QJ copes with points on one line or circle
        edges = np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2).reshape(-1, 2)
        return np.unique(np.sort(edges, axis=1), axis=0)

    def _blockers(self, pairs: Ints) -> Iterator[int | None]:
        """For each pair of spots, another that stands on or in their circle, or None."""
        ends = self.places[pairs]
        radii = np.hypot(*(ends[:, 0] - ends[:, 1]).T) / 2
        nearby = self._tree.query_ball_point(ends.mean(axis=1), radii + self._margin)
        for pair, spots in zip(pairs.tolist(), nearby, strict=True):
            blockers = (spot for spot in spots if spot not in pair and self._is_in_circle(spot, *pair))
            yield next(blockers, None)

    def _is_in_circle(self, spot: int, first: int, second: int) -> bool:
        """By Thales's theorem. The coordinates count as they were typed, since on a grid many lie on the circle."""
        dot_product = Decimal(0)
        with localcontext(prec=MAX_PREC):  # nothing is rounded
            for coordinates in self.places[[spot, first, second]].T.tolist():
                own, of_first, of_second = (Decimal(repr(coordinate)) for coordinate in coordinates)
                dot_product += (of_first - own) * (of_second - own)
        return dot_product <= 0


def _pairs_across(machines: list[int], others: list[int]) -> list[tuple[int, int]]:
    """All pairs of a machine and another or, if those are many, enough for each machine to be in one."""
    if len(machines) * len(others) <= _MOST_PAIRS_OF_TWO_SPOTS:
        return list(product(machines, others))
    count = max(len(machines), len(others))
    return [(machines[index % len(machines)], others[index % len(others)]) for index in range(count)]
