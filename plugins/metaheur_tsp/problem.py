"""The travelling salesman problem, `tsp`."""

import logging
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from metaheur import Floats, Graph, InputFile, Inspection, Ints, Neighbourhood, Problem, candidate_count, param
from metaheur_tsp.cities import Cities
from metaheur_tsp.distances import settled
from metaheur_tsp.ends import settle_ends
from metaheur_tsp.hints import Form, Hints, Role
from metaheur_tsp.metric import EXPLICIT, Metric, Neighbours, longest_distance, nearest_neighbours
from metaheur_tsp.moves import TourMoves
from metaheur_tsp.names import parse_stops
from metaheur_tsp.python_data import as_cities
from metaheur_tsp.reduction import Reduction
from metaheur_tsp.reporting import inspection, route_summary
from metaheur_tsp.route_moves import new_route_moves
from metaheur_tsp.tables import read_table
from metaheur_tsp.tour import new_tour
from metaheur_tsp.tsplib import is_tsplib, read_instance, read_tour, tour_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

log = logging.getLogger("metaheur")

_USUAL_CANDIDATES = 20
_NEIGHBOURS_FOR_MOVES = 10


class TravellingSalesman(Problem):
    """The travelling salesman problem: the shortest round trip, or open path, that visits every stop once.

    An instance is a TSPLIB file, or a table, a DataFrame or an array of coordinates, distances or edges. A solution is
    `{"tour": [...]}`, with the stops numbered from 1, and has `"names"` too if the stops have names.

    Example:
        >>> corners = [[0, 0], [3, 4], [3, 0], [0, 4]]
        >>> metaheur.score(corners, {"tour": [1, 3, 2, 4]}, "tsp", track=False).objective
        14.0
    """

    distance: Literal["EUCLIDEAN", "GREAT_CIRCLE", "EUC_2D", "EUC_3D", "CEIL_2D", "ATT", "GEO"] | None = param(
        None,
        "How coordinates give distances. By default a TSPLIB file's own rule, GREAT_CIRCLE in km for latitude and "
        "longitude, or else EUCLIDEAN, not rounded.",
    )
    open: bool | None = param(None, "Whether the route ends without returning. By default it does only with `last`.")
    first: int | str | None = param(None, "The stop at which the route starts: its name, or its number from 1.")
    last: int | str | None = param(None, "The stop at which an open path ends: its name, or its number from 1.")
    directed: bool | None = param(
        None, "Whether a given distance holds in its own direction only. By default the table shows it."
    )
    merge: bool = param(True, "Whether many stops at one address are searched as one, and so visited together.")
    form: Form | None = param(None, "What a table or an array holds. By default its header or its shape shows it.")
    columns: dict[Role, str] | None = param(None, "The header of the column for each role, such as `{distance: km}`.")
    sheet: str | None = param(None, "The workbook's sheet to read. By default it is the first.")

    @classmethod
    def examples(cls) -> list[tuple[dict[str, Any], Any]]:
        points = np.random.default_rng(1).random((30, 2))
        return [({}, points)]

    def read(self, file: InputFile) -> Cities:
        if _is_table(file):
            return read_table(file, self._hints())
        return read_instance(file)

    def load(self, data: Any) -> None:
        self.cities = settled(as_cities(data, self._hints()), self.distance, self.directed)
        self.ends = settle_ends(self.cities, self.open, self.first, self.last)
        self.reduction = Reduction(self.cities, self.ends, self.merge)
        self.metric = self.reduction.metric
        self.size = len(self.metric.data)
        self.cyclic = True
        has_usual_constraints = type(self).violations is TravellingSalesman.violations
        self.is_unconstrained = has_usual_constraints and not self.reduction.has_missing_edges
        self.nearest: Neighbours | None = None

    def inspect(self, data: Any) -> Inspection:
        """Tell the number of stops, their names, the kind of distance, the missing edges and the route's ends."""
        self.load(data)
        return inspection(self.cities, self.reduction)

    def settings_from_solution(self, data: Any, solution: Any, is_scoring: bool) -> dict[str, Any]:
        """A route that is only scored is taken as it is, also where it comes back to an address."""
        if not is_scoring:
            return {}
        cities = as_cities(data, self._hints())
        if cities.kind == "EXPLICIT" or len(np.unique(cities.data, axis=0)) < len(cities.data):
            return {"merge": False}
        return {}

    def tour_metric(self) -> Metric:
        """Return the distances between the `size` cities that searches work on, which are symmetric and finite.

        The parts that work on tours need this method. The cities are the stops unless those are merged, the route is
        open or the distances are asymmetric. Only `score` gives a route's true length in every case.
        """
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
        return self.reduction.score(solutions)

    def random_solutions(self, count: int, rng: np.random.Generator) -> Ints:
        tours = super().random_solutions(count, rng)
        if self.reduction.is_plain:
            return tours
        return np.array([self.reduction.tidied(tour) for tour in tours], np.int32).reshape(tours.shape)

    def violations(self, solution: Ints) -> dict[str, float]:
        if not self.reduction.has_missing_edges:
            return {}
        _, missing = self._measure(solution)
        return {"missing_edges": missing}

    def describe(self, solution: Ints) -> dict[str, Any]:
        stops = self.reduction.stops(solution)
        description = {"tour": (stops + 1).tolist()}
        if self.cities.names:
            description["names"] = [self.cities.names[stop] for stop in stops]
        return description

    def parse(self, description: Mapping[str, Any]) -> Ints:
        stops = parse_stops(self.cities, description, self.ends.is_open)
        self.ends.check(self.cities, stops)
        if self.reduction.returns_to_an_address(stops):
            log.warning(
                "The given route comes back to an address. Its stops there are moved to the first visit, and its "
                "length is reported after that. `score`, or problem.merge=false, takes it as it is."
            )
        return self.reduction.tour(stops)

    def read_solution(self, file: InputFile) -> Ints:
        if file.ending == ".tour" or is_tsplib(file.text()):
            return self.parse({"tour": read_tour(file)})
        return super().read_solution(file)

    def summary(self, solution: Ints) -> str:
        return route_summary(self.cities, self.reduction.stops(solution), self.ends.is_open)

    def export(self, solution: Ints) -> dict[str, str]:
        length, missing = self._measure(solution)
        remarks = []
        if self.ends.is_open:
            remarks.append("An open path, which does not return to its start")
        if missing:
            remarks.append(f"Infeasible. Missing edges, which the length leaves out: {missing:.0f}")
        return {"solution.tour": tour_text(self.describe(solution)["tour"], length, remarks)}

    def draw(self, solution: Ints, figure: "Figure") -> None:
        from metaheur_tsp.drawing import draw_tour

        length, _ = self._measure(solution)
        draw_tour(self.cities, self.reduction.stops(solution), self.ends.is_open, length, figure)

    def graph(self, candidates: int | None) -> Graph:
        count = candidate_count(candidates or _USUAL_CANDIDATES, self.size, self.size - 1)
        near = self.neighbours(count)
        is_matrix = self.metric.kind == EXPLICIT
        dimensions = self.reduction.site_metric.data.shape[1]
        return Graph(
            walk="tour",
            choices=self.size,
            candidates=near.cities,
            visibility=self.reduction.visibility(near),
            symmetric=True,
            points=None if is_matrix else self.metric.data[:, :dimensions],
            distances=self.metric.data if is_matrix else None,
        )

    def neighbourhood(self) -> Neighbourhood:
        if self.reduction.is_plain:
            near = self.neighbours(_NEIGHBOURS_FOR_MOVES)
            return TourMoves(self.metric, near.cities, new_tour(self.size), length=np.zeros(1))
        sites = self.reduction.site_metric
        near = nearest_neighbours(sites, _NEIGHBOURS_FOR_MOVES)
        return new_route_moves(sites, self.reduction.shape, near.cities, longest_distance(sites))

    def _measure(self, solution: Ints) -> tuple[float, float]:
        """Return a route's length, and the number of missing edges that it needs."""
        lengths, missing = self.reduction.score(np.array([solution], np.int32))
        return lengths.item(), missing.item()

    def _hints(self) -> Hints:
        return Hints(self.form, self.columns or {}, self.directed, self.sheet)


def _is_table(file: InputFile) -> bool:
    suffix = file.ending
    if suffix in (".tsp", ".atsp"):
        return False
    is_workbook = suffix.startswith((".xls", ".ods"))
    return is_workbook or not is_tsplib(file.text())
