"""What a move would do, worked out without making it."""

import math
from typing import TYPE_CHECKING

import numpy as np

from metaheur import Floats, Move, inline, kernel
from metaheur_tagv.model.arrays import Links, Rules
from metaheur_tagv.model.scoring import SMALLEST_LOOP, STRUCTURAL_WEIGHT, imbalance, overload
from metaheur_tagv.search.floor import NOWHERE, Floor, meet, obstacle, outline

if TYPE_CHECKING:
    from metaheur_tagv.search.moves import LayoutMoves


@inline
def _still_refused(moves: "LayoutMoves", move: Move) -> bool:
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
def _flows_after(moves: "LayoutMoves", move: Move) -> tuple[float, float]:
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
def _peak_without(moves: "LayoutMoves", zone: int, dropped: int) -> float:
    busy = moves.sites.busy
    if moves.peaks[zone] == 0 or busy[dropped] < moves.peaks[zone]:
        return moves.peaks[zone]
    peak = 0.0
    for site in moves.floor.members[zone, : moves.floor.counts[zone]]:
        peak = max(peak, busy[site] if site != dropped else 0.0)
    return peak


@inline
def _excess_change(moves: "LayoutMoves", move: Move) -> float:
    site, other, target = move
    source, rules, sizes, peaks, busy = moves.floor.zone[site], moves.rules, moves.sizes, moves.peaks, moves.sites.busy
    moved, left_peak, entered_peak = moves.sites.machines[site], _peak_without(moves, source, site), peaks[target]
    if other != site:
        moved -= moves.sites.machines[other]
        left_peak, entered_peak = max(left_peak, busy[other]), _peak_without(moves, target, other)
    left = _excess(rules, sizes[source] - moved, left_peak) - _excess(rules, sizes[source], peaks[source])
    entered = _excess(rules, sizes[target] + moved, max(entered_peak, busy[site]))
    return left + entered - _excess(rules, sizes[target], peaks[target])
