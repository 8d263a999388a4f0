from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

from metaheur import Part
from metaheur_tagv import generate_plant
from support import begin, solve
from support.problems import Knapsack


def children_of(parents, **settings):
    class Parents(Part):
        def initialize(self, run):
            return parents

    seen = []
    algorithm = {"initializer": Parents, "constructor": {"name": "crossover", "population": 2}}
    problem = {"name": "grouping", "items": len(parents[0]), "labels": 2, **settings}
    solve(lambda labels: seen.append(tuple(labels)) or 1.0, problem, algorithm, iterations=400)
    return Counter(seen[2:-1])


@pytest.mark.parametrize(
    ("problem", "solutions"), [({"name": "grouping", "labels": 4}, 64), ({"name": "permutation"}, 6)]
)
def test_random_search_draws_every_solution_equally_often(problem, solutions):
    seen = []
    solve(lambda solution: seen.append(tuple(solution)) or 1.0, problem | {"items": 3}, "random-search", iterations=200)
    counts = Counter(seen)
    assert len(counts) == solutions
    assert chisquare(list(counts.values())).pvalue > 0.01


def test_random_search_draws_unequal_groups_only_while_it_has_nothing_feasible():
    pipeline, run = begin(400, Knapsack, "random-search")

    def spread_of_sizes(iteration):
        run.iteration = iteration
        return pipeline.constructor.build(run).mean(axis=1).std()

    run.evaluate(np.ones((1, 400), np.int32))
    assert spread_of_sizes(1) < 0.05
    assert spread_of_sizes(2) > 0.15
    run.evaluate(np.zeros((1, 400), np.int32))
    assert spread_of_sizes(2) < 0.05


def test_a_plant_asks_for_loops_of_equal_size():
    problem = begin(generate_plant(12, 3, placed=False), "tagv")[1].problem
    layouts = problem.random_solutions(5, np.random.default_rng(1))
    assert [np.bincount(layout).tolist() for layout in layouts] == [[4, 4, 4]] * 5
    assert len(np.unique(layouts, axis=0)) == 5


def test_a_child_takes_each_label_from_one_parent_or_the_other_with_equal_chances():
    children = children_of([[0, 0, 1, 1, 0], [1, 1, 0, 1, 0]])
    assert {child[3:] for child in children} == {(1, 0)}
    assert len(children) == 8
    assert chisquare(list(children.values())).pvalue > 0.01


def test_interchangeable_labels_are_matched_before_crossing():
    parents = [(0, 0, 1, 1, 0), (1, 1, 0, 0, 1)]
    assert set(children_of(parents, interchangeable=True)) == set(parents)


@pytest.mark.parametrize(("data", "problem"), [(generate_plant(6, 2), "tagv"), (np.eye(3), "cells")])
def test_loops_and_cells_are_interchangeable(data, problem):
    assert begin(data, problem)[1].problem.interchangeable_labels
