from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metaheur import Groupings, Permutations, Tours
from support import begin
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
