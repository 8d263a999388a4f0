import csv
import math
from itertools import combinations, permutations

import numpy as np
import pytest

import metaheur
from support import SHARED, begin, cli, needs_shared, solve, write

MATRIX = np.array([[0, 1, 2, 4], [1, 0, 8, 16], [2, 8, 0, 32], [4, 16, 32, 0]])
FORMATS = {
    "FULL_MATRIX": "0 1 2 4 1 0 8 16 2 8 0 32 4 16 32 0",
    "UPPER_ROW": "1 2 4\n8 16\n32",
    "LOWER_ROW": "1 2 8 4 16 32",
    "UPPER_DIAG_ROW": "0 1 2 4 0 8 16 0 32 0",
    "LOWER_DIAG_ROW": "0 1 0 2 8 0 4 16 32 0",
    "UPPER_COL": "1 2 8 4 16 32",
    "LOWER_COL": "1 2 4 8 16 32",
    "UPPER_DIAG_COL": "0 1 0 2 8 0 4 16 32 0",
    "LOWER_DIAG_COL": "0 1 2 4 0 8 16 0 32 0",
}


def tsplib(points, kind="EUC_2D"):
    rows = "".join(f"{number} {x} {y}\n" for number, (x, y) in enumerate(points, 1))
    return f"NAME: t\nTYPE : TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE : {kind}\nNODE_COORD_SECTION\n{rows}EOF\n"


def by_the_book(kind, a, b):
    if kind == "GEO":
        (p, q), (r, s) = ([3.141592 * (int(v) + 5 * (v - int(v)) / 3) / 180 for v in point] for point in (a, b))
        q1, q2, q3 = math.cos(q - s), math.cos(p - r), math.cos(p + r)
        return int(6378.388 * math.acos(0.5 * ((1 + q1) * q2 - (1 - q1) * q3)) + 1)
    exact = math.dist(a, b) / (math.sqrt(10) if kind == "ATT" else 1)
    nearest = int(exact + 0.5)
    return nearest if kind == "EUC_2D" or nearest >= exact else nearest + 1


def length(points, tour, measure=math.dist):
    return sum(measure(points[a], points[b]) for a, b in zip(tour, [*tour[1:], tour[0]], strict=True))


@pytest.mark.parametrize("form", FORMATS)
def test_every_matrix_format(form):
    head = f"TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form}\nEDGE_WEIGHT_SECTION\n"
    _, run = begin(write("m.tsp", head + FORMATS[form]))
    assert (run.problem.metric.data == MATRIX).all()


@pytest.mark.parametrize("kind", ["EUC_2D", "CEIL_2D", "ATT", "GEO"])
def test_distance_types_and_the_enumerated_optimum(kind):
    points = np.random.default_rng(3).uniform(-80, 80, (7, 2)).round(2).tolist()
    best = min(length(points, [0, *rest], lambda a, b: by_the_book(kind, a, b)) for rest in permutations(range(1, 7)))
    assert solve(write("t.tsp", tsplib(points, kind)), iterations=30).objective == best


@pytest.mark.parametrize("preset", ["default", "ils", "annealing", "tabu", "memetic", "acs"])
@pytest.mark.parametrize("size", range(3, 8))
def test_tiny_instances_with_coincident_cities(size, preset):
    points = np.random.default_rng(size).integers(3, size=(size, 2)).tolist()
    best = min(length(points, [0, *rest]) for rest in permutations(range(1, size)))
    assert solve(points, "tsp", preset, iterations=200).objective == pytest.approx(best)


def test_three_opt_leaves_no_improving_exchange_of_three_edges():
    for seed in range(30):
        points = np.random.default_rng(seed).random((12, 2))
        pipeline, run = begin(points, "tsp", "ils", {"improve.neighbours": 11})
        tours = run.problem.random_solutions(1, run.rng)
        for _ in range(5):  # don't-look bits can miss a move in one pass
            pipeline.improve.start(run)
            (tour,) = pipeline.improve.improve(tours, run).tolist()
        assert sorted(tour) == list(range(12))
        for i, j, k in combinations(range(13), 3):
            b, c = tour[i:j], tour[j:k]
            for middle in (b[::-1] + c, b[::-1] + c[::-1], c + b, c + b[::-1], c[::-1] + b):
                assert length(points, tour[:i] + middle + tour[k:]) >= length(points, tour) - 1e-9


