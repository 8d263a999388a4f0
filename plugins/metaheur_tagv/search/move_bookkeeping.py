"""How the figures of the current layout are kept up to date."""

from __future__ import annotations

from typing import TYPE_CHECKING

from metaheur import inline
from metaheur_tagv.model.scoring import STRUCTURAL_WEIGHT
from metaheur_tagv.search.floor import NOWHERE, enter, leave
from metaheur_tagv.search.move_effects import excess_of, extreme_flows, imbalance_of, peak_without, rivals_in

if TYPE_CHECKING:
    from metaheur_tagv.search.moves import LayoutMoves


@inline
def shift(moves: LayoutMoves, site: int, target: int) -> None:
    """Put a site in the target zone. The zones' hulls and flows, and the totals, are left to the caller."""
    source = moves.floor.zone[site]
    sites = moves.sites
    links = sites.links
    for link in range(links.first[site], links.first[site + 1]):
        partner = links.partner[link]
        flow = links.flow[link]
        moves.flow_to_zone[partner, source] -= flow
        moves.flow_to_zone[partner, target] += flow

    moves.totals[0].conflicts += rivals_in(moves, site, target) - rivals_in(moves, site, source)
    moves.sizes[source] -= sites.machines[site]
    moves.sizes[target] += sites.machines[site]
    moves.peaks[source] = peak_without(moves, source, site)
    moves.peaks[target] = max(moves.peaks[target], sites.busy[site])
    leave(moves.floor, site)
    enter(moves.floor, site, target)


@inline
def total_up(moves: LayoutMoves) -> None:
    """Work out the totals from the zones' figures, and count one change."""
    inside = 0.0
    squares = 0.0
    excess = STRUCTURAL_WEIGHT * moves.totals[0].conflicts
    for zone in range(len(moves.intra)):
        inside += moves.intra[zone]
        squares += moves.intra[zone] ** 2
        excess += excess_of(moves.rules, moves.sizes[zone], moves.peaks[zone])
    heaviest, lightest = extreme_flows(moves.intra, NOWHERE, NOWHERE)

    now = moves.totals[0]
    now.inside = inside
    now.squares = squares
    now.heaviest = heaviest
    now.lightest = lightest
    now.excess = excess
    now.imbalance = imbalance_of(moves.rules, inside, squares, heaviest, lightest)
    now.changes += 1


@inline
def recount(moves: LayoutMoves) -> None:
    """Work out every figure afresh from the sites' zones."""
    sites = moves.sites
    links = sites.links
    zone_of = moves.floor.zone
    for zone in range(len(moves.intra)):
        moves.intra[zone] = 0.0
        moves.sizes[zone] = 0
        moves.peaks[zone] = 0.0
        moves.changed_at[zone] = moves.totals[0].changes + 1  # so that no earlier refusal holds

    moves.totals[0].conflicts = 0.0
    for site in range(len(zone_of)):
        for zone in range(len(moves.intra)):
            moves.flow_to_zone[site, zone] = 0.0
        for link in range(links.first[site], links.first[site + 1]):
            partner_zone = zone_of[links.partner[link]]
            moves.flow_to_zone[site, partner_zone] += links.flow[link]

        home = zone_of[site]
        moves.intra[home] += moves.flow_to_zone[site, home] / 2 + sites.own_flow[site]
        moves.totals[0].conflicts += rivals_in(moves, site, home) / 2
        moves.sizes[home] += sites.machines[site]
        moves.peaks[home] = max(moves.peaks[home], sites.busy[site])
    total_up(moves)
