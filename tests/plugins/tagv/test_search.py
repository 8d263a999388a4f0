import csv
import io
import json

import numpy as np
import pytest

import metaheur
from support import GEARBOX, PLANTS, SHARED, begin, cli, needs_shared, plain_tagv, solve, write

KINDS = [
    {},
    {"placed": True},
    {"placed": True, "grid": 4},
    {"loops": 3, "tolerance": 0.4},
    {"loops": 3, "placed": True, "grid": 5, "six_sigma": False, "tolerance": 0.2},
    {"agv_time": 1200, "tolerance": 0.3, "intra_weight": 0.25},
]


def feasible_objective(result):
    return result.objective if result.feasible else None


@pytest.mark.parametrize("kind", KINDS)
def test_exact_and_default_agree_with_enumeration(kind):
    optima = set()
    for seed in range(8):
        plant = plain_tagv.random_plant(seed, 6 + seed % 2, **kind)
        optima.add(best := plain_tagv.optimum(plant))
        for method in ("enumeration", "cp-sat"):
            # Without the annealed first layout, the method has to find the optimum itself.
            alone = {"constructor.method": method, "improve": None, "repair": None}
            result = solve(plant, "tagv", "exact", overrides=alone, iterations=1)
            assert result.stopped == ("infeasible" if best is None else "optimal")
            assert result.metrics["bound"] == best
            assert feasible_objective(result) == best
        assert feasible_objective(solve(plant, "tagv", iterations=150)) == best
    assert optima - {None}


def test_cp_sat_takes_fractional_flows():
    plant = plain_tagv.random_plant(3, 8, loops=3, tolerance=0.5)
    plant["flows"] = [arc | {"flow": arc["flow"] / 7} for arc in plant["flows"]]
    result = solve(plant, "tagv", "exact", overrides={"constructor.method": "cp-sat", "improve": None}, iterations=1)
    assert result.objective == pytest.approx(plain_tagv.optimum(plant))
    assert "rounded" in result.summary


@needs_shared
@pytest.mark.parametrize(("name", "optimum"), [("shop12", 1061), ("els19", 211796)])
def test_exact_proves_the_published_optima(name, optimum, monkeypatch):
    monkeypatch.setattr("metaheur_tagv.exact.cp_sat_search._WORK_WITHOUT_A_CLOCK", 1e9)
    result = solve(SHARED / f"data/plants/{name}.json", algorithm="exact", iterations=1)
    assert result.objective == optimum
    assert result.stopped == "optimal"


@pytest.mark.parametrize("grid", [5, 40])
def test_grown_and_repaired_zones_never_overlap(grid):
    plant = plain_tagv.random_plant(1, 24, loops=4, placed=True, grid=grid)
    pipeline, run = begin(plant, "tagv", "zone-ants", {"constructor.ants": 15})
    pipeline.constructor.start(run)
    pipeline.repair.start(run)
    tangled = run.rng.integers(4, size=(15, 24), dtype=np.int32)
    for layout in [*pipeline.constructor.build(run), *pipeline.repair.repair(tangled, run)]:
        assert "overlap" not in plain_tagv.score(plant, run.problem.describe(layout)["loops"])[1]


def test_guided_repair_mends_size_balance_and_workload():
    plant = plain_tagv.random_plant(2, 20, loops=3, agv_time=7000)
    pipeline, run = begin(plant, "tagv", overrides={"repair.rounds": 20})
    pipeline.repair.start(run)
    lopsided = np.array([[0] * 18 + [1, 2]] * 10, np.int32)
    assert set(run.problem.violations(lopsided[0])) == {"size", "balance", "six_sigma", "workload"}
    assert (run.problem.score(pipeline.repair.repair(lopsided, run))[1] == 0).sum() >= 8


def test_zones_follow_the_pheromone():
    pipeline, run = begin(np.ones((12, 12)), {"name": "tagv", "loops": 3}, "zone-ants", {"constructor.ants": 30})
    pipeline.constructor.start(run)
    taught = np.arange(12, dtype=np.int32) % 3
    run.memory.deposit(taught[None], np.array([1e6]))
    grown = [run.problem.describe(layout) for layout in pipeline.constructor.build(run)]
    assert grown.count(run.problem.describe(taught)) > 15


