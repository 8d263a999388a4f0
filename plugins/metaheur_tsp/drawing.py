"""The picture of a tour."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from metaheur import Floats, Ints
from metaheur_tsp.cities import Cities
from metaheur_tsp.metric import in_degrees
from metaheur_tsp.reporting import are_missing, legs_of

_MOST_LABELLED_CITIES = 60
_LONGEST_LABEL = 20
_SPOT_SHARES = np.array([0.04, 0.02])  # of the picture, across and up: about the size of a short label
_MOST_STEPS_FOR_DETOURS = 5e8
_LEAST_COSINE = 0.1
"""Near a pole, a degree of longitude is still drawn this share as long as one of latitude."""


def draw_tour(cities: Cities, stops: Ints, is_open: bool, length: float, figure: Figure) -> None:
    """Draw the route on the figure, with the stops' names if they are few."""
    figure.set_size_inches(8, 6.5)
    axes = figure.subplots()
    points, caption = _positions(cities)

    x, y = points[stops if is_open else np.append(stops, stops[0])].T
    marker_size = np.clip(40 / np.sqrt(len(stops)), 0.3, 5)
    axes.plot(x, y, "o-", markersize=marker_size, linewidth=min(1.2, marker_size))
    _label_cities(axes, cities, points)
    _mark_route(axes, cities, points, stops, is_open)

    title = f"{len(stops):,} stops, {'path' if is_open else 'tour'} length {_rounded(length)}"
    aspect = 1.0
    if cities.kind == "GREAT_CIRCLE":
        title += " km"
        axes.xaxis.set_major_formatter(lambda degrees, _: f"{degrees - 360 * (degrees > 180):g}".replace("-", "−"))
        aspect = 1 / max(_LEAST_COSINE, np.cos(np.radians(y.mean())))
    axes.set(title=title, xlabel=caption)
    axes.set_aspect(aspect, adjustable="datalim")


def _rounded(length: float) -> str:
    return f"{length:,.0f}" if length >= 1e5 else f"{length:,.6g}"


def _mark_route(axes: Axes, cities: Cities, points: Floats, stops: Ints, is_open: bool) -> None:
    """Mark the missing edges, and the ends and the direction where those matter."""
    legs = legs_of(stops, is_open)
    missing = legs[are_missing(cities, legs)]
    if len(missing):
        lines = axes.plot(*points[missing].T, "--", color="tab:red", linewidth=2)
        lines[0].set_label("missing edge")
    if is_open or cities.directed:
        axes.plot(*points[stops[0]], "s", color="tab:green", markersize=9, label="first stop")
    if is_open:
        axes.plot(*points[stops[-1]], "D", color="black", markersize=7, label="last stop")
    if cities.directed:
        step = -(-len(legs) // _MOST_LABELLED_CITIES)
        for start, end in points[legs[::step]]:
            arrow = {"arrowstyle": "->", "color": "tab:blue", "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", (start + end) / 2, start, arrowprops=arrow)
    if len(missing) or is_open or cities.directed:
        axes.legend(loc="upper right", bbox_to_anchor=(1, -0.07), ncols=3, fontsize=8, frameon=False)


def _label_cities(axes: Axes, cities: Cities, points: Floats) -> None:
    """Label each spot with its first stop, and with the number of further stops that would overprint it."""
    reach = _SPOT_SHARES * np.ptp(points, axis=0).max()
    counts: dict[int, int] = {}
    is_left = np.ones(len(points), bool)
    while is_left.any():
        if len(counts) == _MOST_LABELLED_CITIES:
            return
        first = int(is_left.argmax())
        is_near = is_left & (np.abs(points - points[first]) <= reach).all(axis=1)
        counts[first] = int(is_near.sum())
        is_left &= ~is_near

    for city, count in counts.items():
        label = cities.label(city)[:_LONGEST_LABEL]
        if count > 1:
            label += f" +{count - 1}"
        axes.annotate(label, points[city], xytext=(3, 3), textcoords="offset points", size=7, parse_math=False)


def _positions(cities: Cities) -> tuple[Floats, str]:
    """Return where to draw each city, and a caption that says what these positions are."""
    if cities.kind == "GEO":  # TSPLIB gives the latitude first
        return np.fliplr(in_degrees(cities.data)), "longitude and latitude"
    if cities.kind == "GREAT_CIRCLE":
        return _on_one_map(cities.data), "longitude and latitude"
    if cities.kind != "EXPLICIT" and cities.data.shape[1] == 3:
        centred = cities.data - cities.data.mean(axis=0)
        _, _, directions = np.linalg.svd(centred, full_matrices=False)
        return centred @ directions[:2].T, "three dimensions, seen from the side with the widest spread"
    if cities.kind != "EXPLICIT":
        return cities.data, ""
    if cities.display is not None:
        return cities.display, "display coordinates"
    return _classical_scaling(_symmetric_and_finite(cities.data)), "positions estimated from the distances"


def _on_one_map(degrees: Floats) -> Floats:
    """Count longitudes past 180 where that keeps together the stops on both sides of the date line."""
    longitudes, latitudes = degrees.T
    centred = (longitudes + 180) % 360 - 180
    eastward = longitudes % 360
    is_narrower = np.ptp(eastward) < np.ptp(centred) - 1
    return np.stack([eastward if is_narrower else centred, latitudes], axis=1)


def _symmetric_and_finite(distances: Floats) -> Floats:
    """Take the shorter direction of each edge, and for a missing edge the shortest way round."""
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    distances = np.minimum(distances, distances.T)
    is_missing = np.isinf(distances)
    if not is_missing.any():
        return distances
    if np.count_nonzero(~is_missing) * len(distances) <= _MOST_STEPS_FOR_DETOURS:
        detours = dijkstra(csgraph_from_dense(distances, null_value=np.inf))
        distances = np.where(is_missing, detours, distances)
    return np.minimum(distances, distances[np.isfinite(distances)].max())


def _classical_scaling(distances: Floats) -> Floats:
    """Return points of a plane that have about these distances, by classical multidimensional scaling."""
    from scipy.linalg import eigh

    squared = distances**2
    column_means = squared.mean(axis=0)
    row_means = squared.mean(axis=1, keepdims=True)
    inner_products = (column_means + row_means - squared - squared.mean()) / 2

    size = len(distances)
    two_largest = (size - 2, size - 1)
    eigenvalues, eigenvectors = eigh(inner_products, subset_by_index=two_largest)
    points = eigenvectors * np.sqrt(np.abs(eigenvalues))
    return np.fliplr(points)  # the direction with the widest spread becomes x
