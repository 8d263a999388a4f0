"""How a random move is drawn."""

from typing import TYPE_CHECKING

from metaheur import Stream, below, inline, uniform
from metaheur_tagv.search.floor import NOWHERE

if TYPE_CHECKING:
    from metaheur_tagv.search.moves import LayoutMoves


_FAR_SHARE = 0.05


@inline
def _draw_border(moves: "LayoutMoves", zone: int, facing: int, stream: Stream) -> tuple[int, int]:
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
def _draw_linked_zone(moves: "LayoutMoves", site: int, stream: Stream) -> int:
    """The zone of one of the site's partners or, if that is its own, any other."""
    links, zone, loops = moves.sites.links, moves.floor.zone, moves.rules.loops
    partners = links.first[site + 1] - links.first[site]
    target = zone[links.partner[links.first[site] + below(stream, partners)]] if partners else zone[site]
    return target if target != zone[site] else (target + 1 + below(stream, loops - 1)) % loops