def test_every_child_of_edge_assembly_is_a_shorter_tour():
    rng = np.random.default_rng(1)
    points = rng.random((150, 2)) + 20 * rng.integers(3, size=(150, 2))  # clusters, where no neighbour joins subtours
    pipeline, run = begin(points, "tsp")
    run.evaluate(run.problem.random_solutions(1, rng))
    pipeline.constructor.start(run)
    run.memory.members = run.evaluate(run.problem.random_solutions(8, rng))
    for _ in range(40):
        children = run.evaluate(pipeline.constructor.build(run))
        assert (np.sort(children.solutions) == np.arange(150)).all()
        assert (children.cost < run.memory.members.cost[run.memory.parents]).all()
        run.memory.members.solutions[run.memory.parents] = children.solutions
        run.memory.members.cost[run.memory.parents] = children.cost


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("TYPE : TSP", "TYPE : SOP"), "line 2: TYPE SOP is not supported"),
        (("TYPE : TSP", "TYPE : CVRP"), "TYPE CVRP is not supported"),
        (("EUC_2D", "XRAY1"), "EDGE_WEIGHT_TYPE XRAY1 is not supported"),
        (("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "FIXED_EDGES_SECTION is not supported"),
        (("DIMENSION: 3", "DIMENSION: 4"), "has 9 numbers, but DIMENSION calls for 12"),
        (("2 3 0", "2 3 o"), "line 7: 'o' is not a number"),
        (("2 3 0", "2 3,5 0"), "line 7: has commas inside numbers"),
        (("2 3 0", "1 3 0"), "line 7: the cities should be numbered"),
    ],
)
def test_what_is_not_a_tsp_is_refused_by_name(change, cause):
    outcome = cli("solve", write("t.tsp", tsplib([(0, 0), (3, 0), (3, 4)]).replace(*change)), "--no-track")
    assert outcome.exit_code == 2
    assert cause in outcome.stderr


@pytest.mark.parametrize(
    "text",
    [
        "0,0\n1.5,0\n1.5,2\n",
        "Stops, 2024\n\nCity;Y;X;Note\nA;0;0;\nB;0;1,5;x\nC;2;1,5;\nTotal;2;3\n",
        "1 0 0\n2 1.5 0\n3 1.5 2\n",
        "name\tx\ty\nNA\t0\t0\n007\t1.5\t0\nFräse\t1.5\t2\n".encode("utf-16"),
    ],
)
def test_tables_of_coordinates(text):
    assert solve(write("cities.csv", text), "tsp", iterations=1).objective == 6


def test_a_long_tour_is_stored_whole_and_reads_back(workspace):
    path = write("big.tsp", tsplib(np.random.default_rng(1).integers(10_000, size=(2000, 2)).tolist()))
    result = metaheur.solve(path, iterations=1)
    for name in ("solution.tour", "solution.json"):
        (artifact,) = workspace.glob(f"mlartifacts/**/{name}")
        assert metaheur.score(path, artifact, track=False).solution == result.solution
    assert len(result.solution["tour"]) == 2000


@needs_shared
@pytest.mark.parametrize("name", ["burma14", "gr17", "bays29", "bayg29", "att48", "gr96", "si175", "kroA100"])
def test_published_optima_are_reached_and_never_beaten(name):
    with (SHARED / "data/reference.csv").open() as file:
        optimum = next(float(row["objective"]) for row in csv.DictReader(file) if f"/{name}." in row["file"])
    assert solve(SHARED / f"data/tsplib/{name}.tsp", iterations=200).objective == optimum
