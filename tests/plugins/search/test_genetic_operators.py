"""The bundled genetic operators, against worked examples and plain versions of their definitions."""

from collections import Counter
from itertools import permutations
from types import SimpleNamespace

import numpy as np
import pytest

import metaheur_search as search
from metaheur import Batch, Bits, Groupings, Integers, Permutations, Population, Reals, Tours
from metaheur_search.evolution.order_crossovers import filled_after_segment, filled_in_order, partially_mapped
from metaheur_search.evolution.value_crossovers import relabelled

INF = np.inf


def run_on(encoding=None):
    return SimpleNamespace(encoding=encoding, rng=np.random.default_rng(1), stream=np.array([1], np.uint64))


def copies(solution, count=4000):
    return np.tile(solution, (count, 1))


def digits(text):
    """An order that is written from 1, as the textbooks do."""
    return np.array([[int(digit) - 1 for digit in text]], np.int32)


def as_set(rows):
    return set(map(tuple, rows.tolist()))


@pytest.mark.parametrize(
    ("fill", "child"),
    [(partially_mapped, "932456718"), (filled_after_segment, "382456719"), (filled_in_order, "938456721")],
)
def test_segment_crossovers_on_a_worked_example(fill, child):
    in_segment = np.array([[0, 0, 0, 1, 1, 1, 1, 0, 0]], bool)
    assert fill(digits("123456789"), digits("937826514"), in_segment).tolist() == digits(child).tolist()


def test_cycle_crossover_on_a_worked_example():
    child = search.CycleCrossover().cross(digits("123456789")[0], digits("937826514")[0], run_on())
    assert child.tolist() == digits("137426589")[0].tolist()


def plain_pmx(first, second, start, stop):
    child = list(second)
    for position in range(start, stop):
        other = child.index(first[position])
        child[position], child[other] = child[other], child[position]
    return tuple(child)


def plain_fill(first, second, kept, begin=0):
    size = len(first)
    turned = [(begin + step) % size for step in range(size)]
    missing = [second[position] for position in turned if second[position] not in [first[k] for k in kept]]
    child = list(first)
    for position in turned:
        if position not in kept:
            child[position] = missing.pop(0)
    return tuple(child)


def test_crossovers_of_permutations_make_just_the_children_of_their_definitions():
    first, second = [0, 1, 2, 3, 4, 5], [1, 2, 5, 4, 0, 3]
    cuts = [(start, stop) for stop in range(7) for start in range(stop)]
    subsets = [[position for position in range(6) if bits >> position & 1] for bits in range(64)]
    expected = {
        search.PartiallyMappedCrossover: {plain_pmx(first, second, *cut) for cut in cuts},
        search.OrderCrossover: {plain_fill(first, second, range(*cut), begin=cut[1]) for cut in cuts},
        search.LinearOrderCrossover: {plain_fill(first, second, range(*cut)) for cut in cuts},
        search.PositionCrossover: {plain_fill(first, second, kept) for kept in subsets},
    }
    for operator, children in expected.items():
        assert as_set(operator().cross_rows(copies(first), copies(second), run_on())) == children


@pytest.mark.parametrize("size", [1, 2, 3, 16, 17])
@pytest.mark.parametrize(
    "operator",
    [
        search.OrderCrossover,
        search.LinearOrderCrossover,
        search.PositionCrossover,
        search.PartiallyMappedCrossover,
        search.CycleCrossover,
        search.EdgeRecombination,
    ],
)
def test_children_are_permutations_and_parents_stay(operator, size):
    run = run_on(Permutations(size))
    first = run.encoding.random(200, run.rng)
    second = run.encoding.random(200, run.rng)
    second[0] = np.roll(first[0], 1)  # the longest chain that there is
    before = np.array([first, second])
    children = operator().cross_rows(first, second, run)
    assert (np.sort(children) == np.arange(size)).all()
    assert np.array_equal([first, second], before)
    if operator is search.CycleCrossover:
        assert ((children == first) | (children == second)).all()


def test_edge_recombination_always_takes_a_neighbour_with_the_fewest_left():
    run = run_on(Tours(12))
    first, second = run.encoding.random(200, run.rng).reshape(2, 100, 12)
    children = search.EdgeRecombination().cross_rows(first, second, run)
    for *parents, child in zip(first.tolist(), second.tolist(), children.tolist(), strict=True):
        edges = {frozenset((tour[index - 1], tour[index])) for tour in parents for index in range(12)}
        for step in range(1, 12):
            unused = child[step:]
            left = {item: sum({item, other} in edges for other in unused) for item in unused}
            choices = [item for item in unused if {child[step - 1], item} in edges]
            if choices:
                assert child[step] in choices
                assert left[child[step]] == min(left[item] for item in choices)


