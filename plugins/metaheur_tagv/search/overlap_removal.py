"""From any assignment of sites to zones that do not touch, with few changes."""

import numpy as np

from metaheur import Ints, Stream, below, inline, kernel
from metaheur_tagv.model.arrays import Points
from metaheur_tagv.search.floor import NOWHERE, Floor, clear, enter, leave, meet, outline, squared_distance, try_to_add
from metaheur_tagv.search.sites import Sites

_ROUNDS = 12


def untangle(floor: Floor, sites: Sites, layout: Ints, stream: Stream) -> Ints:
    """Give each machine its zone in `layout` where it fits. Disjoint zones come out as they went in."""
    centres = np.zeros((len(floor.counts), 3), np.int64)
    _place(floor, layout[sites.a_machine], centres)
    return complete(floor, sites, centres, stream)


def complete(floor: Floor, sites: Sites, centres: Points, stream: Stream) -> Ints:
    """Find a zone for each site that has none, and return the layout."""
    if floor.zone.min() == NOWHERE and not _settle(floor, sites.near, centres, stream):
        # The last resort always works: the regions that are nearest to each centre are convex.
        return _nearest_centres(floor, centres)[sites.of_machine]
    return floor.zone[sites.of_machine]


@kernel(allocates=False)
def _place(floor: Floor, wanted: Ints, centres: Points) -> None:
    clear(floor)
    _find_centres(floor, wanted, centres)
    for outliers in range(2):  # sites that lie nearest to their own centre cannot get in each other's way
        for site in range(len(wanted)):
            if floor.zone[site] == NOWHERE and (outliers or _nearest_centre(floor, centres, site) == wanted[site]):
                try_to_add(floor, site, wanted[site])


@kernel(allocates=False)
def _settle(floor: Floor, near: Ints, centres: Points, stream: Stream) -> bool:
    for round_ in range(_ROUNDS):
        homeless = 0
        for site in range(len(floor.zone)):
            if floor.zone[site] == NOWHERE and not _join_a_neighbour(floor, near, centres, site):
                homeless += 1
                zone = floor.zone[near[site, below(stream, near.shape[1])]]
                if round_ > 0 and zone != NOWHERE:
                    _force_in(floor, site, zone)
        if not homeless:
            return True
    return False


def _nearest_centres(floor: Floor, centres: Points) -> Ints:
    return np.array([_nearest_centre(floor, centres, site) for site in range(len(floor.zone))], np.int32)


@inline
def _find_centres(floor: Floor, wanted: Ints, centres: Points) -> None:
    """Each row becomes x, y and the number of sites."""
    for zone in range(len(centres)):
        centres[zone, 0] = centres[zone, 1] = centres[zone, 2] = 0
    for site in range(len(wanted)):
        centres[wanted[site], 0] += floor.points[site, 0]
        centres[wanted[site], 1] += floor.points[site, 1]
        centres[wanted[site], 2] += 1
    for zone in range(len(centres)):
        centres[zone, 0] //= max(1, centres[zone, 2])
        centres[zone, 1] //= max(1, centres[zone, 2])


@kernel(allocates=False)
def _nearest_centre(floor: Floor, centres: Points, site: int) -> int:
    nearest, least = 0, 2**62
    for zone in range(len(centres)):
        distance = squared_distance(floor, site, centres[zone, 0], centres[zone, 1])
        if centres[zone, 2] and distance < least:
            nearest, least = zone, distance
    return nearest


@inline
def _join_a_neighbour(floor: Floor, near: Ints, centres: Points, site: int) -> bool:
    for neighbour in near[site]:
        if floor.zone[neighbour] != NOWHERE and try_to_add(floor, site, floor.zone[neighbour]):
            return True
    return try_to_add(floor, site, _nearest_centre(floor, centres, site))


@inline
def _force_in(floor: Floor, site: int, zone: int) -> None:
    """Zones in the way give up their corners that are nearest to the site."""
    outline(floor, zone, zone, site, NOWHERE)
    enter(floor, site, zone)
    x, y = floor.points[site, 0], floor.points[site, 1]
    for other in range(len(floor.counts)):
        while other != zone and meet(floor, zone, other):
            nearest = floor.corners[other, 0]
            for corner in floor.corners[other, : floor.sides[other]]:
                if squared_distance(floor, corner, x, y) < squared_distance(floor, nearest, x, y):
                    nearest = corner
            outline(floor, other, other, NOWHERE, nearest)
            leave(floor, nearest)
