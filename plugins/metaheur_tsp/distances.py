"""The checks and conversions that settle an instance's distances, whichever reader it came from."""

import logging
from dataclasses import replace

import numpy as np

from metaheur import Floats, InputError
from metaheur_tsp.cities import FEWEST_STOPS, MAX_ASYMMETRIC_CITIES, Cities, city_limit
from metaheur_tsp.metric import in_degrees

log = logging.getLogger("metaheur")

_LARGEST_DISTANCE = 1e15
_ROUNDING = 1e-6
"""The two directions of an edge count as equal within this share, which covers single precision too."""
_NOISE = 1e-7
"""Below this share of the usual distance, a distance is what rounding left of 0."""
_SAMPLED_ROWS = 50


def settled(cities: Cities, rule: str | None, directed: bool | None) -> Cities:
    """Return the instance under the user's settings. A matrix then has 0 on its diagonal, and inf for missing edges."""
    size = len(cities.data)
    limit = city_limit(cities.kind)
    if not FEWEST_STOPS <= size <= limit:
        raise InputError(f"has {size:,} cities. A tour needs {FEWEST_STOPS}, and the limit is {limit:,}")

    if cities.kind == "EXPLICIT":
        if rule:
            raise InputError("problem.distance is for coordinates, and this instance is a matrix")
        return _settled_matrix(cities, directed)
    if directed:
        raise InputError("problem.directed is for a matrix or a list of edges, and this instance has coordinates")
    if rule and rule != cities.kind:
        cities = replace(cities, kind=rule, data=_coordinates_for(rule, cities))
    if cities.kind == "GREAT_CIRCLE":
        _check_degrees(cities)
    return cities


def noise_level(distances: Floats) -> float:
    """Return the distance below which an entry of this matrix is only the noise of rounding."""
    step = max(1, len(distances) // _SAMPLED_ROWS)
    sample = distances[::step]
    lengths = sample[(sample > 0) & (sample < np.inf)]
    if not lengths.size or are_whole(lengths):
        return 0.0
    return _NOISE * float(np.median(lengths))


def are_whole(numbers: Floats) -> bool:
    """Say whether none of the numbers has a fraction."""
    return bool((numbers == np.floor(numbers)).all())


def _coordinates_for(rule: str, cities: Cities) -> Floats:
    """Return the coordinates in the order and the units that another rule takes."""
    axes = cities.data.shape[1]
    needed = 3 if rule == "EUC_3D" else 2
    if rule != "EUCLIDEAN" and axes != needed:
        raise InputError(f"problem.distance={rule} is for {needed} coordinates, and this instance has {axes}")
    if rule == "GEO" and cities.kind == "GREAT_CIRCLE":
        log.warning("GEO reads 12.30 as 12 degrees and 30 minutes. For decimal degrees, leave problem.distance out.")
        return np.fliplr(cities.data)
    if rule == "GREAT_CIRCLE" and cities.kind == "GEO":
        return np.fliplr(in_degrees(cities.data))
    if rule == "GREAT_CIRCLE" and not cities.has_axes:
        return np.fliplr(cities.data)
    return cities.data


def _check_degrees(cities: Cities) -> None:
    longitudes, latitudes = cities.data.T
    for axis, degrees, least, most in (("latitude", latitudes, -90, 90), ("longitude", longitudes, -180, 360)):
        is_outside = (degrees < least) | (degrees > most)
        if is_outside.any():
            city = int(is_outside.argmax())
            raise InputError(
                f"the {axis} of stop {cities.label(city)} is {degrees[city]:g}, outside {least} to {most}. "
                "Are the columns swapped? For points of a plane, set problem.distance=EUCLIDEAN"
            )


def _settled_matrix(cities: Cities, directed: bool | None) -> Cities:
    distances = np.where(np.isnan(cities.data), np.inf, cities.data)
    np.fill_diagonal(distances, 0)
    _refuse_any(cities, distances < 0, "is negative. Leave a missing edge empty, or write inf")
    _refuse_any(
        cities, (distances > _LARGEST_DISTANCE) & (distances < np.inf), "is past 1e15. Write inf if it is missing"
    )
    if np.array_equal(distances, distances.T):
        return replace(cities, data=distances, directed=False)

    if directed is None:
        directed = cities.directed
    if not directed:
        distances = _mirrored(distances, is_asked=directed is False)
    differs = _differs_from_way_back(distances)
    if not differs.any():
        return replace(cities, data=(distances + distances.T) / 2, directed=False)

    if directed is False:
        _refuse_any(cities, differs, "differs from the way back, although problem.directed is false")
    if len(distances) > MAX_ASYMMETRIC_CITIES:
        _refuse_any(cities, differs, f"differs from the way back. Then the limit is {MAX_ASYMMETRIC_CITIES:,} cities")
    return replace(cities, data=distances, directed=True)


def _mirrored(distances: Floats, is_asked: bool) -> Floats:
    """Fill an empty triangle from the other one. If the user asks, fill a triangle of zeros and single gaps too."""
    below = np.tri(len(distances), k=-1, dtype=bool)
    for triangle in (below, below.T):
        entries = distances[triangle]
        is_zero = not entries.any()
        if is_zero and not is_asked:
            raise InputError(
                "one triangle of the matrix holds only zeros. Set problem.directed=false if the other one holds "
                "both ways, or problem.directed=true if these distances are 0"
            )
        if is_zero or np.isinf(entries).all():
            return np.where(triangle, distances.T, distances)
    if is_asked:
        return np.where(np.isinf(distances), distances.T, distances)
    return distances


def _differs_from_way_back(distances: Floats) -> np.ndarray:
    if are_whole(distances):
        return distances != distances.T
    return ~np.isclose(distances, distances.T, rtol=_ROUNDING, atol=noise_level(distances))


def _refuse_any(cities: Cities, is_wrong: np.ndarray, cause: str) -> None:
    if is_wrong.any():
        row, column = divmod(int(is_wrong.argmax()), len(is_wrong))
        raise InputError(f"the distance from city {cities.label(row)} to {cities.label(column)} {cause}")