@pytest.mark.parametrize(
    ("operator", "patterns"),
    [
        (search.OnePointCrossover, {"0111", "0011", "0001"}),
        (search.TwoPointCrossover, {"0100", "0110", "0111", "0010", "0011", "0001"}),
        (search.UniformCrossover, {f"{bits:04b}" for bits in range(16)}),
    ],
)
def test_which_bits_follow_the_second_parent(operator, patterns):
    children = operator().cross_rows(copies([0] * 4), copies([1] * 4), run_on(Bits(4)))
    assert {"".join(map(str, child)) for child in as_set(children)} == patterns


def test_one_grouping_under_two_namings_is_its_own_child():
    first, second = copies([0, 0, 1, 1, 2, 2], 50), copies([3, 3, 0, 0, 1, 1], 50)
    crossover = search.UniformCrossover()
    assert (crossover.cross_rows(first, second, run_on(Groupings(6, 4, interchangeable=True))) == first).all()
    assert (crossover.cross_rows(first, second, run_on(Groupings(6, 4))) != first).any()


def test_relabelling_keeps_the_groups():
    for one, other in np.random.default_rng(1).integers(5, size=(200, 2, 7)):
        renamed = relabelled(other, like=one)
        assert np.array_equal(renamed[:, None] == renamed, other[:, None] == other)
        assert renamed.max() < 5


def test_sbx_and_blend_spread_as_defined():
    run = run_on(Reals(5, -1000, 1000))
    first, second = copies([-1.0] * 5), copies([1.0] * 5)
    values = search.SimulatedBinaryCrossover(eta=2).cross_rows(first, second, run)
    spread = np.abs(values[values != -1])
    assert (values == -1).mean() == pytest.approx(0.5, abs=0.02)
    assert (spread < 0.8).mean() == pytest.approx(0.8**3 / 2, abs=0.02)
    assert (spread > 1.5).mean() == pytest.approx(1.5**-3 / 2, abs=0.02)

    values = search.BlendCrossover(alpha=0.25).cross_rows(first, second, run)
    assert np.quantile(values, [0, 0.25, 1]) == pytest.approx([-1.5, -0.75, 1.5], abs=0.03)


def test_mutations_of_orders_make_just_the_mutants_of_their_definitions():
    order = [3, 0, 4, 1, 2]
    expected = {search.SwapMutation: set(), search.InsertMutation: set(), search.InversionMutation: set()}
    for i, j in permutations(range(5), 2):
        swapped = list(order)
        swapped[i], swapped[j] = order[j], order[i]
        inserted = list(order)
        inserted.insert(j, inserted.pop(i))
        expected[search.SwapMutation].add(tuple(swapped))
        expected[search.InsertMutation].add(tuple(inserted))
        if i < j:
            expected[search.InversionMutation].add((*order[:i], *order[i : j + 1][::-1], *order[j + 1 :]))
    for operator, mutants in expected.items():
        assert as_set(operator().mutate_rows(copies(order), run_on())) == mutants


def test_scramble_shuffles_one_segment():
    mutants = search.ScrambleMutation().mutate_rows(copies([0, 1, 2]), run_on())
    counts = Counter(map(tuple, mutants.tolist()))
    # Each of the three segments has the chance 1/3, and each of its orders an equal share of that.
    eighteenths = {(0, 1, 2): 7, (1, 0, 2): 4, (0, 2, 1): 4, (1, 2, 0): 1, (2, 0, 1): 1, (2, 1, 0): 1}
    assert {order: 18 * count / 4000 for order, count in counts.items()} == pytest.approx(eighteenths, abs=0.4)


def test_bit_flip_keeps_its_rate_and_always_flips():
    run = run_on(Bits(20))
    assert search.BitFlipMutation(rate=0.4).mutate_rows(copies([0] * 20), run).mean() == pytest.approx(0.4, abs=0.01)
    flips = search.BitFlipMutation().mutate_rows(copies([0] * 20), run).sum(axis=1)
    assert flips.min() == 1
    assert flips.mean() == pytest.approx(1 + 0.95**20, abs=0.05)


@pytest.mark.parametrize(
    ("operator", "values"),
    [
        (search.ResetMutation(rate=1), [{-1, 0, 1, 2}, {0, 1, 2, 4, 5}, {7}, {0}]),
        (search.CreepMutation(rate=1, step=2), [{-1, 0}, {1, 2, 4, 5}, {7}, {0}]),
    ],
)
def test_whole_numbers_get_other_values_within_their_own_bounds(operator, values):
    mutants = operator.mutate_rows(copies([-2, 3, 7, 1]), run_on(Integers(4, [-2, 0, 7, 0], [2, 5, 7, 1])))
    assert [set(column) for column in mutants.T.tolist()] == values


