"""Ants that grow zones instead of walking tours."""

from typing import Any, NamedTuple

import numpy as np

from metaheur import Floats, Ints, Part, Pheromone, Run, Stream, below, inline, kernel, param, uniform
from metaheur_tagv.model.arrays import Points
from metaheur_tagv.search.floor import NOWHERE, Floor, clear, enter, new_floor, try_to_add
from metaheur_tagv.search.overlap_removal import complete
from metaheur_tagv.search.sites import Sites, build_sites

_LEAST = 1e-100
_SEED_DRAWS = 4


class Growth(NamedTuple):
    candidates: Ints
    """For each site, sites that it may share a zone with."""
    weights: Floats
    pull: Floats
    """For each zone and each site, the weights from the zone's members. Negative once the site is ruled out."""
    frontier: Ints
    frontier_sizes: Ints
    flows: Floats
    centres: Points


class Zones(Part):
    """Grows zones that never overlap. The lightest takes a site with probability ∝ Σ τ^α · η^β over its members."""

    needs = ("layout_model",)
    memory = Pheromone

    alpha: float = param(2.0, "Weight of the pheromone on pairs that share a zone.", ge=0, le=100, tune=(0, 5))
    beta: float = param(1.0, "Weight of the visibility.", ge=0, le=100, tune=(0, 5))
    ants: int = param(5, "Ants an iteration.", ge=1, le=10_000)
    candidates: int = param(16, "The most visible machines that each machine draws into its zone.", ge=1)

    def start(self, run: Run[Any, Any]) -> None:
        model, graph = run.problem.layout_model(), run.problem.graph(self.candidates)
        run.memory = Pheromone(graph, self.ants)
        self.separate, self.sites, loops = model.rules.separate_zones, build_sites(model), model.rules.loops
        self.floor, rows = new_floor(self.sites, loops), self.sites.a_machine
        self.appeal = _relative(graph.visibility[rows], self.beta)
        self.growth = Growth(
            candidates=self.sites.of_machine[graph.candidates[rows]],
            weights=np.empty_like(self.appeal),
            pull=np.zeros((loops, len(rows))),
            frontier=np.zeros((loops, len(rows)), np.int32),
            frontier_sizes=np.zeros(loops, np.int32),
            flows=np.zeros(loops),
            centres=np.zeros((loops, 3), np.int64),
        )

    def build(self, run: Run[Any, Any]) -> Ints:
        self.growth.weights[:] = _relative(run.memory.tau[self.sites.a_machine], self.alpha) * self.appeal
        layouts: list[Ints] = []
        while len(layouts) < self.ants and not (layouts and run.out_of_time):
            _grow(self.growth, self.sites, self.floor, self.separate, run.stream)
            if self.separate:
                layouts.append(complete(self.floor, self.sites, self.growth.centres, run.stream))
            else:
                layouts.append(self.floor.zone.copy())
        return np.array(layouts)


def _relative(values: Floats, exponent: float) -> Floats:
    return np.maximum((values / values.max(axis=1, keepdims=True)) ** exponent, _LEAST)


@kernel(allocates=False)
def _grow(growth: Growth, sites: Sites, floor: Floor, separate: bool, stream: Stream) -> None:
    """Where zones must not overlap, sites that none could take are left without one."""
    clear(floor)
    loops, left = len(growth.flows), len(floor.zone)
    for zone in range(loops):
        growth.flows[zone], growth.frontier_sizes[zone], growth.centres[zone, 2] = 0.0, 0, 0
        for site in range(len(floor.zone)):
            growth.pull[zone, site] = 0.0
    while left:
        zone = _lightest(growth, floor)
        if zone == NOWHERE:
            return
        site = _draw_from_frontier(growth, floor, zone, stream)
        if site == NOWHERE and (floor.counts[zone] == 0 or not separate):
            site = _draw_seed(growth, floor, stream)
        if site == NOWHERE:
            growth.flows[zone] = np.inf  # it is walled in
        elif not separate:
            enter(floor, site, zone)
        elif not try_to_add(floor, site, zone):
            growth.pull[zone, site] = -np.inf
            continue
        if site != NOWHERE:
            _welcome(growth, sites, floor, site, zone)
            left -= 1


@inline
def _lightest(growth: Growth, floor: Floor) -> int:
    """Zones without a seed come first."""
    lightest, least = NOWHERE, np.inf
    for zone in range(len(growth.flows)):
        flow = growth.flows[zone] if floor.counts[zone] else -1.0
        if flow < least:
            lightest, least = zone, flow
    return lightest


@inline
def _draw_from_frontier(growth: Growth, floor: Floor, zone: int, stream: Stream) -> int:
    frontier, pull, kept, total = growth.frontier[zone], growth.pull[zone], 0, 0.0
    for site in frontier[: growth.frontier_sizes[zone]]:
        if floor.zone[site] == NOWHERE and pull[site] > 0:
            frontier[kept], kept, total = site, kept + 1, total + pull[site]
    growth.frontier_sizes[zone] = kept
    drawn = uniform(stream) * total
    for place in range(kept):
        drawn -= pull[frontier[place]]
        if drawn < 0 or place == kept - 1:
            return frontier[place]
    return NOWHERE


@inline
def _draw_seed(growth: Growth, floor: Floor, stream: Stream) -> int:
    """Of a few free sites, the one that the zones so far pull on least."""
    seed, least = NOWHERE, np.inf
    for _ in range(_SEED_DRAWS):
        site = below(stream, len(floor.zone))
        while floor.zone[site] != NOWHERE:
            site = (site + 1) % len(floor.zone)
        pulled = 0.0
        for zone in range(len(growth.flows)):
            pulled += max(0.0, growth.pull[zone, site])
        if pulled < least:
            seed, least = site, pulled
    return seed


@inline
def _welcome(growth: Growth, sites: Sites, floor: Floor, site: int, zone: int) -> None:
    if floor.counts[zone] == 1:
        growth.centres[zone, 0], growth.centres[zone, 1] = floor.points[site, 0], floor.points[site, 1]
        growth.centres[zone, 2] = 1
    growth.flows[zone] += sites.own_flow[site] + _LEAST  # so that zones without flow take turns
    for link in range(sites.links.first[site], sites.links.first[site + 1]):
        growth.flows[zone] += sites.links.flow[link] if floor.zone[sites.links.partner[link]] == zone else 0.0
    for slot in range(growth.candidates.shape[1]):
        other = growth.candidates[site, slot]
        if growth.pull[zone, other] == 0:
            growth.frontier[zone, growth.frontier_sizes[zone]] = other
            growth.frontier_sizes[zone] += 1
        growth.pull[zone, other] += growth.weights[site, slot]
