"""What a move would do to flows, violations and hulls, worked out without making it."""

from __future__ import annotations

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
def returning_site(move: Move) -> int:
    """Return the site that a swap brings back to the source, or NOWHERE if the move is no swap."""
    site, other, _ = move
    if other == site:
        return NOWHERE
    return other


@inline
def still_refused(moves: LayoutMoves, move: Move) -> bool:
    """Say whether the move was found to overlap, and neither of its zones has changed since.

    A third zone that was in the way may have gone. That is rare, and only delays the move.
    """
    site, _, target = move
    source = moves.floor.zone[site]
    last_change = max(moves.changed_at[source], moves.changed_at[target])
    return moves.refused_at[site, target] >= last_change


@kernel(allocates=False)
def stays_apart(floor: Floor, move: Move) -> bool:
    """Say whether the move's two zones would touch neither each other nor a third."""
    site, other, target = move
    source = floor.zone[site]
    returning = returning_site(move)
    target_draft = len(floor.counts)
    source_draft = target_draft + 1

    outline(floor, target_draft, target, site, returning)
    if obstacle(floor, target_draft, source, target) != NOWHERE:
        return False

    outline(floor, source_draft, source, returning, site)
    if meet(floor, target_draft, source_draft):
        return False
    if other == site:
        return True  # the source only shrinks
    return obstacle(floor, source_draft, source, target) == NOWHERE


@inline
def flows_after(moves: LayoutMoves, move: Move) -> tuple[float, float]:
    """Return the flows that the source and the target would have after the move."""
    site, other, target = move
    source = moves.floor.zone[site]
    own_flow = moves.sites.own_flow
    flow_to_zone = moves.flow_to_zone

    source_flow = moves.intra[source] - flow_to_zone[site, source] - own_flow[site]
    target_flow = moves.intra[target] + flow_to_zone[site, target] + own_flow[site]
    if other != site:
        # Each site's flow to its new zone counts the other site, which is leaving that zone.
        mutual = _flow_between(moves.sites.links, site, other)
        source_flow += flow_to_zone[other, source] + own_flow[other] - mutual
        target_flow -= flow_to_zone[other, target] + own_flow[other] + mutual
    return source_flow, target_flow


@inline
def _flow_between(links: Links, site: int, other: int) -> float:
    """A binary search among the site's partners."""
    link = links.first[site]
    length = links.first[site + 1] - links.first[site]
    while length > 1:
        half = length >> 1
        # Adding 0 lets the compiler do without a branch, which the processor could not predict.
        link += half if links.partner[link + half] <= other else 0
        length -= half
    if length and links.partner[link] == other:
        return links.flow[link]
    return 0.0


@inline
def extreme_flows(intra: Floats, skipped: int, also_skipped: int) -> tuple[float, float]:
    """Return the greatest and the least flow of the zones, leaving two zones out."""
    heaviest = 0.0
    lightest = np.inf
    for zone in range(len(intra)):
        if zone != skipped and zone != also_skipped:
            heaviest = max(heaviest, intra[zone])
            lightest = min(lightest, intra[zone])
    return heaviest, lightest


@inline
def imbalance_of(rules: Rules, inside: float, squares: float, heaviest: float, lightest: float) -> float:
    """Return the violation of balance and six sigma, from the sum, squares and extremes of the zones' flows."""
    even_share = 1 / rules.loops
    # Without flow, every share is 0.
    worst = even_share
    sigma = even_share
    if inside > 0:
        share_per_flow = 1 / inside
        above = heaviest * share_per_flow - even_share
        beneath = even_share - lightest * share_per_flow
        worst = max(above, beneath)
        mean_square = squares * share_per_flow * share_per_flow * even_share
        variance = mean_square - even_share * even_share
        sigma = math.sqrt(max(0.0, variance))
    balance, six_sigma = imbalance(rules, worst, sigma)
    return balance + six_sigma


@inline
def excess_of(rules: Rules, size: int, peak: float) -> float:
    """Return one zone's violation of size, workload and `max_machines`."""
    misfits = max(0, SMALLEST_LOOP - size, size - rules.max_machines)
    return STRUCTURAL_WEIGHT * misfits + overload(rules, size * peak)


@inline
def rivals_in(moves: LayoutMoves, site: int, zone: int) -> float:
    """Return the number of pairs that break `apart` between a site and the other sites of a zone."""
    rivals = moves.sites.rivals
    count = 0.0
    for link in range(rivals.first[site], rivals.first[site + 1]):
        if moves.floor.zone[rivals.partner[link]] == zone:
            count += rivals.flow[link]
    return count


@inline
def _new_conflicts(moves: LayoutMoves, move: Move) -> float:
    """What the move would add to the number of pairs that break `apart`."""
    site, other, target = move
    source = moves.floor.zone[site]
    change = rivals_in(moves, site, target) - rivals_in(moves, site, source)
    if other != site:
        change += rivals_in(moves, other, source) - rivals_in(moves, other, target)
        change -= 2 * _flow_between(moves.sites.rivals, site, other)  # each has counted the other, which leaves
    return change


@inline
def peak_without(moves: LayoutMoves, zone: int, dropped: int) -> float:
    """Return the busy time of the zone's busiest machine, once a site has left."""
    busy = moves.sites.busy
    if moves.peaks[zone] == 0 or busy[dropped] < moves.peaks[zone]:
        return moves.peaks[zone]

    floor = moves.floor
    peak = 0.0
    for site in floor.members[zone, : floor.counts[zone]]:
        if site != dropped:
            peak = max(peak, busy[site])
    return peak


@inline
def excess_change(moves: LayoutMoves, move: Move) -> float:
    """Return what the move would add to the violation of size, workload, `apart` and `max_machines`."""
    site, other, target = move
    source = moves.floor.zone[site]
    rules = moves.rules
    sites = moves.sites
    sizes = moves.sizes
    peaks = moves.peaks

    machines_moved = sites.machines[site]
    source_peak = peak_without(moves, source, site)
    target_peak = peaks[target]
    if other != site:
        machines_moved -= sites.machines[other]
        source_peak = max(source_peak, sites.busy[other])
        target_peak = peak_without(moves, target, other)
    target_peak = max(target_peak, sites.busy[site])

    new_source = excess_of(rules, sizes[source] - machines_moved, source_peak)
    old_source = excess_of(rules, sizes[source], peaks[source])
    new_target = excess_of(rules, sizes[target] + machines_moved, target_peak)
    old_target = excess_of(rules, sizes[target], peaks[target])
    change = new_source - old_source + new_target - old_target
    if len(sites.rivals.partner):
        change += STRUCTURAL_WEIGHT * _new_conflicts(moves, move)
    return change
