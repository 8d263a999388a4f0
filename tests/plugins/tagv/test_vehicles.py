"""The vehicles' model, on designs that are given or planned without a search."""

from collections import deque
from itertools import combinations

import numpy as np
import pytest
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

import metaheur
from metaheur import InputError
from metaheur_tagv import TandemLoops, generate_plant
from metaheur_tagv.vehicles.neighbours import Spots
from support import GEARBOX, plain_tagv, plain_vehicles, solve, write
from support.plain_vehicles import VEHICLE

FOR_VEHICLES = {"objective": "vehicles", "vehicle": VEHICLE}

# Three loops of two machines stand in a row.
LINE = FOR_VEHICLES | {
    "loops": 3,
    "machines": [{"name": name, "x": 30 * index, "y": 0} for index, name in enumerate("ABCDEF")],
    "flows": [{"from": "A", "to": "F", "flow": 100}, {"from": "C", "to": "B", "flow": 7}],
}
ALONG = {"loops": [["A", "B"], ["C", "D"], ["E", "F"]], "transfers": [["B", "C"], ["D", "E"]], "routes": [[1, 2, 3]]}


def score(plant, design, **settings):
    return metaheur.score(plant, design, {"name": "tagv", **settings}, track=False)


def test_a_load_that_crosses_a_loop_is_work_for_its_vehicle_by_hand():
    result = score(LINE, ALONG)
    assert result.solution == ALONG
    assert result.metrics["vehicle_loads"] == [100, 100, 100]  # those from C to B go from station to station
    assert result.metrics["utilisation"] == pytest.approx([(100 * 60 / 60 + 100 * 0.4) / 4800] * 3)
    assert result.metrics["loaded_travel"] == [3000] * 3
    assert result.metrics["empty_travel"] == [3000] * 3
    assert result.metrics["transfer_loads"] == [107, 100]
    assert result.metrics["transfer_lengths"] == [30, 30]
    assert result.feasible  # although no flow stays inside any loop


@pytest.mark.parametrize("distance", ["straight", "rectilinear"])
@pytest.mark.parametrize("seed", range(8))
def test_compiled_figures_agree_with_the_plain_model(seed, distance):
    settings = FOR_VEHICLES | {"vehicle": VEHICLE | {"distance": distance}, "separate_zones": False}
    plant = plain_tagv.random_plant(seed, 14, 5, placed=True, grid=5) | settings
    problem = TandemLoops()
    problem.load(plant)
    (design,) = problem.random_solutions(1, np.random.default_rng(seed))
    described = problem.describe(design)
    metrics = problem.metrics(design)

    expected = plain_vehicles.utilisations(plant, described)
    assert metrics["utilisation"] == pytest.approx(expected)
    assert problem.score(design[None])[0] == pytest.approx([max(expected)])
    carried = plain_vehicles.legs(plant, described)
    work = [plain_vehicles.work(plant, *loop) for loop in zip(described["loops"], carried, strict=True)]
    assert np.column_stack([metrics["loaded_travel"], metrics["empty_travel"]]) == pytest.approx(np.array(work)[:, 1:])
    assert problem.describe(problem.parse(described)) == described


def backlog_after_the_period(plant, path, rng):
    """Loads arrive at random. The vehicle drives round, and when it is empty takes the first load that it meets."""
    vehicle = plant["vehicle"]
    place = plain_vehicles.places(plant)
    waiting = {}
    for name in path:
        arcs = [arc for arc in plant["flows"] if arc["from"] == name != arc["to"]]
        targets = [arc["to"] for arc in arcs for _ in range(arc["flow"])]
        times = rng.uniform(0, vehicle["time"], len(targets))
        waiting[name] = deque(sorted(zip(times, targets, strict=True)))
    total = sum(map(len, waiting.values()))

    clock = 0.0
    bound_for = None
    stop = 0
    while clock < vehicle["time"]:
        here = path[stop]
        if bound_for == here:
            bound_for = None
        if bound_for is None and waiting[here] and waiting[here][0][0] <= clock:
            _, bound_for = waiting[here].popleft()
            clock += vehicle["handling_time"]
        stop = (stop + 1) % len(path)
        clock += np.hypot(*np.subtract(place[here], place[path[stop]])) / vehicle["speed"]
    return sum(map(len, waiting.values())) / total


