"""The edge assembly crossover (EAX) of Nagata and Kobayashi (2013), with single AB-cycles and selection by entropy.

This file manages the population. The crossover's steps are in `ab_cycles`, `offspring` and `entropy_selection`.
"""

import numpy as np

from metaheur import Constructor, Ints, Population, Run, param
from metaheur_tsp.ab_cycles import find_cycles, new_cycles
from metaheur_tsp.candidates import surrounding_neighbours
from metaheur_tsp.chained_kicks import improve_by_kicks
from metaheur_tsp.descent import USUAL_DEPTH, USUAL_NEIGHBOURS, new_descent, optimise
from metaheur_tsp.entropy_selection import replace_by_best_child
from metaheur_tsp.links import store_links
from metaheur_tsp.nearest_neighbour import nearest_neighbour_tour, spatial_order
from metaheur_tsp.offspring import new_child
from metaheur_tsp.problem import TravellingSalesman
from metaheur_tsp.tour import new_tour

_NEIGHBOURS = 10
_SKIP_CHANCE = 0.2
"""How often a new member's nearest neighbour tour passes over a neighbour, so that the members differ."""
_NO_PARENT = -1
_MOVES_PER_CITY_IN_AN_ITERATION = 100

_IDLE_GENERATIONS = 5
"""A population has converged after this many generations without a change."""

# A restart aims to spend a share of the budget that is left. The work grows a little faster than the population does,
# and so the exponent is below 1.
_SHARE_OF_BUDGET_LEFT = 0.7
_GROWTH_EXPONENT = 0.8
_LATEST_RESTART = 0.3
"""If the first population took more than this share of the budget, one from 3-opt could not catch up with it."""
_DEFAULT_GROWTH = 2.0
_MOST_GROWTH = 12
_MOST_MEMBERS = 600
_MOST_CITIES_IN_ALL_MEMBERS = 20_000_000


