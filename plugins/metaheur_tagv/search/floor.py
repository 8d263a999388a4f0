"""The zones on the floor, with their hulls kept up to date as sites come and go."""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, inline, kernel
from metaheur_tagv.model.arrays import Points
from metaheur_tagv.model.geometry import apart, convex_hull
from metaheur_tagv.search.sites import Sites

NOWHERE = -1


class Floor(NamedTuple):
    """After the zones' hulls come two drafts, for a move that is being tried."""

    points: Points
    zone: Ints
    members: Ints
    """Each zone's sites in rising order, which is the order that a hull needs."""
    counts: Ints
    corners: Ints
    sides: Ints
    boxes: Points
    scratch: Ints


def new_floor(sites: Sites, loops: int) -> Floor:
    count = len(sites.machines)
    return Floor(
        points=sites.points,
        zone=np.full(count, NOWHERE, np.int32),
        members=np.zeros((loops, count), np.int32),
        counts=np.zeros(loops, np.int32),
        corners=np.zeros((loops + 2, count + 1), np.int32),
        sides=np.zeros(loops + 2, np.int32),
        boxes=np.zeros((loops + 2, 4), np.int64),
        scratch=np.zeros((2, 2 * count + 2), np.int32),
    )


@inline
def clear(floor: Floor) -> None:
    for site in range(len(floor.zone)):
        floor.zone[site] = NOWHERE
    for zone in range(len(floor.counts)):
        floor.counts[zone] = floor.sides[zone] = 0


@inline
def _insert(items: Ints, count: int, item: int) -> None:
    while count > 0 and items[count - 1] > item:
        items[count] = items[count - 1]
        count -= 1
    items[count] = item


@inline
def enter(floor: Floor, site: int, zone: int) -> None:
    _insert(floor.members[zone], floor.counts[zone], site)
    floor.counts[zone] += 1
    floor.zone[site] = zone


@inline
def leave(floor: Floor, site: int) -> None:
    zone = floor.zone[site]
    floor.counts[zone] -= 1
    for place in range(floor.counts[zone]):
        if floor.members[zone, place] >= site:
            floor.members[zone, place] = floor.members[zone, place + 1]
    floor.zone[site] = NOWHERE


@kernel(allocates=False)
def outline(floor: Floor, hull: int, zone: int, added: int, dropped: int) -> None:
    """Write as `hull` what the zone's hull would be with one site added and one dropped. Either may be NOWHERE."""
    points, count = floor.scratch[0], 0
    for site in floor.corners[zone, : floor.sides[zone]] if dropped < 0 else floor.members[zone, : floor.counts[zone]]:
        if site != dropped:
            _insert(points, count, site)
            count += 1
    if added >= 0:
        _insert(points, count, added)
        count += 1
    floor.sides[hull] = convex_hull(floor.points, points[:count], floor.scratch[1])
    left = bottom = 2**62
    right = top = -1
    for place in range(floor.sides[hull]):
        corner = floor.corners[hull, place] = floor.scratch[1, place]
        x, y = floor.points[corner, 0], floor.points[corner, 1]
        left, right, bottom, top = min(left, x), max(right, x), min(bottom, y), max(top, y)
    floor.boxes[hull, 0], floor.boxes[hull, 1], floor.boxes[hull, 2], floor.boxes[hull, 3] = left, right, bottom, top


@inline
def redraw(floor: Floor, zone: int) -> None:
    """Work out a zone's hull from all its members, by dropping a site that does not exist."""
    outline(floor, zone, zone, NOWHERE, len(floor.zone))


@inline
def meet(floor: Floor, hull: int, other: int) -> bool:
    box, corners, sides = floor.boxes, floor.corners, floor.sides
    across = (box[hull, 0] <= box[other, 1]) & (box[other, 0] <= box[hull, 1])
    along = (box[hull, 2] <= box[other, 3]) & (box[other, 2] <= box[hull, 3])
    return across & along and not apart(floor.points, corners[hull, : sides[hull]], corners[other, : sides[other]])


@kernel(allocates=False)
def obstacle(floor: Floor, hull: int, ignored: int, also_ignored: int) -> int:
    """A zone that the hull touches, or NOWHERE."""
    for zone in range(len(floor.counts)):
        if zone != ignored and zone != also_ignored and meet(floor, hull, zone):
            return zone
    return NOWHERE


@inline
def squared_distance(floor: Floor, site: int, x: int, y: int) -> int:
    return (floor.points[site, 0] - x) ** 2 + (floor.points[site, 1] - y) ** 2


@kernel(allocates=False)
def try_to_add(floor: Floor, site: int, zone: int) -> bool:
    """Add a site that has no zone, unless that makes two zones touch."""
    draft = len(floor.counts)
    outline(floor, draft, zone, site, NOWHERE)
    if obstacle(floor, draft, zone, zone) != NOWHERE:
        return False
    outline(floor, zone, zone, site, NOWHERE)
    enter(floor, site, zone)
    return True
