"""What a search moves. Machines at one point can never be in different zones, so together they are one site."""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, nearest_points
from metaheur_tagv.model.arrays import Links, Model, Points, build_links, row_of_each_link

_NEIGHBOURS = 8


class Sites(NamedTuple):
    """A plant's sites, with their machines and flows.

    Where zones must not overlap, sites are numbered by x and then y. Otherwise each machine is a site.
    """

    of_machine: Ints
    """Each machine's site."""
    first_machine: Ints
    """Each site's first machine, which stands for it."""
    machines: Ints
    """Each site's number of machines."""
    own_flow: Floats
    """The flow between a site's own machines."""
    busy: Floats
    """The busy time of each site's busiest machine."""
    links: Links
    """The flows between sites."""
    points: Points
    near: Ints
    """Each site's nearest others. It is empty where zones may overlap."""


def build_sites(model: Model) -> Sites:
    """Gather a plant's machines into sites."""
    points = model.points
    site_of = np.arange(len(points))
    near: Ints = np.zeros((0, 0), np.int32)
    if model.rules.separate_zones:
        points, site_of = np.unique(points, axis=0, return_inverse=True)
        near = _nearest_sites(points)
    site_of = site_of.ravel().astype(np.int32)
    _, first_machine = np.unique(site_of, return_index=True)
    count = len(points)

    # The model lists each link twice, once from each end.
    flows = model.links.flow
    sources = site_of[row_of_each_link(model.links)]
    targets = site_of[model.links.partner]
    flows_within_sites = np.where(sources == targets, flows, 0.0)
    once = sources < targets

    busy = np.zeros(count)
    np.maximum.at(busy, site_of, model.busy)

    return Sites(
        of_machine=site_of,
        first_machine=first_machine.astype(np.int32),
        machines=np.bincount(site_of).astype(np.int32),
        own_flow=np.bincount(sources, flows_within_sites, count) / 2,
        busy=busy,
        links=build_links(count, sources[once], targets[once], flows[once]),
        points=np.ascontiguousarray(points),
        near=np.ascontiguousarray(near, dtype=np.int32),
    )


def _nearest_sites(points: Points) -> Ints:
    others = len(points) - 1
    if others == 0:
        return np.zeros((1, 1), np.int32)  # a lone site is its own neighbour, so that one can be drawn
    return nearest_points(points, min(_NEIGHBOURS, others))
