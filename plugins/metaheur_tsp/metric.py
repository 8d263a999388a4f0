"""Distances by TSPLIB's rules and others, and lists of nearest neighbours.

A distance is worked out when it is needed, so coordinates never become a matrix of n² entries.
"""

import math
from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, inline, kernel, nearest_points, unsigned, wide

# Kernels know the kinds of distance by number. Those below GEO are in a plane.
EUCLIDEAN, EUC_2D, CEIL_2D, ATT, GEO, EXPLICIT, EUCLIDEAN_3D, GREAT_CIRCLE, EUC_3D = range(9)
KINDS = {
    "EUCLIDEAN": EUCLIDEAN,
    "EUC_2D": EUC_2D,
    "CEIL_2D": CEIL_2D,
    "ATT": ATT,
    "GEO": GEO,
    "EXPLICIT": EXPLICIT,
    "EUCLIDEAN_3D": EUCLIDEAN_3D,
    "GREAT_CIRCLE": GREAT_CIRCLE,
    "EUC_3D": EUC_3D,
}
WITH_GAP = 16
"""Added to a kind of coordinates, it says that the last city is the gap between the two ends of an open path."""

ROUNDING_MARGIN = 1 - 1e-12
"""New edges count as shorter only below this share of the old edges' length, so that rounding is never a gain."""

# TSPLIB's published optima depend on these very values.
_TSPLIB_PI = 3.141592
_EARTH_RADIUS_KM = 6378.388

_MEAN_EARTH_RADIUS_KM = 6371.0088

_X, _Y, _Z, _TO_GAP = range(4)


class Metric(NamedTuple):
    """The distances between cities, in the form that kernels take."""

    kind: int
    """One of the numbers in `KINDS`, perhaps plus `WITH_GAP`."""
    data: Floats
    """The matrix, or a row for each city: x, y and perhaps z, or on the globe a point of the unit sphere.

    With a gap, a row has x, y, z and the city's distance from the gap.
    """


class Neighbours(NamedTuple):
    """The neighbour lists: a row for each city, with its nearest other cities, nearest first."""

    cities: Ints
    distances: Floats


def new_metric(kind: str, data: Floats) -> Metric:
    """Make the metric of a kind of distance, from the coordinates or the matrix."""
    if kind == "GEO":
        data = _on_unit_sphere(_TSPLIB_PI * in_degrees(data) / 180)
    elif kind == "GREAT_CIRCLE":
        data = _on_unit_sphere(np.radians(np.fliplr(data)))
    elif kind == "EUCLIDEAN" and data.shape[1] == 3:
        kind = "EUCLIDEAN_3D"
    return Metric(KINDS[kind], np.array(data, dtype=np.float64, order="C"))


def with_gap(metric: Metric, to_gap: Floats) -> Metric:
    """Return the metric with one more city, which lies at these distances from the others."""
    if metric.kind == EXPLICIT:
        data = np.pad(metric.data, (0, 1))
        data[-1, :-1] = to_gap
        data[:-1, -1] = to_gap
        return Metric(EXPLICIT, data)
    size, dimensions = metric.data.shape
    data = np.zeros((size + 1, _TO_GAP + 1))
    data[:-1, :dimensions] = metric.data
    data[-1, :dimensions] = metric.data.mean(axis=0)
    data[:-1, _TO_GAP] = to_gap
    return Metric(metric.kind + WITH_GAP, data)


def longest_distance(metric: Metric) -> float:
    """Return a positive length that no edge exceeds, unless it is missing."""
    if metric.kind == EXPLICIT:
        return float(metric.data.max(where=metric.data < np.inf, initial=0)) or 1.0
    diagonal = float(np.linalg.norm(np.ptp(metric.data, axis=0)))
    if metric.kind in (GEO, GREAT_CIRCLE):
        diagonal *= _EARTH_RADIUS_KM * math.pi / 2
    if metric.kind in (EUC_2D, EUC_3D, CEIL_2D, ATT, GEO):
        diagonal += 1
    return diagonal or 1.0


def _on_unit_sphere(radians: Floats) -> Floats:
    latitude, longitude = radians.T
    x = np.cos(latitude) * np.cos(longitude)
    y = np.cos(latitude) * np.sin(longitude)
    z = np.sin(latitude)
    return np.stack([x, y, z], axis=1)


def in_degrees(degrees_and_minutes: Floats) -> Floats:
    """Convert TSPLIB's angles to decimal degrees. There, 12.30 is 12 degrees and 30 minutes, and so 12.5."""
    degrees = np.trunc(degrees_and_minutes)
    hundreds_of_minutes = degrees_and_minutes - degrees
    return degrees + 5 * hundreds_of_minutes / 3


@inline
def distance(metric: Metric, city: int, other: int) -> float:
    """Return the distance between two cities."""
    data = metric.data
    kind = metric.kind
    if kind == EXPLICIT:
        return data[city, other]
    if kind < GEO:
        return _distance_in_plane(kind, data, city, other)
    if kind == GEO:
        return _great_circle_distance(data, city, other)
    return _other_distance(kind, data, wide(city), wide(other))


