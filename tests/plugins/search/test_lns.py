import re
from itertools import permutations, product

import numpy as np
import pytest

from metaheur import InputError
from metaheur_search import (
    DestroyOperator,
    ExhaustiveRebuild,
    GreedyRebuild,
    RebuildOperator,
    RelatedRemoval,
    SegmentRemoval,
    UnsettledRemoval,
)
from metaheur_search.lns.roulette import Roulette
from support import ROOT, begin, solve, write

TIMES = np.random.default_rng(3).integers(1, 100, (6, 4)).tolist()
SHOP = {"name": "permutation", "items": 6}
BITS = {"name": "binary", "items": 6}
ENCODINGS = [
    SHOP,
    SHOP | {"tour": True},
    BITS,
    {"name": "grouping", "items": 6, "labels": 3},
    {"name": "integers", "items": 6, "low": -2, "high": [-2, 0, 3, 3, 9, 10**12]},
    {"name": "reals", "items": 6, "low": -1, "high": [-1, 0, 1, 2, 3, 4]},
]
EVERY_OPERATOR = {"constructor.rebuild": ["greedy", "exhaustive", "random"], "improve": None}


def makespan(order):
    free_at = [0] * 4
    for job in order:
        done = 0
        for machine, time in enumerate(TIMES[job]):
            done = free_at[machine] = max(done, free_at[machine]) + time
    return free_at[-1]


def rugged(solution):
    return float(np.sin(solution * np.arange(1, 7) + np.roll(solution, 1)).sum())


def started(operator, cost, problem):
    _, run = begin(cost, problem, "random-search", {"budget": {"iterations": 1}})
    operator.start(run)
    return run


def rebuilt(operator, cost, problem, solution, removed):
    run = started(operator, cost, problem)
    return operator.rebuild(np.array(solution, run.encoding.dtype), np.array(removed), run).tolist()


def recording(cost, calls):
    def recorded(solution):
        calls.append(solution.copy())
        return cost(solution)

    return recorded


@pytest.mark.parametrize("partial", [False, True])
def test_greedy_inserts_each_job_at_its_best_place(partial):
    def cost(order):  # the second term breaks ties
        return makespan(order) + sum(int(job) * 7.0 ** -(place + 1) for place, job in enumerate(order))

    for removed in permutations([4, 0, 3]):
        order = [5, 1, 2]
        for turn, job in enumerate(removed):
            waiting = [] if partial else list(removed[turn + 1 :])
            trials = [[*order[:place], job, *order[place:]] for place in range(len(order) + 1)]
            order = min((cost(trial + waiting), trial) for trial in trials)[1]
        assert rebuilt(GreedyRebuild(partial=partial), cost, SHOP, [5, 4, 1, 0, 3, 2], removed) == order


def test_greedy_gives_each_removed_item_its_best_value():
    problem = {"name": "integers", "items": 4, "low": -5, "high": 5, "goal": "maximize"}
    solution = rebuilt(GreedyRebuild(), lambda values: -abs(values - [1, -5, 3, 5]).sum(), problem, [0] * 4, [3, 1])
    assert solution == [0, -5, 0, 5]


def test_exhaustive_finds_the_best_other_order_of_the_gaps():
    others = [[a, 1, b, c, 4, d] for a, b, c, d in permutations([0, 2, 3, 5])]
    best, second = sorted(others, key=lambda order: rugged(np.array(order)))[:2]
    assert rebuilt(ExhaustiveRebuild(), rugged, SHOP, second, [3, 0, 5, 2]) == best
    assert rebuilt(ExhaustiveRebuild(), rugged, SHOP, best, [3, 0, 5, 2]) == second


def test_exhaustive_solves_a_small_knapsack():
    profits = np.array([9, 14, 5, 11, 8, 3])
    weights = np.array([4, 7, 2, 6, 5, 1])
    problem = BITS | {"goal": "maximize", "constraints": lambda packed: packed @ weights - 12}
    best = max(profits @ packed for packed in product([0, 1], repeat=6) if weights @ packed <= 12)
    packed = rebuilt(ExhaustiveRebuild(), lambda packed: packed @ profits, problem, [0] * 6, range(6))
    assert profits @ packed == best
    assert weights @ packed <= 12


