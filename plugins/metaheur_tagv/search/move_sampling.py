"""How a random move is drawn. Moves that are likely to pay, and to be allowed, are drawn most often."""

from __future__ import annotations

from typing import TYPE_CHECKING

from metaheur import Move, Stream, below, inline, uniform
from metaheur_tagv.search.floor import NOWHERE, site_at_corner

if TYPE_CHECKING:
    from metaheur_tagv.search.moves import LayoutMoves

_SWAP_SHARE = 0.3  # of all moves
_FAR_SHARE = 0.05  # of the moves on a floor: these aim at any zone, near or not
_BORDER_DRAWS = 4


@inline
def draw_move(moves: LayoutMoves, stream: Stream) -> Move:
    """Draw a move across a border where zones must stay apart, and otherwise one along a flow."""
    floor = moves.floor
    swap = uniform(stream) < _SWAP_SHARE
    site = below(stream, len(floor.zone))
    source = floor.zone[site]

    if moves.rules.separate_zones:
        site, target = _draw_border(moves, source, NOWHERE, stream)
        other = site
        if swap and floor.counts[target]:
            other, _ = _draw_border(moves, target, source, stream)
    else:
        target = _draw_linked_zone(moves, site, stream)
        other = site
        if swap and floor.counts[target]:
            other = floor.members[target, below(stream, floor.counts[target])]
    return site, other, target


@inline
def _draw_border(moves: LayoutMoves, zone: int, facing: int, stream: Stream) -> tuple[int, int]:
    """A corner of the zone, since no other site can leave it, and a zone near that corner.

    A few draws look for a corner near the zone `facing`, or near any other zone if that is NOWHERE.
    """
    floor = moves.floor
    near = moves.sites.near
    corner = 0
    nearby_zone = 0
    for _ in range(_BORDER_DRAWS):
        corner = site_at_corner(floor, zone, below(stream, floor.sides[zone]))
        neighbour = near[corner, below(stream, near.shape[1])]
        nearby_zone = floor.zone[neighbour]
        if nearby_zone == facing or (facing == NOWHERE and nearby_zone != zone):
            break
    if nearby_zone == zone or uniform(stream) < _FAR_SHARE:
        nearby_zone = below(stream, moves.rules.loops)
    return corner, nearby_zone


@inline
def _draw_linked_zone(moves: LayoutMoves, site: int, stream: Stream) -> int:
    """The zone of one of the site's partners or, if that is its own, any other."""
    links = moves.sites.links
    zone_of = moves.floor.zone
    source = zone_of[site]

    partners = links.first[site + 1] - links.first[site]
    if partners:
        link = links.first[site] + below(stream, partners)
        target = zone_of[links.partner[link]]
        if target != source:
            return target

    loops = moves.rules.loops
    return (source + 1 + below(stream, loops - 1)) % loops
