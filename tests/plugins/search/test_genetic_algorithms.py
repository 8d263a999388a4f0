"""Genetic algorithms and variable neighbourhood descent, as a config puts them together."""

from itertools import permutations, product

import numpy as np
import pytest

import metaheur
from metaheur import InputError
from metaheur_search import CrossoverOperator, MutationOperator, OrderCrossover, SelectionOperator
from support import solve, write

FLOWS, DISTANCES = np.random.default_rng(1).integers(20, size=(2, 7, 7))
ORDERS = {"name": "permutation", "items": 7}


def assignment_cost(order):
    return float((FLOWS * DISTANCES[np.ix_(order, order)]).sum())


def ga(overrides, cost=assignment_cost, problem=ORDERS, **options):
    return solve(cost, problem, "ga", overrides={"constructor.population": 10, **overrides}, iterations=4, **options)


def test_a_ga_from_a_config_finds_the_optimum():
    config = write(
        "ga.yaml",
        """
        initializer: random
        constructor:
          name: breed
          population: 40
          selection: {name: tournament, size: 3}
          crossover: pmx
          crossover_rate: {first: 0.9, last: 0.5}
          mutation: swap
          mutation_rate: {first: 0.8, last: 0.3}
        update: {name: generational, elites: 2}
        budget: {evaluations: 1000}
        """,
    )
    optimum = min(map(assignment_cost, permutations(range(7))))
    assert [solve(assignment_cost, ORDERS, config, seed=seed).objective for seed in (1, 2, 3)] == [optimum] * 3


def test_ga_solves_a_knapsack_with_a_constraint():
    profits, weights = np.random.default_rng(2).integers(1, 50, (2, 14))
    packings = np.array(list(product((0, 1), repeat=14)))
    problem = {"name": "binary", "items": 14, "goal": "maximize", "constraints": lambda bits: bits @ weights - 120}
    result = solve(lambda bits: bits @ profits, problem, "ga", evaluations=2500)
    assert result.feasible
    assert result.objective == (packings @ profits)[packings @ weights <= 120].max()


def test_a_rate_follows_its_schedule():
    iterations = []

    class Noting(MutationOperator):
        def mutate(self, solution, run):
            iterations.append(run.iteration)
            return solution

    overrides = {"mutation": Noting, "mutation_rate": {"first": 0, "last": 1}, "mutate_copies": False}
    solve(assignment_cost, ORDERS, {"preset": "ga", "constructor": {"population": 100, **overrides}}, iterations=10)
    mutations = np.bincount(iterations)
    assert mutations[2] < 35
    assert mutations[10] > 75


def test_without_crossover_and_mutation_nothing_new_is_made():
    seen = []
    ga({"constructor.crossover_rate": 0, "constructor.mutation_rate": 0}, lambda order: seen.append(tuple(order)) or 1)
    assert len(seen) > 30
    assert set(seen) == set(seen[:10])


def test_a_population_that_never_fills_is_reported():
    assert "random search" in ga({"update": None}).summary
    assert "random search" not in ga({}).summary


def crossover(function, base=CrossoverOperator):
    class Mine(base):
        def cross(self, first, second, run):
            return function(first, second)

    return {"constructor.crossover": Mine}


def mutation(function):
    class Mine(MutationOperator):
        def mutate(self, solution, run):
            return function(solution)

    return {"constructor.mutation": Mine}


