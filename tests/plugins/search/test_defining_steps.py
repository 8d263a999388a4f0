"""The step that defines each search, on examples that can be followed by hand."""

import math
from itertools import cycle

import numpy as np
import pytest

from metaheur import Batch, Incumbent, Population, Problem
from metaheur_search.temperature import TemperatureScale
from metaheur_search.walker import Walker
from support import begin


class Flips:
    """Offers each bit in turn, and writes down which it flips."""

    def __init__(self, problem):
        self.problem = problem
        self.turns = cycle(range(problem.size))

    def load(self, solution):
        self.bits = solution.copy()

    def store(self, solution):
        solution[:] = self.bits

    def standing(self):
        return self.problem.excess(self.bits), self.problem.value(self.bits)

    def draw(self, stream):
        bit = next(self.turns)
        return bit, self.problem.partners.get(bit, bit), 0

    def delta(self, move):
        after = self.bits.copy()
        after[move[0]] ^= 1
        self.problem.offers += 1
        violation, cost = self.standing()
        return self.problem.value(after) - cost + self.problem.penalty * (self.problem.excess(after) - violation)

    def allows(self, move):
        return move[0] not in self.problem.barred

    def apply(self, move):
        self.bits[move[0]] ^= 1
        self.problem.flips.append(move[0])

    def adapt(self):
        self.problem.adaptations += 1


class Landscape(Problem):
    """The data has the `size`, and functions of the bits: their `value`, and perhaps their `excess`."""

    def load(self, data):
        self.size = data["size"]
        self.groups = 2
        self.value = data["value"]
        self.excess = data.get("excess", lambda bits: 0.0)
        self.barred = data.get("barred", ())
        self.partners = data.get("partners", {})
        self.penalty = data.get("penalty", 1e6)
        self.flips = []
        self.offers = 0
        self.adaptations = 0

    def cost(self, solution):
        return self.value(solution)

    def neighbourhood(self):
        return Flips(self)


class ConstrainedLandscape(Landscape):
    def violations(self, solution):
        return {"excess": self.excess(solution)}


def started(role, part, landscape, start=None, seed=1, **budget):
    """A part and its run, in which the start (by default, all zeros) is the best so far."""
    problem = ConstrainedLandscape if "excess" in landscape else Landscape
    algorithm = {"initializer": "random", "constructor": "random", role: part, "budget": budget or {"iterations": 100}}
    pipeline, run = begin(landscape, problem, algorithm, seed=seed)
    run.evaluate(np.array([start or [0] * landscape["size"]], np.int32))
    getattr(pipeline, role).start(run)
    return getattr(pipeline, role), run


def by_table(table, otherwise=99.0):
    return lambda bits: float(table.get("".join(map(str, bits)), otherwise))


def weighted(*weights):
    return {"size": len(weights), "value": lambda bits: float(bits @ np.array(weights))}


def tabu(landscape, steps, tenure, seed=1):
    settings = {"name": "tabu", "sample": 1, "steps": steps, "tenure": tenure / landscape["size"]}
    part, run = started("constructor", settings, landscape, seed=seed)
    return part.build(run)[0].tolist(), run.problem


class TestTabu:
    def test_it_climbs_out_of_a_local_optimum_by_the_least_worsening_that_is_not_tabu(self):
        valley = {"size": 4, "value": by_table({"0000": 0, "0100": 1, "0110": 2, "1110": -5})}
        best, problem = tabu(valley, steps=3, tenure=2)
        assert problem.flips == [1, 2, 0]
        assert best == [1, 1, 1, 0]
        assert problem.offers == 3 * 4
        assert problem.adaptations == 3

    @pytest.mark.parametrize(("reached", "last_flip"), [(-1, 0), (0, 3)])
    def test_a_tabu_move_is_made_only_if_it_beats_the_best_so_far(self, reached, last_flip):
        table = {"0000": 0, "1000": 1, "1100": 2, "1110": 3, "0110": reached, "1111": 4}
        flips = tabu({"size": 4, "value": by_table(table)}, steps=4, tenure=3)[1].flips
        assert flips == [0, 1, 2, last_flip]

    def test_the_best_so_far_includes_what_this_iteration_found(self):
        table = {"0000": 0, "1000": -9, "1100": 2, "0100": -5, "1110": 3}
        assert tabu({"size": 4, "value": by_table(table)}, steps=3, tenure=3)[1].flips == [0, 1, 2]

    def test_an_item_stays_tabu_for_one_to_two_tenures(self):
        plateau = weighted(*[0] * 10)  # on which the first bit is flipped whenever it may be
        waits = set()
        for seed in range(30):
            flips = tabu(plateau, steps=9, tenure=3, seed=seed)[1].flips
            waits.add(flips.index(0, 1) - 1)
        assert waits == {3, 4, 5, 6}

    @pytest.mark.parametrize("partners", [{0: 1}, {1: 0}])
    def test_a_move_is_tabu_for_the_whole_tenure_if_either_of_its_items_is(self, partners):
        for seed in range(8):
            assert tabu(weighted(1, 2, 3) | {"partners": partners}, steps=2, tenure=1, seed=seed)[1].flips == [0, 2]

    def test_a_tabu_move_of_two_items_waits_for_the_first_as_well(self):
        for seed in range(8):
            landscape = weighted(2, 1, 3, 9) | {"partners": {1: 0, 0: 3}}
            assert tabu(landscape, steps=2, tenure=1, seed=seed)[1].flips == [1, 2]

    def test_an_infeasible_solution_neither_aspires_nor_raises_the_bar(self):
        table = {"0000": 0, "1000": -5, "1100": 2, "0100": -1, "1110": 3}
        landscape = {"size": 4, "value": by_table(table), "penalty": 4}
        assert tabu(landscape | {"excess": by_table({"1000": 1}, 0)}, steps=3, tenure=3)[1].flips == [0, 1, 0]
        assert tabu(landscape | {"excess": by_table({"1000": 1, "1100": 1}, 0)}, 3, tenure=3)[1].flips == [0, 1, 2]

    def test_it_makes_no_move_that_the_neighbourhood_bars(self):
        assert tabu(weighted(1, 2, 3) | {"barred": {0, 1}}, steps=2, tenure=1)[1].flips == [2]


