"""Convex hulls and their overlap, exactly, on whole-number coordinates.

A point is given by its row in `points`, and a hull by the list of its corners.
"""

import numpy as np
from numpy.typing import NDArray

from metaheur import Ints, inline, kernel

Points = NDArray[np.int64]
"""Whole-number coordinates, with a row for each point and the columns X and Y."""
X = 0
Y = 1


@inline
def turn(points: Points, start: int, end: int, point: int) -> int:
    """Return a cross product: positive if `point` lies left of the line from `start` to `end`, and 0 if on it."""
    line_x = points[end, X] - points[start, X]
    line_y = points[end, Y] - points[start, Y]
    point_x = points[point, X] - points[start, X]
    point_y = points[point, Y] - points[start, Y]
    return line_x * point_y - line_y * point_x


@kernel(allocates=False)
def convex_hull(points: Points, members: Ints, corners: Ints) -> int:
    """Write the corners of the members' hull anticlockwise, and return their number.

    This is Andrew's monotone chain, so `members` must be sorted by x and then y. `corners` needs room for twice
    the members. A zone on one line has two corners, which may coincide.
    """
    size = len(members)
    if size < 3:
        for index in range(size):
            corners[index] = members[index]
        return size

    count = 0
    settled = 1  # this many corners can no longer be dropped
    for step in range(2 * size - 1):
        # Go right along the lower chain, and then back along the upper chain.
        index = step
        if step >= size:
            index = 2 * size - 2 - step
        if step == size:
            settled = count
        member = members[index]
        while count > settled and turn(points, corners[count - 2], corners[count - 1], member) <= 0:
            count -= 1
        corners[count] = member
        count += 1
    return count - 1  # the chain has ended on its first corner


@inline
def _beyond_an_edge(points: Points, hull: Ints, other: Ints) -> bool:
    """Whether one edge of the hull has all of the other hull strictly outside it."""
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
    low = points[hull[0], axis]
    high = low
    for corner in hull:
        low = min(low, points[corner, axis])
        high = max(high, points[corner, axis])
    return low, high


@kernel(allocates=False)
def apart(points: Points, first: Ints, second: Ints) -> bool:
    """Say whether a line strictly separates two hulls."""
    if len(first) == 0 or len(second) == 0:
        return True

    # No edge separates two hulls that lie on one line, but an axis does.
    for axis in range(2):
        low, high = _span(points, first, axis)
        other_low, other_high = _span(points, second, axis)
        if high < other_low or other_high < low:
            return True
    return _beyond_an_edge(points, first, second) or _beyond_an_edge(points, second, first)


@kernel
def count_overlaps(points: Points, left_to_right: Ints, layout: Ints, loops: int) -> int:
    """Count the pairs of loops whose hulls touch or overlap."""
    scratch = np.zeros(2 * loops + 1 + 3 * len(layout), np.int32)
    return _count_overlaps(points, left_to_right, layout, loops, scratch)


@kernel(allocates=False)
def _count_overlaps(points: Points, left_to_right: Ints, layout: Ints, loops: int, scratch: Ints) -> int:
    # Four arrays are cut from one, since an allocation costs much beside the rest of the work.
    counts_start = loops + 1
    members_start = counts_start + loops
    corners_start = members_start + len(layout)
    first = scratch[:counts_start]
    counts = scratch[counts_start:members_start]
    members = scratch[members_start:corners_start]
    corners = scratch[corners_start:]

    _group_by_loop(left_to_right, layout, first, counts, members)

    # From here on, `counts` counts a loop's corners, which begin at twice the index of its first member.
    overlaps = 0
    for loop in range(loops):
        own_members = members[first[loop] : first[loop + 1]]
        start = 2 * first[loop]
        counts[loop] = convex_hull(points, own_members, corners[start:])
        hull = corners[start : start + counts[loop]]
        for other in range(loop):
            other_start = 2 * first[other]
            other_hull = corners[other_start : other_start + counts[other]]
            if not apart(points, hull, other_hull):
                overlaps += 1
    return overlaps


@inline
def _group_by_loop(left_to_right: Ints, layout: Ints, first: Ints, counts: Ints, members: Ints) -> None:
    """A counting sort, after which loop j's machines are `members[first[j] : first[j + 1]]`, from left to right."""
    for loop in layout:
        first[loop + 1] += 1
    for loop in range(len(counts)):
        first[loop + 1] += first[loop]
    for machine in left_to_right:
        loop = layout[machine]
        members[first[loop] + counts[loop]] = machine
        counts[loop] += 1
