"""The picture of a tour."""

import numpy as np
from matplotlib.figure import Figure

from metaheur import Floats, Ints
from metaheur_tsp.metric import in_degrees
from metaheur_tsp.tsplib import Cities

_MOST_NAMES = 60


def draw_tour(cities: Cities, tour: Ints, length: float, figure: Figure) -> None:
    figure.set_size_inches(8, 6.5)
    axes, (points, caption) = figure.subplots(), _positions(cities)
    size = np.clip(40 / np.sqrt(len(tour)), 0.3, 5)
    axes.plot(*points[np.append(tour, tour[0])].T, "o-", markersize=size, linewidth=min(1.2, size))
    for city, (x, y) in enumerate(points if len(tour) <= _MOST_NAMES else []):
        name = cities.names[city][:20] if cities.names else str(city + 1)
        axes.annotate(name, (x, y), (3, 3), textcoords="offset points", size=7)
    axes.set(title=f"{len(tour):,} cities, tour length {length:,.10g}", xlabel=caption)
    axes.set_aspect("equal", adjustable="datalim")


def _positions(cities: Cities) -> tuple[Floats, str]:
    if cities.kind == "GEO":
        return in_degrees(cities.data)[:, ::-1], "longitude and latitude"
    if cities.kind != "EXPLICIT":
        return cities.data, ""
    if cities.display is not None:
        return cities.display, "display coordinates"
    from scipy.linalg import eigh

    squared = cities.data**2  # classical multidimensional scaling
    centred = squared.mean(axis=0) + squared.mean(axis=1, keepdims=True) - squared - squared.mean()
    values, vectors = eigh(centred / 2, subset_by_index=(len(squared) - 2, len(squared) - 1))
    return (vectors * np.sqrt(np.abs(values)))[:, ::-1], "positions estimated from the distances"
