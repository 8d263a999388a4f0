"""The symmetric travelling salesman problem, `tsp`."""

import textwrap
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from metaheur import (
    Floats,
    Graph,
    InputError,
    InputFile,
    Ints,
    Neighbourhood,
    Problem,
    as_numbers,
    candidate_count,
    param,
    parse_permutation,
)
from metaheur_tsp.metric import EXPLICIT, Metric, Neighbours, nearest_neighbours, new_metric, tour_length, tour_lengths
from metaheur_tsp.moves import TourMoves
from metaheur_tsp.tables import read_coordinates
from metaheur_tsp.tour import new_tour
from metaheur_tsp.tsplib import Cities, city_limit, is_tsplib, read_instance, read_tour, tour_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEWEST_CITIES = 3
_USUAL_CANDIDATES = 20
_NEIGHBOURS_FOR_MOVES = 10
_PRINTED_CITIES = 300
_PRINTED_WIDTH = 100

_SHARE_FOR_ZERO_DISTANCE = 1e-3
"""To ants, two cities at one point lie this share of the mean distance between neighbours apart."""


class TravellingSalesman(Problem):
    """The travelling salesman problem: the shortest closed tour through cities whose distances are symmetric.

    An instance is a TSPLIB file, a table of coordinates, an array of n × 2 coordinates, or an array of n × n distances.
    A solution is `{"tour": [...]}`, with the cities numbered from 1.

    Example:
        >>> corners = [[0, 0], [3, 4], [3, 0], [0, 4]]
        >>> metaheur.score(corners, {"tour": [1, 3, 2, 4]}, "tsp", track=False).objective
        14.0
    """

    distance: Literal["EUCLIDEAN", "EUC_2D", "CEIL_2D", "ATT", "GEO"] | None = param(
        None, "How coordinates give distances. By default a TSPLIB file's own rule, or else EUCLIDEAN, not rounded."
    )

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        points = np.random.default_rng(1).random((30, 2))
        return [({}, points)]

    def read(self, file: InputFile) -> Cities:
        if _is_table(file):
            return read_coordinates(file)
        return read_instance(file)

    def load(self, data: Any) -> None:
        cities = _as_cities(data)
        if self.distance:
            if cities.kind == "EXPLICIT":
                raise InputError("problem.distance is for coordinates, and this instance is a matrix")
            cities = replace(cities, kind=self.distance)
        _check_size(cities)
        if cities.kind == "EXPLICIT":
            _check_matrix(cities.data)

        self.cities = cities
        self.size = len(cities.data)
        self.cyclic = True
        self.metric = new_metric(cities.kind, cities.data)
        self.nearest: Neighbours | None = None

    def tour_metric(self) -> Metric:
        """Return the distances, in the form that kernels take. The parts that work on tours need this method."""
        return self.metric

    def neighbours(self, count: int) -> Neighbours:
        """Return each city's `count` nearest other cities. The longest lists so far are kept, for later calls."""
        needed = min(count, self.size - 1)
        if self.nearest is None or self.nearest.cities.shape[1] < needed:
            self.nearest = nearest_neighbours(self.metric, count)
        return Neighbours(
            cities=self.nearest.cities[:, :count].copy(),
            distances=self.nearest.distances[:, :count].copy(),
        )

    def score(self, solutions: Ints) -> tuple[Floats, Floats]:
        if solutions.shape[1] != self.size:
            raise ValueError(f"a tour has {self.size} cities, not {solutions.shape[1]}")
        violations = np.zeros(len(solutions))
        return tour_lengths(self.metric, solutions), violations

    def describe(self, solution: Ints) -> dict[str, Any]:
        from_first_city = np.roll(solution, -solution.argmin())
        return {"tour": (from_first_city + 1).tolist()}

    def parse(self, description: Mapping[str, Any]) -> Ints:
        return parse_permutation(description.get("tour"), self.size, "tour")

    def read_solution(self, file: InputFile) -> Ints:
        if file.path.suffix.lower() == ".tour" or is_tsplib(file.text()):
            return self.parse({"tour": read_tour(file)})
        return super().read_solution(file)

    def summary(self, solution: Ints) -> str:
        tour = self.describe(solution)["tour"]
        labels = [self.cities.label(number - 1) for number in tour[:_PRINTED_CITIES]]
        if len(tour) > _PRINTED_CITIES:
            labels.append("... (--json gives all)")
        return textwrap.fill(f"Tour: {', '.join(labels)}", _PRINTED_WIDTH)

    def export(self, solution: Ints) -> dict[str, str]:
        tour = self.describe(solution)["tour"]
        length = tour_length(self.metric, solution)
        return {"solution.tour": tour_text(tour, length)}

    def draw(self, solution: Ints, figure: "Figure") -> None:
        from metaheur_tsp.drawing import draw_tour

        length = tour_length(self.metric, solution)
        draw_tour(self.cities, solution, length, figure)

    def graph(self, candidates: int | None) -> Graph:
        count = candidate_count(candidates or _USUAL_CANDIDATES, self.size, self.size - 1)
        near = self.neighbours(count)
        is_matrix = self.metric.kind == EXPLICIT
        return Graph(
            walk="tour",
            choices=self.size,
            candidates=near.cities,
            visibility=_visibility(near.distances),
            symmetric=True,
            points=None if is_matrix else self.metric.data,
            distances=self.metric.data if is_matrix else None,
        )

    def neighbourhood(self) -> Neighbourhood:
        near = self.neighbours(_NEIGHBOURS_FOR_MOVES)
        return TourMoves(self.metric, near.cities, new_tour(self.size), length=np.zeros(1))


def _visibility(distances: Floats) -> Floats:
    """Return the ants' heuristic weight, 1 / distance, which has to be finite for cities at one point too."""
    instead_of_zero = _SHARE_FOR_ZERO_DISTANCE * distances.mean()
    if instead_of_zero == 0:
        instead_of_zero = 1.0
    return 1 / np.where(distances > 0, distances, instead_of_zero)


def _is_table(file: InputFile) -> bool:
    suffix = file.path.suffix.lower()
    if suffix == ".tsp":
        return False
    is_workbook = suffix.startswith((".xls", ".ods"))
    return is_workbook or not is_tsplib(file.text())


def _as_cities(data: Any) -> Cities:
    """Return the cities of a file as they are, or those of an array of coordinates or distances."""
    if isinstance(data, Cities):
        return data
    array = as_numbers(data, "the instance")
    if array.ndim == 2:
        rows, columns = array.shape
        if columns == 2:
            return Cities("EUCLIDEAN", array)
        if columns == rows:
            return Cities("EXPLICIT", array)
    raise InputError(f"the instance should be n × 2 coordinates or n × n distances, not of shape {array.shape}")


def _check_size(cities: Cities) -> None:
    size = len(cities.data)
    limit = city_limit(cities.kind)
    if not _FEWEST_CITIES <= size <= limit:
        raise InputError(f"has {size:,} cities. A tour needs {_FEWEST_CITIES}, and the limit is {limit:,}")


def _check_matrix(distances: Floats) -> None:
    faults = {
        "differs from the way back": distances != distances.T,
        "is negative": distances < 0,
    }
    for cause, is_wrong in faults.items():
        if is_wrong.any():
            row, column = np.unravel_index(is_wrong.argmax(), is_wrong.shape)
            entry = f"the distance from city {row + 1} to {column + 1}"
            raise InputError(f"{entry} {cause}. This solves symmetric instances")
