"""Turns the user's stops into the cities of a symmetric closed tour, which all searches take, and tours back."""

import numpy as np

from metaheur import Floats, Ints
from metaheur_tsp.addresses import leaders
from metaheur_tsp.asymmetry import two_cities_a_node
from metaheur_tsp.cities import Cities
from metaheur_tsp.ends import Ends
from metaheur_tsp.metric import EXPLICIT, Metric, Neighbours, longest_distance, new_metric, tour_lengths, with_gap
from metaheur_tsp.routes import NO_SITE, Shape, decode, encode, measure_tours

_SHARE_FOR_ZERO_DISTANCE = 1e-3
"""To ants, two cities at one point lie this share of the mean distance between neighbours apart."""


class Reduction:
    """An instance as the searches see it. `routes` describes its sites, nodes and cities.

    The searches' `metric` has large constants, which make them keep to the route's form. Scores never use it unless
    the instance is plain. They come from `site_metric`, which has the true distances.
    """

    def __init__(self, cities: Cities, ends: Ends, merge: bool) -> None:
        self.ends = ends
        self.stop_count = len(cities.data)
        leader_of = leaders(cities, ends.given()) if merge else np.arange(self.stop_count)
        is_leader = leader_of == np.arange(self.stop_count)
        self.site_of = (np.cumsum(is_leader) - 1)[leader_of]
        self.site_count = int(is_leader.sum())
        self.site_metric = new_metric(cities.kind, _among(cities, is_leader))

        repeats = self.stop_count - self.site_count
        self.shape = Shape(
            nodes=self.site_count + ends.is_open,
            gap=self.site_count if ends.is_open else NO_SITE,
            first=self._end_site(ends.first),
            last=self._end_site(ends.last),
            is_directed=bool(cities.directed),
            within_sites=float(repeats) if cities.kind == "GEO" else 0.0,
        )
        self.has_missing_edges = bool(np.isinf(self.site_metric.data).any())
        self.is_plain = not (ends.is_open or cities.directed or self.has_missing_edges or self.shape.within_sites)
        """Whether the cities are the sites, with their true distances."""
        self.surcharge = 0.0
        """What `metric` adds to every edge but those between a node's two cities."""
        self.metric = self.site_metric if self.is_plain else self._search_metric()

    def score(self, tours: Ints) -> tuple[Floats, Floats]:
        """Return the true length of the route in each row, and the number of missing edges that it needs."""
        if self.is_plain:
            return tour_lengths(self.metric, tours), np.zeros(len(tours))
        return measure_tours(self.site_metric, self.shape, tours)

    def stops(self, tour: Ints) -> Ints:
        """Return the stops in the order of travel. Those at one address follow each other as they were given."""
        rank_of_node = np.argsort(self._decoded(tour))
        stops = np.argsort(rank_of_node[self.site_of], kind="stable")
        if self.ends.is_open:
            return stops
        start = self.ends.first or 0
        return np.roll(stops, -np.argmax(stops == start))

    def tour(self, stops: Ints) -> Ints:
        """Return the tour that visits each site when the route first reaches one of its stops."""
        sites = self.site_of[stops]
        _, first_visits = np.unique(sites, return_index=True)
        route = sites[np.sort(first_visits)]
        if self.ends.is_open:
            route = np.append(self.shape.gap, route)
        return self._encoded(route)

    def tidied(self, tour: Ints) -> Ints:
        """Return the tour of the same route that has none of the edges which `metric` penalises for their form."""
        return self._encoded(self._decoded(tour))

    def returns_to_an_address(self, stops: Ints) -> bool:
        """Say whether a route visits merged stops apart from each other, which no tour can stand for."""
        sites = self.site_of[stops]
        return bool(np.count_nonzero(sites != np.roll(sites, 1)) > self.site_count)

    def visibility(self, near: Neighbours) -> Floats:
        """Return the ants' heuristic weight, 1 / distance, which has to be finite for cities at one point too."""
        distances = np.maximum(near.distances - self.surcharge, 0)
        usual = distances
        if not self.is_plain:
            usual = np.where(distances <= longest_distance(self.site_metric), distances, 0)
        instead_of_zero = _SHARE_FOR_ZERO_DISTANCE * usual.mean()
        if instead_of_zero == 0:
            instead_of_zero = 1.0
        visibility = 1 / np.where(distances > 0, distances, instead_of_zero)
        if self.shape.is_directed:  # a city's nearest neighbour is the other city of its node
            visibility[:, 0] = visibility.max() / _SHARE_FOR_ZERO_DISTANCE
        return visibility

    def between_cities(self, edges: Ints) -> Ints:
        """Return the edges between the searches' cities that stand for these between sites, one a row."""
        if not self.shape.is_directed:
            return edges
        leaving = np.array([self.shape.nodes, 0])
        return np.concatenate([edges + leaving, edges + leaving[::-1]])

    def _decoded(self, tour: Ints) -> Ints:
        route = np.empty(self.shape.nodes, np.int32)
        decode(self.shape, np.ascontiguousarray(tour, np.int32), route)
        return route

    def _encoded(self, route: Ints) -> Ints:
        tour = np.empty(len(self.metric.data), np.int32)
        encode(self.shape, route.astype(np.int32), tour)
        return tour

    def _end_site(self, stop: int | None) -> int:
        if stop is None or not self.ends.is_open:
            return NO_SITE
        return int(self.site_of[stop])

    def _search_metric(self) -> Metric:
        metric = self.site_metric
        longest = longest_distance(metric)
        if self.has_missing_edges:  # one missing edge outweighs any route without
            longest *= self.shape.nodes + 1
            metric = Metric(EXPLICIT, np.minimum(metric.data, longest))
        if not self.shape.is_directed:
            if not self.ends.is_open:
                return metric
            return with_gap(metric, self._gap_distances([self.shape.first, self.shape.last], 2 * longest))

        distances = metric.data
        if self.ends.is_open:
            longest *= 3
            distances = np.pad(distances, (0, 1))
            distances[-1, :-1] = self._gap_distances([self.shape.first], longest)
            distances[:-1, -1] = self._gap_distances([self.shape.last], longest)
        symmetric, self.surcharge = two_cities_a_node(distances)
        return Metric(EXPLICIT, symmetric)

    def _gap_distances(self, end_sites: list[int], penalty: float) -> Floats:
        """Return each site's distance from the gap: 0 for the given ends, or for all sites if none is given."""
        given = [site for site in end_sites if site != NO_SITE]
        distances = np.full(self.site_count, penalty if given else 0.0)
        distances[given] = 0
        return distances


def _among(cities: Cities, is_kept: np.ndarray) -> Floats:
    """Return the coordinates or the matrix of some stops."""
    if is_kept.all():
        return cities.data
    if cities.kind == "EXPLICIT":
        return cities.data[np.ix_(is_kept, is_kept)]
    return cities.data[is_kept]
