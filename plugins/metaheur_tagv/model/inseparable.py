"""Finds the machines that cannot be in different loops. Each such set is called a site."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from metaheur import Ints
from metaheur_tagv.model.geometry import Points, apart, convex_hull


def sites_by_rule(machines: int, together: Ints) -> Ints:
    """Return each machine's site where zones may overlap, so that only `together` joins machines."""
    return _joined(np.arange(machines), together)


def sites_on_floor(points: Points, together: Ints) -> Ints:
    """Return each machine's site where zones must not touch. Sites are numbered by x and then y.

    Machines at one point share a site. So do those that `together` names, with all that their hull touches.
    """
    distinct_points, point_of = np.unique(points, axis=0, return_inverse=True)
    point_of = point_of.ravel()
    site_of_point = np.arange(len(distinct_points), dtype=np.int32)
    pairs = point_of[together]
    while len(pairs):
        site_of_point = _joined(site_of_point, pairs)
        pairs = _touching_sites(distinct_points, site_of_point)
    return site_of_point[point_of]


def _joined(site_of: Ints, pairs: Ints) -> Ints:
    """The sites once those of each pair are one. They stay numbered in the order of their first members."""
    if len(pairs) == 0:
        return site_of.astype(np.int32)
    count = site_of.max() + 1
    first, second = site_of[pairs].T
    links = coo_matrix((np.ones(len(pairs)), (first, second)), shape=(count, count))
    _, components = connected_components(links, directed=False)
    return components[site_of].astype(np.int32)


def _touching_sites(points: Points, site_of: Ints) -> Ints:
    """A pair of points for each two sites whose hulls touch. The points are sorted by x and then y."""
    sizes = np.bincount(site_of)
    is_alone = sizes[site_of] == 1
    hulls = [_hull(points, np.flatnonzero(site_of == site)) for site in np.flatnonzero(sizes > 1)]

    pairs = []
    for index, hull in enumerate(hulls):
        in_box = (points >= points[hull].min(axis=0)) & (points <= points[hull].max(axis=0))
        lone_points = np.flatnonzero(in_box.all(axis=1) & is_alone).astype(np.int32)
        for other in [*hulls[:index], *lone_points[:, None]]:
            if not apart(points, hull, other):
                pairs.append((hull[0], other[0]))
    return np.array(pairs, np.int32)


def _hull(points: Points, members: Ints) -> Ints:
    corners = np.zeros(2 * len(members), np.int32)
    count = convex_hull(points, members.astype(np.int32), corners)
    return corners[:count]
