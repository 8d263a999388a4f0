"""Convex hulls and their overlap, exactly, on whole-number coordinates."""

import numpy as np

from metaheur import Ints, inline, kernel
from metaheur_tagv.model.arrays import Points


@inline
def turn(points: Points, a: int, b: int, c: int) -> int:
    """Positive where c lies to the left of the line from a to b."""
    return (points[b, 0] - points[a, 0]) * (points[c, 1] - points[a, 1]) - (points[b, 1] - points[a, 1]) * (
        points[c, 0] - points[a, 0]
    )


@kernel(allocates=False)
def convex_hull(points: Points, members: Ints, corners: Ints) -> int:
    """Write the corners of `members`, which are sorted by x and y, anticlockwise, and return their number.

    `corners` needs room for twice the members. A zone on one line has two corners, which may coincide.
    """
    if len(members) < 3:
        for place in range(len(members)):
            corners[place] = members[place]
        return len(members)
    count, kept = 0, 1
    for step in range(2 * len(members) - 1):
        member = members[step if step < len(members) else 2 * len(members) - 2 - step]
        if step == len(members):
            kept = count
        while count > kept and turn(points, corners[count - 2], corners[count - 1], member) <= 0:
            count -= 1
        corners[count] = member
        count += 1
    return count - 1


@inline
def _beyond_an_edge(points: Points, hull: Ints, other: Ints) -> bool:
    previous = hull[len(hull) - 1]
    for corner in hull:
        outside = True
        for point in other:
            if turn(points, previous, corner, point) >= 0:
                outside = False
                break
        if outside:
            return True
        previous = corner
    return False


@inline
def _span(points: Points, hull: Ints, axis: int) -> tuple[int, int]:
    low = high = points[hull[0], axis]
    for corner in hull:
        low, high = min(low, points[corner, axis]), max(high, points[corner, axis])
    return low, high


@kernel(allocates=False)
def apart(points: Points, first: Ints, second: Ints) -> bool:
    """Whether a line strictly separates two hulls. The axes settle hulls that lie on one line."""
    if len(first) == 0 or len(second) == 0:
        return True
    for axis in range(2):
        (low, high), (other_low, other_high) = _span(points, first, axis), _span(points, second, axis)
        if high < other_low or other_high < low:
            return True
    return _beyond_an_edge(points, first, second) or _beyond_an_edge(points, second, first)


@kernel
def count_overlaps(points: Points, left_to_right: Ints, layout: Ints, loops: int) -> int:
    """The number of pairs of loops whose hulls touch or overlap."""
    return _count_overlaps(points, left_to_right, layout, loops, np.zeros(2 * loops + 1 + 3 * len(layout), np.int32))


@kernel(allocates=False)
def _count_overlaps(points: Points, left_to_right: Ints, layout: Ints, loops: int, room: Ints) -> int:
    first, filled, rest = room[: loops + 1], room[loops + 1 : 2 * loops + 1], room[2 * loops + 1 :]
    members, corners = rest[: len(layout)], rest[len(layout) :]
    for loop in layout:
        first[loop + 1] += 1
    for loop in range(loops):
        first[loop + 1] += first[loop]
    for machine in left_to_right:
        loop = layout[machine]
        members[first[loop] + filled[loop]] = machine
        filled[loop] += 1
    overlaps = 0
    for loop in range(loops):
        filled[loop] = convex_hull(points, members[first[loop] : first[loop + 1]], corners[2 * first[loop] :])
        hull = corners[2 * first[loop] : 2 * first[loop] + filled[loop]]
        for other in range(loop):
            overlaps += not apart(points, hull, corners[2 * first[other] : 2 * first[other] + filled[other]])
    return overlaps
