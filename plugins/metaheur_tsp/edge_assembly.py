"""The edge assembly crossover of Nagata and Kobayashi (2013), with single AB-cycles and selection by entropy."""

import math
from typing import Any

import numpy as np

from metaheur import Ints, Part, Population, Run, inline, kernel, param
from metaheur_tsp.ab_cycles import Cycles, find_cycles, new_cycles
from metaheur_tsp.metric import Metric, Neighbours, distance
from metaheur_tsp.nearest_neighbour import nearest_neighbour_tour
from metaheur_tsp.offspring import Child, assemble, new_child
from metaheur_tsp.three_opt import TourSearch
from metaheur_tsp.tour import Tour, follow, new_tour

_NEIGHBOURS = 10
_SKIP = 0.2
_IDLE_GENERATIONS = 5
_MOST_GROWTH = 12
_MOST_CITIES_KEPT = 20_000_000


class EdgeAssembly(Part):
    """Each tour takes edges from another. A settled population gives way to a new one, sized to the budget left."""

    needs = ("tour_metric",)
    memory = Population

    population: int = param(
        8, "Tours in the first population, each made by 3-opt.", ge=2, le=2000, tune=(4, 100), log=True
    )
    children: int = param(20, "Children tried for each pair of tours.", ge=1, le=1000, tune=(5, 50))

    def start(self, run: Run[Any, Any]) -> None:
        size = run.problem.size
        self.search = TourSearch(run.problem, _NEIGHBOURS, three_edges=True)
        self.cycles, self.child, self.parent = new_cycles(size), new_child(size), new_tour(size)
        self._begin(run, self.population)
        self.seeds = list(run.batch.best(self.population).solutions)

    def build(self, run: Run[Any, Any]) -> Ints:
        if self.idle >= _IDLE_GENERATIONS:
            self._renew(run)
        return self._newcomers(run) if len(run.memory.members) < run.memory.size else self._generation(run)

    def _begin(self, run: Run[Any, Any], size: int) -> None:
        run.memory = Population(run.best[:0], size)
        self.idle, self.begun_at = 0, run.progress
        self.known = np.full((size, run.problem.size), -1, np.int32)
        self.links = np.zeros((size, run.problem.size, 2), np.int32)
        self.all_links = np.zeros((run.problem.size, 2 * size), np.int32)

    def _renew(self, run: Run[Any, Any]) -> None:
        members = run.memory.members
        if run.best.key() < members.best().key():  # the best of an earlier population may still have edges to give
            worst = members.ranking()[-1]
            members.solutions[worst], members.cost[worst], self.idle = run.best.solutions[0], run.best.cost[0], 0
            return
        spent = run.progress - self.begun_at
        growth = min(_MOST_GROWTH, (0.7 * (1 - run.progress) / spent) ** 0.8) if spent > 0 else 2
        most = min(run.problem.size, 600, _MOST_CITIES_KEPT // run.problem.size)
        self._begin(run, max(self.population, min(most, round(len(members) * growth))))

    def _newcomers(self, run: Run[Any, Any]) -> Ints:
        search, tours = self.search, []
        for _ in range(run.memory.size - len(run.memory.members)):
            seed = self.seeds.pop() if self.seeds else None
            tours.append(
                nearest_neighbour_tour(search.metric, search.neighbours.cities, _SKIP, run.stream)
                if seed is None
                else seed
            )
            if not search.optimise(tours[-1], run):
                break
        run.memory.parents = [-1] * len(tours)
        return np.array(tours)

    def _generation(self, run: Run[Any, Any]) -> Ints:
        tours, search = run.memory.members.solutions, self.search
        changed = np.flatnonzero((tours != self.known).any(axis=1)).tolist()
        self.idle = 0 if len(changed) else self.idle + 1
        for member in changed:
            self.known[member] = tours[member]
            _link(tours[member], member, self.links, self.all_links)
        order, children, parents = run.rng.permutation(len(tours)), [], []
        for first, second in zip(order, np.roll(order, 1), strict=True):
            if not (wanted := run.allowance(self.children)):
                break
            found = find_cycles(self.cycles, self.links[first], self.links[second], wanted, run.stream)
            run.spend(found)
            tour, work = tours[first].copy(), (self.parent, self.child, self.cycles)
            if found and _best_child(
                search.metric, search.neighbours, *work, found, tour, self.links[first], self.all_links
            ):
                children.append(tour)
                parents.append(first)
        run.memory.parents = parents or [0]
        return np.array(children or [tours[0]])


@kernel(allocates=False)
def _link(tour: Ints, member: int, links: Ints, all_links: Ints) -> None:
    """Links are kept by member, to cross two tours, and by city, to count an edge in all of them."""
    for place in range(len(tour)):
        city, following = tour[place - 1], tour[place]
        links[member, city, 1] = all_links[city, 2 * member + 1] = following
        links[member, following, 0] = all_links[following, 2 * member] = city


@kernel(allocates=False)
def _best_child(
    metric: Metric,
    near: Neighbours,
    parent: Tour,
    child: Child,
    cycles: Cycles,
    found: int,
    tour: Ints,
    links: Ints,
    all_links: Ints,
) -> bool:
    """Overwrite the tour with the child that gains most for the diversity that it costs, if one is shorter."""
    follow(parent, tour)
    for city in range(len(tour)):
        child.links[city, 0], child.links[city, 1] = links[city, 0], links[city, 1]
    chosen, most, cities, starts = -1, 0.0, cycles.cities, cycles.starts
    for number in range(found):
        changes = child.changes[: assemble(metric, near, parent, child, cities[starts[number] : starts[number + 1]])]
        merit = _merit(metric, changes, all_links)
        if merit > most:
            chosen, most = number, merit
        for change in changes:
            for city in change:
                child.links[city, 0], child.links[city, 1] = links[city, 0], links[city, 1]
    if chosen >= 0:
        assemble(metric, near, parent, child, cities[starts[chosen] : starts[chosen + 1]])
        previous, city = child.links[0, 0], 0
        for place in range(len(tour)):
            tour[place] = city
            previous, city = city, child.links[city, 0] + child.links[city, 1] - previous
    return chosen >= 0


@inline
def _merit(metric: Metric, changes: Ints, all_links: Ints) -> float:
    dropped = added = lost = 0.0
    for change in changes:
        dropped += distance(metric, change[0], change[1])
        added += distance(metric, change[2], change[3])
    if added >= dropped * (1 - 1e-12):
        return 0.0
    for change in changes:
        lost += _entropy_loss(all_links, change[0], change[1], -1) + _entropy_loss(all_links, change[2], change[3], 1)
    return (dropped - added) / max(lost, 1e-9)


@inline
def _entropy_loss(all_links: Ints, a: int, b: int, change: int) -> float:
    count = 0
    for slot in range(all_links.shape[1]):
        count += all_links[a, slot] == b
    return (count + change) * math.log(max(1, count + change)) - count * math.log(max(1, count))
