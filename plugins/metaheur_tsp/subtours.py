"""The subtours into which an AB-cycle splits parent A.

Removing the cycle's k edges of A cuts that tour into k segments, and its k edges of B join the segments into subtours.
A subtour is kept as a set of segments, so the work grows with the size of the cycle, and not with that of the tour.
"""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, inline
from metaheur_tsp.tour import Tour


class Subtours(NamedTuple):
    """The segments of parent A, and the subtours that they form. A subtour has the number of one of its segments."""

    cuts: Ints
    """The positions in A after which an edge was removed, rising. Segment i ends at cut i, and segment 0 wraps."""
    subtour_of: Ints
    """The subtour of each segment."""
    sizes: Ints
    """The number of cities in each subtour, or 0 for a number that no subtour has."""
    marked_cities: Ints
    """The cities of the subtour that is being merged."""
    is_marked: Ints
    """For each city, 1 if it is one of those."""


def new_subtours(size: int) -> Subtours:
    """Make room for the subtours of a tour with this many cities."""
    return Subtours(
        cuts=np.zeros(size, np.int32),
        subtour_of=np.zeros(size, np.int32),
        sizes=np.zeros(size, np.int32),
        marked_cities=np.zeros(size, np.int32),
        is_marked=np.zeros(size, np.int32),
    )


@inline
def find_subtours(subtours: Subtours, parent: Tour, removed: Ints, added: Ints, segments: int) -> int:
    """Work out the subtours from the first `segments` removed and added edges, and return how many there are."""
    _cut_into_segments(subtours, parent, removed, segments)
    count = _connect_segments(subtours, parent, added, segments)

    for segment in range(segments):
        subtour = _root(subtours.subtour_of, segment)
        subtours.subtour_of[segment] = subtour
        previous_cut = subtours.cuts[(segment - 1) % segments]
        cities = (subtours.cuts[segment] - previous_cut) % len(parent.order)
        subtours.sizes[subtour] += cities
    return count


@inline
def _cut_into_segments(subtours: Subtours, parent: Tour, removed: Ints, segments: int) -> None:
    """Sort the cuts, by insertion, and let each segment be a subtour of its own."""
    cuts = subtours.cuts
    for edge in range(segments):
        one_end = parent.position[removed[edge, 0]]
        other_end = parent.position[removed[edge, 1]]
        cut = min(one_end, other_end)
        if abs(one_end - other_end) != 1:  # the edge from the last position to the first
            cut = len(parent.order) - 1

        index = edge
        while index and cuts[index - 1] > cut:
            cuts[index] = cuts[index - 1]
            index -= 1
        cuts[index] = cut

        subtours.subtour_of[edge] = edge
        subtours.sizes[edge] = 0


@inline
def _connect_segments(subtours: Subtours, parent: Tour, added: Ints, segments: int) -> int:
    """Unite the segments at the ends of each added edge, by union-find. Return how many sets are left."""
    count = segments
    for edge in range(segments):
        one_segment = _segment_of(subtours, parent, segments, added[edge, 0])
        one_root = _root(subtours.subtour_of, one_segment)
        other_segment = _segment_of(subtours, parent, segments, added[edge, 1])
        other_root = _root(subtours.subtour_of, other_segment)
        subtours.subtour_of[one_root] = other_root
        if one_root != other_root:
            count -= 1
    return count


@inline
def _root(subtour_of: Ints, segment: int) -> int:
    """Return the segment that stands for this one's set, and halve the path to it."""
    while subtour_of[segment] != segment:
        subtour_of[segment] = subtour_of[subtour_of[segment]]
        segment = subtour_of[segment]
    return segment


@inline
def _segment_of(subtours: Subtours, parent: Tour, segments: int, city: int) -> int:
    """Return the city's segment, by binary search for the first cut at or after its position."""
    position = parent.position[city]
    low = 0
    high = segments
    while low < high:
        middle = (low + high) >> 1
        if subtours.cuts[middle] < position:
            low = middle + 1
        else:
            high = middle
    return low % segments  # the cities after the last cut belong to segment 0


@inline
def smallest_subtour(subtours: Subtours, segments: int) -> int:
    """Return the subtour with the fewest cities."""
    sizes = subtours.sizes
    smallest = -1
    for subtour in range(segments):
        if sizes[subtour] == 0:
            continue
        if smallest < 0 or sizes[subtour] < sizes[smallest]:
            smallest = subtour
    return smallest


@inline
def mark_subtour(subtours: Subtours, parent: Tour, segments: int, subtour: int) -> int:
    """List and mark the cities of a subtour, and return how many they are."""
    # Segment 0 starts after the last cut. As a negative position, that wraps around to the end of the tour.
    cut_before_start = subtours.cuts[segments - 1] - len(parent.order)
    count = 0
    for segment in range(segments):
        if subtours.subtour_of[segment] != subtour:
            continue
        previous_cut = subtours.cuts[segment - 1] if segment > 0 else cut_before_start
        for position in range(previous_cut + 1, subtours.cuts[segment] + 1):
            city = parent.order[position]
            subtours.marked_cities[count] = city
            subtours.is_marked[city] = 1
            count += 1
    return count


@inline
def merge_marked(subtours: Subtours, parent: Tour, segments: int, marked: int, outside_city: int) -> None:
    """Make the marked subtour a part of the one that holds `outside_city`, and take the marks off."""
    count = subtours.sizes[marked]
    for city in subtours.marked_cities[:count]:
        subtours.is_marked[city] = 0

    outside_segment = _segment_of(subtours, parent, segments, outside_city)
    merged = subtours.subtour_of[outside_segment]
    subtours.sizes[merged] += count
    subtours.sizes[marked] = 0
    for segment in range(segments):
        if subtours.subtour_of[segment] == marked:
            subtours.subtour_of[segment] = merged
