"""The neighbourhood of a layout: moves and swaps, scored by deltas.

Balance, size and workload may be broken on the way, under penalties that adapt. No move makes zones overlap, and
geometry is tested last, only for a move that the search wants. Zones that overlap already are the repair's work.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaheur import Floats, Ints, Move, Stream, below, inline, kernel, uniform
from metaheur_tagv.model.arrays import Links, Model, Rules
from metaheur_tagv.model.scoring import SMALLEST_LOOP, STRUCTURAL_WEIGHT, imbalance, overload
from metaheur_tagv.search.floor import NOWHERE, Floor, clear, enter, leave, meet, new_floor, obstacle, outline, redraw
from metaheur_tagv.search.sites import Sites, build_sites

_SWAP_SHARE = 0.3
_FAR_SHARE = 0.05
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


@inline
def _draw_border(moves: LayoutMoves, zone: int, facing: int, stream: Stream) -> tuple[int, int]:
    """A corner of the zone (no other site can leave it), and a zone near that corner: `facing`, if one is asked for."""
    floor, near = moves.floor, moves.sites.near
    corner = other = 0
    for _ in range(4):
        corner = floor.corners[zone, below(stream, floor.sides[zone])]
        other = floor.zone[near[corner, below(stream, near.shape[1])]]
        if other == facing or (facing == NOWHERE and other != zone):
            break
    if other == zone or uniform(stream) < _FAR_SHARE:
        other = below(stream, moves.rules.loops)
    return corner, other


@inline
def _draw_linked_zone(moves: LayoutMoves, site: int, stream: Stream) -> int:
    """The zone of one of the site's partners or, if that is its own, any other."""
    links, zone, loops = moves.sites.links, moves.floor.zone, moves.rules.loops
    partners = links.first[site + 1] - links.first[site]
    target = zone[links.partner[links.first[site] + below(stream, partners)]] if partners else zone[site]
    return target if target != zone[site] else (target + 1 + below(stream, loops - 1)) % loops


@inline
def _still_refused(moves: LayoutMoves, move: Move) -> bool:
    """A third zone that was in the way may have gone. That is rare, and only delays the move."""
    site, _, target = move
    return moves.refused[site, target] >= max(moves.changed[moves.floor.zone[site]], moves.changed[target])


@kernel(allocates=False)
def _stays_apart(floor: Floor, move: Move) -> bool:
    site, other, target = move
    source, returning = floor.zone[site], NOWHERE if other == site else other
    grown, shrunk = len(floor.counts), len(floor.counts) + 1
    outline(floor, grown, target, site, returning)
    if obstacle(floor, grown, source, target) != NOWHERE:
        return False
    outline(floor, shrunk, source, returning, site)
    return not meet(floor, grown, shrunk) and (other == site or obstacle(floor, shrunk, source, target) == NOWHERE)


@inline
def _flow_between(links: Links, site: int, other: int) -> float:
    low, length = links.first[site], links.first[site + 1] - links.first[site]
    while length > 1:
        half = length >> 1
        low += half if links.partner[low + half] <= other else 0
        length -= half
    return links.flow[low] if length and links.partner[low] == other else 0.0


@inline
def _flows_after(moves: LayoutMoves, move: Move) -> tuple[float, float]:
    """The flows of the site's zone and of the target."""
    site, other, target = move
    source, own, pull = moves.floor.zone[site], moves.sites.own_flow, moves.pull
    left = moves.intra[source] - pull[site, source] - own[site]
    entered = moves.intra[target] + pull[site, target] + own[site]
    if other != site:
        mutual = _flow_between(moves.sites.links, site, other)
        left += pull[other, source] + own[other] - mutual
        entered -= pull[other, target] + own[other] + mutual
    return left, entered


@inline
def _extremes(intra: Floats, skipped: int, also_skipped: int) -> tuple[float, float]:
    heaviest, lightest = 0.0, np.inf
    for zone in range(len(intra)):
        if zone != skipped and zone != also_skipped:
            heaviest, lightest = max(heaviest, intra[zone]), min(lightest, intra[zone])
    return heaviest, lightest