def test_a_simulated_vehicle_keeps_up_just_below_a_utilisation_of_1_and_falls_behind_just_above():
    plant = plain_tagv.random_plant(2, 5, 1, placed=True) | FOR_VEHICLES
    total = sum(arc["flow"] for arc in plant["flows"])
    plant["flows"] = [arc | {"flow": round(40_000 * arc["flow"] / total)} for arc in plant["flows"]]
    path = [machine["name"] for machine in plant["machines"]]
    busy_time = score(plant, {"loops": [path], "transfers": []}).objective * VEHICLE["time"]

    backlogs = {}
    for utilisation in (0.97, 1.03):
        timed = plant | {"vehicle": VEHICLE | {"time": busy_time / utilisation}}
        result = score(timed, {"loops": [path], "transfers": []})
        assert result.objective == pytest.approx(utilisation)
        assert result.feasible == (utilisation < 1)
        backlogs[utilisation] = backlog_after_the_period(timed, path, np.random.default_rng(1))
    assert backlogs[0.97] < 0.004
    assert backlogs[1.03] > 0.015


@pytest.mark.parametrize("seed", range(6))
def test_neighbours_are_those_of_the_definition_on_a_grid_of_tenths(seed):
    positions = np.random.default_rng(seed).integers(5 if seed else 1, size=(11, 2)) / 10
    if seed == 1:
        positions[:, 1] = 0.3
    plant = {"machines": [{"name": name, "x": x, "y": y} for name, (x, y) in enumerate(positions.tolist())]}
    expected = {pair for pair in combinations(range(11), 2) if plain_vehicles.are_neighbours(plant, *pair)}
    found = {tuple(sorted(pair)) for pair in Spots(positions).neighbours().tolist()}
    assert found == expected or (seed == 0 and found < expected and len(found) == 11)  # a crowd is joined in a ring


def test_machines_a_rounding_error_apart_leave_all_connected():
    grid = np.indices((6, 6)).reshape(2, -1).T * 0.1
    positions = np.concatenate([grid, np.nextafter(grid, 1)])
    first, second = Spots(positions).neighbours().T
    links = coo_matrix((np.ones(len(first)), (first, second)), shape=(72, 72))
    assert connected_components(links, directed=False)[0] == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"transfers": [["A", "C"], ["D", "E"]]}, r"transfers\[0\]: 'A' and 'C' are no neighbours, since 'B'"),
        ({"transfers": [["A", "B"]]}, "in one loop"),
        ({"transfers": [["B", "C"], ["C", "B"]]}, "have a transfer already"),
        ({"transfers": [["B", "C"]], "routes": []}, "none lead from loop 1 to loop 3"),
        ({"transfers": [["B", "X"]]}, "unknown machine 'X'"),
        ({"transfers": ["B", "C"]}, "list of lists"),
        ({"routes": [[1, 3]]}, "no transfer leads from loop 1 to loop 3"),
        ({"routes": [[0, 1, 2]]}, "from 1 to 3"),
        ({"routes": [[1, 2, 1, 2, 3]]}, "a loop twice"),
        ({"routes": [[1, 2, 3], [1, 2, 3]]}, "second route"),
    ],
)
def test_a_design_that_cannot_be_built_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        score(LINE, ALONG | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vehicle": None}, "speed, handling time and working time .* are missing"),
        ({"vehicle": {"speed": 60, "time": 1}}, "vehicle.handling_time: is required"),
        ({"vehicle": VEHICLE | {"speed": 0}}, "vehicle.speed"),
        ({"vehicle": VEHICLE | {"sped": 1}}, "sped: unknown key.*speed"),
        ({"machines": list("ABCDEF")}, "'A' lacks x or y"),
    ],
)
def test_settings_that_the_vehicles_lack_are_asked_for(change, message):
    with pytest.raises(InputError, match=message):
        score(LINE | change, ALONG)


@pytest.mark.parametrize("preset", ["exact", "trade-off"])
def test_parts_for_the_flow_refuse_the_vehicles(preset):
    with pytest.raises(InputError, match=f"{preset} is for the objective `flow`"):
        solve(LINE, "tagv", preset)