class EdgeAssembly(Constructor[Population, TravellingSalesman]):
    """The edge assembly crossover (EAX), in which each tour of a population takes edges from another.

    The first members come from chained Lin-Kernighan. Once a population has converged, the search restarts with one
    from 3-opt, whose size suits the budget that is left. If too little is left, it goes on to kick the best tour.
    """

    needs = ("tour_metric",)

    population: int = param(8, "Number of tours in the first population.", ge=2, le=2000, tune=(4, 100), log=True)
    kicking: float = param(
        500,
        "Each tour of the first population gets kicking × n moves of chained Lin-Kernighan, for n cities.",
        ge=0,
        le=1e9,
        tune=(30, 3000),
        log=True,
    )
    children: int = param(
        20,
        "The most children tried for each pair of tours, one for each AB-cycle.",
        ge=1,
        le=1000,
        tune=(5, 50),
        varies=True,
    )

    def start(self, run: Run[TravellingSalesman, Population]) -> None:
        cities = run.problem.size
        self.search = new_descent(run.problem.tour_metric(), run.problem.neighbours(_NEIGHBOURS))
        surrounding = surrounding_neighbours(run, USUAL_NEIGHBOURS)
        self.chains = new_descent(self.search.metric, surrounding, depth=USUAL_DEPTH)
        self.order = spatial_order(self.search.metric)
        self.is_first_population = True
        self.only_kicks = False
        self.cycles = new_cycles(cities)
        self.child = new_child(cities)
        self.parent = new_tour(cities)
        self._start_population(run, self.population)
        # The initializer's tours, from which the first members are made.
        self.seeds = list(run.batch.best(self.population).solutions)

    def build(self, run: Run[TravellingSalesman, Population]) -> Ints:
        if self.idle >= _IDLE_GENERATIONS and not self.only_kicks:
            self._leave_convergence(run)
        if self.only_kicks:
            return self._kicked_best(run)
        if len(run.memory.members) < run.memory.size:
            return self._new_members(run)
        return self._generation(run)

    def _start_population(self, run: Run[TravellingSalesman, Population], size: int) -> None:
        cities = run.problem.size
        no_members = run.best[:0]
        run.memory = Population(no_members, size)
        self.idle = 0
        self.begun_at = run.progress
        # The members' tours as they were last seen, and their links by member and by city.
        self.known = np.full((size, cities), -1, np.int32)
        self.links = np.zeros((size, cities, 2), np.int32)
        self.all_links = np.zeros((cities, 2 * size), np.int32)

    def _leave_convergence(self, run: Run[TravellingSalesman, Population]) -> None:
        """Restart, unless an earlier population found a shorter tour, which may still have edges to give this one."""
        members = run.memory.members
        if run.best.key() < members.best().key():
            worst = members.ranking()[-1]
            members.solutions[worst] = run.best.solutions[0]
            members.cost[worst] = run.best.cost[0]
            members.violation[worst] = run.best.violation[0]
            self.idle = 0
        elif self.is_first_population and run.progress > _LATEST_RESTART:
            self.only_kicks = True
        else:
            self.is_first_population = False
            self._start_population(run, self._next_size(run))

    def _next_size(self, run: Run[TravellingSalesman, Population]) -> int:
        """Return the size of the next population, judged by the share of the budget that this one has spent."""
        spent = run.progress - self.begun_at
        growth = _DEFAULT_GROWTH
        if spent > 0:
            to_spend = _SHARE_OF_BUDGET_LEFT * (1 - run.progress)
            growth = min(_MOST_GROWTH, (to_spend / spent) ** _GROWTH_EXPONENT)
        wanted = round(len(run.memory.members) * growth)

        cities = run.problem.size
        largest = min(cities, _MOST_MEMBERS, _MOST_CITIES_IN_ALL_MEMBERS // cities)
        return max(self.population, min(largest, wanted))

    def _new_members(self, run: Run[TravellingSalesman, Population]) -> Ints:
        """Return local optima that fill the population, as far as the budget goes."""
        search = self.chains if self.is_first_population else self.search
        missing = run.memory.size - len(run.memory.members)
        tours = []
        for _ in range(missing):
            if self.seeds:
                tour = self.seeds.pop()
            else:
                tour = nearest_neighbour_tour(
                    search.metric, self.search.near.cities, self.order, _SKIP_CHANCE, run.stream
                )
            finished = optimise(search, tour, run)
            if finished and self.is_first_population:
                improve_by_kicks(search, tour, round(self.kicking * len(tour)), run)
            tours.append(tour)
            if not run.allowance(1):
                break
        if self.is_first_population:  # later ones get no kicks, so these say nothing of their cost
            self.begun_at = run.progress
        run.memory.parents = [_NO_PARENT] * len(tours)
        return np.array(tours)

    def _kicked_best(self, run: Run[TravellingSalesman, Population]) -> Ints:
        tour = run.best.solutions[0].copy()
        improve_by_kicks(self.chains, tour, _MOVES_PER_CITY_IN_AN_ITERATION * len(tour), run)
        run.memory.parents = [0]
        return tour[None]

    def _generation(self, run: Run[TravellingSalesman, Population]) -> Ints:
        """Put the members in a random ring, cross each with the one before it, and return the children that gain."""
        tours = run.memory.members.solutions
        self._note_changes(tours)

        ring = run.rng.permutation(len(tours)).tolist()
        partners = ring[-1:] + ring[:-1]
        children = []
        parents = []
        for parent_a, parent_b in zip(ring, partners, strict=True):
            allowed = run.allowance(self.children)
            if not allowed:
                break
            cycle_count = find_cycles(self.cycles, self.links[parent_a], self.links[parent_b], allowed, run.stream)
            run.spend(cycle_count)
            if not cycle_count:
                continue
            child = self._best_child(tours, parent_a, cycle_count)
            if child is not None:
                children.append(child)
                parents.append(parent_a)

        if not children:  # an iteration needs a solution, so the first member stands in as its own child
            children = [tours[0]]
            parents = [0]
        run.memory.parents = parents
        return np.array(children)

    def _note_changes(self, tours: Ints) -> None:
        """Store the links of the members that the update has replaced, and count the generations without any."""
        has_changed = (tours != self.known).any(axis=1)
        changed = np.flatnonzero(has_changed).tolist()
        if changed:
            self.idle = 0
        else:
            self.idle += 1
        for member in changed:
            self.known[member] = tours[member]
            store_links(tours[member], member, self.links, self.all_links)

    def _best_child(self, tours: Ints, parent_a: int, cycle_count: int) -> Ints | None:
        """Return the best child from the AB-cycles just found, or None if none is shorter than parent A."""
        tour = tours[parent_a].copy()
        replaced = replace_by_best_child(
            self.search.metric,
            self.search.near,
            self.parent,
            self.child,
            self.cycles,
            cycle_count,
            tour,
            self.links[parent_a],
            self.all_links,
        )
        return tour if replaced else None