@inline
def _imbalance(rules: Rules, inside: float, squares: float, heaviest: float, lightest: float) -> float:
    even = worst = sigma = 1 / rules.loops
    if inside > 0:
        unit = 1 / inside
        worst = max(heaviest * unit - even, even - lightest * unit)
        sigma = math.sqrt(max(0.0, squares * unit * unit * even - even * even))
    balance, six_sigma = imbalance(rules, worst, sigma)
    return balance + six_sigma


@inline
def _excess(rules: Rules, size: int, peak: float) -> float:
    return STRUCTURAL_WEIGHT * max(0, SMALLEST_LOOP - size) + overload(rules, size * peak)


@inline
def _peak_without(moves: LayoutMoves, zone: int, dropped: int) -> float:
    busy = moves.sites.busy
    if moves.peaks[zone] == 0 or busy[dropped] < moves.peaks[zone]:
        return moves.peaks[zone]
    peak = 0.0
    for site in moves.floor.members[zone, : moves.floor.counts[zone]]:
        peak = max(peak, busy[site] if site != dropped else 0.0)
    return peak


@inline
def _excess_change(moves: LayoutMoves, move: Move) -> float:
    site, other, target = move
    source, rules, sizes, peaks, busy = moves.floor.zone[site], moves.rules, moves.sizes, moves.peaks, moves.sites.busy
    moved, left_peak, entered_peak = moves.sites.machines[site], _peak_without(moves, source, site), peaks[target]
    if other != site:
        moved -= moves.sites.machines[other]
        left_peak, entered_peak = max(left_peak, busy[other]), _peak_without(moves, target, other)
    left = _excess(rules, sizes[source] - moved, left_peak) - _excess(rules, sizes[source], peaks[source])
    entered = _excess(rules, sizes[target] + moved, max(entered_peak, busy[site]))
    return left + entered - _excess(rules, sizes[target], peaks[target])


@inline
def _shift(moves: LayoutMoves, site: int, target: int) -> None:
    source, sites = moves.floor.zone[site], moves.sites
    for link in range(sites.links.first[site], sites.links.first[site + 1]):
        moves.pull[sites.links.partner[link], source] -= sites.links.flow[link]
        moves.pull[sites.links.partner[link], target] += sites.links.flow[link]
    moves.sizes[source] -= sites.machines[site]
    moves.sizes[target] += sites.machines[site]
    moves.peaks[source] = _peak_without(moves, source, site)
    moves.peaks[target] = max(moves.peaks[target], sites.busy[site])
    leave(moves.floor, site)
    enter(moves.floor, site, target)


@inline
def _total_up(moves: LayoutMoves) -> None:
    now, inside, squares, excess = moves.totals[0], 0.0, 0.0, 0.0
    for zone in range(len(moves.intra)):
        inside += moves.intra[zone]
        squares += moves.intra[zone] ** 2
        excess += _excess(moves.rules, moves.sizes[zone], moves.peaks[zone])
    now.heaviest, now.lightest = _extremes(moves.intra, NOWHERE, NOWHERE)
    now.inside, now.squares, now.excess = inside, squares, excess
    now.imbalance = _imbalance(moves.rules, inside, squares, now.heaviest, now.lightest)
    now.changes += 1


@inline
def _recount(moves: LayoutMoves) -> None:
    sites, zone_of = moves.sites, moves.floor.zone
    for zone in range(len(moves.intra)):
        moves.intra[zone], moves.sizes[zone], moves.peaks[zone] = 0.0, 0, 0.0
        moves.changed[zone] = moves.totals[0].changes + 1
    for site in range(len(zone_of)):
        for zone in range(len(moves.intra)):
            moves.pull[site, zone] = 0.0
        for link in range(sites.links.first[site], sites.links.first[site + 1]):
            moves.pull[site, zone_of[sites.links.partner[link]]] += sites.links.flow[link]
        home = zone_of[site]
        moves.intra[home] += moves.pull[site, home] / 2 + sites.own_flow[site]
        moves.sizes[home] += sites.machines[site]
        moves.peaks[home] = max(moves.peaks[home], sites.busy[site])
    _total_up(moves)