@pytest.mark.parametrize(("tour", "segments"), [(False, 4), (True, 6)])
def test_a_segment_passes_the_end_only_in_a_tour(tour, segments):
    order = [3, 5, 0, 2, 4, 1]
    operator = SegmentRemoval(least=3, most=3)
    run = started(operator, makespan, SHOP | {"tour": tour})
    removed = {frozenset(operator.destroy(np.array(order), run).tolist()) for _ in range(100)}
    assert removed == {frozenset((order * 2)[first : first + 3]) for first in range(segments)}


def test_related_bits_are_as_many_ones_as_zeros():
    bits = np.array([1, 0, 0, 0, 0, 1])
    operator = RelatedRemoval(least=4, most=4)
    run = started(operator, rugged, BITS)
    assert {bits[operator.destroy(bits, run)].sum() for _ in range(20)} == {2}


def test_related_cities_are_mostly_of_one_cluster():
    cluster = np.arange(30) % 3
    visibility = np.where(cluster[:, None] == cluster, 1.0, 0.01)
    operator = RelatedRemoval(least=3, most=3)
    run = started(operator, sum, {"name": "permutation", "items": 30, "tour": True, "visibility": visibility})
    tour = run.encoding.random(1, run.rng)[0]
    are_alike = [len(set(cluster[operator.destroy(tour, run)])) == 1 for _ in range(100)]
    assert np.mean(are_alike) > 0.4  # by chance it would be 0.09


def test_unsettled_prefers_the_items_that_changed():
    operator = UnsettledRemoval(least=2, most=2)
    run = started(operator, rugged, BITS)
    operator.destroy(np.zeros(6, np.int32), run)
    removed = [set(operator.destroy(np.array([0, 1, 0, 0, 1, 0]), run).tolist()) for _ in range(100)]
    assert removed.count({1, 4}) > 85


def test_the_weights_on_a_worked_example():
    wheel = Roulette(3)
    for operator, reward in [(0, 33), (0, 9), (0, 0), (1, 0)]:
        wheel.reward(operator, reward)
    wheel.end_segment(reaction=0.5)
    assert wheel.weights == [7.5, 0.5, 1]

    rng = np.random.default_rng(1)
    shares = np.bincount([wheel.spin(rng) for _ in range(3000)]) / 3000
    assert shares == pytest.approx([7.5 / 9, 0.5 / 9, 1 / 9], abs=0.02)


class Idle(RebuildOperator):
    def rebuild(self, solution, removed, run):
        return solution


def test_an_operator_that_never_helps_loses_its_weight():
    seen = []
    result = solve(
        lambda bits: bits.sum(),
        {"name": "binary", "items": 200},
        "lns",
        overrides={"constructor.rebuild": [Idle, "greedy"], "constructor.destroy": ["random"] * 2, "improve": None},
        iterations=60,
        callback=lambda run: seen.append(dict(run.memory.operator_weights)),
    )
    assert seen[0] == dict.fromkeys(["destroy.random", "destroy.random-2", "rebuild.Idle", "rebuild.greedy"], 0.5)
    assert result.metrics["weight.rebuild.Idle"] < 0.1
    assert result.metrics["weight.rebuild.Idle"] + result.metrics["weight.rebuild.greedy"] == pytest.approx(1)


@pytest.mark.parametrize("problem", ENCODINGS, ids=lambda problem: problem["name"])
@pytest.mark.parametrize("budget", [2, 3, 37, 2500])
def test_the_cost_sees_only_valid_solutions_and_each_is_counted(problem, budget):
    calls = []
    _, run = begin(rugged, problem, "random-search")
    result = solve(recording(rugged, calls), problem, "lns", overrides=EVERY_OPERATOR, evaluations=budget)
    assert result.evaluations == budget
    assert len(calls) == budget + 1  # the answer is scored again at the end
    assert result.objective == min(map(rugged, calls))
    for solution in calls:
        run.encoding.check(solution)


