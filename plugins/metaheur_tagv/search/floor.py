"""The zones on the floor, with their hulls kept up to date as sites come and go. A zone is a loop's area."""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, inline, kernel
from metaheur_tagv.model.arrays import Model
from metaheur_tagv.model.geometry import Points, X, Y, apart, convex_hull
from metaheur_tagv.search.sites import Footprints, Sites, build_footprints

NOWHERE = -1
"""Stands for no zone, or for no site."""
FAR = 2**62
"""More than any coordinate or squared distance."""

_DRAFTS = 2

# The columns of a bounding box.
_LEFT = 0
_RIGHT = 1
_BOTTOM = 2
_TOP = 3


class Floor(NamedTuple):
    """The zone of each site, and the convex hull of each zone.

    Hull j belongs to zone j. After the zones' hulls come two drafts, for a move that is being tried.
    """

    points: Points
    """The middle of each site."""
    footprints: Footprints
    zone: Ints
    """Each site's zone, or NOWHERE."""
    members: Ints
    """Each zone's sites in rising order, which spares a hull most of its sorting."""
    counts: Ints
    """Each zone's number of sites."""
    corners: Ints
    """The footprints' points at each hull's corners."""
    sides: Ints
    """Each hull's number of corners."""
    boxes: Points
    """Each hull's bounding box."""
    scratch: Ints
    """Two rows of working space for `outline`."""


def new_floor(model: Model, sites: Sites) -> Floor:
    """Make a floor on which no site has a zone yet."""
    count = len(sites.machines)
    footprints = build_footprints(model)
    points = len(footprints.points)
    loops = model.rules.loops
    hulls = loops + _DRAFTS
    return Floor(
        points=sites.points,
        footprints=footprints,
        zone=np.full(count, NOWHERE, np.int32),
        members=np.zeros((loops, count), np.int32),
        counts=np.zeros(loops, np.int32),
        corners=np.zeros((hulls, points + 1), np.int32),
        sides=np.zeros(hulls, np.int32),
        boxes=np.zeros((hulls, 4), np.int64),
        scratch=np.zeros((2, 2 * points + 2), np.int32),
    )


@inline
def clear(floor: Floor) -> None:
    """Empty every zone."""
    for site in range(len(floor.zone)):
        floor.zone[site] = NOWHERE
    for zone in range(len(floor.counts)):
        floor.counts[zone] = 0
        floor.sides[zone] = 0


@inline
def _insert(items: Ints, count: int, item: int) -> None:
    """Add an item to the first `count` items, which are sorted and stay so."""
    index = count
    while index > 0 and items[index - 1] > item:
        items[index] = items[index - 1]
        index -= 1
    items[index] = item


@inline
def enter(floor: Floor, site: int, zone: int) -> None:
    """Put a site that has no zone into one. The hull is left as it is."""
    _insert(floor.members[zone], floor.counts[zone], site)
    floor.counts[zone] += 1
    floor.zone[site] = zone


@inline
def leave(floor: Floor, site: int) -> None:
    """Take a site out of its zone. The hull is left as it is."""
    zone = floor.zone[site]
    floor.counts[zone] -= 1
    for index in range(floor.counts[zone]):
        if floor.members[zone, index] >= site:
            floor.members[zone, index] = floor.members[zone, index + 1]
    floor.zone[site] = NOWHERE


@kernel(allocates=False)
def outline(floor: Floor, hull: int, zone: int, added: int, dropped: int) -> None:
    """Write as `hull` what the zone's hull would be with one site added and one dropped. Either may be NOWHERE."""
    footprints = floor.footprints
    sorted_points = floor.scratch[0]
    count = 0
    if dropped < 0:  # while a zone only grows, no inner point can become a corner
        for corner in floor.corners[zone, : floor.sides[zone]]:
            _insert(sorted_points, count, corner)
            count += 1
    else:
        for site in floor.members[zone, : floor.counts[zone]]:
            if site != dropped:
                count = _insert_footprint(footprints, site, sorted_points, count)
    if added >= 0:
        count = _insert_footprint(footprints, added, sorted_points, count)

    corners = floor.scratch[1]
    floor.sides[hull] = convex_hull(footprints.points, sorted_points[:count], corners)
    _store_hull(floor, hull, corners)


@inline
def _insert_footprint(footprints: Footprints, site: int, sorted_points: Ints, count: int) -> int:
    """Add a site's points to the first `count` of `sorted_points`, and return their new number."""
    for index in range(footprints.first[site], footprints.first[site + 1]):
        _insert(sorted_points, count, footprints.of_site[index])
        count += 1
    return count


@inline
def site_at_corner(floor: Floor, zone: int, index: int) -> int:
    """Return the site that stands at one of a zone's corners."""
    return floor.footprints.site_of_point[floor.corners[zone, index]]


@inline
def _store_hull(floor: Floor, hull: int, corners: Ints) -> None:
    """Copy in a hull's corners, and work out its bounding box."""
    left = FAR
    right = -1
    bottom = FAR
    top = -1
    for index in range(floor.sides[hull]):
        corner = corners[index]
        floor.corners[hull, index] = corner
        x = floor.footprints.points[corner, X]
        y = floor.footprints.points[corner, Y]
        left = min(left, x)
        right = max(right, x)
        bottom = min(bottom, y)
        top = max(top, y)

    floor.boxes[hull, _LEFT] = left
    floor.boxes[hull, _RIGHT] = right
    floor.boxes[hull, _BOTTOM] = bottom
    floor.boxes[hull, _TOP] = top


@inline
def redraw(floor: Floor, zone: int) -> None:
    """Work out a zone's hull from all its members."""
    no_such_site = len(floor.zone)  # to drop a site makes `outline` look at every member
    outline(floor, zone, zone, NOWHERE, no_such_site)


@inline
def meet(floor: Floor, hull: int, other: int) -> bool:
    """Say whether two hulls touch or overlap."""
    # The boxes settle most pairs. With `&` in place of `and`, their four comparisons take one branch.
    boxes = floor.boxes
    meet_in_x = (boxes[hull, _LEFT] <= boxes[other, _RIGHT]) & (boxes[other, _LEFT] <= boxes[hull, _RIGHT])
    meet_in_y = (boxes[hull, _BOTTOM] <= boxes[other, _TOP]) & (boxes[other, _BOTTOM] <= boxes[hull, _TOP])
    if not meet_in_x & meet_in_y:
        return False

    corners = floor.corners[hull, : floor.sides[hull]]
    other_corners = floor.corners[other, : floor.sides[other]]
    return not apart(floor.footprints.points, corners, other_corners)


@kernel(allocates=False)
def obstacle(floor: Floor, hull: int, ignored: int, also_ignored: int) -> int:
    """Return a zone that the hull touches, other than the two that are ignored, or NOWHERE."""
    for zone in range(len(floor.counts)):
        if zone != ignored and zone != also_ignored and meet(floor, hull, zone):
            return zone
    return NOWHERE


@inline
def squared_distance(floor: Floor, site: int, x: int, y: int) -> int:
    """Return the square of the distance from a site to a point."""
    across = floor.points[site, X] - x
    along = floor.points[site, Y] - y
    return across**2 + along**2


@kernel(allocates=False)
def try_to_add(floor: Floor, site: int, zone: int) -> bool:
    """Add a site that has no zone, unless that makes two zones touch. Say whether it was added."""
    draft = len(floor.counts)
    outline(floor, draft, zone, site, NOWHERE)
    if obstacle(floor, draft, zone, zone) != NOWHERE:
        return False
    outline(floor, zone, zone, site, NOWHERE)
    enter(floor, site, zone)
    return True
