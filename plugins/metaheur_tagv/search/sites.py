"""What a search moves. Machines that can never be in different zones are one site."""

from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, nearest_points
from metaheur_tagv.model.arrays import Links, Model, build_links, row_of_each_link
from metaheur_tagv.model.geometry import Points

_NEIGHBOURS = 8


class Footprints(NamedTuple):
    """The points on which sites stand. A site has several if `together` joins machines in different places."""

    points: Points
    """All distinct points, sorted by x and then y."""
    site_of_point: Ints
    first: Ints
    """Site s stands on the points `of_site[first[s] : first[s + 1]]`."""
    of_site: Ints


class Sites(NamedTuple):
    """A plant's sites, with their machines and flows.

    Where zones must not overlap, sites are numbered by x and then y, and otherwise by their first machines.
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
    rivals: Links
    """In the place of a flow, the number of pairs of machines that two sites must keep `apart`."""
    points: Points
    """The middle of each site."""
    near: Ints
    """Each site's nearest others. It is empty where zones may overlap."""


def build_sites(model: Model) -> Sites:
    """Gather a plant's machines into sites."""
    site_of = model.site_of
    _, first_machine, machines = np.unique(site_of, return_index=True, return_counts=True)
    count = len(machines)

    points = np.zeros((count, 2), np.int64)
    np.add.at(points, site_of, model.points)
    points //= machines[:, None]
    near: Ints = np.zeros((0, 0), np.int32)
    if model.rules.separate_zones:
        near = _nearest_sites(points)

    # The model lists each link twice, once from each end.
    flows = model.links.flow
    sources = site_of[row_of_each_link(model.links)]
    targets = site_of[model.links.partner]
    flows_within_sites = np.where(sources == targets, flows, 0.0)
    once = sources < targets

    busy = np.zeros(count)
    np.maximum.at(busy, site_of, model.busy)
    first_rivals, second_rivals = site_of[model.pairs.apart].T

    return Sites(
        of_machine=site_of,
        first_machine=first_machine.astype(np.int32),
        machines=machines.astype(np.int32),
        own_flow=np.bincount(sources, flows_within_sites, count) / 2,
        busy=busy,
        links=build_links(count, sources[once], targets[once], flows[once]),
        rivals=build_links(count, first_rivals, second_rivals, np.ones(len(first_rivals))),
        points=points,
        near=np.ascontiguousarray(near, dtype=np.int32),
    )


def build_footprints(model: Model) -> Footprints:
    """Find the points on which each site stands."""
    points, machine_at_point = np.unique(model.points, axis=0, return_index=True)
    site_of_point = model.site_of[machine_at_point]
    by_site = np.argsort(site_of_point, kind="stable")
    first = np.searchsorted(site_of_point[by_site], np.arange(model.site_of.max() + 2))
    return Footprints(np.ascontiguousarray(points), site_of_point, first.astype(np.int32), by_site.astype(np.int32))


def _nearest_sites(points: Points) -> Ints:
    others = len(points) - 1
    if others == 0:
        return np.zeros((1, 1), np.int32)  # a lone site is its own neighbour, so that one can be drawn
    return nearest_points(points, min(_NEIGHBOURS, others))
