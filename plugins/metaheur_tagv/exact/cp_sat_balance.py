"""The constraints `balance` and `six_sigma` for CP-SAT.

Shares are fractions, so distances between them are multiplied by L × Σφ × zoom, which makes them whole numbers.
Every rounding widens a limit, so that no feasible layout is excluded.
"""

import math
from typing import Any

from ortools.sat.python import cp_model

from metaheur_tagv.exact.whole_flows import LARGEST_NUMBER, WholeFlows
from metaheur_tagv.model.arrays import Rules
from metaheur_tagv.model.scoring import LEAST_CP, LEAST_CPK, SLACK

_MILLION = 10**6  # a limit on a share is rounded up to millionths


class Balance:
    """The limits on the loops' shares, given the variables for each loop's flow, `intra`, and their sum, `inside`."""

    def __init__(self, cp: cp_model.CpModel, rules: Rules, flows: WholeFlows, intra: list[Any], inside: Any) -> None:
        self.cp = cp
        self.rules = rules
        self.flows = flows
        self.inside = inside
        self.tolerance = rules.tolerance + 2 * SLACK

        # The zoom is as great as fits, so that little is lost when σ is rounded.
        zoom = max(1, LARGEST_NUMBER // (rules.loops * max(1, flows.total)))
        self.scale = rules.loops * zoom
        # Each loop's share less 1/L.
        self.offsets = [zoom * (rules.loops * flow - inside) for flow in intra]
        # How far rounded flows can move an offset, or σ.
        self.error = self.scale * flows.error

    def add_constraints(self) -> None:
        """Add the limits to the model."""
        band = self._band()
        if band < 1 / self.rules.loops and not self.flows.error:
            self.cp.add(self.inside >= 1)  # without flow inside loops every share is 0, which is outside the band

        for offset in self.offsets:
            self._at_most(offset, band)
            self._at_most(-offset, band)
        if self.rules.six_sigma and self.rules.loops > 2:  # with two loops the band says it all
            self._add_six_sigma(band)

    def _band(self) -> float:
        """How far a share can lie from 1/L. Six sigma narrows this, since no offset exceeds σ·√(L − 1)."""
        if not self.rules.six_sigma or self.rules.loops == 1:
            return self.tolerance
        most_sigmas = math.sqrt(self.rules.loops - 1)
        by_cp = self.tolerance * most_sigmas / (3 * LEAST_CP)
        by_cpk = self.tolerance / (1 + 3 * LEAST_CPK / most_sigmas)
        return min(by_cp, by_cpk)

    def _at_most(self, amount: Any, share: float, terms: int = 1) -> None:
        """Limit to a share an amount that adds up `terms` offsets or σs, each of which rounding may have moved."""
        full_share = self.scale * self.inside + self.error
        least_amount = amount - terms * self.error
        self.cp.add(_MILLION * least_amount <= math.ceil(share * _MILLION) * full_share)

    def _add_six_sigma(self, band: float) -> None:
        cp = self.cp
        widest = self.scale * self.flows.total
        sigma = cp.new_int_var(0, widest, "")
        sigma_squared = cp.new_int_var(0, (widest + 1) ** 2, "")
        cp.add_multiplication_equality(sigma_squared, [sigma + 1, sigma + 1])  # σ is rounded down

        # Cpk passes if distance + 3·Cpk·σ ≤ tolerance. That is doubled here, to make the factor of σ whole.
        cpk_sigmas = round(6 * LEAST_CPK)
        farthest = math.ceil(1.001 * band * (widest + self.error)) + self.error + 200  # the band, with room to spare
        squares = []
        for offset in self.offsets:
            distance = cp.new_int_var(0, farthest, "")
            square = cp.new_int_var(0, farthest**2, "")
            cp.add_abs_equality(distance, offset)
            cp.add_multiplication_equality(square, [distance, distance])
            self._at_most(2 * distance + cpk_sigmas * sigma, 2 * self.tolerance, terms=2 + cpk_sigmas)
            squares.append(square)

        # Cp passes if 3·Cp·σ ≤ tolerance.
        cp_sigmas = round(3 * LEAST_CP)
        self._at_most(cp_sigmas * sigma, self.tolerance, terms=cp_sigmas)
        cp.add(sum(squares) <= self.rules.loops * sigma_squared)
