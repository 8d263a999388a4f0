"""Ants that grow zones instead of walking tours."""

from typing import NamedTuple

import numpy as np

from metaheur import Constructor, Floats, Ints, Pheromone, Run, Stream, below, inline, kernel, param, uniform
from metaheur_tagv.model.geometry import Points, X, Y
from metaheur_tagv.problem import TandemLoops
from metaheur_tagv.search.floor import NOWHERE, Floor, clear, enter, new_floor, try_to_add
from metaheur_tagv.search.overlap_removal import SITE_COUNT, complete, new_centres
from metaheur_tagv.search.sites import Sites, build_sites

_TINY = 1e-100
_SEED_DRAWS = 4


class Growth(NamedTuple):
    """The working arrays of an ant that grows zones."""

    candidates: Ints
    """For each site, sites that it may share a zone with."""
    weights: Floats
    """τ^α · η^β for each candidate."""
    attraction: Floats
    """For each zone and each site, the weights from the zone's members. Negative once the site is ruled out."""
    frontier: Ints
    """For each zone, the sites that it attracts."""
    frontier_sizes: Ints
    flows: Floats
    """The flow inside each zone so far. It is infinite for a zone that cannot grow."""
    centres: Points
    """The position of each zone's seed, which is its first site."""


class Zones(Constructor[Pheromone, TandemLoops]):
    """A constructor whose ants grow zones that never overlap.

    At each step, the zone with the least flow takes a site, with probability ∝ Σ τ^α · η^β over its members.
    """

    needs = ("layout_model",)

    alpha: float = param(
        2.0, "Exponent α of the pheromone on pairs that share a zone.", ge=0, le=100, tune=(0, 5), varies=True
    )
    beta: float = param(
        1.0,
        "Exponent β of the visibility, which is a pair's nearness or its flow.",
        ge=0,
        le=100,
        tune=(0, 5),
        varies=True,
    )
    ants: int = param(5, "Number of ants in each iteration. Each builds one layout.", ge=1, le=10_000)
    candidates: int = param(16, "Number of most visible machines that each machine draws into its zone.", ge=1)

    def start(self, run: Run[TandemLoops, Pheromone]) -> None:
        """Create the pheromone and the ants' working arrays."""
        model = run.problem.layout_model()
        graph = run.problem.graph(self.candidates)
        run.memory = Pheromone(graph, self.ants)

        loops = model.rules.loops
        self.separate = model.rules.separate_zones
        self.sites = build_sites(model)
        self.floor = new_floor(model, self.sites)

        machines = self.sites.first_machine
        self.visibility = graph.visibility[machines]
        self._weigh_visibility()
        self.growth = Growth(
            candidates=self.sites.of_machine[graph.candidates[machines]],
            weights=np.empty_like(self.heuristic_weights),
            attraction=np.zeros((loops, len(machines))),
            frontier=np.zeros((loops, len(machines)), np.int32),
            frontier_sizes=np.zeros(loops, np.int32),
            flows=np.zeros(loops),
            centres=new_centres(loops),
        )

    def build(self, run: Run[TandemLoops, Pheromone]) -> Ints:
        """Return a layout for each ant, or fewer if time runs out."""
        if self.beta != self.weighed_with:  # a schedule has changed it
            self._weigh_visibility()
        tau = run.memory.tau[self.sites.first_machine]
        self.growth.weights[:] = _relative_power(tau, self.alpha) * self.heuristic_weights

        layouts = [self._build_layout(run.stream)]
        while len(layouts) < self.ants and not run.out_of_time:
            layouts.append(self._build_layout(run.stream))
        return np.array(layouts)

    def _weigh_visibility(self) -> None:
        self.heuristic_weights = _relative_power(self.visibility, self.beta)
        self.weighed_with = self.beta

    def _build_layout(self, stream: Stream) -> Ints:
        _grow(self.growth, self.sites, self.floor, self.separate, stream)
        if self.separate:
            return complete(self.floor, self.sites, self.growth.centres, stream)
        return self.floor.zone[self.sites.of_machine]


def _relative_power(values: Floats, exponent: float) -> Floats:
    """A power of each value over the greatest of its row, which neither overflows nor reaches 0."""
    relative = values / values.max(axis=1, keepdims=True)
    return np.maximum(relative**exponent, _TINY)