def test_the_vehicle_is_set_key_by_key_in_every_layer():
    plant = write("line.yaml", LINE | {"vehicle": {"time": 100}})
    problem = {"name": "tagv", "vehicle": {"speed": 1, "handling_time": 0, "max_utilisation": 30}}
    result = metaheur.score(plant, ALONG, problem, overrides={"problem.vehicle.speed": 2}, track=False)
    assert result.objective == pytest.approx(100 * 60 / 2 / 100)
    assert result.feasible


def test_shares_count_under_the_vehicles_only_where_they_are_asked_for():
    assert "balance" in score(LINE, ALONG, tolerance=0.1).violations
    assert "six_sigma" not in score(LINE, ALONG, tolerance=0.1).violations
    assert "six_sigma" in score(LINE, ALONG, six_sigma=True).violations


def test_a_given_design_stands_under_the_flow_objective_too():
    result = score(LINE, ALONG, objective="flow")
    assert result.objective == 107
    assert result.solution == ALONG
    assert result.metrics["utilisation"] == score(LINE, ALONG).metrics["utilisation"]


def test_a_table_gives_the_driving_order_and_the_transfers():
    plant = generate_plant(9, 2) | FOR_VEHICLES
    problem = TandemLoops()
    problem.load(plant)
    (design,) = problem.random_solutions(1, np.random.default_rng(1))
    header, *rows = problem.export(design)["assignment.csv"].splitlines()
    sorted_by_name = write("assignment.csv", "\n".join([header, *sorted(rows)]))
    assert score(plant, sorted_by_name).solution == problem.describe(design)


def test_every_solve_tells_the_loads_that_the_shares_leave_out():
    unplaced = {"loops": 3, "machines": list("ABCDEF"), "flows": [*LINE["flows"], {"from": "A", "to": "B", "flow": 1}]}
    assert score(unplaced, {"loops": ALONG["loops"]}).metrics["vehicle_loads"] == [108, 7, 100]

    result = solve(GEARBOX, iterations=20)
    assert list(result.solution) == ["loops"]
    assert sum(result.metrics["vehicle_loads"]) > sum(result.metrics["intra_loop_flows"])
    assert "leave out the loads that enter, leave or cross a loop" in result.summary


@pytest.mark.parametrize("way", [1, -1])
def test_a_planned_path_runs_the_way_of_the_flow(way):
    problem = TandemLoops(loops=1)
    problem.load({"flows": np.roll(np.eye(4), way, axis=1), "positions": [(0, 0), (1, 0), (1, 1), (0, 1)]})
    (path,) = problem.findings(np.zeros(4, np.int32)).survey.paths
    assert (np.roll(path.stops, -1) == (path.stops + way) % 4).all()


@pytest.mark.parametrize(
    ("plant", "design", "message"),
    [
        (LINE | {"vehicle": VEHICLE | {"max_utilisation": 85}}, ALONG, "means 8500%"),
        (LINE | {"objective": "flow", "vehicle": VEHICLE | {"max_utilisation": 0.5}}, ALONG, "is not applied"),
        (LINE, ALONG | {"route": []}, "'route' is not used. Did you mean 'routes'?"),
        (LINE | {"objective": "flow", "vehicle": None}, ALONG, "Only the loops are taken"),
        (LINE | {"flows": LINE["flows"][1:]}, ALONG, "No load takes the transfer between 'D' and 'E'"),
    ],
)
def test_what_has_no_effect_or_is_likely_a_slip_is_pointed_out(plant, design, message, caplog):
    with caplog.at_level("INFO", "metaheur"):
        score(plant, design)
    assert message in caplog.text


def test_a_design_in_yaml_keeps_names_that_look_like_numbers():
    machines = [{"name": name, "x": x, "y": 0} for x, name in enumerate(["010", "10", "1.10", "8", "no", "1.1"])]
    design = "loops: [[010, 10], [1.10, 8], [no, 1.1]]\ntransfers: [[10, 1.10], [8, no]]\nroutes: [[1, 2, 3]]"
    plant = LINE | {"machines": machines, "flows": [{"from": "010", "to": "1.1", "flow": 1}]}
    assert score(plant, write("design.yaml", design)).solution["loops"] == [["010", "10"], ["1.10", "8"], ["no", "1.1"]]
