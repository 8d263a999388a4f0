import csv
import json
import shutil

import pytest

import metaheur
from metaheur import InputError
from support import GEARBOX, cli, write

CONFIG = {
    "name": "e",
    "instances": ["plants/*.yaml"],
    "algorithms": {"ants": {"preset": "mmas", "constructor": {"ants": 3}}},
    "seeds": 2,
    "budget": {"iterations": 2},
    "report": False,
}


@pytest.fixture(autouse=True)
def plant():
    write("plants/a.yaml", GEARBOX.read_text())


def run(config="e.yaml", **overrides):
    return metaheur.run(config, overrides=overrides, workers=1, track=False)


def missing(config="e.yaml", workspace=None, **overrides):
    return metaheur.dry_run(config, overrides=overrides, workspace=workspace)["missing"]


def test_grids_make_variants_and_instances_that_share_their_seeds():
    algorithms = {"=1+1": {"preset": "mmas", "grid": {"update.rho": [0.5, 0.9]}}, "twin": "tabu", "other twin": "tabu"}
    result = run(CONFIG | {"algorithms": algorithms, "grid": {"problem.loops": [2, 3]}, "seeds": [5, 9]})
    table = metaheur.results("e")
    assert set(table.algorithm) == {"=1+1[update.rho=0.5]", "=1+1[update.rho=0.9]", "twin", "other twin"}
    assert table.groupby(["algorithm", "instance"]).seed.agg(list).tolist() == [[5, 9]] * 8
    assert {(row.instance, len(row.solution["loops"])) for row in table.itertuples()} == {
        ("a[loops=2]", 2),
        ("a[loops=3]", 3),
    }
    assert [row.trace[-1].objective for row in table.itertuples()] == table.objective.tolist()
    with (result.folder / "results.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 16
    assert rows[0]["algorithm"] == "'=1+1[update.rho=0.5]"


def test_only_what_is_missing_is_done_and_changes_are_named(caplog, tmp_path):
    write("e.yaml", CONFIG)
    assert run().reused == 0
    assert run().reused == 2
    assert missing(seeds=5) == 3
    assert missing(**{"algorithms.more": "tabu"}) == 2
    assert missing(algorithms={"renamed": CONFIG["algorithms"]["ants"]}) == 0
    assert missing(**{"budget.iterations": 3}) == missing(**{"problem.tolerance": 0.2}) == 2

    shutil.copytree(tmp_path, moved := tmp_path.with_name(f"{tmp_path.name}-moved"))
    assert missing(moved / "e.yaml", moved / "runs") == 0

    write("plants/a.yaml", GEARBOX.read_text().replace("loops: 3", "loops: 2"))
    changed = run(**{"update.rho": 0.7})
    assert "ants: update.rho: 0.98 -> 0.7" in caplog.text
    assert "a: instance content" in caplog.text
    assert changed.reused == 0
    assert [len(solution["loops"]) for solution in changed.table().solution] == [2, 2]


def test_the_content_of_a_script_and_of_a_side_file_is_part_of_a_runs_identity():
    script = "from metaheur import Part\nclass Idle(Part):\n    def repair(self, rows, run): return rows\n"
    write("part.py", script)
    write("m.csv", (GEARBOX.parent / "gearbox-machines.csv").read_text())
    instance = {"file": str(GEARBOX.parent / "gearbox-routings.csv"), "problem": {"machines": "m.csv", "loops": 2}}
    write(
        "e.yaml", CONFIG | {"instances": [instance], "algorithms": {"a": {"preset": "mmas", "repair": "part.py:Idle"}}}
    )
    assert run().failed == 0
    assert missing() == 0
    write("part.py", script + "# edited\n")
    assert missing() == 2
    write("part.py", script)
    write("m.csv", (GEARBOX.parent / "gearbox-machines.csv").read_text().replace("Saw,4", "Saw,5"))
    assert missing() == 2


def test_a_dry_run_gives_the_size_and_the_duration_and_writes_nothing(tmp_path):
    write("e.yaml", CONFIG | {"seeds": 30, "budget": {"seconds": 4}, "grid": {"update.rho": [0.5, 0.7, 0.9]}})
    assert "= 90 runs, 90 to do. On 2 workers: 180 s" in cli("run", "e.yaml", "--dry-run", "--workers", 2).stdout
    assert json.loads(cli("run", "e.yaml", "--dry-run", "--json").stdout)["runs"] == 90
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"seed": 3}, "e.yaml: seed: unknown key. Did you mean 'seeds'?"),
        ({"seeds": [1, 1]}, "1 is listed twice"),
        ({"instances": ["nowhere/*.json"]}, "no file matches nowhere/"),
        ({"grid": {"update.rho": [0.5, 7]}}, "algorithms.ants: update.rho: should be less than 1, not 7"),
        ({"grid": {"update.rho": [0.5, 0.5]}}, "twice"),
        ({"grid": {"problem.loops": [2, 7]}}, "a.yaml: 12 machines cannot fill 7 loops"),
        ({"version": 99}, "format version 99"),
    ],
)
def test_the_whole_plan_is_checked_before_the_first_run(changes, cause, tmp_path):
    with pytest.raises(InputError) as refusal:
        run(write("e.yaml", CONFIG | changes))
    assert cause in str(refusal.value)
    assert not (tmp_path / "runs").exists()


def test_an_override_that_a_grid_undoes_is_named(caplog):
    metaheur.dry_run(CONFIG | {"grid": {"update.rho": [0.5, 0.9]}}, overrides={"update.rho": 0.7, "update.p_best": 0.1})
    assert caplog.messages == ["--set update.rho has no effect where a grid varies that key. Set the grid instead."]


def test_files_of_one_name_get_labels_of_their_own():
    write("plants/other/a.yaml", GEARBOX.read_text())
    assert metaheur.dry_run(CONFIG | {"instances": ["plants/**/*.yaml", "plants/a.yaml"]})["instances"] == 2


def test_a_class_from_python_is_known_by_what_it_captures_too():
    def config(loop):
        class Fixed(metaheur.Part):
            def initialize(self, run):
                return [[loop] * run.problem.size]

        return CONFIG | {"algorithms": {"a": {"preset": "random-search", "initializer": Fixed}}}

    assert run(config(0)).failed == 0
    assert missing(config(0)) == 0
    assert missing(config(1)) == 2
