"""The tandem model for CP-SAT. It never excludes a feasible layout, but may admit a few more."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from metaheur import Ints
from metaheur_tagv.model.arrays import Model, Points
from metaheur_tagv.model.geometry import turn
from metaheur_tagv.model.scoring import LEAST_CP, LEAST_CPK, SLACK, SMALLEST_LOOP

_LARGEST = 10**8  # squares of the model's numbers, and their sums, stay inside 64 bits
_MOST_WITH_GEOMETRY = 45  # the clauses grow with the fourth power of the machines
_MILLION = 10**6


class Program:
    def __init__(self, model: Model, out_of_time: Callable[[], bool] = bool) -> None:
        """A large model takes seconds to build, so this raises TimeoutError once `out_of_time` says so."""
        self._out_of_time = out_of_time
        self.cp, self.rules, size = cp_model.CpModel(), model.rules, len(model.busy)
        self.loops = range(model.rules.loops)
        self.member = [[self.cp.new_bool_var("") for _ in self.loops] for _ in range(size)]
        self._together: dict[tuple[int, int], list[Any]] = {}
        self._scale_flows(model)
        self._assign(model)
        self.total = sum(self.flows.values())
        self.intra = [
            self._variable(sum(f * self._both(*pair)[j] for pair, f in self.flows.items())) for j in self.loops
        ]
        self.inside = self._variable(sum(self.intra))
        heaviest = self.cp.new_int_var(0, self.total, "")
        self.cp.add_max_equality(heaviest, self.intra)
        self.objective = self._objective(self.inside, heaviest)
        self.cp.minimize(self.objective)
        self._balance()
        if model.rules.separate_zones and size <= _MOST_WITH_GEOMETRY:
            self._separate(model.points)

    def value_of(self, layout: Ints) -> int:
        intra = [sum(f for (a, b), f in self.flows.items() if layout[a] == layout[b] == loop) for loop in self.loops]
        return int(self._objective(sum(intra), max(intra)))

    def least_objective(self, value: float) -> float:
        """The lowest real objective that a layout of this value can have, whatever the rounding did."""
        return value / self.unit - self._overstatement

    def exclude(self, layout: Ints) -> None:
        self.cp.add_bool_or([~row[loop] for row, loop in zip(self.member, layout, strict=True)])

    def _objective(self, inside: Any, heaviest: Any) -> Any:
        return self.weight.denominator * (self.total - inside) + self.weight.numerator * heaviest

    def _scale_flows(self, model: Model) -> None:
        """To whole numbers, by the least power of ten that does it or the greatest that fits."""
        links = model.links
        rows = np.repeat(np.arange(len(model.busy)), np.diff(links.first))
        once = rows < links.partner
        flows = links.flow[once]
        greatest = math.floor(math.log10(_LARGEST / len(self.loops) / (flows.sum() or 1)))
        powers = (10.0**power for power in range(min(0, greatest), greatest + 1))
        exact = next((scale for scale in powers if np.allclose(flows * scale, np.round(flows * scale), 1e-12, 0)), None)
        scale, self.weight = exact or 10.0**greatest, Fraction(self.rules.intra_weight).limit_denominator(10_000)
        pairs = zip(rows[once].tolist(), links.partner[once].tolist(), strict=True)
        self.flows = dict(zip(pairs, np.round(flows * scale).astype(int).tolist(), strict=True))
        self.unit = scale * self.weight.denominator
        self.rounded = exact is None or float(self.weight) != self.rules.intra_weight
        errors = np.zeros(1) if exact else np.round(flows * scale) - flows * scale
        self._flow_error = math.ceil(np.abs(errors).sum())
        # A flow counts once between loops, or intra_weight times in the heaviest.
        added_by_flows = max(1.0, float(self.weight)) * errors.clip(min=0).sum() / scale
        added_by_weight = max(0.0, float(self.weight) - self.rules.intra_weight) * flows.sum()
        self._overstatement = float(added_by_flows + added_by_weight)

    def _check_time(self) -> None:
        if self._out_of_time():
            raise TimeoutError

    def _variable(self, expression: Any) -> Any:
        variable = self.cp.new_int_var(0, self.total, "")
        self.cp.add(variable == expression)
        return variable

    def _both(self, a: int, b: int) -> list[Any]:
        """For each loop, whether both machines are in it."""
        if (a, b) not in self._together:
            self._check_time()
            self._together[a, b] = both = [self.cp.new_bool_var("") for _ in self.loops]
            for together, first, second in zip(both, self.member[a], self.member[b], strict=True):
                self.cp.add_bool_and([first, second]).only_enforce_if(together)
                self.cp.add_bool_or([~first, ~second, together])
        return self._together[a, b]

    def _assign(self, model: Model) -> None:
        for row in self.member:
            self.cp.add_exactly_one(row)
        # Loops are interchangeable, so number them by their first machines, taking the busiest machines first.
        order = np.argsort(-np.bincount(model.links.partner, model.links.flow, len(self.member)), kind="stable")
        for loop in self.loops:
            size = sum(row[loop] for row in self.member)
            self.cp.add(size >= SMALLEST_LOOP)
            for place, machine in enumerate(order):
                self._check_time()
                if loop:
                    earlier = [self.member[other][loop - 1] for other in order[:place]]
                    self.cp.add_bool_or([~self.member[machine][loop], *earlier])
                if model.busy[machine] * len(order) > self.rules.agv_time:
                    most = math.floor((self.rules.agv_time + SLACK) / model.busy[machine] + 1e-12)
                    self.cp.add(size <= most).only_enforce_if(self.member[machine][loop])

    def _balance(self) -> None:
        """In units of share × L × Σφ × zoom, in which a loop's distance from 1/L is a whole number."""
        count, cp, tolerance = len(self.loops), self.cp, self.rules.tolerance + 2 * SLACK
        zoom = max(1, _LARGEST // (count * max(1, self.total)))
        widest = count * zoom * self.total
        if self.rules.six_sigma and count > 1:  # implied: no distance exceeds σ·√(L-1)
            reach = math.sqrt(count - 1)
            band = min(tolerance * reach / (3 * LEAST_CP), tolerance / (1 + 3 * LEAST_CPK / reach))
        else:
            band = tolerance
        if band < 1 / count and not self._flow_error:
            cp.add(self.inside >= 1)
        offsets = [zoom * (count * flow - self.inside) for flow in self.intra]
        blur = count * zoom * self._flow_error  # how far rounded flows can move a distance, or σ

        def at_most(amount: Any, share: float, distances: int = 1) -> None:
            whole = count * zoom * self.inside + blur
            cp.add(_MILLION * (amount - distances * blur) <= math.ceil(share * _MILLION) * whole)

        for offset in offsets:
            at_most(offset, band)
            at_most(-offset, band)
        if not self.rules.six_sigma or count <= 2:  # with two loops the band says it all
            return
        sigma, sigma_squared = cp.new_int_var(0, widest, ""), cp.new_int_var(0, (widest + 1) ** 2, "")
        cp.add_multiplication_equality(sigma_squared, [sigma + 1, sigma + 1])  # σ is rounded down
        squares = []
        for offset in offsets:
            reach = math.ceil(1.001 * band * (widest + blur)) + blur + 200
            distance, square = cp.new_int_var(0, reach, ""), cp.new_int_var(0, reach**2, "")
            cp.add_abs_equality(distance, offset)
            cp.add_multiplication_equality(square, [distance, distance])
            at_most(2 * distance + round(6 * LEAST_CPK) * sigma, 2 * tolerance, 2 + round(6 * LEAST_CPK))
            squares.append(square)
        at_most(round(3 * LEAST_CP) * sigma, tolerance, round(3 * LEAST_CP))
        cp.add(sum(squares) <= count * sigma_squared)

    def _separate(self, points: Points) -> None:
        same = {}
        for pair in combinations(range(len(points)), 2):
            same[pair] = same[pair[::-1]] = self.cp.new_bool_var("")
            self.cp.add(same[pair] == sum(self._both(*pair)))
        for reasons, consequence in _contacts(points):
            self._check_time()
            self.cp.add_bool_or([*(~same[pair] for pair in reasons), same[consequence]])


def _contacts(points: Points) -> Iterator[tuple[list[tuple[int, int]], tuple[int, int]]]:
    """Hulls meet only if up to four of their points do. Yields pairs that share loops, and a pair that then must."""
    size, place = len(points), [tuple(point) for point in points.tolist()]
    side = {three: int(np.sign(turn(points, *three))) for three in combinations(range(size), 3)}
    for a, b in combinations(range(size), 2):
        if place[a] == place[b]:
            yield [], (a, b)
    for three in (three for three, sign in side.items() if sign == 0):
        a, between, b = sorted(three, key=place.__getitem__)
        yield [(a, b)], (a, between)
    for a, b, c, d in combinations(range(size), 4):
        # Radon's theorem: these signs split four points into the two sets whose hulls meet.
        signs = {a: side[b, c, d], b: -side[a, c, d], c: side[a, b, d], d: -side[a, b, c]}
        if all(signs.values()):
            first, second = ([point for point, sign in signs.items() if sign == wanted] for wanted in (1, -1))
            yield [(group[0], other) for group in (first, second) for other in group[1:]], (first[0], second[0])
