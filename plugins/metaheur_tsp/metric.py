"""Distances by TSPLIB's rules, worked out as needed: coordinates never become an n² matrix."""

import math
from typing import NamedTuple

import numpy as np

from metaheur import Floats, Ints, inline, kernel, nearest_points, unsigned

EUCLIDEAN, EUC_2D, CEIL_2D, ATT, GEO, EXPLICIT = range(6)
KINDS = {"EUCLIDEAN": EUCLIDEAN, "EUC_2D": EUC_2D, "CEIL_2D": CEIL_2D, "ATT": ATT, "GEO": GEO, "EXPLICIT": EXPLICIT}

_TSPLIB_PI = 3.141592
_EARTH_RADIUS = 6378.388


class Metric(NamedTuple):
    kind: int
    data: Floats
    """The matrix, or a row for each city: x and y, or for GEO a point on the unit sphere."""


class Neighbours(NamedTuple):
    """Each city's nearest others, nearest first."""

    cities: Ints
    distances: Floats


def new_metric(kind: str, data: Floats) -> Metric:
    if kind == "GEO":
        latitude, longitude = (_TSPLIB_PI * in_degrees(data) / 180).T
        data = np.stack(
            [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)], 1
        )
    return Metric(KINDS[kind], np.array(data, dtype=np.float64, order="C"))


def in_degrees(degrees_and_minutes: Floats) -> Floats:
    degrees = np.trunc(degrees_and_minutes)
    return degrees + 5 * (degrees_and_minutes - degrees) / 3


@inline
def distance(metric: Metric, a: int, b: int) -> float:
    data, kind = metric.data, metric.kind
    if kind == EXPLICIT:
        return data[a, b]
    if kind == GEO:
        cosine = data[a, 0] * data[b, 0] + data[a, 1] * data[b, 1] + data[a, 2] * data[b, 2]
        return np.floor(_EARTH_RADIUS * math.acos(max(-1.0, min(1.0, cosine))) + 1)
    squared = (data[a, 0] - data[b, 0]) ** 2 + (data[a, 1] - data[b, 1]) ** 2
    if kind == EUC_2D:
        return np.floor(math.sqrt(squared) + 0.5)
    if kind == EUCLIDEAN:
        return math.sqrt(squared)
    return np.ceil(math.sqrt(squared / 10 if kind == ATT else squared))


@kernel(allocates=False)
def tour_length(metric: Metric, tour: Ints) -> float:
    length, previous = 0.0, tour[-1]
    for city in tour:
        if not (0 <= city < len(tour) and 0 <= previous < len(tour)):
            raise ValueError("a tour visits a city that does not exist")
        length += distance(metric, unsigned(previous), unsigned(city))
        previous = city
    return length


@kernel
def tour_lengths(metric: Metric, tours: Ints) -> Floats:
    lengths = np.empty(len(tours))
    for row in range(len(tours)):
        lengths[row] = tour_length(metric, tours[row])
    return lengths


def nearest_neighbours(metric: Metric, count: int) -> Neighbours:
    size = len(metric.data)
    count = min(count, size - 1)
    if metric.kind == EXPLICIT:
        found = np.argpartition(metric.data, count, axis=1)[:, : count + 1]
    else:
        found = nearest_points(metric.data, count)
    cities = np.ascontiguousarray(found, np.int32)
    distances = _distances_from_each(metric, cities)
    order = np.argsort(distances, axis=1, kind="stable")[:, :count]
    return Neighbours(np.take_along_axis(cities, order, 1), np.take_along_axis(distances, order, 1))


@kernel
def _distances_from_each(metric: Metric, cities: Ints) -> Floats:
    """A city's distance to itself counts as infinite, which sorts it out."""
    distances = np.empty(cities.shape)
    for city in range(len(cities)):
        for slot in range(cities.shape[1]):
            other = cities[city, slot]
            distances[city, slot] = np.inf if other == city else distance(metric, city, other)
    return distances
