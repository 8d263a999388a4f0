"""Entropy-preserving selection: the choice of the child that replaces parent A.

The best child is the one that gains most length for the diversity that the population loses by it. Diversity is
the entropy of the edges' frequencies, and keeping it stops the population from converging too early.
"""

import math

from metaheur import Ints, inline, kernel
from metaheur_tsp.ab_cycles import Cycles
from metaheur_tsp.links import copy_links, write_tour
from metaheur_tsp.metric import ROUNDING_MARGIN, Metric, Neighbours, distance
from metaheur_tsp.offspring import Child, assemble
from metaheur_tsp.tour import Tour, set_order

_NONE = -1
_LEAST_ENTROPY_LOSS = 1e-9
"""A child that loses no entropy counts as losing this much, which ranks it above those that do."""


@kernel(allocates=False)
def replace_by_best_child(
    metric: Metric,
    near: Neighbours,
    parent: Tour,
    child: Child,
    cycles: Cycles,
    cycle_count: int,
    tour: Ints,
    links: Ints,
    links_by_city: Ints,
) -> bool:
    """Make a child from each AB-cycle, and overwrite `tour` with the best. Say whether any child was shorter.

    `tour` and `links` are those of parent A, and `links_by_city` are the whole population's. `parent` and `child` are
    working arrays.
    """
    set_order(parent, tour)
    for city in range(len(tour)):
        copy_links(links, child.links, city)

    best = _NONE
    best_merit = 0.0
    for number in range(cycle_count):
        exchanged = _make_child(metric, near, parent, child, cycles, number)
        merit = _merit(metric, child, exchanged, links_by_city)
        if merit > best_merit:
            best = number
            best_merit = merit
        _restore_parent(child, exchanged, links)
    if best == _NONE:
        return False

    _make_child(metric, near, parent, child, cycles, best)
    write_tour(child.links, tour)
    return True


@inline
def _make_child(metric: Metric, near: Neighbours, parent: Tour, child: Child, cycles: Cycles, number: int) -> int:
    """Assemble the child of one AB-cycle, and return the number of edges that were exchanged."""
    start = cycles.starts[number]
    end = cycles.starts[number + 1]
    return assemble(metric, near, parent, child, cycles.cities[start:end])


@inline
def _restore_parent(child: Child, exchanged: int, links: Ints) -> None:
    """Give the child its parent's links again. Only the cities that lost an edge have changed."""
    for edge in range(exchanged):
        copy_links(links, child.links, child.removed[edge, 0])
        copy_links(links, child.links, child.removed[edge, 1])


@inline
def _merit(metric: Metric, child: Child, exchanged: int, links_by_city: Ints) -> float:
    """Return the child's gain in length over its loss of entropy, or 0 if it is no shorter than its parent."""
    removed = child.removed
    added = child.added
    removed_length = 0.0
    added_length = 0.0
    for edge in range(exchanged):
        removed_length += distance(metric, removed[edge, 0], removed[edge, 1])
        added_length += distance(metric, added[edge, 0], added[edge, 1])
    if added_length >= removed_length * ROUNDING_MARGIN:
        return 0.0

    entropy_loss = 0.0
    for edge in range(exchanged):
        by_removing = _entropy_loss(links_by_city, removed[edge, 0], removed[edge, 1], -1)
        by_adding = _entropy_loss(links_by_city, added[edge, 0], added[edge, 1], 1)
        entropy_loss += by_removing + by_adding

    gain = removed_length - added_length
    return gain / max(entropy_loss, _LEAST_ENTROPY_LOSS)


@inline
def _entropy_loss(links_by_city: Ints, city: int, other: int, change: int) -> float:
    """Return the entropy lost if `change` more tours have this edge, but for terms that are alike for all children."""
    frequency = 0
    for index in range(links_by_city.shape[1]):
        frequency += links_by_city[city, index] == other  # without a branch, the compiler can vectorise the count
    return _n_log_n(frequency + change) - _n_log_n(frequency)


@inline
def _n_log_n(count: int) -> float:
    return count * math.log(max(1, count))
