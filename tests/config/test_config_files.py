"""Names and numbers keep their meaning all the way from a file or a command to the plan."""

import json

import metaheur
from metaheur import Part
from metaheur.config.experiment import Experiment
from support import GEARBOX, cli, write


def test_labels_names_and_numbers_in_an_experiment():
    write("2025", "from,to,flow\n" + "".join(f"m{i},m{i + 1},1\n" for i in range(19)))
    write("2026", "machine,x,y\n" + "".join(f"m{i},{i},{i % 3}\n" for i in range(20)))
    config = "name: 2025_01\ninstances: 2025\nproblem: {name: tagv, loops: 010, machines: 2026}\n"
    experiment = Experiment.load(write("e.yaml", config + "algorithms: {1.1: mmas, 1.10: tabu, no: mmas}"))
    cells = experiment.plan().cells
    problem = cells[0].run_config.problem
    assert experiment.name == "2025_01"
    assert cells[0].instance.name == "2025"
    assert [cell.algorithm for cell in cells] == ["1.1", "1.10", "no"]
    assert problem.params["loops"] == 10
    assert problem.params["machines"].path.name == "2026"


def test_a_grid_is_labelled_by_what_its_values_mean():
    grid = "grid: {problem.sheet: [1.10], problem.six_sigma: [no], problem.loops: [02], repair: [no]}"
    (cell,) = Experiment.load(write("e.yaml", f"instances: {GEARBOX}\nalgorithms: mmas\n{grid}")).plan().cells
    assert cell.instance.name == "gearbox[sheet=1.10, six_sigma=False, loops=2]"
    assert cell.run_config.parts["repair"] is None


def test_a_sweep_tells_names_apart_that_are_one_number():
    options = ["--algorithm", "random-search", "--iterations", 1, "--no-track", "--json"]
    rows = json.loads(cli("sweep", GEARBOX, "problem.sheet=1.1,1.10", *options).stdout)
    assert [row["problem.sheet"] for row in rows] == ["1.1", "1.10"]


def test_a_part_may_have_both_rho_and_an_evaporation_of_its_own():
    class Both(Part):
        rho: float = 0.5
        evaporation: float = 0.5

    assert Both.checked({"evaporation": 0.2}).model_dump() == {"rho": 0.5, "evaporation": 0.2}


def test_a_saved_config_repeats_its_experiment(no_figures):
    write("first.py", "def cost(order):\n    return 1 + order[0]\n")
    config = "problem: {name: permutation, items: 04}\ninstances: first.py\nbudget: {evaluations: 1e1}\nreport: no\n"
    write("e.yaml", config + "algorithms: {1.10: {preset: random-search, repair: no}, null: random-search}")
    folder = metaheur.run("e.yaml", workers=1, track=False).folder
    saved, original = (list(Experiment.load(path).plan().ids()) for path in (folder / "config.yaml", "e.yaml"))
    assert saved == original
    assert list(metaheur.results("e").algorithm) == ["1.10", "null"]