@kernel(allocates=False)
def _grow(growth: Growth, sites: Sites, floor: Floor, separate: bool, stream: Stream) -> None:
    """Grow zones on an empty floor. Where they must not overlap, sites that none could take are left without one."""
    clear(floor)
    _reset(growth)

    free_sites = len(floor.zone)
    while free_sites:
        zone = _lightest(growth, floor)
        if zone == NOWHERE:
            return

        site = _draw_from_frontier(growth, floor, zone, stream)
        if site == NOWHERE and (floor.counts[zone] == 0 or not separate):
            site = _draw_seed(growth, floor, stream)
        if site == NOWHERE:
            growth.flows[zone] = np.inf  # the zone is walled in
            continue

        if not separate:
            enter(floor, site, zone)
        elif not try_to_add(floor, site, zone):
            growth.attraction[zone, site] = -np.inf
            continue
        _record_member(growth, sites, floor, site, zone)
        free_sites -= 1


@inline
def _reset(growth: Growth) -> None:
    zones, sites = growth.attraction.shape
    for zone in range(zones):
        growth.flows[zone] = 0.0
        growth.frontier_sizes[zone] = 0
        growth.centres[zone, SITE_COUNT] = 0
        for site in range(sites):
            growth.attraction[zone, site] = 0.0


@inline
def _lightest(growth: Growth, floor: Floor) -> int:
    """The zone with the least flow, or NOWHERE if none can grow. Zones without a seed come first."""
    lightest = NOWHERE
    least = np.inf
    for zone in range(len(growth.flows)):
        flow = growth.flows[zone] if floor.counts[zone] else -1.0
        if flow < least:
            lightest = zone
            least = flow
    return lightest


@inline
def _draw_from_frontier(growth: Growth, floor: Floor, zone: int, stream: Stream) -> int:
    """A free site, drawn in proportion to the zone's attraction, or NOWHERE."""
    frontier = growth.frontier[zone]
    attraction = growth.attraction[zone]

    # Drop the sites that have been taken or ruled out.
    kept = 0
    total = 0.0
    for site in frontier[: growth.frontier_sizes[zone]]:
        if floor.zone[site] == NOWHERE and attraction[site] > 0:
            total += attraction[site]
            frontier[kept] = site
            kept += 1
    growth.frontier_sizes[zone] = kept

    remaining = uniform(stream) * total
    for index in range(kept):
        remaining -= attraction[frontier[index]]
        if remaining < 0 or index == kept - 1:
            return frontier[index]
    return NOWHERE


@inline
def _draw_seed(growth: Growth, floor: Floor, stream: Stream) -> int:
    """Of a few free sites, the one that the zones so far attract least."""
    seed = NOWHERE
    least = np.inf
    for _ in range(_SEED_DRAWS):
        site = below(stream, len(floor.zone))
        while floor.zone[site] != NOWHERE:
            site = (site + 1) % len(floor.zone)

        attraction = 0.0
        for zone in range(len(growth.flows)):
            attraction += max(0.0, growth.attraction[zone, site])
        if attraction < least:
            seed = site
            least = attraction
    return seed


@inline
def _record_member(growth: Growth, sites: Sites, floor: Floor, site: int, zone: int) -> None:
    """Bring a zone's centre, flow and frontier up to date with its new site."""
    if floor.counts[zone] == 1:
        growth.centres[zone, X] = floor.points[site, X]
        growth.centres[zone, Y] = floor.points[site, Y]
        growth.centres[zone, SITE_COUNT] = 1

    links = sites.links
    growth.flows[zone] += sites.own_flow[site] + _TINY  # so that zones without flow take turns
    for link in range(links.first[site], links.first[site + 1]):
        same_zone = floor.zone[links.partner[link]] == zone
        growth.flows[zone] += links.flow[link] if same_zone else 0.0  # adding 0 spares a branch

    for slot in range(growth.candidates.shape[1]):
        candidate = growth.candidates[site, slot]
        if growth.attraction[zone, candidate] == 0:
            growth.frontier[zone, growth.frontier_sizes[zone]] = candidate
            growth.frontier_sizes[zone] += 1
        growth.attraction[zone, candidate] += growth.weights[site, slot]