def selection(function):
    class Mine(SelectionOperator):
        def select(self, members, count, run):
            return function(members, count)

    return {"constructor.selection": Mine}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (crossover(lambda first, second: None), "crossover Mine should return one solution of 7 numbers, not None"),
        (crossover(lambda first, second: (first, second)), "crossover Mine should return one solution"),
        (crossover(lambda first, second: [*first[:3], *second[3:]]), "crossover Mine returned .* exactly once"),
        (crossover(lambda first, second: first + 0.5), "crossover Mine returned .* whole numbers"),
        (crossover(lambda first, second: second.sort() or first), "crossover Mine changed a parent"),
        (crossover(lambda first, second: None, OrderCrossover), "crossover Mine should return one solution"),
        (mutation(lambda solution: solution.sort()), "mutation Mine should return one solution of 7 numbers, not None"),
        (mutation(lambda solution: solution * 0), "mutation Mine returned .* exactly once"),
        (selection(lambda members, count: None), "selection Mine should return 20 row numbers from 0 to 9, not None"),
        (selection(lambda members, count: [-1] * count), "selection Mine should return 20 row numbers"),
        (selection(lambda members, count: members.cost.sort() or members.cost.fill(0)), "Mine changed the members"),
    ],
)
def test_a_faulty_operator_is_named(overrides, message):
    with pytest.raises(ValueError, match=message):
        ga(overrides)


def test_a_mutation_may_edit_its_solution():
    def turn(solution):
        solution[:] = np.roll(solution, 1)
        return solution

    in_place = ga(mutation(turn))
    assert in_place.solution == ga(mutation(lambda solution: np.roll(solution, 1).tolist())).solution


@pytest.mark.parametrize(("slot", "name"), [("crossover", "uniform"), ("crossover", "sbx"), ("mutation", "bit-flip")])
def test_an_operator_of_another_encoding_is_refused_before_the_run(slot, name):
    with pytest.raises(InputError, match=f"{name}.*permutations"):
        ga({f"constructor.{slot}": name}, cost=lambda order: pytest.fail("the run began"))


def test_elites_must_leave_room():
    with pytest.raises(InputError, match=r"update\.elites: 10"):
        ga({"update": {"name": "generational", "elites": 10}})


class Halves(metaheur.Bits):
    """Bits of which exactly half are set."""

    def random(self, count, rng):
        return rng.permuted(np.tile(np.arange(self.size, dtype=np.int32) % 2, (count, 1)), axis=1)

    def check(self, solution):
        if 2 * solution.sum() != self.size:
            raise ValueError("half the bits must be set")

    def cross(self, first, second, rng):
        child = first.copy()
        child[first != second] = rng.permutation(first[first != second])
        return child

    def mutate(self, solution, rng):
        return np.roll(solution, 1)


class CheapestHalf(metaheur.Problem):
    def load(self, prices):
        self.prices = np.array(prices)
        self.encoding = Halves(len(prices))

    def cost(self, bits):
        return bits @ self.prices


def test_the_rules_of_a_users_encoding_are_kept():
    prices = [5, 1, 7, 2, 8, 3, 4, 6]
    assert solve(prices, CheapestHalf, "ga", evaluations=500).objective == 1 + 2 + 3 + 4
    assert ga({"constructor.mutation": "swap"}, prices, CheapestHalf).objective >= 10
    with pytest.raises(ValueError, match=r"crossover UniformCrossover returned .* half the bits"):
        ga({"constructor.crossover": "uniform"}, prices, CheapestHalf)


class OnlyDrawn(metaheur.Encoding):
    def random(self, count, rng):
        return rng.integers(9, size=(count, self.size), dtype=np.int32)


class Digits(metaheur.Problem):
    def load(self, size):
        self.encoding = OnlyDrawn(size)

    def cost(self, digits):
        return digits.sum()


def test_standard_operators_say_what_an_encoding_lacks():
    with pytest.raises(InputError, match="has no `cross`"):
        ga({}, 3, Digits)
    with pytest.raises(InputError, match="neither `mutate` nor `moves`"):
        ga({"constructor.crossover": None}, 3, Digits)


class WithTextEncoding(metaheur.Problem):
    encoding: str = metaheur.param("utf-8", "The encoding of the file.")

    def load(self, size):
        self.size = size

    def cost(self, order):
        return assignment_cost(order)


