"""The picture of a tour."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from metaheur import Floats, Ints
from metaheur_tsp.metric import in_degrees
from metaheur_tsp.tsplib import Cities

_MOST_LABELLED_CITIES = 60
_LONGEST_LABEL = 20


def draw_tour(cities: Cities, tour: Ints, length: float, figure: Figure) -> None:
    """Draw the tour on the figure, with the cities' names if they are few."""
    figure.set_size_inches(8, 6.5)
    axes = figure.subplots()
    points, caption = _positions(cities)

    closed_tour = np.append(tour, tour[0])
    x, y = points[closed_tour].T
    marker_size = np.clip(40 / np.sqrt(len(tour)), 0.3, 5)
    axes.plot(x, y, "o-", markersize=marker_size, linewidth=min(1.2, marker_size))
    if len(tour) <= _MOST_LABELLED_CITIES:
        _label_cities(axes, cities, points)

    axes.set(title=f"{len(tour):,} cities, tour length {length:,.10g}", xlabel=caption)
    axes.set_aspect("equal", adjustable="datalim")


def _label_cities(axes: Axes, cities: Cities, points: Floats) -> None:
    for city, (x, y) in enumerate(points):
        label = cities.label(city)[:_LONGEST_LABEL]
        axes.annotate(label, (x, y), xytext=(3, 3), textcoords="offset points", size=7)


def _positions(cities: Cities) -> tuple[Floats, str]:
    """Return where to draw each city, and a caption that says what these positions are."""
    if cities.kind == "GEO":  # TSPLIB gives the latitude first
        return np.fliplr(in_degrees(cities.data)), "longitude and latitude"
    if cities.kind != "EXPLICIT":
        return cities.data, ""
    if cities.display is not None:
        return cities.display, "display coordinates"
    return _classical_scaling(cities.data), "positions estimated from the distances"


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
