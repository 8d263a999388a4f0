"""Turns any assignment of sites into zones that do not touch, with few changes."""

import numpy as np

from metaheur import Ints, Stream, below, inline, kernel
from metaheur_tagv.model.geometry import Points, X, Y
from metaheur_tagv.search.floor import (
    FAR,
    NOWHERE,
    Floor,
    clear,
    enter,
    leave,
    meet,
    outline,
    site_at_corner,
    squared_distance,
    try_to_add,
)
from metaheur_tagv.search.sites import Sites

SITE_COUNT = 2
"""The column of a zone's centre, after X and Y, that counts the sites behind it. With none, there is no centre."""

_ROUNDS = 12


def new_centres(zones: int) -> Points:
    """Make an array for the zones' centres, with the columns X, Y and SITE_COUNT."""
    return np.zeros((zones, 3), np.int64)


def untangle(floor: Floor, sites: Sites, layout: Ints, stream: Stream) -> Ints:
    """Return a layout without overlap, in which each machine keeps its zone if it fits there.

    Zones that are apart already come out as they went in.
    """
    centres = new_centres(len(floor.counts))
    _add_sites_that_fit(floor, layout[sites.first_machine], centres)
    return complete(floor, sites, centres, stream)


def complete(floor: Floor, sites: Sites, centres: Points, stream: Stream) -> Ints:
    """Find a zone for each site that has none, and return the layout."""
    has_free_sites = floor.zone.min() == NOWHERE
    if has_free_sites and not _settle_free_sites(floor, sites.near, centres, stream):
        # The regions that are nearest to each centre are convex, so only a site of several points can spoil this.
        return _nearest_centres(floor, centres)[sites.of_machine]
    return floor.zone[sites.of_machine]


def hand_over(floor: Floor, sites: Sites, layout: Ints, site: int, zone: int, stream: Stream) -> Ints:
    """Return a layout in which a zone has reached out for a site, and the zones in its way have made room."""
    centres = new_centres(len(floor.counts))
    _add_sites_that_fit(floor, layout[sites.first_machine], centres)
    _take_by_force(floor, site, zone)
    return complete(floor, sites, centres, stream)


@kernel(allocates=False)
def _take_by_force(floor: Floor, site: int, zone: int) -> None:
    source = floor.zone[site]
    if source != NOWHERE:
        outline(floor, source, source, NOWHERE, site)
        leave(floor, site)
    _force_in(floor, site, zone)


@kernel(allocates=False)
def _add_sites_that_fit(floor: Floor, wanted: Ints, centres: Points) -> None:
    """Empty the floor, and give each site its wanted zone unless that makes two zones touch."""
    clear(floor)
    _find_centres(floor, wanted, centres)

    # A site of several points would be the hardest to fit in later.
    for site in range(len(wanted)):
        if floor.footprints.first[site + 1] - floor.footprints.first[site] > 1:
            try_to_add(floor, site, wanted[site])
    # Sites that lie nearest to their own centre go first, since they cannot get in each other's way.
    for site in range(len(wanted)):
        if floor.zone[site] == NOWHERE and _nearest_centre(floor, centres, site) == wanted[site]:
            try_to_add(floor, site, wanted[site])
    for site in range(len(wanted)):
        if floor.zone[site] == NOWHERE:
            try_to_add(floor, site, wanted[site])


@kernel(allocates=False)
def _settle_free_sites(floor: Floor, near: Ints, centres: Points, stream: Stream) -> bool:
    """Put free sites into nearby zones, by force from the second round on. Say whether none is left."""
    for round_number in range(_ROUNDS):
        all_settled = True
        for site in range(len(floor.zone)):
            if floor.zone[site] != NOWHERE or _join_a_neighbour(floor, near, centres, site):
                continue
            all_settled = False
            neighbour = near[site, below(stream, near.shape[1])]
            zone = floor.zone[neighbour]
            if round_number > 0 and zone != NOWHERE:
                _force_in(floor, site, zone)
        if all_settled:
            return True
    return False


def _nearest_centres(floor: Floor, centres: Points) -> Ints:
    zones = [_nearest_centre(floor, centres, site) for site in range(len(floor.zone))]
    return np.array(zones, np.int32)


@inline
def _find_centres(floor: Floor, wanted: Ints, centres: Points) -> None:
    """Write the mean position of the sites that want each zone."""
    for zone in range(len(centres)):
        centres[zone, X] = 0
        centres[zone, Y] = 0
        centres[zone, SITE_COUNT] = 0
    for site in range(len(wanted)):
        centres[wanted[site], X] += floor.points[site, X]
        centres[wanted[site], Y] += floor.points[site, Y]
        centres[wanted[site], SITE_COUNT] += 1
    for zone in range(len(centres)):
        count = max(1, centres[zone, SITE_COUNT])
        centres[zone, X] //= count
        centres[zone, Y] //= count


@kernel(allocates=False)
def _nearest_centre(floor: Floor, centres: Points, site: int) -> int:
    nearest = 0
    least = FAR
    for zone in range(len(centres)):
        distance = squared_distance(floor, site, centres[zone, X], centres[zone, Y])
        if centres[zone, SITE_COUNT] and distance < least:
            nearest = zone
            least = distance
    return nearest


@inline
def _join_a_neighbour(floor: Floor, near: Ints, centres: Points, site: int) -> bool:
    """Add the site to a neighbour's zone, or else to the zone with the nearest centre. Say whether one took it."""
    for neighbour in near[site]:
        zone = floor.zone[neighbour]
        if zone != NOWHERE and try_to_add(floor, site, zone):
            return True
    return try_to_add(floor, site, _nearest_centre(floor, centres, site))


@inline
def _force_in(floor: Floor, site: int, zone: int) -> None:
    """Add the site to the zone. Zones in the way give up their corners that are nearest to the site."""
    outline(floor, zone, zone, site, NOWHERE)
    enter(floor, site, zone)
    for other in range(len(floor.counts)):
        while other != zone and meet(floor, zone, other):
            corner = _nearest_corner(floor, other, site)
            outline(floor, other, other, NOWHERE, corner)
            leave(floor, corner)


@inline
def _nearest_corner(floor: Floor, zone: int, site: int) -> int:
    x = floor.points[site, X]
    y = floor.points[site, Y]
    nearest = site_at_corner(floor, zone, 0)
    for index in range(floor.sides[zone]):
        corner = site_at_corner(floor, zone, index)
        if squared_distance(floor, corner, x, y) < squared_distance(floor, nearest, x, y):
            nearest = corner
    return nearest
