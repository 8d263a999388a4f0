import math
from itertools import permutations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from metaheur_tsp import surroundings
from metaheur_tsp.candidates import surrounding_neighbours
from metaheur_tsp.chained_kicks import improve_by_kicks
from metaheur_tsp.descent import descend, load_tour, new_descent, optimise
from metaheur_tsp.dont_look_bits import activate, is_empty
from metaheur_tsp.journal import take_back
from metaheur_tsp.metric import new_metric
from support import SHARED, begin, needs_shared, solve


def length(points, tour):
    return sum(math.dist(points[tour[index - 1]], points[city]) for index, city in enumerate(tour))


def edges(tour):
    return {frozenset((tour[index - 1], city)) for index, city in enumerate(tour)}


def clusters(seed, size=300):
    rng = np.random.default_rng(seed)
    return rng.random((size, 2)) + 30 * rng.random((6, 2))[rng.integers(6, size=size)]


def started(points, depth):
    _, run = begin(points, "tsp", overrides={"budget.iterations": 1, "problem.merge": False})
    descent = new_descent(run.problem.tour_metric(), surrounding_neighbours(run, 8), depth=depth)
    (tour,) = run.problem.random_solutions(1, run.rng)
    return descent, tour, run


@pytest.mark.parametrize("size", [4, 5, 9, 60])
def test_a_descent_gains_what_it_says_and_can_be_taken_back(size):
    for seed in range(20):
        points = np.random.default_rng(seed).integers(8, size=(size, 2))
        descent, tour, _ = started(points, depth=10)
        load_tour(descent, tour)
        for city in range(size):
            activate(descent.queue, city)

        gain, _ = descend(descent, 10**9)
        assert is_empty(descent.queue)
        assert sorted(descent.tour.order) == list(range(size))
        assert gain == pytest.approx(length(points, tour) - length(points, descent.tour.order))
        take_back(descent.tour, descent.journal, 0)
        assert edges(descent.tour.order) == edges(tour)


def test_chains_beat_3_opt_and_kicks_beat_chains():
    totals = np.zeros(3)
    for seed in range(5):
        points = clusters(seed)
        for column, depth in enumerate([1, 30]):
            descent, tour, run = started(points, depth)
            assert optimise(descent, tour, run)
            totals[column] += length(points, tour)
        for _ in range(20):
            before = length(points, tour)
            improve_by_kicks(descent, tour, 10_000, run)
            assert length(points, tour) <= before + 1e-9
        assert sorted(tour) == list(range(len(points)))
        totals[2] += length(points, tour)
    assert totals[0] > totals[1] > totals[2]


def two_clusters(form):
    rng = np.random.default_rng(1)
    points = np.concatenate([rng.random((40, 3 if form == "space" else 2)) + offset for offset in (0, 50)])
    if form == "matrix":
        return cdist(points, points)
    if form == "one-way":
        return cdist(points, points) * rng.uniform(1, 1.1, (80, 80))
    return points


@pytest.mark.parametrize("last", [None, 5])
@pytest.mark.parametrize("form", ["plane", "globe", "space", "matrix", "one-way"])
def test_the_lists_of_a_cluster_reach_the_others(form, last):
    problem = {"name": "tsp", "last": last, "distance": "GREAT_CIRCLE" if form == "globe" else None}
    _, run = begin(two_clusters(form), problem)
    other_cluster = np.arange(40, 80) + (run.problem.size // 2 if form == "one-way" else 0)
    near = surrounding_neighbours(run, 8)
    width = near.cities.shape[1]
    assert (
        np.isin(near.cities[:40], other_cluster).sum()
        > np.isin(run.problem.neighbours(width).cities[:40], other_cluster).sum()
    )
    assert all(len({city, *others}) == width + 1 for city, others in enumerate(near.cities.tolist()))
    assert (np.diff(near.distances) >= 0).all()


def test_only_a_short_budget_leaves_many_cities_without_a_triangulation(monkeypatch):
    monkeypatch.setattr(surroundings, "_TRIANGULATED_A_SECOND", 50)
    metric = new_metric("EUCLIDEAN", two_clusters("plane"))
    assert not len(surroundings.edges_all_round(metric, 8, seconds=1))
    assert len(surroundings.edges_all_round(metric, 8, seconds=2)) > 5 * 80


@pytest.mark.parametrize("size", [3, 4, 5, 8])
def test_focused_ants_find_the_enumerated_optimum(size):
    points = np.random.default_rng(size).integers(20, size=(size, 2)).tolist()
    best = min(length(points, [0, *rest]) for rest in permutations(range(1, size)))
    assert solve(points, "tsp", "focused-ants", iterations=50).objective == pytest.approx(best)


def test_cities_on_a_line_and_on_a_grid_have_known_optima():
    line = [(x, 3) for x in np.random.default_rng(1).permutation(80)]
    assert solve(line, "tsp", iterations=3).objective == pytest.approx(2 * 79)
    assert solve(np.indices((12, 12)).reshape(2, -1).T, "tsp", iterations=3).objective == pytest.approx(144)


@needs_shared
@pytest.mark.parametrize(("preset", "gap"), [("default", 0.004), ("focused-ants", 0.015)])
def test_a_clustered_tour_comes_near_its_published_optimum(preset, gap):
    result = solve(SHARED / "data/tsplib/dsj1000.tsp", None, preset, evaluations=8_000_000)
    assert 18_660_188 <= result.objective < (1 + gap) * 18_660_188


def test_nearest_neighbour_is_exact_on_few_cities_and_nearly_as_short_on_many():
    def greedy(points):
        pipeline, run = begin(points, "tsp", "ils")
        (tour,) = pipeline.initializer.initialize(run)
        assert sorted(tour) == list(range(len(points)))
        return tour

    points = clusters(1)
    tour = greedy(points)
    for step in range(1, len(tour)):
        assert np.linalg.norm(points[tour[step:]] - points[tour[step - 1]], axis=1).argmin() == 0

    # The optimum on n uniform cities is about 0.72 √n, and nearest neighbour is known to be about 25% above it.
    points = np.random.default_rng(1).random((10_000, 2))
    assert length(points, greedy(points)) < 1.3 * 0.72 * 100
