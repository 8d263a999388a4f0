"""The graph that ants walk on a plant."""

from functools import partial

import numpy as np

from metaheur import Floats, Graph, Ints, candidate_count, kernel, nearest_points
from metaheur_tagv.model.arrays import Links, Model, row_of_each_link
from metaheur_tagv.model.geometry import Points
from metaheur_tagv.model.plant import Plant
from metaheur_tagv.search.tour_splitting import split_tours

_LEAST_VISIBILITY = 0.01  # times the mean flow of a link, so that no arc is impossible
_LEAST_SQUARED_DISTANCE = 1e-12  # for machines at one point

# Unless the ants ask otherwise, all machines are candidates in a plant up to this size.
_MOST_WITH_ALL_CANDIDATES = 1_000
_CANDIDATES_IN_LARGE_PLANTS = 30


def plant_graph(plant: Plant, model: Model, candidates: int | None) -> Graph:
    """Make the graph of a plant, whose tours are cut into loops.

    The visibility η is the flow in both directions, or 1/distance where zones must not overlap. The first pheromone
    is the directed flow.
    """
    choices = _candidate_lists(model, candidates)
    if model.rules.separate_zones:
        visibility = _visibility_by_distance(model.points, choices)
        points = plant.positions
    else:
        visibility = _visibility_by_flow(model.links, choices)
        points = None

    size = len(plant.names)
    first_arcs = np.searchsorted(plant.sources, np.arange(size + 1))
    outflows = Links(first_arcs.astype(np.int32), plant.targets, plant.flows)
    return Graph(
        walk="tour",
        choices=size,
        candidates=choices,
        visibility=visibility,
        prior=_flows_to(outflows, choices),
        points=points,
        split=partial(split_tours, model.rules, model.links),
    )


def _candidate_lists(model: Model, wanted: int | None) -> Ints:
    size = len(model.points)
    if not wanted:
        wanted = None if size <= _MOST_WITH_ALL_CANDIDATES else _CANDIDATES_IN_LARGE_PLANTS
    count = candidate_count(wanted, size, size - 1)

    if count == size - 1:
        return _all_other_machines(size)
    if model.rules.separate_zones:
        return nearest_points(model.points, count)
    return _strongest_partners(model.links, count)


def _all_other_machines(size: int) -> Ints:
    slots = np.arange(size - 1, dtype=np.int32)
    machines = np.arange(size)[:, None]
    return np.where(slots < machines, slots, slots + 1)


def _visibility_by_distance(points: Points, choices: Ints) -> Floats:
    x, y = (points / max(1, points.max())).T
    squared = (x[:, None] - x[choices]) ** 2
    squared += (y[:, None] - y[choices]) ** 2
    return 1 / np.sqrt(np.maximum(squared, _LEAST_SQUARED_DISTANCE))


def _visibility_by_flow(links: Links, choices: Ints) -> Floats:
    least = 1.0
    if len(links.flow):
        least = _LEAST_VISIBILITY * links.flow.mean()
    return np.maximum(_flows_to(links, choices), least)


@kernel
def _flows_to(links: Links, choices: Ints) -> Floats:
    """The flow from each machine to each of its candidates."""
    flows = np.zeros(choices.shape)
    dense_row = np.zeros(len(choices))
    for machine in range(len(choices)):
        start = links.first[machine]
        end = links.first[machine + 1]
        for link in range(start, end):
            dense_row[links.partner[link]] = links.flow[link]
        for slot in range(choices.shape[1]):
            flows[machine, slot] = dense_row[choices[machine, slot]]
        for link in range(start, end):
            dense_row[links.partner[link]] = 0.0
    return flows


def _strongest_partners(links: Links, count: int) -> Ints:
    """For each machine, the `count` machines with which it exchanges the most flow."""
    size = len(links.first) - 1
    # A strength is at most a half, so one sort orders the links by machine and then by falling flow.
    strength = links.flow / (2 * links.flow.max(initial=1))
    order = np.argsort(row_of_each_link(links) - strength, kind="stable")

    choices = np.empty((size, count), np.int32)
    listed_by = np.full(size, -1, np.int32)
    _fill_lists(links.first, links.partner[order], choices, listed_by)
    return choices


@kernel(allocates=False)
def _fill_lists(first: Ints, partners: Ints, choices: Ints, listed_by: Ints) -> None:
    """List each machine's first partners. One that has too few goes on with the machines that follow its last."""
    for machine in range(len(choices)):
        listed_by[machine] = machine
        other = machine
        for slot in range(choices.shape[1]):
            link = first[machine] + slot
            if link < first[machine + 1]:
                other = partners[link]
            while listed_by[other] == machine:
                other = (other + 1) % len(choices)
            choices[machine, slot] = other
            listed_by[other] = machine