@pytest.mark.parametrize("algorithm", ["ga", {"preset": "memetic", "improve": None, "constructor": {"mutation": 0.5}}])
def test_a_problem_may_call_something_else_its_encoding(algorithm):
    result = solve(7, WithTextEncoding, algorithm, iterations=30)
    assert result.solution == solve(assignment_cost, ORDERS, algorithm, iterations=30).solution


def swaps(order):
    for i, j in permutations(range(len(order)), 2):
        neighbour = list(order)
        neighbour[i], neighbour[j] = order[j], order[i]
        yield neighbour


def insertions(order):
    for i, j in permutations(range(len(order)), 2):
        neighbour = list(order)
        neighbour.insert(j, neighbour.pop(i))
        yield neighbour


def is_local_optimum(result, neighbours):
    return min(map(assignment_cost, neighbours(result.solution["permutation"]))) >= result.objective


def test_vnd_from_a_config_ends_in_an_optimum_of_all_its_neighbourhoods():
    config = write(
        "vnd.yaml",
        """
        initializer: random
        constructor: random
        improve:
          name: vnd
          searches:
            - {name: local-search, moves: [insert], patience: 60}
            - {name: local-search, moves: [swap], patience: 60}
        budget: {iterations: 0}
        """,
    )
    only_insertions = {"improve.searches": [{"name": "local-search", "moves": ["insert"], "patience": 60}]}
    both = [solve(assignment_cost, ORDERS, config, seed=seed) for seed in range(6)]
    one = [solve(assignment_cost, ORDERS, config, seed=seed, overrides=only_insertions) for seed in range(6)]
    assert all(is_local_optimum(result, insertions) for result in both + one)
    assert all(is_local_optimum(result, swaps) for result in both)
    assert not all(is_local_optimum(result, swaps) for result in one)


def test_vnd_goes_back_to_the_first_search_after_a_gain():
    calls = []

    class Clear(metaheur.Improver):
        bit: int = metaheur.param(0, "The bit to clear.")

        def improve(self, solutions, run):
            calls.append(self.bit)
            solutions[:, self.bit] = 0
            return solutions

    vnd = {"name": "vnd", "searches": [Clear(bit=bit) for bit in range(3)]}
    result = solve(
        sum,
        {"name": "binary", "items": 3},
        {"preset": "random-search", "improve": vnd},
        start={"values": [0, 1, 1]},
        iterations=0,
    )
    assert calls == [0, 1, 0, 1, 2, 0, 1, 2]
    assert result.objective == 0


def test_ga_with_a_local_search_is_memetic():
    result = ga({"improve": {"name": "vnd"}, "constructor.population": 2}, evaluations=900)
    assert result.evaluations <= 900
    assert is_local_optimum(result, swaps)


def descend(problem, moves, cost=assignment_cost):
    algorithm = {"preset": "random-search", "improve": {"name": "local-search", "moves": moves}}
    return solve(cost, problem, algorithm, iterations=0)


def test_local_search_with_moves_keeps_the_deltas():
    calls = []

    def swap(order, i, j):
        calls.append((i, j))
        swapped = order.copy()
        swapped[[i, j]] = order[[j, i]]
        return assignment_cost(swapped) - assignment_cost(order)

    descend(ORDERS | {"deltas": {"swap": swap}}, ["insert"])
    assert calls == []
    descend(ORDERS | {"deltas": {"swap": swap}}, ["swap"])
    assert len(calls) > 50


@pytest.mark.parametrize(
    ("problem", "moves", "message"),
    [
        (ORDERS, ["flip"], "no move 'flip'.*insert"),
        (ORDERS | {"moves": ["swap"]}, ["insert"], "allows no move 'insert'.*swap"),
        (ORDERS, [], "at least one move"),
    ],
)
def test_moves_that_the_problem_cannot_offer_are_refused(problem, moves, message):
    with pytest.raises(InputError, match=message):
        descend(problem, moves)


def test_a_problems_own_neighbourhood_has_no_named_moves():
    with pytest.raises(InputError, match="neighbourhood of its own"):
        descend("cells", ["swap"], np.eye(3, dtype=int))
