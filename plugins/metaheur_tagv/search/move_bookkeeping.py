"""How the figures of the current layout are kept up to date."""

from typing import TYPE_CHECKING

from metaheur import inline
from metaheur_tagv.search.floor import NOWHERE, enter, leave
from metaheur_tagv.search.move_effects import _excess, _extremes, _imbalance, _peak_without

if TYPE_CHECKING:
    from metaheur_tagv.search.moves import LayoutMoves


@inline
def _shift(moves: "LayoutMoves", site: int, target: int) -> None:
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
def _total_up(moves: "LayoutMoves") -> None:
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
def _recount(moves: "LayoutMoves") -> None:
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
