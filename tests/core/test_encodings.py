from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import metaheur
from metaheur import (
    NO_MOVE,
    Bits,
    Encoding,
    Groupings,
    InputError,
    Integers,
    Permutations,
    Problem,
    Reals,
    Tours,
    param,
)
from support import begin, solve
from support.moves import AFTER
from support.problems import displacement


@given(st.permutations(range(9)), st.permutations(range(9)), st.integers(0, 99))
def test_children_are_permutations_that_keep_what_parents_share(first, second, seed):
    first, second, rng = np.array(first), np.array(second), np.random.default_rng(seed)
    child = Permutations(9).cross(first, second, rng)
    assert sorted(child) == list(range(9))
    assert sorted(Tours(9).cross(first, second, rng)) == list(range(9))
    assert (child == first)[first == second].all()


def children(encoding, first, second):
    rng = np.random.default_rng(1)
    return {tuple(encoding.cross(np.array(first), np.array(second), rng)) for _ in range(300)}


def test_each_place_of_a_permutation_can_come_from_either_parent():
    expected = {(0, 1, 2, 3), (1, 0, 2, 3), (0, 1, 3, 2), (1, 0, 3, 2)}
    assert children(Permutations(4), [0, 1, 2, 3], [1, 0, 3, 2]) >= expected


def test_order_crossover_goes_on_from_the_stretch_as_the_second_tour_does():
    second = [0, 2, 4, 1, 3]
    expected = set()
    for start, length in product(range(5), range(1, 5)):
        stretch = [(start + step) % 5 for step in range(length)]
        onward = (second * 2)[second.index(stretch[-1]) :][:5]
        expected.add((*stretch, *(city for city in onward if city not in stretch)))
    assert children(Tours(5), range(5), second) == expected


def test_groups_are_matched_by_their_largest_overlaps():
    first = [0, 0, 0, 0, 1, 1, 1, 2, 2]
    second = [2, 2, 2, 0, 0, 0, 0, 1, 2]
    assert children(Groupings(9, 3, interchangeable=True), first, second) == {
        (0, 0, 0, 0, 1, 1, 1, 2, 2),
        (0, 0, 0, 1, 1, 1, 1, 2, 0),
        (0, 0, 0, 1, 1, 1, 1, 2, 2),
        (0, 0, 0, 0, 1, 1, 1, 2, 0),
    }


@pytest.mark.parametrize(("tour", "encoding"), [(True, Tours), (False, Permutations)])
def test_the_shorthand_stands_for_an_encoding(tour, encoding):
    run = begin(displacement, {"name": "permutation", "items": 4, "tour": tour})[1]
    assert type(run.encoding) is encoding


@given(st.lists(st.integers(0, 3), min_size=4, max_size=12), st.permutations(range(4)))
def test_crossing_a_grouping_with_itself_under_other_labels_changes_nothing(labels, renamed):
    first = np.array(labels)
    encoding = Groupings(len(first), 4, interchangeable=True)
    assert (encoding.cross(first, np.array(renamed)[first], np.random.default_rng(1)) == first).all()


ENCODINGS = [
    Permutations(1),
    Permutations(2),
    Permutations(6),
    Tours(3),
    Tours(6, np.arange(36).reshape(6, 6)),
    Groupings(5, 3, interchangeable=True),
    Groupings(3, 1),
    Bits(1),
    Bits(6),
    Integers(4, [-3, 0, 7, -(10**15)], [3, 1, 7, 10**15]),
    Reals(4, [-1, 0, 7, 1e-9], [1e6, 1, 7, 2e-9]),
]


@pytest.mark.parametrize("encoding", ENCODINGS, ids=lambda encoding: f"{type(encoding).__name__}-{encoding.size}")
def test_random_solutions_children_and_mutants_are_solutions(encoding):
    rng = np.random.default_rng(1)
    for _ in range(60):
        first, second = encoding.random(2, rng)
        for solution in (first, encoding.cross(first, second, rng), encoding.mutate(first, rng)):
            encoding.check(solution)
            assert (encoding.parse(solution.tolist()) == solution).all()


def proposals(encoding, solution, tries=250):
    """Each move that the encoding proposes, as its name, its numbers and the solution that it leads to."""
    moves = encoding.moves()
    rng = np.random.default_rng(1)
    stream = np.ones(1, np.uint64)
    solution = np.array(solution, encoding.dtype)
    for (kind, name), _ in product(enumerate(moves.kinds()), range(tries)):
        move = moves.propose(kind, *rng.integers(encoding.size, size=2).tolist(), solution, stream)
        if move != NO_MOVE:
            moved = solution.copy()
            moves.perform(kind, move, moved)
            yield kind, name, move, moved.tolist()


