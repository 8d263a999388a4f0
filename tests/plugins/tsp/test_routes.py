"""Open paths, fixed ends, asymmetry, missing edges and shared addresses, against enumeration."""

import math
from itertools import pairwise, permutations

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import metaheur
from metaheur import InputError
from support import SHARED, begin, needs_shared, solve, write

PRESETS = ["ils", "annealing", "tabu", "memetic", "ga", "lns", "mmas", "acs", "random-search"]
ENDS = [{}, {"first": 3}, {"open": True}, {"open": True, "first": 3}, {"last": 2}, {"first": 3, "last": 2}]
SQUARE = "name,x,y\nA,0,0\nB,3,0\nC,3,4\nD,0,4\n"


def settings(ends):
    return {f"problem.{key}": value for key, value in ends.items()}


def between(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def instance(form, size=6, seed=1):
    """Return the data, and the true distances."""
    rng = np.random.default_rng(seed)
    if form in ("plane", "space"):
        points = rng.random((size, 2 if form == "plane" else 3))
        return points, between(points)
    distances = rng.integers(1, 100, (size, size)).astype(float)
    if "sparse" in form:
        distances[rng.random((size, size)) < 0.25] = np.inf
    if "one-way" not in form:
        distances = np.triu(distances, 1) + np.triu(distances, 1).T
    return distances, distances


def standing(distances, tour, ends):
    is_open = ends.get("open") or "last" in ends
    legs = [distances[a - 1, b - 1] for a, b in pairwise(tour if is_open else [*tour, tour[0]])]
    return legs.count(math.inf), sum(leg for leg in legs if leg < math.inf)


def keeps_to(ends, tour):
    return tour[0] == ends.get("first", tour[0]) and tour[-1] == ends.get("last", tour[-1])


def enumerated(distances, ends):
    tours = permutations(range(1, len(distances) + 1))
    return min(standing(distances, tour, ends) for tour in tours if keeps_to(ends, tour))


def checked_standing(result, distances, ends):
    tour = result.solution["tour"]
    assert sorted(tour) == list(range(1, len(distances) + 1))
    assert keeps_to(ends, tour)
    reported = (result.violations.get("missing_edges", 0), result.objective)
    assert reported == pytest.approx(standing(distances, tour, ends))
    return reported


@pytest.mark.parametrize("ends", ENDS, ids=str)
@pytest.mark.parametrize("form", ["plane", "space", "matrix", "sparse", "one-way", "sparse one-way"])
def test_the_default_finds_the_enumerated_optimum(form, ends):
    for size in (3, 6):
        data, distances = instance(form, size)
        overrides = settings(ends) | {"problem.form": "xyz" if form == "space" else None}
        if size == 3 and "one-way" in form:
            overrides |= {"problem.form": "matrix", "problem.directed": True}
        result = solve(data, "tsp", iterations=30, overrides=overrides)
        assert checked_standing(result, distances, ends) == pytest.approx(enumerated(distances, ends))


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("form", ["plane", "sparse", "sparse one-way"])
def test_every_preset_finds_the_enumerated_optimum(form, preset):
    data, distances = instance(form, 5)
    for ends in ENDS:
        result = solve(data, "tsp", preset, iterations=100, overrides=settings(ends))
        assert checked_standing(result, distances, ends) == pytest.approx(enumerated(distances, ends))


@pytest.mark.parametrize("ends", ENDS, ids=str)
@pytest.mark.parametrize("form", ["plane", "sparse", "sparse one-way"])
def test_any_order_of_the_cities_is_scored_as_the_route_that_it_shows(form, ends):
    data, distances = instance(form, 12)
    _, run = begin(data, "tsp", overrides=settings(ends))
    problem = run.problem
    for solution in problem.random_solutions(20, run.rng):
        tour = problem.describe(solution)["tour"]
        (length,), (missing,) = problem.score(solution[None])
        assert keeps_to(ends, tour)
        assert (missing, length) == pytest.approx(standing(distances, tour, ends))
        assert problem.describe(problem.parse({"tour": tour}))["tour"] == tour


@pytest.mark.parametrize("ends", ENDS[2:], ids=str)
@pytest.mark.parametrize("form", ["plane", "sparse", "sparse one-way"])
def test_moves_keep_the_true_length(form, ends):
    data, distances = instance(form, 9)
    _, run = begin(data, "tsp", overrides=settings(ends))
    (solution,) = run.problem.random_solutions(1, run.rng)
    moves = run.problem.neighbourhood()
    moves.load(solution)
    for _ in range(60):
        move = moves.draw(run.stream)
        if moves.delta(move) < math.inf:
            moves.apply(move)
        moves.store(solution)
        assert moves.standing() == pytest.approx(standing(distances, run.problem.describe(solution)["tour"], ends))


def test_a_tour_that_needs_a_missing_edge_is_infeasible():
    result = solve(write("star.csv", "from,to,km\nHub,A,1\nHub,B,2\nHub,C,4\nA,B,8\n"), "tsp", iterations=9)
    assert not result.feasible
    assert result.violations == {"missing_edges": 1}
    assert result.objective == 13
    assert "missing edges" in result.summary


@pytest.mark.parametrize("ends", [{}, {"first": 3, "last": 2}], ids=str)
@pytest.mark.parametrize("form", ["plane", "matrix", "one-way"])
def test_many_stops_at_an_address_are_as_good_as_one(form, ends):
    rng = np.random.default_rng(4)
    points = rng.random((7, 2))
    distances = between(points)
    if form == "one-way":
        distances += np.maximum(points[:, None, 0] - points[:, 0], 0)
    address = np.concatenate([np.arange(7), rng.integers(7, size=100)])
    expanded = distances[np.ix_(address, address)]
    data = points[address] if form == "plane" else expanded
    result = solve(data, "tsp", "ils", iterations=60, overrides=settings(ends))
    assert checked_standing(result, expanded, ends) == pytest.approx(enumerated(distances, ends))
    assert metaheur.inspect(data, "tsp").facts["merged_stops"] == 100


def test_the_stops_of_a_hub_stay_apart():
    is_hub = np.arange(12) < 6
    distances = np.where(is_hub[:, None] | is_hub, 1.0, np.inf)
    distances[:6, :6] = 0
    result = solve(distances, "tsp", iterations=20)
    assert result.feasible
    assert result.objective == 12


def test_a_route_that_comes_back_to_an_address_is_scored_as_it_is(caplog):
    points = [[0, 0], [1, 0]] * 6
    tour = {"tour": list(range(1, 13))}
    result = metaheur.score(points, tour, "tsp", track=False)
    assert result.objective == 12
    assert result.solution == tour
    assert solve(points, "tsp", start=tour, iterations=5).objective == 2
    assert "comes back to an address" in caplog.text


def test_merged_stops_keep_the_length_of_geo():
    rows = "".join(f"{number + 1} {10 * (number % 4)} 0\n" for number in range(20))
    path = write("geo.tsp", f"DIMENSION: 20\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n{rows}")
    result = solve(path, iterations=5)
    assert result.objective == metaheur.score(path, result, track=False).objective


@pytest.mark.parametrize(
    "tour",
    [{"names": list("BADC")}, {"tour": list("BADC")}, {"tour": [2, 1, 4, 3]}, list("BADC"), pd.Series(list("BADC"))],
)
def test_a_path_is_given_by_names_or_numbers(tour):
    result = metaheur.score(write("s.csv", SQUARE), tour, "tsp", overrides={"problem.last": "C"}, track=False)
    assert result.objective == 10
    assert result.solution == {"tour": [2, 1, 4, 3], "names": list("BADC")}


@pytest.mark.parametrize("ends", [{}, {"open": True}], ids=str)
@pytest.mark.parametrize("form", ["plane", "one-way"])
def test_a_list_from_zero_is_of_the_stops_in_every_form(form, ends):
    data, distances = instance(form)
    result = metaheur.score(data, np.array([0, 3, 1, 5, 2, 4]), "tsp", overrides=settings(ends), track=False)
    checked_standing(result, distances, ends)
    assert result.solution["tour"] == [1, 4, 2, 6, 3, 5]


@pytest.mark.parametrize(
    ("route", "message"),
    [
        ([2, 3, 4, 1], r"Give it as a result shows it: \{'tour': \[...\]\} or \{'names': \[...\]\}"),
        (["2", "3", "4", "one"], r"the given solution: names: no stop is named 'one'"),
    ],
)
def test_a_bare_list_that_is_refused_is_told_of_names(route, message):
    stops = write("s.csv", "id,x,y\n3,0,0\n1,3,0\n2,3,4\n4,0,4\n")
    with pytest.raises(InputError, match=message):
        metaheur.score(stops, route, "tsp", track=False)


def test_a_start_from_zero_may_have_stops_that_are_merged():
    result = solve([[0, 0]] * 6 + [[1, 0]] * 6, "tsp", start=list(range(12)), iterations=1)
    assert result.metrics["start_objective"] == 2


@pytest.mark.parametrize(
    ("ends", "tour", "cause"),
    [
        ({"first": "E"}, {}, "no stop is named 'E'"),
        ({"first": 5}, {}, "from 1 to 4"),
        ({"first": "A", "last": 1, "open": True}, {}, "the same stop"),
        ({"last": "B", "open": False}, {}, "ends where it starts"),
        ({"last": "B"}, {"tour": [1, 2, 3, 4]}, "its last stop is D"),
        ({}, {"names": list("ABCC")}, "has 'C' 2 times"),
        ({}, {"tour": [1, 2, 3, 4], "names": list("ACBD")}, "different routes"),
    ],
)
def test_wrong_ends_and_routes_are_refused(ends, tour, cause):
    with pytest.raises(InputError, match=cause):
        metaheur.score(write("s.csv", SQUARE), tour, "tsp", overrides=settings(ends), track=False)


@pytest.mark.parametrize("form", ["plane", "space", "sparse one-way"])
def test_the_picture_and_the_file_show_the_path(form):
    ends = {"first": 3, "last": 2}
    data, distances = instance(form)
    _, run = begin(data, "tsp", overrides=settings(ends))
    tour = [3, 1, 4, 6, 5, 2]
    solution = run.problem.parse({"tour": tour})
    _, length = standing(distances, tour, ends)

    figure = Figure()
    run.problem.draw(solution, figure)
    assert len(figure.axes[0].lines[0].get_xdata()) == 6
    assert f"path length {length:.6g}" in figure.axes[0].get_title()
    text = run.problem.export(solution)["solution.tour"]
    assert f"Length {length:.12g}" in text
    again = metaheur.score(data, write("s.tour", text), "tsp", overrides=settings(ends), track=False)
    assert again.solution == {"tour": tour}


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(("name", "optimum"), [("br17", 39), ("ftv70", 1950), ("kro124p", 36230), ("rbg323", 1326)])
def test_published_asymmetric_optima(name, optimum):
    overrides = {"budget.target": optimum}
    assert solve(SHARED / f"data/atsp/{name}.atsp", seconds=30, overrides=overrides).objective == optimum
