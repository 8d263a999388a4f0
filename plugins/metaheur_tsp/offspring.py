"""A child of edge assembly: one AB-cycle is applied to a parent, and the subtours that this leaves are joined."""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, inline, kernel, unsigned, wide
from metaheur_tsp.metric import Metric, Neighbours, distance
from metaheur_tsp.tour import Tour


class Child(NamedTuple):
    """The work grows with the cycle, not with the tour: subtours are known as sets of the parent's segments."""

    links: Ints
    """Each city's two neighbours."""
    changes: Ints
    """Rows of a dropped edge and an added edge."""
    cuts: Ints
    """The places in the parent after which an edge was dropped, rising. Segment k ends at cut k."""
    subtour: Ints
    """Each segment's subtour."""
    sizes: Ints
    members: Ints
    marked: Ints


def new_child(size: int) -> Child:
    shapes = ((size, 2), (3 * size, 4), size, size, size, size, size)
    return Child(*(np.zeros(shape, np.int32) for shape in shapes))


@inline
def _relink(links: Ints, city: int, old: int, new: int) -> None:
    links[city, int(links[city, 0] != old)] = new


@kernel(allocates=False)
def assemble(metric: Metric, near: Neighbours, parent: Tour, child: Child, cycle: Ints) -> int:
    """Turn `child.links` from the parent's into the child's, and return the number of changes."""
    edges = len(cycle) // 2
    for edge in range(edges):
        a, b, following = cycle[2 * edge], cycle[2 * edge + 1], cycle[(2 * edge + 2) % len(cycle)]
        _record(child, edge, a, b, b, following)
        _relink(child.links, a, b, cycle[2 * edge - 1])
        _relink(child.links, b, a, following)
    subtours = _find_subtours(parent, child, edges)
    for joined in range(subtours - 1):
        smallest, count = _gather_smallest(parent, child, edges)
        a, b, c, d = _cheapest_join(metric, near, child, count)
        _record(child, edges + 2 * joined, a, b, a, c)
        _record(child, edges + 2 * joined + 1, c, d, b, d)
        for city, old, new in ((a, b, c), (b, a, d), (c, d, a), (d, c, b)):
            _relink(child.links, city, old, new)
        for city in child.members[:count]:
            child.marked[city] = 0
        other = child.subtour[_segment(parent, child, edges, c)]
        child.sizes[other], child.sizes[smallest] = child.sizes[other] + count, 0
        for segment in range(edges):
            if child.subtour[segment] == smallest:
                child.subtour[segment] = other
    return edges + 2 * (subtours - 1)


@inline
def _record(child: Child, row: int, a: int, b: int, c: int, d: int) -> None:
    child.changes[row, 0], child.changes[row, 1], child.changes[row, 2], child.changes[row, 3] = a, b, c, d


@inline
def _segment(parent: Tour, child: Child, segments: int, city: int) -> int:
    low, high = 0, segments
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if child.cuts[middle] < parent.place[city] else (low, middle)
    return low % segments


@inline
def _root(subtour: Ints, segment: int) -> int:
    while subtour[segment] != segment:
        subtour[segment] = subtour[subtour[segment]]
        segment = subtour[segment]
    return segment


@inline
def _find_subtours(parent: Tour, child: Child, edges: int) -> int:
    size = len(parent.order)
    for edge in range(edges):
        one, other = parent.place[child.changes[edge, 0]], parent.place[child.changes[edge, 1]]
        cut, place = min(one, other) if abs(one - other) == 1 else size - 1, edge
        while place and child.cuts[place - 1] > cut:
            child.cuts[place] = child.cuts[place - 1]
            place -= 1
        child.cuts[place], child.subtour[edge], child.sizes[edge] = cut, edge, 0
    subtours = edges
    for edge in range(edges):
        one = _root(child.subtour, _segment(parent, child, edges, child.changes[edge, 2]))
        other = _root(child.subtour, _segment(parent, child, edges, child.changes[edge, 3]))
        child.subtour[one] = other
        subtours -= one != other
    for segment in range(edges):
        child.subtour[segment] = _root(child.subtour, segment)
        child.sizes[child.subtour[segment]] += (child.cuts[segment] - child.cuts[(segment - 1) % edges]) % size
    return subtours


@inline
def _gather_smallest(parent: Tour, child: Child, segments: int) -> tuple[int, int]:
    """List and mark the cities of the smallest subtour."""
    smallest, count = -1, 0
    for subtour in range(segments):
        if child.sizes[subtour] and (smallest < 0 or child.sizes[subtour] < child.sizes[smallest]):
            smallest = subtour
    for segment in range(segments):
        if child.subtour[segment] == smallest:
            before = child.cuts[segment - 1] if segment else child.cuts[segments - 1] - len(parent.order)
            for place in range(before + 1, child.cuts[segment] + 1):
                child.members[count], child.marked[parent.order[place]] = parent.order[place], 1
                count += 1
    return smallest, count


@inline
def _cheapest_join(metric: Metric, near: Neighbours, child: Child, count: int) -> tuple[int, int, int, int]:
    """An edge a-b inside the marked subtour and c-d outside, to be replaced by a-c and b-d."""
    join, least = (0, 0, 0, 0), np.inf
    for a in child.members[:count]:
        for c in near.cities[a]:
            if not child.marked[unsigned(c)]:
                join, least = _better_join(metric, child.links, a, c, join, least)
    for c in range(len(child.marked) if least == np.inf else 0):  # no neighbour lies outside
        if not child.marked[c]:
            join, least = _better_join(metric, child.links, child.members[c % count], c, join, least)
    return join


@inline
def _better_join(
    metric: Metric, links: Ints, a: int, c: int, join: tuple[int, int, int, int], least: float
) -> tuple[tuple[int, int, int, int], float]:
    bridge = distance(metric, a, c)
    for b in links[a]:
        half = bridge - distance(metric, a, b)
        for d in links[c]:
            cost = half + distance(metric, b, d) - distance(metric, c, d)
            if cost < least:
                join, least = (wide(a), wide(b), wide(c), wide(d)), cost
    return join, least