def test_steps_of_reals_are_distributed_as_defined():
    run = run_on(Reals(2, [-50, 0], [50, 1]))
    solutions = copies([0.0, 1.0])
    gaussian = search.GaussianMutation(rate=1, sigma=0.05).mutate_rows(solutions, run)
    polynomial = search.PolynomialMutation(rate=1, eta=9).mutate_rows(solutions, run)
    assert gaussian[:, 0].std() == pytest.approx(5, rel=0.05)
    assert (polynomial[:, 0] > 10).mean() == pytest.approx(0.9**10 / 2, abs=0.02)
    assert (polynomial[:, 0] < -10).mean() == pytest.approx(0.9**10 / 2, abs=0.02)
    assert max(gaussian[:, 1].max(), polynomial[:, 1].max()) == 1


def batch(solutions, cost, violation=None):
    return Batch(np.array(solutions, np.int32), np.array(cost, float), np.array(violation or [0] * len(cost), float))


@pytest.mark.parametrize(
    ("operator", "cost", "violation", "weights"),
    [
        (search.TournamentSelection(), [-9, 5, -1, 2], [1, 0, 0, 0], [1, 3, 7, 5]),
        (search.RankSelection(pressure=2), [-9, 5, -1, 2], [1, 0, 0, 0], [0, 1, 3, 2]),
        (search.RandomSelection(), [-9, 5, -1, 2], [1, 0, 0, 0], [0, 1, 1, 1]),
        (search.RandomSelection(), [-9, 5, -1, 2], [1, 2, 3, 4], [1, 1, 1, 1]),
        (search.RouletteSelection(), [-9, 5, -1, 2], [1, 0, 0, 0], [1, 10, 100, 55]),
        (search.RouletteSelection(), [-9, 5, INF, 2], [3, 1, INF, 2], [10, 100, 0, 55]),
        (search.RouletteSelection(), [3, 3, INF, 3], [0, 0, INF, 0], [1, 1, 0, 1]),
        (search.RouletteSelection(), [INF] * 4, [INF] * 4, [1, 1, 1, 1]),
    ],
)
def test_the_chances_of_selection(operator, cost, violation, weights):
    rows = operator.select(batch([[0]] * 4, cost, violation), 40_000, run_on())
    assert np.bincount(rows, minlength=4) / 40_000 == pytest.approx(np.divide(weights, sum(weights)), abs=0.01)


def survivors(update, members, children, encoding=None):
    run = run_on(encoding)
    run.memory = Population(members, size=len(members))
    update.update(children, run)
    return run.memory.members


@pytest.mark.parametrize(
    ("elites", "children", "expected"),
    [(0, [9, 7, 8], [7, 8, 9]), (1, [9, 7, 8], [1, 7, 8]), (1, [9], [1, 2, 9]), (2, [9, 7, 8, 6], [1, 2, 6])],
)
def test_generational_survival(elites, children, expected):
    members = batch([[2], [3], [1]], [2, 3, 1])
    kept = survivors(search.Generational(elites=elites), members, batch([[cost] for cost in children], children))
    assert sorted(kept.cost) == sorted(kept.solutions.ravel()) == expected


@pytest.mark.parametrize(("distinct", "expected"), [(None, [1, 1, 4]), ("solutions", [1, 4, 2]), ("scores", [1, 4, 3])])
def test_plus_survival(distinct, expected):
    members = batch([[1], [2], [3]], [10, 20, 30])
    children = batch([[1], [4], [5]], [10, 20, -99], [0, 0, 1])
    assert survivors(search.Plus(distinct=distinct), members, children).solutions.ravel().tolist() == expected


@pytest.mark.parametrize(
    ("encoding", "costs"),
    [(Tours(3), [1, 2]), (Permutations(3), [1, 1])],
)
def test_a_turned_tour_is_a_duplicate(encoding, costs):
    members = batch([[0, 1, 2], [0, 2, 1]], [1, 2])
    assert survivors(search.Plus(), members, batch([[1, 2, 0]], [1]), encoding).cost.tolist() == costs


@pytest.mark.parametrize(("interchangeable", "costs"), [(True, [1, 2]), (False, [1, 1])])
def test_a_renamed_grouping_is_a_duplicate(interchangeable, costs):
    members = batch([[0, 0, 1], [0, 1, 1]], [1, 2])
    kept = survivors(search.Plus(), members, batch([[2, 2, 0]], [1]), Groupings(3, 3, interchangeable))
    assert kept.cost.tolist() == costs