@pytest.mark.parametrize(
    ("encoding", "solution"),
    [
        (Permutations(7), [3, 0, 6, 1, 5, 2, 4]),
        (Tours(7, np.arange(49).reshape(7, 7) % 5), [3, 0, 6, 1, 5, 2, 4]),
        (Groupings(4, 3), [0, 2, 2, 1]),
        (Bits(4), [0, 1, 1, 0]),
        (Integers(3, [-2, 0, 0], [9, 4, 300]), [1, 3, 8]),
    ],
)
def test_each_move_changes_the_solution_as_the_manual_says(encoding, solution):
    made = set()
    for _, name, (first, second, third), moved in proposals(encoding, solution):
        numbers = {"flip": [first], "change": [first, third], "shift": [first, second, third]}
        numbers["transfer"] = numbers["shift"]
        assert moved == AFTER[name](solution, *numbers.get(name, [first, second]))
        assert moved != solution
        encoding.check(np.array(moved))
        made.add(name)
    assert made == set(encoding.moves().kinds())


def test_every_insertion_is_proposed():
    found = {move[:2] for _, name, move, _ in proposals(Permutations(5), range(5)) if name == "insert"}
    assert found == {(i, j) for i, j in product(range(5), repeat=2) if i != j}


def test_a_guided_move_puts_two_items_that_see_each_other_side_by_side():
    distances = abs(np.arange(60)[:, None] - np.arange(60))
    start = np.random.default_rng(1).permutation(60)
    guided = [found for found in proposals(Tours(60, 1 / (1 + distances)), start, tries=60) if found[0] >= 8]
    assert {name for _, name, _, _ in guided} == {"swap", "insert", "reverse", "shift"}
    before = set(map(frozenset, pairwise(start.tolist())))
    near = 0
    for _, _, _, moved in guided:
        joined = set(map(frozenset, pairwise(moved))) - before
        near += any(max(pair) - min(pair) <= 12 for pair in joined)
    assert near > 0.95 * len(guided)  # the others had stood side by side already


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Bits(0), "at least 1, not 0"),
        (lambda: Integers(2, [0, 5], 3), "low: 5 is above high, 3, for item 1"),
        (lambda: Integers(2, 0.5, 3), "low: should be whole"),
        (lambda: Reals(2, 0, [1, 2, 3]), "high: should be one number, or one for each of 2 items, not 3"),
        (lambda: Reals(2, 0, np.inf), "high: should be finite"),
        (lambda: Tours(3, np.ones((2, 3))), r"should have the shape \(3, 3\)"),
        (lambda: Bits(2, [1, -1]), r"visibility\[1, 1\]: should be 0 or more"),
        (lambda: Tours(2, [[0, np.nan], [1, 0]]), r"visibility\[0, 1\]"),
    ],
)
def test_a_faulty_encoding_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_parameter_that_is_called_encoding_stays_the_problems_own():
    class Words(Problem):
        encoding: str = param("utf-8", "The encoding of the file.")

        def load(self, data):
            self.size = len(data.decode(self.encoding))

        def cost(self, order):
            return displacement(order)

    for preset in ("default", "mmas", "memetic"):
        assert solve("äöü".encode(), Words, preset, evaluations=200).solution == {"permutation": [0, 1, 2]}


@pytest.mark.parametrize(
    ("problem", "preset", "message"),
    [
        ({"name": "binary"}, "de", "does not fit the problem binary, whose solutions are bits. It is for real numbers"),
        ({"name": "reals", "low": 0, "high": 1}, "mmas", "constructor: ants does not fit the problem reals"),
        ({"name": "integers", "low": 0, "high": 1000}, "acs", "constructor: ants does not fit the problem integers"),
    ],
)
def test_a_part_that_does_not_fit_the_encoding_is_refused_by_name(problem, preset, message):
    with pytest.raises(InputError, match=message):
        solve(sum, {"items": 3, **problem}, preset)


def test_a_part_that_leaves_the_bounds_is_stopped():
    class Outside(metaheur.Part):
        def build(self, run):
            return [[0, 4]]

    with pytest.raises(ValueError, match="item 1 of a solution runs from 0 to 3, so it cannot be 4"):
        solve(
            sum,
            {"name": "integers", "items": 2, "low": 0, "high": 3},
            {"preset": "random-search", "constructor": Outside},
        )


class Evens(Encoding):
    """A stranger's encoding, with nothing but random solutions."""

    def random(self, count, rng):
        return 2 * rng.integers(10, size=(count, self.size))


class Steps:
    def kinds(self):
        return ["up", "down"]

    def propose(self, kind, item, other, solution, stream):
        return item, item, 2 - 4 * kind

    def perform(self, kind, move, solution):
        solution[move[0]] += move[2]


class SteppingEvens(Evens):
    def moves(self):
        return Steps()


class Far(Problem):
    def load(self, encoding):
        self.encoding = encoding

    def cost(self, solution):
        return abs(solution - 31).sum()


@pytest.mark.parametrize("preset", ["default", "tabu", "ils"])
def test_a_strangers_encoding_gets_the_searches_that_it_can_serve(preset):
    assert solve(SteppingEvens(3), Far, preset, evaluations=800).objective == 3
    with pytest.raises(InputError, match="which has no 'neighbourhood'"):
        solve(Evens(3), Far, preset)
    with pytest.raises(InputError, match="which has no 'crossover'"):
        solve(SteppingEvens(3), Far, "memetic")
