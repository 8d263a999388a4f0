"""The neighbourhood of a layout: moves and swaps, scored by deltas.

Balance, size and workload may be broken on the way, under penalties that adapt. No move makes zones overlap, and
geometry is tested last, only for a move that the search wants. Zones that overlap already are the repair's work.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaheur import Floats, Ints, Move, Stream, below, inline, uniform
from metaheur_tagv.model.arrays import Model, Rules
from metaheur_tagv.search.floor import NOWHERE, Floor, clear, enter, new_floor, outline, redraw
from metaheur_tagv.search.move_bookkeeping import _recount, _shift, _total_up
from metaheur_tagv.search.move_effects import (
    _excess_change,
    _extremes,
    _flows_after,
    _imbalance,
    _stays_apart,
    _still_refused,
)
from metaheur_tagv.search.move_sampling import _draw_border, _draw_linked_zone
from metaheur_tagv.search.sites import Sites, build_sites

_SWAP_SHARE = 0.3
_PENALTY_STEP = 1.03
_PENALTY_RANGE = (1e-3, 1e4)

_TOTALS = ("plant_flow", "inside", "squares", "heaviest", "lightest", "imbalance", "excess", "changes", "level")
_PENALTIES = ("imbalance_penalty", "excess_penalty")


class LayoutMoves(NamedTuple):
    """A move is (site, other site, zone): the site goes to the zone, and the other, if it is another, comes back."""

    rules: Rules
    sites: Sites
    floor: Floor
    pull: Floats
    """The flow between each site and each zone."""
    intra: Floats
    sizes: Ints
    peaks: Floats
    totals: NDArray[Any]
    """One record, of _TOTALS and _PENALTIES. `excess` is the violation of size and workload. Flow in the
    heaviest loop is free up to `level`, which only the trade-off raises above 0."""
    refused: Floats
    """When each move of a site to a zone was last found to overlap, counted in changes."""
    changed: Floats
    """When each zone last changed."""

    @inline
    def load(self, solution: Ints) -> None:
        floor = self.floor
        clear(floor)
        for site in range(len(floor.zone)):
            enter(floor, site, solution[self.sites.a_machine[site]])
        if self.rules.separate_zones:
            for zone in range(self.rules.loops):
                redraw(floor, zone)
        _recount(self)

    @inline
    def store(self, solution: Ints) -> None:
        for machine in range(len(solution)):
            solution[machine] = self.floor.zone[self.sites.of_machine[machine]]

    @inline
    def standing(self) -> tuple[float, float]:
        now = self.totals[0]
        return now.imbalance + now.excess, now.plant_flow - now.inside + self.rules.intra_weight * now.heaviest

    @inline
    def draw(self, stream: Stream) -> Move:
        floor, swap = self.floor, uniform(stream) < _SWAP_SHARE
        site = below(stream, len(floor.zone))
        source = floor.zone[site]
        if self.rules.separate_zones:
            site, target = _draw_border(self, source, NOWHERE, stream)
            other = _draw_border(self, target, source, stream)[0] if swap and floor.counts[target] else site
        else:
            target = _draw_linked_zone(self, site, stream)
            other = (
                floor.members[target, below(stream, floor.counts[target])] if swap and floor.counts[target] else site
            )
        return site, other, target

    @inline
    def delta(self, move: Move) -> float:
        site, other, target = move
        source, now = self.floor.zone[site], self.totals[0]
        if source == target or (other == site and (self.floor.counts[source] == 1 or _still_refused(self, move))):
            return np.inf
        before, after = (self.intra[source], self.intra[target]), _flows_after(self, move)
        inside = now.inside + after[0] + after[1] - before[0] - before[1]
        squares = now.squares + after[0] ** 2 + after[1] ** 2 - before[0] ** 2 - before[1] ** 2
        heaviest, lightest = now.heaviest, now.lightest
        if max(before) == heaviest or min(before) == lightest:
            heaviest, lightest = _extremes(self.intra, source, target)
        heaviest, lightest = max(heaviest, after[0], after[1]), min(lightest, after[0], after[1])
        return (
            now.inside
            - inside
            + self.rules.intra_weight * (max(heaviest, now.level) - max(now.heaviest, now.level))
            + now.imbalance_penalty * (_imbalance(self.rules, inside, squares, heaviest, lightest) - now.imbalance)
            + now.excess_penalty * _excess_change(self, move)
        )

    @inline
    def allows(self, move: Move) -> bool:
        if not self.rules.separate_zones or _stays_apart(self.floor, move):
            return True
        if move[0] == move[1]:
            self.refused[move[0], move[2]] = self.totals[0].changes
        return False

    @inline
    def apply(self, move: Move) -> None:
        site, other, target = move
        source = self.floor.zone[site]
        self.intra[source], self.intra[target] = _flows_after(self, move)
        if self.rules.separate_zones:
            returning = NOWHERE if other == site else other
            outline(self.floor, source, source, returning, site)
            outline(self.floor, target, target, site, returning)
        _shift(self, site, target)
        if other != site:
            _shift(self, other, source)
        _total_up(self)
        self.changed[source] = self.changed[target] = self.totals[0].changes

    @inline
    def adapt(self) -> None:
        now = self.totals[0]
        now.imbalance_penalty = _adapted(now.imbalance_penalty, now.imbalance, now.plant_flow)
        now.excess_penalty = _adapted(now.excess_penalty, now.excess, now.plant_flow / self.rules.loops)


def new_moves(model: Model) -> LayoutMoves:
    sites, loops = build_sites(model), model.rules.loops
    count = len(sites.machines)
    totals = np.zeros(1, [(name, np.float64) for name in (*_TOTALS, *_PENALTIES)])
    totals["plant_flow"] = model.links.flow.sum() / 2
    totals["imbalance_penalty"] = totals["excess_penalty"] = 0.1 * totals["plant_flow"]
    return LayoutMoves(
        rules=model.rules,
        sites=sites,
        floor=new_floor(sites, loops),
        pull=np.zeros((count, loops)),
        intra=np.zeros(loops),
        sizes=np.zeros(loops, np.int32),
        peaks=np.zeros(loops),
        totals=totals,
        refused=np.zeros((count, loops)),
        changed=np.zeros(loops),
    )


@inline
def _adapted(penalty: float, violation: float, scale: float) -> float:
    penalty = penalty * _PENALTY_STEP if violation > 0 else penalty / _PENALTY_STEP
    scale = scale if scale > 0 else 1.0
    return min(max(penalty, _PENALTY_RANGE[0] * scale), _PENALTY_RANGE[1] * scale)
