"""What is said about an instance and a route, in words."""

import textwrap
from typing import Any

import numpy as np

from metaheur import Inspection, Ints
from metaheur_tsp.cities import Cities
from metaheur_tsp.ends import Ends
from metaheur_tsp.reduction import Reduction

_PRINTED_CITIES = 300
_PRINTED_MISSING_EDGES = 10
_PRINTED_WIDTH = 100
_INSPECTED_NAMES = 10

_DISTANCES = {
    "EXPLICIT": "as given",
    "EUCLIDEAN": "straight lines, not rounded",
    "GREAT_CIRCLE": "great circles, in km",
}


def legs_of(stops: Ints, is_open: bool) -> Ints:
    """Return a row for each leg of a route, with the stops at its start and its end."""
    legs = np.stack([stops, np.roll(stops, -1)], axis=1)
    return legs[:-1] if is_open else legs


def are_missing(cities: Cities, legs: Ints) -> np.ndarray:
    """Say of each leg whether the instance lacks its edge."""
    if cities.kind != "EXPLICIT":
        return np.zeros(len(legs), bool)
    return np.isinf(cities.data[legs[:, 0], legs[:, 1]])


def route_summary(cities: Cities, stops: Ints, is_open: bool) -> str:
    """List a route's stops, and the missing edges that it needs."""
    labels = [cities.label(stop) for stop in stops[:_PRINTED_CITIES]]
    if len(stops) > _PRINTED_CITIES:
        labels.append("... (--json gives all)")
    lines = [f"{'Path' if is_open else 'Tour'}: {', '.join(labels)}"]
    if cities.kind == "GREAT_CIRCLE":
        lines.append("The length is in km, along great circles.")

    legs = legs_of(stops, is_open)
    missing = legs[are_missing(cities, legs)]
    if len(missing):
        edges = [f"{cities.label(start)} to {cities.label(end)}" for start, end in missing[:_PRINTED_MISSING_EDGES]]
        if len(missing) > len(edges):
            edges.append("...")
        lines.append(f"It needs missing edges, which its length leaves out: {', '.join(edges)}")
    return "\n".join(textwrap.fill(line, _PRINTED_WIDTH) for line in lines)


def inspection(cities: Cities, reduction: Reduction) -> Inspection:
    """Tell how an instance was understood."""
    size = len(cities.data)
    ends = reduction.ends
    is_matrix = cities.kind == "EXPLICIT"
    missing = int(np.isinf(cities.data).sum()) // (1 if cities.directed else 2)
    facts: dict[str, Any] = {
        "encoding": "Tours",
        "size": size,
        "direction": "minimize",
        "distance": cities.kind,
        "dimensions": None if is_matrix else cities.data.shape[1],
        "symmetric": not cities.directed,
        "missing_edges": missing,
        "merged_stops": size - reduction.site_count,
        "open": ends.is_open,
        "first": None if ends.first is None else ends.first + 1,
        "last": None if ends.last is None else ends.last + 1,
        "names": cities.names,
    }

    distances = _DISTANCES.get(cities.kind, f"TSPLIB's {cities.kind}")
    if is_matrix:
        distances += ", asymmetric" if cities.directed else ", symmetric"
    elif cities.data.shape[1] == 3:
        distances += ", in three dimensions"
    lines = [f"Size: {size:,} stops", f"Distances: {distances}", f"Route: {_route_words(cities, ends)}"]
    if missing:
        lines.append(f"Missing edges: {missing:,}")
    if reduction.site_count < size:
        lines.append(f"Stops that are merged with another at their address: {size - reduction.site_count:,}")
    if cities.names:
        names = ", ".join(map(str, cities.names[:_INSPECTED_NAMES]))
        lines.append(f"Names: {names}, ..." if size > _INSPECTED_NAMES else f"Names: {names}")
    return Inspection("\n".join(lines), facts)


def _route_words(cities: Cities, ends: Ends) -> str:
    words = "an open path" if ends.is_open else "a round trip"
    if ends.first is not None:
        words += f" from {cities.label(ends.first)}"
    if ends.last is not None:
        words += f" to {cities.label(ends.last)}"
    return words