def acceptance_rate(problem):
    """On one bit, whose setting costs: each offer at 0 is a worsening, and each one at 1 is taken."""
    ups = (len(problem.flips) + 1) // 2
    rate = ups / (problem.offers - len(problem.flips) // 2)
    problem.flips.clear()
    problem.offers = 0
    return rate


class TestAnnealing:
    @pytest.mark.parametrize(("iteration", "temperature"), [(0, 2), (50, 1), (100, 0.5)])
    def test_metropolis_cools_geometrically_over_the_budget(self, iteration, temperature):
        part, run = started("constructor", {"name": "metropolis", "hot": 2, "cold": 0.25, "sweeps": 4000}, weighted(7))
        part.build(run)
        acceptance_rate(run.problem)
        run.iteration = iteration
        part.build(run)
        assert run.problem.offers == 4000
        assert acceptance_rate(run.problem) == pytest.approx(math.exp(-1 / temperature), abs=0.025)

    def test_metropolis_cools_over_1000_iterations_where_the_budget_has_no_length(self):
        settings = {"name": "metropolis", "hot": 2, "cold": 0.25, "sweeps": 4000}
        part, run = started("constructor", settings, weighted(7), stagnation=10**6)
        run.iteration = 500
        part.build(run)
        assert acceptance_rate(run.problem) == pytest.approx(math.exp(-1), abs=0.025)

    def test_anneal_cools_from_hot_to_cold_on_each_solution_and_returns_the_best_that_it_passed(self):
        part, run = started("improve", {"name": "anneal", "hot": 4, "cold": 0.05, "effort": 8000}, weighted(7))
        assert part.improve(np.array([[0]], np.int32), run).tolist() == [[0]]
        acceptance_rate(run.problem)
        assert part.improve(np.array([[1]], np.int32), run).tolist() == [[0]]
        assert run.problem.offers == 8000
        chances = np.exp(-1 / np.geomspace(4, 0.2, 8000))
        assert len(run.problem.flips) == pytest.approx((2 * chances / (1 + chances)).sum(), rel=0.04)

    def test_anneal_cools_faster_where_the_budget_ends_first(self):
        settings = {"name": "anneal", "hot": 4, "cold": 0.05, "effort": 10**6}
        part, run = started("improve", settings, weighted(7), evaluations=8000)
        part.improve(np.array([[0]], np.int32), run)
        chances = np.exp(-1 / np.geomspace(4, 0.2, 8000))
        assert len(run.problem.flips) == pytest.approx((2 * chances / (1 + chances)).sum(), rel=0.05)

    def test_anneal_spreads_its_cooling_over_what_is_left_of_the_budget(self):
        settings = {"name": "anneal", "hot": 4, "cold": 0.05, "effort": 10**6}
        part, run = started("improve", settings, weighted(7), evaluations=16_000)
        run.spend(8000)
        part.improve(np.array([[0]], np.int32), run)
        chances = np.exp(-1 / np.geomspace(4, 0.2, 8000))
        assert len(run.problem.flips) == pytest.approx((2 * chances / (1 + chances)).sum(), rel=0.05)

    def test_anneal_scores_its_effort_times_the_length_squared(self):
        part, run = started("improve", {"name": "anneal", "effort": 50}, weighted(1, 2, 3))
        part.improve(np.zeros((2, 3), np.int32), run)
        assert run.problem.offers == 10 * 3 + 2 * 50 * 3**2


def scale_at(landscape, *solutions):
    run = started("initializer", "random", landscape)[1]
    walker = Walker(run)
    scale = TemperatureScale()
    for solution in solutions:
        walker.load(np.array(solution, np.int32))
        scale.measure_if_due(walker)
        assert walker.moves.standing() == (run.problem.excess(solution), run.problem.value(np.array(solution)))
    return scale.value


class TestTemperatureScale:
    def test_it_is_the_median_worsening(self):
        table = {"000000": 0, "100000": 1, "010000": 2, "001000": 30, "000100": -40, "000010": 0, "000001": math.inf}
        assert scale_at({"size": 6, "value": by_table(table)}, [0] * 6) == 2

    def test_neither_penalties_nor_the_costs_of_infeasible_solutions_count(self):
        landscape = weighted(1, 2, 3, -9, -9, 1e9, 1e9, 1e9, 1e9) | {"excess": lambda bits: float(sum(bits[5:]))}
        assert scale_at(landscape, [0] * 9) == 2

    def test_with_constraints_it_is_of_changes_and_of_allowed_moves_only(self):
        def value(bits):
            return 100.0 + bits @ np.array([1, 2, 3, 50, 50, 50, 50])

        landscape = {"size": 7, "value": value, "excess": lambda bits: 0.0, "barred": {3, 4, 5, 6}}
        assert scale_at(landscape, [0] * 7) == 2

    def test_where_no_feasible_move_worsens_the_gains_give_it(self):
        landscape = weighted(-1, -2, -3, 1e9) | {"excess": lambda bits: float(bits[3])}
        assert scale_at(landscape, [0] * 4) == 2

    def test_a_guess_at_an_infeasible_solution_gives_way_to_the_first_feasible_one(self):
        def value(bits):
            return float(bits[:3].sum() * (1000 if bits[3:].any() else 5) * (1 + bits[0]))

        landscape = {"size": 5, "value": value, "excess": lambda bits: float(sum(bits[3:]))}
        infeasible = [0, 0, 0, 1, 1]
        assert scale_at(landscape, infeasible) == 1000
        assert scale_at(landscape, infeasible, [1, 0, 0, 1, 1]) == 1000
        assert scale_at(landscape, infeasible, [0] * 5, [1, 0, 0, 0, 0], infeasible) == 5

    @pytest.mark.parametrize(("role", "name"), [("constructor", "metropolis"), ("improve", "anneal")])
    def test_both_annealings_measure_again_once_they_are_feasible(self, role, name):
        def value(bits):
            return float(bits[:3].sum() * (1000 if bits[3:].any() else 5))

        landscape = {"size": 5, "value": value, "excess": lambda bits: float(sum(bits[3:]))}
        part, run = started(role, name, landscape, start=[0, 0, 0, 1, 1])
        if role == "improve":
            part.improve(run.best.solutions.copy(), run)
        else:
            run.evaluate(part.build(run))
            assert part.scale.value == 1000
            part.build(run)
        assert part.scale.value == 5


class TestIteratedLocalSearch:
    def test_descent_takes_moves_that_are_no_worse_and_ends_after_a_round_without_gain(self):
        table = {"0000": 5, "0100": 4, "0110": 4, "1110": 3}
        part, run = started("improve", {"name": "local-search", "patience": 50}, {"size": 4, "value": by_table(table)})
        assert part.improve(np.zeros((1, 4), np.int32), run).tolist() == [[1, 1, 1, 0]]
        assert run.problem.flips == [1, 2, 0]
        assert run.problem.offers == 2 * 50 * 4
        assert run.problem.adaptations == 4

    def test_descent_prefers_less_violation_to_less_cost(self):
        landscape = weighted(-5, 1) | {"excess": lambda bits: float(bits[0])}
        part, run = started("improve", "local-search", landscape)
        assert part.improve(np.array([[1, 1]], np.int32), run).tolist() == [[0, 0]]

    def test_a_kick_makes_its_number_of_possible_moves_on_the_incumbent_however_bad(self):
        landscape = {"size": 6, "value": lambda bits: math.inf if bits[1] else float(bits.sum()), "barred": {2}}
        part, run = started("constructor", {"name": "kick", "moves": 3}, landscape)
        run.memory = Incumbent(run.evaluate(np.array([[0, 0, 0, 0, 0, 1]], np.int32)))
        assert part.build(run).tolist() == [[1, 0, 0, 1, 1, 1]]
        assert run.problem.offers == 5

    def test_a_kick_gives_up_after_20_tries_a_move(self):
        part, run = started("constructor", {"name": "kick", "moves": 3}, weighted(1) | {"barred": {0}})
        assert part.build(run).tolist() == [[0]]
        assert run.problem.offers == 60

    def test_accept_takes_what_is_no_worse_and_anything_once_its_patience_is_spent(self):
        part, run = accepting(patience=2)
        incumbents = []
        for name, cost in enumerate([9, 7, 8, 8, 8, 9, 8, 9, 9, 3], 1):
            part.update(batch_of([(name, cost)]), run)
            incumbents.append(run.memory.members.solutions.item())
        assert incumbents == [0, 2, 2, 2, 5, 5, 7, 8, 9, 10]

    def test_accept_without_patience_never_takes_a_worse_solution(self):
        part, run = accepting(patience=None)
        for _ in range(200):
            part.update(batch_of([(1, 9), (2, 1, 0.5)]), run)
        assert run.memory.members.solutions.item() == 0


def batch_of(rows):
    """Each row has a name, which stands for the solution, a cost, and perhaps a violation."""
    names, costs, violations = zip(*((*row, 0)[:3] for row in rows), strict=True)
    return Batch(np.array(names, np.int32)[:, None], np.array(costs, float), np.array(violations, float))


def updating(constructor, update, memory):
    algorithm = {"initializer": "random", "constructor": constructor, "update": update, "budget": {"iterations": 9}}
    pipeline, run = begin(weighted(1), Landscape, algorithm)
    run.memory = memory
    pipeline.update.start(run)
    return pipeline.update, run


def accepting(patience):
    return updating("kick", {"name": "accept", "patience": patience}, Incumbent(batch_of([(0, 8)])))


def survivors_of(children, parents=(0,), size=3, **settings):
    population = Population(batch_of([(1, 10), (2, 30), (3, 20)]), size, list(parents))
    part, run = updating("crossover", {"name": "survivors", **settings}, population)
    part.update(batch_of(children), run)
    members = population.members
    return list(zip(members.solutions.ravel().tolist(), members.cost.tolist(), strict=True))


class TestSurvivors:
    UNCHANGED = [(1, 10), (2, 30), (3, 20)]

    def test_a_child_replaces_the_worst_member_if_it_is_better(self):
        assert survivors_of([(4, 25)]) == [(1, 10), (4, 25), (3, 20)]
        assert survivors_of([(4, 15), (5, 12)]) == [(1, 10), (4, 15), (5, 12)]
        assert survivors_of([(4, 35)]) == self.UNCHANGED
        assert survivors_of([(4, 1, 0.5)]) == self.UNCHANGED

    def test_a_child_with_a_members_score_is_turned_away(self):
        assert survivors_of([(4, 20)]) == self.UNCHANGED

    def test_a_child_can_compete_with_its_parent_alone(self):
        assert survivors_of([(4, 15)], replaces="parent") == self.UNCHANGED
        assert survivors_of([(4, 5), (5, 15)], parents=[0, 2], replaces="parent") == [(4, 5), (2, 30), (5, 15)]
        assert survivors_of([(4, 15)], parents=[-1], replaces="parent") == [(1, 10), (4, 15), (3, 20)]

    def test_a_population_that_is_not_full_takes_anyone(self):
        assert survivors_of([(4, 99), (5, 100)], size=4) == [*self.UNCHANGED, (4, 99)]

    def test_a_population_starts_afresh_when_its_patience_is_spent(self):
        population = Population(batch_of([(1, 10), (2, 30)]), 2)
        part, run = updating("crossover", {"name": "survivors", "patience": 2}, population)
        members = []
        for run.iteration, cost in enumerate([99, 20, 99, 99, 99, 98], 1):
            part.update(batch_of([(10 + run.iteration, cost)]), run)
            members.append(population.members.solutions.ravel().tolist())
        assert members == [[1, 2], [1, 12], [1, 12], [1, 12], [15], [15, 16]]


class TestCrossover:
    def test_it_adds_newcomers_until_the_population_is_full(self):
        part, run = started("constructor", {"name": "crossover", "population": 2}, weighted(*[1] * 40))
        assert 10 < part.build(run).sum() < 30
        assert run.memory.parents == [-1]

    def test_it_starts_from_the_best_of_the_initial_batch_and_crosses_two_different_members(self):
        part, run = started("constructor", {"name": "crossover", "population": 2}, weighted(*[1] * 40))
        run.evaluate(np.array([[1] * 40, [1] * 20 + [0] * 20, [0] * 40], np.int32))
        part.start(run)
        parents = set()
        for _ in range(20):
            (child,) = part.build(run)
            assert 0 < child[:20].sum() < 20
            assert not child[20:].any()
            parents.update(run.memory.parents)
        assert parents == {0, 1}
