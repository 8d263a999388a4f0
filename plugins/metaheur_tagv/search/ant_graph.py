"""The graph that ants walk on a plant."""

from functools import partial

import numpy as np

from metaheur import Floats, Graph, Ints, candidate_count, kernel, nearest_points
from metaheur_tagv.model.arrays import Links, Model
from metaheur_tagv.model.plant import Plant
from metaheur_tagv.search.tour_splitting import split_tours

_FLOOR = 0.01
_MOST_WITH_ALL_CANDIDATES = 1_000
_CANDIDATES_BEYOND = 30


def plant_graph(plant: Plant, model: Model, candidates: int | None) -> Graph:
    """η is the flow in both directions, or 1/distance where zones must not overlap. The prior is the directed flow."""
    size, separate = len(plant.names), model.rules.separate_zones
    count = candidate_count(
        candidates or (None if size <= _MOST_WITH_ALL_CANDIDATES else _CANDIDATES_BEYOND), size, size - 1
    )
    if count == size - 1:
        choices = (np.arange(count) + (np.arange(count) >= np.arange(size)[:, None])).astype(np.int32)
    else:
        choices = nearest_points(model.points, count) if separate else _strongest_partners(model.links, count)
    if separate:
        x, y = (model.points / max(1, model.points.max())).T
        visibility = 1 / np.sqrt(np.maximum((x[:, None] - x[choices]) ** 2 + (y[:, None] - y[choices]) ** 2, 1e-12))
    else:
        visibility = np.maximum(
            _flows_to(model.links, choices), _FLOOR * model.links.flow.mean() if len(plant.flows) else 1.0
        )
    outflows = Links(np.searchsorted(plant.sources, np.arange(size + 1)).astype(np.int32), plant.targets, plant.flows)
    return Graph(
        walk="tour",
        choices=size,
        candidates=choices,
        visibility=visibility,
        prior=_flows_to(outflows, choices),
        points=plant.positions if separate else None,
        split=partial(split_tours, model.rules, model.links),
    )


@kernel
def _flows_to(links: Links, choices: Ints) -> Floats:
    flows, row = np.zeros(choices.shape), np.zeros(len(choices))
    for machine in range(len(choices)):
        for link in range(links.first[machine], links.first[machine + 1]):
            row[links.partner[link]] = links.flow[link]
        for slot in range(choices.shape[1]):
            flows[machine, slot] = row[choices[machine, slot]]
        for link in range(links.first[machine], links.first[machine + 1]):
            row[links.partner[link]] = 0.0
    return flows


def _strongest_partners(links: Links, count: int) -> Ints:
    """A machine with too few partners fills its list with the machines that follow it."""
    size = len(links.first) - 1
    rows = np.repeat(np.arange(size), np.diff(links.first))
    strongest_first = links.partner[np.argsort(rows - links.flow / (2 * links.flow.max(initial=1)), kind="stable")]
    choices = np.empty((size, count), np.int32)
    _fill(links.first, strongest_first, choices, np.full(size, -1, np.int32))
    return choices


@kernel(allocates=False)
def _fill(first: Ints, partners: Ints, choices: Ints, listed_by: Ints) -> None:
    for machine in range(len(choices)):
        other = listed_by[machine] = machine
        for slot in range(choices.shape[1]):
            if first[machine] + slot < first[machine + 1]:
                other = partners[first[machine] + slot]
            while listed_by[other] == machine:
                other = (other + 1) % len(choices)
            choices[machine, slot], listed_by[other] = other, machine