def test_partial_sequences_are_counted_but_are_never_the_answer():
    calls = []
    overrides = {"constructor.rebuild": [{"name": "greedy", "partial": True}], "improve": None}
    result = solve(recording(makespan, calls), SHOP, "lns", overrides=overrides, evaluations=200)
    assert len(calls) == 200 + 1
    assert min(map(len, calls)) < 6
    assert result.objective == min(makespan(order) for order in calls if len(order) == 6)


@pytest.mark.parametrize(("problem", "cause"), [(BITS, "only a permutation"), (SHOP, "cannot score . of the 6 items")])
def test_partial_is_refused_where_it_cannot_work(problem, cause):
    overrides = {"constructor.rebuild": [{"name": "greedy", "partial": True}], "improve": None}
    with pytest.raises(InputError, match=cause):
        solve(rugged, problem, "lns", overrides=overrides, iterations=5)


def test_iterated_greedy_from_the_yaml_of_the_manual():
    (config,) = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/lns.md").read_text(), flags=re.DOTALL)
    calls = []
    result = solve(recording(makespan, calls), SHOP, write("iterated-greedy.yaml", config), iterations=10)
    assert result.objective == min(map(makespan, permutations(range(6))))
    lengths = [len(order) for order in calls if len(order) < 6]
    assert lengths == 10 * ([3] * 3 + [4] * 4 + [5] * 5)


@pytest.mark.parametrize(
    ("kind", "answer", "cause"),
    [
        ("destroy", None, "returned None, which is not a list of the items"),
        ("destroy", [True, False], "not a list of the items"),
        ("destroy", [-1], "the item -1, but items run from 0 to 5"),
        ("destroy", [2, 2], "holds an item twice"),
        ("rebuild", None, "returned None, which is not a list of numbers"),
        ("rebuild", [0, 1, 2], "a solution has 6 items, not 3"),
        ("rebuild", [0, 1, 2, 3, 4, 4], "each item exactly once"),
        ("rebuild", [0, 1, 2, 3, 4, 5.5], "whole numbers"),
    ],
)
def test_an_invalid_answer_names_its_operator(kind, answer, cause):
    class Faulty({"destroy": DestroyOperator, "rebuild": RebuildOperator}[kind]):
        def destroy(self, solution, run):
            return answer

        def rebuild(self, solution, removed, run):
            return answer

    with pytest.raises(InputError, match=f"{kind}: Faulty .*{cause}"):
        solve(makespan, SHOP, "lns", overrides={f"constructor.{kind}": [Faulty], "improve": None}, iterations=1)


def test_an_invalid_trial_never_reaches_the_cost():
    class Careless(RebuildOperator):
        def rebuild(self, solution, removed, run):
            return self.best_of([solution, [0] * 6], run)

    with pytest.raises(InputError, match=r"Careless gave best_of .* exactly once"):
        solve(makespan, SHOP, "lns", overrides={"constructor.rebuild": [Careless], "improve": None}, iterations=1)


@pytest.mark.parametrize("problem", ENCODINGS, ids=lambda problem: problem["name"])
def test_removing_nothing_changes_nothing(problem):
    class Nothing(DestroyOperator):
        def destroy(self, solution, run):
            return []

    result = solve(rugged, problem, "lns", overrides=EVERY_OPERATOR | {"constructor.destroy": [Nothing]}, iterations=20)
    assert len(result.trace) == 1


@pytest.mark.parametrize(
    ("destroy", "cause"),
    [([], "at least one operator"), ([{"name": "random", "least": 5, "most": 2}], "least, 5, is above most, 2")],
)
def test_senseless_settings_are_refused(destroy, cause):
    with pytest.raises(InputError, match=cause):
        solve(makespan, SHOP, "lns", overrides={"constructor.destroy": destroy}, iterations=1)
