"""The `tsp` problem."""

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
from metaheur_tsp.tsplib import MAX_CITIES, MAX_MATRIX_CITIES, Cities, is_tsplib, read_instance, read_tour, tour_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_USUAL_CANDIDATES = 20
_PRINTED_CITIES = 300


class TravellingSalesman(Problem):
    """The shortest closed tour through cities whose distances are symmetric."""

    distance: Literal["EUCLIDEAN", "EUC_2D", "CEIL_2D", "ATT", "GEO"] | None = param(
        None, "How coordinates give distances. By default a TSPLIB file's own rule, or else EUCLIDEAN, not rounded."
    )

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        return [({}, np.random.default_rng(1).random((30, 2)))]

    def read(self, file: InputFile) -> Cities:
        suffix = file.path.suffix.lower()
        is_table = suffix != ".tsp" and (suffix.startswith((".xls", ".ods")) or not is_tsplib(file.text()))
        return read_coordinates(file) if is_table else read_instance(file)

    def load(self, data: Any) -> None:
        cities = data if isinstance(data, Cities) else _from_array(data)
        if self.distance and cities.kind == "EXPLICIT":
            raise InputError("problem.distance is for coordinates, and this instance is a matrix")
        self.cities = replace(cities, kind=self.distance or cities.kind)
        _check(self.cities)
        self.size, self.cyclic = len(cities.data), True
        self.metric = new_metric(self.cities.kind, cities.data)
        self.nearest: Neighbours | None = None

    def tour_metric(self) -> Metric:
        return self.metric

    def neighbours(self, count: int) -> Neighbours:
        if self.nearest is None or self.nearest.cities.shape[1] < min(count, self.size - 1):
            self.nearest = nearest_neighbours(self.metric, count)
        return Neighbours(self.nearest.cities[:, :count].copy(), self.nearest.distances[:, :count].copy())

    def score(self, solutions: Ints) -> tuple[Floats, Floats]:
        if solutions.shape[1] != self.size:
            raise ValueError(f"a tour has {self.size} cities, not {solutions.shape[1]}")
        return tour_lengths(self.metric, solutions), np.zeros(len(solutions))

    def describe(self, solution: Ints) -> dict[str, Any]:
        return {"tour": (np.roll(solution, -solution.argmin()) + 1).tolist()}

    def parse(self, description: Mapping[str, Any]) -> Ints:
        return parse_permutation(description.get("tour"), self.size, "tour")

    def read_solution(self, file: InputFile) -> Ints:
        if file.path.suffix.lower() != ".tour" and not is_tsplib(file.text()):
            return super().read_solution(file)
        return self.parse({"tour": read_tour(file)})

    def summary(self, solution: Ints) -> str:
        tour, names = self.describe(solution)["tour"], self.cities.names
        shown = [names[city - 1] if names else str(city) for city in tour[:_PRINTED_CITIES]]
        more = ", ... (--json gives all)" if len(tour) > _PRINTED_CITIES else ""
        return textwrap.fill(f"Tour: {', '.join(shown)}{more}", 100)

    def export(self, solution: Ints) -> dict[str, str]:
        return {"solution.tour": tour_text(self.describe(solution)["tour"], tour_length(self.metric, solution))}

    def draw(self, solution: Ints, figure: "Figure") -> None:
        from metaheur_tsp.drawing import draw_tour

        draw_tour(self.cities, solution, tour_length(self.metric, solution), figure)

    def graph(self, candidates: int | None) -> Graph:
        near = self.neighbours(candidate_count(candidates or _USUAL_CANDIDATES, self.size, self.size - 1))
        least = 1e-3 * near.distances.mean() or 1.0  # for cities at one point
        explicit = self.metric.kind == EXPLICIT
        return Graph(
            walk="tour",
            choices=self.size,
            candidates=near.cities,
            visibility=1 / np.where(near.distances > 0, near.distances, least),
            symmetric=True,
            points=None if explicit else self.metric.data,
            distances=self.metric.data if explicit else None,
        )

    def neighbourhood(self) -> Neighbourhood:
        return TourMoves(self.metric, self.neighbours(10).cities, new_tour(self.size), np.zeros(1))


def _from_array(data: Any) -> Cities:
    array = as_numbers(data, "the instance")
    if array.ndim != 2 or array.shape[1] not in (2, len(array)):
        raise InputError(f"the instance should be n × 2 coordinates or n × n distances, not of shape {array.shape}")
    return Cities("EUCLIDEAN" if array.shape[1] == 2 else "EXPLICIT", array)


def _check(cities: Cities) -> None:
    data, explicit = cities.data, cities.kind == "EXPLICIT"
    most = MAX_MATRIX_CITIES if explicit else MAX_CITIES
    if not 3 <= len(data) <= most:
        raise InputError(f"has {len(data):,} cities. A tour needs 3, and the limit is {most:,}")
    for cause, wrong in (("differs from the way back", data != data.T), ("is negative", data < 0)) if explicit else ():
        if wrong.any():
            a, b = np.unravel_index(wrong.argmax(), wrong.shape)
            raise InputError(f"the distance from city {a + 1} to {b + 1} {cause}. This solves symmetric instances")
