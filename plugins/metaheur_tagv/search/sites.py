"""What a search moves. Machines at one point can never be in different zones, so together they are one site."""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, nearest_points
from metaheur_tagv.model.arrays import Links, Model, Points, build_links

_NEAR = 8


class Sites(NamedTuple):
    """Where zones must not overlap, sites are numbered by x and then y. Otherwise each machine is a site."""

    of_machine: Ints
    a_machine: Ints
    machines: Ints
    """How many each site has."""
    own_flow: Floats
    """The flow between a site's own machines."""
    busy: Floats
    links: Links
    points: Points
    near: Ints
    """Each site's nearest others."""


def build_sites(model: Model) -> Sites:
    points, of_machine = model.points, np.arange(len(model.points))
    near: Ints = np.zeros((0, 0), np.int32)
    if model.rules.separate_zones:
        points, of_machine = np.unique(points, axis=0, return_inverse=True)
        near = nearest_points(points, min(_NEAR, len(points) - 1)) if len(points) > 1 else np.zeros((1, 1), np.int32)
    of_machine, count, links = of_machine.ravel().astype(np.int32), len(points), model.links
    sources, targets = np.repeat(of_machine, np.diff(links.first)), of_machine[links.partner]
    once = sources < targets
    busy = np.zeros(count)
    np.maximum.at(busy, of_machine, model.busy)
    return Sites(
        of_machine=of_machine,
        a_machine=np.unique(of_machine, return_index=True)[1].astype(np.int32),
        machines=np.bincount(of_machine).astype(np.int32),
        own_flow=np.bincount(sources, links.flow * (sources == targets), count) / 2,
        busy=busy,
        links=build_links(count, sources[once], targets[once], links.flow[once]),
        points=np.ascontiguousarray(points),
        near=np.ascontiguousarray(near, dtype=np.int32),
    )
