"""Finds the stops that share an address. Left apart, they would fill each other's lists of nearest neighbours."""

import numpy as np

from metaheur import Floats, Ints
from metaheur_tsp.cities import Cities
from metaheur_tsp.distances import are_whole, noise_level

_FEW_STOPS = 10
"""Up to this many stops, every list of neighbours holds all the others, so that nothing is gained by merging."""
_CROWD = 5
_SHARE_OF_REPEATS = 0.1
"""Stops are merged if a crowd of them has one address, or if this share of all repeat an address."""
_FEWEST_SITES = 4

_NEIGHBOURS = 20
_SHORTCUT = 0.9
"""An address is a shortcut if the way through it is less than this share of the direct way between its neighbours."""


def leaders(cities: Cities, kept_apart: list[int]) -> Ints:
    """Return for each stop the first one that it is merged with, which may be itself."""
    stops = np.arange(len(cities.data))
    if len(stops) <= _FEW_STOPS:
        return stops
    is_matrix = cities.kind == "EXPLICIT"
    addresses = _addresses_by_distances(cities.data) if is_matrix else _addresses_by_coordinates(cities.data)

    counts = np.bincount(addresses)
    address_count = np.count_nonzero(counts)
    if counts.max() < _CROWD and len(stops) - address_count < _SHARE_OF_REPEATS * len(stops):
        return stops

    is_apart = np.isin(stops, kept_apart)
    if is_matrix:
        is_apart |= np.isin(addresses, _shortcuts(cities.data, counts))
    if address_count < _FEWEST_SITES:
        is_apart[:_FEWEST_SITES] = True
    return _first_with_same(np.where(is_apart, -1 - stops, addresses))


def _first_with_same(keys: np.ndarray) -> Ints:
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True, axis=0)
    return firsts[groups.ravel()]


def _addresses_by_coordinates(points: Floats) -> Ints:
    """Return the first stop at each stop's point. Only the points that share their x are compared, which is faster."""
    addresses = np.arange(len(points))
    _, groups, counts = np.unique(points[:, 0], return_inverse=True, return_counts=True)
    suspects = np.flatnonzero(counts[groups] > 1)
    keys = groups[suspects]
    for axis in points[suspects, 1:].T:
        _, ranks = np.unique(axis, return_inverse=True)
        keys = keys * len(points) + ranks
    addresses[suspects] = suspects[_first_with_same(keys)]
    return addresses


def _addresses_by_distances(distances: Floats) -> Ints:
    """Return for each stop the first that is no distance away, and as far as it is to and from all others."""
    noise = noise_level(distances)
    addresses = np.arange(len(distances))
    is_zero = distances <= noise
    candidates = (is_zero & is_zero.T).argmax(axis=1)
    for stop in np.flatnonzero(candidates < addresses):
        other = candidates[stop]
        same_row = np.allclose(distances[stop], distances[other], rtol=0, atol=noise)
        if same_row and np.allclose(distances[:, stop], distances[:, other], rtol=0, atol=noise):
            addresses[stop] = addresses[other]
    return addresses


def _shortcuts(distances: Floats, counts: Ints) -> list[int]:
    """Return the shared addresses that a short tour may have to pass more than once, as it does a hub."""
    addresses = np.flatnonzero(counts)
    shortcuts = []
    for address in np.flatnonzero(counts > 1):
        before = addresses[np.argsort(distances[addresses, address])[:_NEIGHBOURS]]
        after = addresses[np.argsort(distances[address, addresses])[:_NEIGHBOURS]]
        direct = distances[np.ix_(before, after)]
        through = distances[before, address][:, np.newaxis] + distances[address, after]
        if are_whole(direct):
            through += 1  # what rounding alone can save
        if (through < _SHORTCUT * direct).any():
            shortcuts.append(int(address))
    return shortcuts
