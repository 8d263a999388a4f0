"""A child of edge assembly.

One AB-cycle, the E-set, is applied to parent A: its edges of A are removed, and its edges of B are added. This gives an
intermediate solution, which may consist of several subtours. The smallest is then joined to another by the cheapest
exchange of two edges, again and again, until one tour is left.
"""

from typing import NamedTuple

import numpy as np

from metaheur import Ints, inline, kernel, unsigned, wide
from metaheur_tsp.links import replace_link
from metaheur_tsp.metric import Metric, Neighbours, distance
from metaheur_tsp.subtours import Subtours, find_subtours, mark_subtour, merge_marked, new_subtours, smallest_subtour
from metaheur_tsp.tour import Tour

_Join = tuple[int, int, int, int]
"""The cities (a, b, c, d) of a join: a-b in one subtour and c-d in another are replaced by a-c and b-d."""


class Child(NamedTuple):
    """A child's links, and the edges in which it differs from parent A."""

    links: Ints
    """Each city's two neighbours."""
    removed: Ints
    """The edges that were removed, each as a row of two cities."""
    added: Ints
    """The edges that were added, which are just as many."""
    subtours: Subtours


def new_child(size: int) -> Child:
    """Make room for a child with this many cities."""
    most_exchanges = 3 * size  # the cycle exchanges at most n edges, and each of fewer than n joins exchanges two
    return Child(
        links=np.zeros((size, 2), np.int32),
        removed=np.zeros((most_exchanges, 2), np.int32),
        added=np.zeros((most_exchanges, 2), np.int32),
        subtours=new_subtours(size),
    )


@kernel(allocates=False)
def assemble(metric: Metric, near: Neighbours, parent: Tour, child: Child, cycle: Ints) -> int:
    """Turn `child.links` from parent A's into the child's, and return the number of edges that were exchanged."""
    subtours = child.subtours
    segments = _apply_cycle(child, cycle)
    subtour_count = find_subtours(subtours, parent, child.removed, child.added, segments)

    exchanged = segments
    for _ in range(subtour_count - 1):
        smallest = smallest_subtour(subtours, segments)
        size = mark_subtour(subtours, parent, segments, smallest)
        a, b, c, d = _cheapest_join(metric, near, child, size)
        _apply_join(child, exchanged, a, b, c, d)
        merge_marked(subtours, parent, segments, smallest, c)
        exchanged += 2
    return exchanged


@inline
def _apply_cycle(child: Child, cycle: Ints) -> int:
    """Replace the cycle's edges of A by its edges of B, and return how many were replaced."""
    edges = len(cycle) // 2
    for edge in range(edges):
        # The cycle runs: before, an edge of B, a, an edge of A, b, an edge of B, after.
        index = 2 * edge
        before = cycle[index - 1]
        a = cycle[index]
        b = cycle[index + 1]
        after = cycle[(index + 2) % len(cycle)]

        _set_edge(child.removed, edge, a, b)
        _set_edge(child.added, edge, b, after)
        replace_link(child.links, a, b, before)
        replace_link(child.links, b, a, after)
    return edges


@inline
def _apply_join(child: Child, row: int, a: int, b: int, c: int, d: int) -> None:
    """Replace a-b and c-d by a-c and b-d, and record that in this row and the next."""
    _set_edge(child.removed, row, a, b)
    _set_edge(child.removed, row + 1, c, d)
    _set_edge(child.added, row, a, c)
    _set_edge(child.added, row + 1, b, d)

    replace_link(child.links, a, b, c)
    replace_link(child.links, b, a, d)
    replace_link(child.links, c, d, a)
    replace_link(child.links, d, c, b)


@inline
def _set_edge(edges: Ints, row: int, city: int, other: int) -> None:
    edges[row, 0] = city
    edges[row, 1] = other


@inline
def _cheapest_join(metric: Metric, near: Neighbours, child: Child, size: int) -> _Join:
    """Return the cheapest join of the marked subtour, which has `size` cities, to another. c is a neighbour of a."""
    marked_cities = child.subtours.marked_cities
    is_marked = child.subtours.is_marked
    join = (0, 0, 0, 0)
    least_cost = np.inf
    for a in marked_cities[:size]:
        for c in near.cities[a]:
            if not is_marked[unsigned(c)]:
                join, least_cost = _cheaper_join(metric, child.links, a, c, join, least_cost)
    if least_cost < np.inf:
        return join

    # No neighbour lies outside, as in a remote cluster. Try each outside city with one inside city, taken in turn.
    for c in range(len(is_marked)):
        if not is_marked[c]:
            a = marked_cities[c % size]
            join, least_cost = _cheaper_join(metric, child.links, a, c, join, least_cost)
    return join


@inline
def _cheaper_join(metric: Metric, links: Ints, a: int, c: int, join: _Join, least_cost: float) -> tuple[_Join, float]:
    """Return the cheapest of the given join and the four that add the edge a-c, with its cost."""
    bridge = distance(metric, a, c)
    for b in links[a]:
        cost_at_a = bridge - distance(metric, a, b)
        for d in links[c]:
            cost = cost_at_a + distance(metric, b, d) - distance(metric, c, d)
            if cost < least_cost:
                join = (wide(a), wide(b), wide(c), wide(d))
                least_cost = cost
    return join, least_cost