@kernel(allocates=False)
def _other_distance(kind: int, data: Floats, city: int, other: int) -> float:
    """Return a distance of one of the rarer kinds. It is not inlined, so that the searches stay small."""
    if kind >= WITH_GAP:
        if max(city, other) == len(data) - 1:
            return data[min(city, other), _TO_GAP]
        kind -= WITH_GAP
    if kind < GEO:
        return _distance_in_plane(kind, data, city, other)
    if kind == GEO:
        return _great_circle_distance(data, city, other)

    squared = 0.0
    for axis in (_X, _Y, _Z):
        squared += (data[city, axis] - data[other, axis]) ** 2
    chord = math.sqrt(squared)
    if kind == EUCLIDEAN_3D:
        return chord
    if kind == EUC_3D:
        return np.floor(chord + 0.5)
    return 2 * _MEAN_EARTH_RADIUS_KM * math.asin(min(1.0, chord / 2))


@inline
def _distance_in_plane(kind: int, data: Floats, city: int, other: int) -> float:
    across = data[city, _X] - data[other, _X]
    up = data[city, _Y] - data[other, _Y]
    squared = across**2 + up**2
    if kind == EUC_2D:
        return np.floor(math.sqrt(squared) + 0.5)
    if kind == EUCLIDEAN:
        return math.sqrt(squared)
    if kind == ATT:
        squared /= 10
    return np.ceil(math.sqrt(squared))


@inline
def _great_circle_distance(points: Floats, city: int, other: int) -> float:
    cosine = points[city, _X] * points[other, _X]
    cosine += points[city, _Y] * points[other, _Y]
    cosine += points[city, _Z] * points[other, _Z]
    cosine = max(-1.0, min(1.0, cosine))  # rounding can leave it just outside
    return np.floor(_EARTH_RADIUS_KM * math.acos(cosine) + 1)


@kernel(allocates=False)
def tour_length(metric: Metric, tour: Ints) -> float:
    """Return the length of a closed tour."""
    size = len(tour)
    length = 0.0
    previous = tour[-1]
    for city in tour:
        # Kernels do not check indexes, and the tour may come from anybody's plugin.
        if not (0 <= city < size and 0 <= previous < size):
            raise ValueError("a tour visits a city that does not exist")
        length += distance(metric, unsigned(previous), unsigned(city))
        previous = city
    return length


@kernel
def tour_lengths(metric: Metric, tours: Ints) -> Floats:
    """Return the length of the tour in each row."""
    lengths = np.empty(len(tours))
    for row in range(len(tours)):
        lengths[row] = tour_length(metric, tours[row])
    return lengths


def nearest_neighbours(metric: Metric, count: int) -> Neighbours:
    """Find each city's `count` nearest other cities, or all the others if there are fewer."""
    size = len(metric.data)
    count = min(count, size - 1)

    if metric.kind == EXPLICIT:
        # Each row gets one candidate too many, as it may hold the city itself.
        candidates = np.argpartition(metric.data, count, axis=1)[:, : count + 1]
    elif metric.kind >= WITH_GAP:
        candidates = _candidates_with_gap(metric.data, count)
    else:
        candidates = nearest_points(metric.data, count)
    return sorted_by_distance(metric, candidates, count)


def sorted_by_distance(metric: Metric, candidates: Ints, count: int) -> Neighbours:
    """Make lists of the `count` nearest of each city's candidates."""
    cities = np.ascontiguousarray(candidates, np.int32)
    distances = _distances_from_each(metric, cities)

    nearest_first = np.argsort(distances, axis=1, kind="stable")[:, :count]
    return Neighbours(
        cities=np.take_along_axis(cities, nearest_first, axis=1),
        distances=np.take_along_axis(distances, nearest_first, axis=1),
    )


def _candidates_with_gap(data: Floats, count: int) -> Ints:
    """Return each city's nearest points and the gap, and for the gap the cities that are nearest to it."""
    gap = len(data) - 1
    nearest = nearest_points(data[:gap, :_TO_GAP], min(count, gap - 1))
    candidates = np.pad(nearest, (0, 1), constant_values=gap)
    candidates[gap] = np.argsort(data[:gap, _TO_GAP], kind="stable")[: candidates.shape[1]]
    return candidates


@kernel
def _distances_from_each(metric: Metric, candidates: Ints) -> Floats:
    """Return each city's distances to its candidates. That to itself counts as infinite, so that it sorts last."""
    distances = np.empty(candidates.shape)
    for city in range(len(candidates)):
        for rank in range(candidates.shape[1]):
            other = candidates[city, rank]
            if other == city:
                distances[city, rank] = np.inf
            else:
                distances[city, rank] = distance(metric, city, other)
    return distances
