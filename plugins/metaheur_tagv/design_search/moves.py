"""The neighbourhood of a design, which changes loops, driving orders, transfers and routes."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaheur import Ints, Move, Stream, below, inline, kernel, uniform, wide
from metaheur_tagv.design_search.changes import (
    DIVERT,
    KINDS,
    REGROUP,
    REVERSE,
    SHIFT,
    TRANSFER,
    attempt,
    change,
    regrouping,
)
from metaheur_tagv.design_search.draft import Draft, new_draft
from metaheur_tagv.design_search.sampling import draw_border, draw_change
from metaheur_tagv.design_search.storing import load_design, store_design
from metaheur_tagv.design_search.strain import reweigh, strain
from metaheur_tagv.model.arrays import Model
from metaheur_tagv.model.scoring import heaviest
from metaheur_tagv.out_of_line import stay_out_of_line
from metaheur_tagv.search.moves import LayoutMoves, new_moves
from metaheur_tagv.vehicles.encoding import overuse
from metaheur_tagv.vehicles.network import Network

# Each of these is drawn equally often.
_KINDS_DRAWN = (REGROUP, REGROUP, REGROUP, SHIFT, SHIFT, REVERSE, TRANSFER, TRANSFER, TRANSFER, DIVERT, DIVERT, DIVERT)

_WEIGHT_OF_DIVERSIONS = 5.0
"""A route carries few of a loop's loads. At a temperature that suits the other changes, routes would never settle."""

# Shares of the regroupings.
_SECOND_BEST_SHARE = 0.25
_SWAP_SHARE = 0.3
_FAR_SHARE = 0.1


class DesignMoves(NamedTuple):
    """The `Neighbourhood` of a design. The layout's own neighbourhood looks after the constraints on the loops."""

    zones: LayoutMoves
    draft: Draft
    max_utilisation: float
    totals: NDArray[Any]
    """One record with `strain_per_flow`, which converts the layout's penalties."""

    @property
    def is_guided(self) -> bool:
        """A delta is the change in `strain`, and not in the objective."""
        return True

    @inline
    def load(self, solution: Ints) -> None:
        _load_zones(self.zones, solution)
        load_design(self.draft, solution)
        plant_flow = self.zones.totals[0].plant_flow
        self.totals[0].strain_per_flow = (_strain_of(self.draft) or 1.0) / (plant_flow or 1.0)

    @inline
    def store(self, solution: Ints) -> None:
        store_design(self.draft, solution)

    @inline
    def standing(self) -> tuple[float, float]:
        violation, _ = self.zones.standing()
        greatest = heaviest(self.draft.loops.utilisation)
        return violation + overuse(greatest, self.max_utilisation), greatest

    @inline
    def draw(self, stream: Stream) -> Move:
        kind = _KINDS_DRAWN[below(stream, len(_KINDS_DRAWN))]
        if kind == REGROUP:
            return _draw_regrouping(self, stream)
        return draw_change(self.draft, kind, stream)

    @inline
    def delta(self, move: Move) -> float:
        penalty = 0.0
        if move[2] % KINDS == REGROUP:  # geometry costs less than traffic, so here it is tested first
            penalty = self.totals[0].strain_per_flow * _penalty_of(self.zones, move)
            if penalty == math.inf:
                return math.inf
        change_of_strain = attempt(self.draft, move, -math.inf) - _strain_of(self.draft)
        if move[2] % KINDS == DIVERT:
            return _WEIGHT_OF_DIVERSIONS * change_of_strain
        return change_of_strain + penalty

    @inline
    def allows(self, move: Move) -> bool:
        return True

    @inline
    def apply(self, move: Move) -> None:
        if move[2] % KINDS == REGROUP:
            _move_sites(self.zones, move)
        attempt(self.draft, move, math.inf)

    @inline
    def adapt(self) -> None:
        self.zones.adapt()
        reweigh(self.draft.loops.utilisation, self.draft.weights)


def new_design_moves(model: Model, network: Network, max_utilisation: float) -> DesignMoves:
    """Make the neighbourhood of a plant's designs. It has no current design until one is loaded."""
    zones = new_moves(model)
    zones.totals["flow_weight"] = 0.0
    totals = np.zeros(1, [("strain_per_flow", np.float64)])
    return DesignMoves(zones, new_draft(network, model.site_of), max_utilisation, totals)


@inline
def _strain_of(draft: Draft) -> float:
    return strain(draft.loops.utilisation, draft.weights)


@inline
def _draw_regrouping(moves: DesignMoves, stream: Stream) -> Move:
    """Where zones may overlap, the layout's own moves follow the flows, so most are drawn across a border here."""
    if moves.zones.rules.separate_zones or uniform(stream) < _FAR_SHARE:
        site, other_site, target = moves.zones.draw(stream)
        machine = moves.zones.sites.first_machine[site]
        other = moves.zones.sites.first_machine[other_site]
    else:
        machine, other = draw_border(moves.draft, stream)
        target = moves.draft.layout[other]
        if uniform(stream) >= _SWAP_SHARE:
            other = machine
    return change(machine, other, REGROUP, regrouping(target, uniform(stream) < _SECOND_BEST_SHARE))


@kernel(allocates=False)
def _load_zones(zones: LayoutMoves, solution: Ints) -> None:
    stay_out_of_line()
    zones.load(solution)


@kernel(allocates=False)
def _penalty_of(zones: LayoutMoves, move: Move) -> float:
    """What a regrouping adds to the layout's penalties, or infinity if it cannot be made."""
    stay_out_of_line()
    of_sites = _as_move_of_sites(zones, move)
    penalty = zones.delta(of_sites)
    if penalty < math.inf and zones.allows(of_sites):
        return penalty
    return math.inf


@kernel(allocates=False)
def _move_sites(zones: LayoutMoves, move: Move) -> None:
    stay_out_of_line()
    zones.apply(_as_move_of_sites(zones, move))


@inline
def _as_move_of_sites(zones: LayoutMoves, move: Move) -> Move:
    machine, other, code = move
    site_of = zones.sites.of_machine
    return wide(site_of[machine]), wide(site_of[other]), code // KINDS // 2