@pytest.mark.parametrize("algorithm", ["default", "paper-aco", "zone-ants"])
def test_a_start_is_never_made_worse(algorithm):
    best = solve(GEARBOX, algorithm="exact", iterations=1)
    result = solve(GEARBOX, algorithm=algorithm, start=best.solution, iterations=1)
    assert feasible_objective(result) == best.objective


def test_solve_shows_the_saving_and_score_does_not_search():
    today = PLANTS / "gearbox-today.csv"
    plant = [GEARBOX, "--no-track", "--set", "problem.tolerance=0.5"]
    scored = json.loads(cli("score", *plant, today, "--json").stdout)
    assert scored["solution"]["loops"][0] == ["Saw", "Lathe 1", "Lathe 2", "Spline mill"]
    improved = solve(GEARBOX, overrides={"problem.tolerance": 0.5}, start=today, iterations=20)
    saving = scored["objective"] - improved.objective
    assert f"Saving: {saving:g} (" in cli("solve", *plant, "--start", today, "--iterations", 20).stdout


def test_a_layout_with_an_unknown_machine_is_refused():
    layout = write("today.csv", (PLANTS / "gearbox-today.csv").read_text().replace("Hobber", "Hober"))
    outcome = cli("score", GEARBOX, layout, "--no-track")
    assert outcome.exit_code == 2
    assert "today.csv: loop 2: unknown machine 'Hober'. Did you mean 'Hobber'?" in outcome.stderr


def test_sweep_tabulates_the_numbers_of_loops_and_checks_them_first():
    options = ["--iterations", 5, "--no-track"]
    results = json.loads(cli("sweep", GEARBOX, "problem.loops=2..4", *options, "--json").stdout)
    assert [len(result["solution"]["loops"]) for result in results] == [2, 3, 4]
    assert "inter_loop_flow" in cli("sweep", GEARBOX, "problem.loops=2,3", *options).stdout
    assert "cannot fill 7 loops" in cli("sweep", GEARBOX, "problem.loops=2..7", *options).stderr


@pytest.mark.parametrize("placed", [False, True])
def test_the_trade_off_is_the_enumerated_front(placed):
    plant = plain_tagv.random_plant(5, 9, placed=placed, tolerance=0.2, six_sigma=False)
    points = {(inter, heaviest) for *_, inter, heaviest in plain_tagv.feasible_scores(plant)}
    front = sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))
    found = solve(plant, "tagv", "trade-off", iterations=100).metrics["front"]
    assert [(point["inter_loop_flow"], point["heaviest_loop_flow"]) for point in found] == front
    assert len(front) > 1


def test_a_trade_off_without_a_search_shows_its_start_and_says_so():
    start = solve(GEARBOX, iterations=5)
    result = solve(GEARBOX, algorithm="trade-off", start=start.solution, evaluations=1)
    assert [point["loops"] for point in result.metrics["front"]] == [start.solution["loops"]]
    assert "ended before the search" in result.summary


def test_a_trade_off_without_a_feasible_layout_says_so():
    result = solve(GEARBOX, algorithm="trade-off", overrides={"problem.tolerance": 1e-7}, iterations=0)
    assert result.metrics["front"] == []
    assert "no trade-off to show" in result.summary


@pytest.mark.parametrize("plant", ["gearbox", "joinery"])
def test_a_tracked_solve_saves_pictures_and_an_assignment_that_reads_back(plant, workspace):
    path = write("plant.yaml", (PLANTS / f"{plant}.yaml").read_text().replace("Drill", "=Fräse $1$"))
    result = metaheur.solve(path, algorithm="trade-off", iterations=100)
    for picture in ("solution.png", "trade-off.png"):
        assert (result.folder / picture).read_bytes().startswith(b"\x89PNG")
    rows = list(csv.reader(io.StringIO((result.folder / "assignment.csv").read_text("utf-8-sig"))))
    assert not any(row[0].startswith("=") for row in rows)
    assert metaheur.score(path, result.folder / "assignment.csv", track=False).solution == result.solution
