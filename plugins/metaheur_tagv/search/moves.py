"""The neighbourhood of a layout: moves and swaps, scored by deltas.

Balance, size, workload, `apart` and `max_machines` may be broken on the way, under penalties that adapt. No move parts
machines that are `together`, or makes zones overlap. Geometry is tested last, only for a move that the search wants.
Zones that overlap already are the repair's work.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaheur import Floats, Ints, Move, Stream, inline
from metaheur_tagv.model.arrays import Model, Rules
from metaheur_tagv.search.floor import Floor, clear, enter, new_floor, outline, redraw
from metaheur_tagv.search.move_bookkeeping import recount, shift, total_up
from metaheur_tagv.search.move_effects import (
    excess_change,
    extreme_flows,
    flows_after,
    imbalance_of,
    returning_site,
    stays_apart,
    still_refused,
)
from metaheur_tagv.search.move_sampling import draw_move
from metaheur_tagv.search.sites import Sites, build_sites

# Penalties are measured against the plant's flow.
_FIRST_PENALTY = 0.1
_LEAST_PENALTY = 1e-3
_GREATEST_PENALTY = 1e4
_PENALTY_STEP = 1.03

_TOTALS = (
    "plant_flow",  # all the flow of the plant
    "inside",  # the sum of the zones' flows
    "squares",  # the sum of their squares
    "heaviest",  # the greatest of them
    "lightest",  # the least of them
    "imbalance",  # the violation of balance and six sigma
    "conflicts",  # the pairs that break `apart`
    "excess",  # the violation of size, workload, `apart` and `max_machines`
    "flow_weight",  # of the paper's objective in a delta: 1, or 0 where the vehicles are the objective
    "changes",  # how often the layout has changed, which serves as a clock
    "free_flow",  # the heaviest zone's flow costs nothing up to this, which only the trade-off raises above 0
    "imbalance_penalty",  # the cost of a unit of imbalance
    "excess_penalty",  # the cost of a unit of excess
)


class LayoutMoves(NamedTuple):
    """The `Neighbourhood` of a layout, which holds the current layout and all that scores a move quickly.

    A move is (site, other, target). The site leaves its zone, the source, for the target zone. If `other` is another
    site, the move is a swap, and that site goes from the target to the source.
    """

    rules: Rules
    sites: Sites
    floor: Floor
    flow_to_zone: Floats
    """The flow between each site and each zone."""
    intra: Floats
    """The flow inside each zone."""
    sizes: Ints
    """The number of machines in each zone."""
    peaks: Floats
    """The busy time of each zone's busiest machine."""
    totals: NDArray[Any]
    """One record with the fields `_TOTALS`. It is an array because a tuple's own fields cannot change."""
    refused_at: Floats
    """When each move of a site to a zone was last found to overlap, counted in changes."""
    changed_at: Floats
    """When each zone last changed."""

    @inline
    def load(self, solution: Ints) -> None:
        floor = self.floor
        clear(floor)
        for site in range(len(floor.zone)):
            machine = self.sites.first_machine[site]
            enter(floor, site, solution[machine])
        if self.rules.separate_zones:
            for zone in range(self.rules.loops):
                redraw(floor, zone)
        recount(self)

    @inline
    def store(self, solution: Ints) -> None:
        for machine in range(len(solution)):
            site = self.sites.of_machine[machine]
            solution[machine] = self.floor.zone[site]

    @inline
    def standing(self) -> tuple[float, float]:
        now = self.totals[0]
        violation = now.imbalance + now.excess
        inter = now.plant_flow - now.inside
        return violation, inter + self.rules.intra_weight * now.heaviest

    @inline
    def draw(self, stream: Stream) -> Move:
        return draw_move(self, stream)

    @inline
    def delta(self, move: Move) -> float:
        site, other, target = move
        source = self.floor.zone[site]
        now = self.totals[0]
        if source == target:
            return np.inf
        if other == site and (self.floor.counts[source] == 1 or still_refused(self, move)):
            return np.inf

        old_source = self.intra[source]
        old_target = self.intra[target]
        new_source, new_target = flows_after(self, move)
        inside = now.inside + new_source + new_target - old_source - old_target
        squares = now.squares + new_source**2 + new_target**2 - old_source**2 - old_target**2

        # The other zones need a look only if one of these two was the heaviest or the lightest.
        heaviest = now.heaviest
        lightest = now.lightest
        if max(old_source, old_target) == heaviest or min(old_source, old_target) == lightest:
            heaviest, lightest = extreme_flows(self.intra, source, target)
        heaviest = max(heaviest, new_source, new_target)
        lightest = min(lightest, new_source, new_target)

        inter_change = now.inside - inside
        heaviest_change = max(heaviest, now.free_flow) - max(now.heaviest, now.free_flow)
        imbalance = imbalance_of(self.rules, inside, squares, heaviest, lightest)
        return (
            now.flow_weight * (inter_change + self.rules.intra_weight * heaviest_change)
            + now.imbalance_penalty * (imbalance - now.imbalance)
            + now.excess_penalty * excess_change(self, move)
        )

    @inline
    def allows(self, move: Move) -> bool:
        if not self.rules.separate_zones or stays_apart(self.floor, move):
            return True
        site, other, target = move
        if other == site:
            self.refused_at[site, target] = self.totals[0].changes
        return False

    @inline
    def apply(self, move: Move) -> None:
        site, other, target = move
        source = self.floor.zone[site]
        self.intra[source], self.intra[target] = flows_after(self, move)

        if self.rules.separate_zones:
            returning = returning_site(move)
            outline(self.floor, source, source, returning, site)
            outline(self.floor, target, target, site, returning)
        shift(self, site, target)
        if other != site:
            shift(self, other, source)

        total_up(self)
        changes = self.totals[0].changes
        self.changed_at[source] = changes
        self.changed_at[target] = changes

    @inline
    def adapt(self) -> None:
        now = self.totals[0]
        flow_per_zone = now.plant_flow / self.rules.loops
        now.imbalance_penalty = _adapted(now.imbalance_penalty, now.imbalance, now.plant_flow)
        now.excess_penalty = _adapted(now.excess_penalty, now.excess, flow_per_zone)


def new_moves(model: Model) -> LayoutMoves:
    """Make the neighbourhood of a plant's layouts. It has no current layout until one is loaded."""
    sites = build_sites(model)
    count = len(sites.machines)
    loops = model.rules.loops

    plant_flow = model.links.flow.sum() / 2
    totals = np.zeros(1, [(name, np.float64) for name in _TOTALS])
    totals["plant_flow"] = plant_flow
    totals["flow_weight"] = 1.0
    totals["imbalance_penalty"] = _FIRST_PENALTY * plant_flow
    totals["excess_penalty"] = _FIRST_PENALTY * plant_flow

    return LayoutMoves(
        rules=model.rules,
        sites=sites,
        floor=new_floor(model, sites),
        flow_to_zone=np.zeros((count, loops)),
        intra=np.zeros(loops),
        sizes=np.zeros(loops, np.int32),
        peaks=np.zeros(loops),
        totals=totals,
        refused_at=np.zeros((count, loops)),
        changed_at=np.zeros(loops),
    )


@inline
def _adapted(penalty: float, violation: float, scale: float) -> float:
    """A penalty rises while its constraints are broken, and falls while they are met."""
    if violation > 0:
        penalty *= _PENALTY_STEP
    else:
        penalty /= _PENALTY_STEP
    if scale <= 0:
        scale = 1.0
    penalty = max(penalty, _LEAST_PENALTY * scale)
    return min(penalty, _GREATEST_PENALTY * scale)
