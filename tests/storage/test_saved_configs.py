"""Every saved config runs again, from where it lies."""

import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import yaml

import metaheur
from metaheur import InputError, InputFile, Part, Problem, param
from metaheur.config.python_objects import PythonObject
from metaheur.io.documents import read_settings
from metaheur.io.yaml_writing import yaml_text
from metaheur.storage.object_files import object_source
from metaheur_search.initializers import Random
from support import ROOT, artifact, solve, tracked, write

pytestmark = pytest.mark.usefixtures("no_figures")

COST = "def cost(order):\n    return float(abs(order - range(len(order))).sum())\n"
PART = "from metaheur import Part\nclass {}(Part):\n    def repair(self, rows, run): return rows[:, ::-1]\n"
PROBLEM = {"name": "permutation", "items": 6}
COMMON = {"problem": PROBLEM, "instances": "../data/*.py", "budget": {"iterations": 2}}
QUIET = {"workers": 1, "track": False}


class Hours(Problem):
    def load(self, data):
        self.hours = data
        self.size = len(data)

    def cost(self, solution):
        return float(self.hours[solution] @ np.arange(self.size))


class Apply(Part):
    operator: Callable = param(lambda order: order[::-1], "Changes the best solution.")
    extra: Any = param(None, "Anything.")

    def build(self, run):
        return [self.operator(run.best.solutions[0])]


@pytest.fixture
def project(monkeypatch, tmp_path):
    """The current folder is a project whose name has glob characters."""
    write("pro[j]ect/data/a[1].py", COST)
    write("pro[j]ect/parts/flip.py", PART.format("Flip"))
    write("pro[j]ect/parts/turn.py", PART.format("Turn"))
    write("pro[j]ect/parts/algorithm.yaml", {"preset": "random-search", "repair": "flip.py:Flip"})
    write("pro[j]ect/start.json", {"permutation": [5, 4, 3, 2, 0, 1]})
    write("pro[j]ect/best.csv", "instance,objective\na[1],1\n")
    monkeypatch.chdir("pro[j]ect")
    return tmp_path / "pro[j]ect"


def move_away(project):
    """Move the project, and go to an unrelated folder."""
    moved = project.parent / "deep/moved"
    moved.parent.mkdir()
    project.rename(moved)
    os.chdir(project.parent)
    return moved


def rows(result):
    return result.table()[["algorithm", "instance", "seed", "objective", "id"]].to_numpy().tolist()


def test_a_saved_experiment_resumes_after_a_move_and_stays_as_it_is(project):
    algorithms = {
        "1e3": "../parts/algorithm.yaml",
        "grid": {"preset": "random-search", "grid": {"repair": ["../parts/turn.py:Turn", "none"]}},
    }
    write("configs/e.yaml", COMMON | {"algorithms": algorithms, "reference": "../best.csv", "report": False})
    overrides = {"initializer": {"name": "given", "file": "start.json"}, "constructor.count": 2, "seeds": [4]}
    first = rows(metaheur.run("configs/e.yaml", overrides=overrides, **QUIET))
    write("data/later.py", COST)
    saved = move_away(project) / "runs/e/config.yaml"
    text = saved.read_text()
    again = metaheur.run(saved, **QUIET)
    assert again.reused == 3
    assert rows(again) == first
    assert saved.read_text() == text
    assert metaheur.dry_run(saved, overrides={"constructor.count": 3})["missing"] == 3


def test_a_workspace_that_moves_alone_still_finds_its_project(project):
    write("configs/e.yaml", COMMON | {"algorithms": ["random-search"], "report": False})
    metaheur.run("configs/e.yaml", **QUIET)
    Path("runs").rename(project.parent / "archive")
    assert metaheur.dry_run(project.parent / "archive/e/config.yaml")["missing"] == 0


def test_a_saved_study_resumes_and_its_best_runs_after_a_move(project):
    space = {"repair": ["../parts/flip.py:Flip", "../parts/turn.py:Turn"]}
    study = {"algorithm": "../parts/algorithm.yaml", "space": space, "trials": 2, "finalists": 1}
    write("configs/s.yaml", COMMON | study)
    first = metaheur.tune("configs/s.yaml", **QUIET)
    runs = len(metaheur.results("s"))
    moved = move_away(project)
    assert metaheur.tune(moved / "runs/s/config.yaml", **QUIET).trials == first.trials
    assert len(metaheur.results("s", workspace=moved / "runs")) == runs
    assert solve(moved / "data/a[1].py", PROBLEM, moved / "runs/s/best.yaml").iterations == 2


def test_a_solve_and_its_copy_in_mlflow_run_again_after_a_move(project, empty_database):
    Path("runs").mkdir()
    shutil.copy(empty_database, "runs")
    os.symlink("data/a[1].py", "link.py")
    first = metaheur.solve("link.py", PROBLEM, "parts/algorithm.yaml", start="start.json", seed=7, iterations=3)
    (run,) = tracked(Path("runs"))
    copy = next(Path("runs/mlartifacts").rglob(artifact(run, "config.yaml").name))
    moved = move_away(project)
    assert solve(moved / "link.py", None, moved / copy).solution == first.solution
    again = metaheur.run(moved / first.folder / "config.yaml", overrides={"report": False}, **QUIET)
    assert rows(again)[0][:4] == ["algorithm", "link", 7, first.objective]


def test_a_config_that_the_first_release_saved_runs():
    shutil.copytree(ROOT / "tests/fixtures/format-1", "old")
    saved = Path("old/workspace/experiment/config.yaml")
    write(saved, saved.read_text() + "--set: {problem.loops: 2}\n")
    assert metaheur.dry_run(saved)["runs"] == 4


@pytest.mark.slow
def test_what_came_from_python_runs_again_in_a_new_process(workspace):
    write("own/helpers.py", "import numpy\ndef roll(order):\n    return numpy.roll(order, 1)\n")
    script = """
import typing, numpy, metaheur, helpers
class Hours(metaheur.Problem):
    def load(self, data): self.hours, self.size = data, len(data)
    def cost(self, x): return float(self.hours[x] @ numpy.arange(self.size))
class Apply(metaheur.Part):
    operator: typing.Callable
    def build(self, run): return [self.operator(run.best.solutions[0])]
algorithm = {"initializer": "random", "constructor": Apply(operator=helpers.roll)}
print(metaheur.solve(numpy.array([3., 1, 4, 15, 9]), Hours, algorithm, iterations=3, workspace="../runs").objective)
"""
    first = subprocess.run([sys.executable, "-c", script], cwd="own", check=True, capture_output=True, text=True)
    shutil.rmtree("own")
    (run,) = tracked(workspace)
    for config in (next(workspace.glob("solve/*/config.yaml")), artifact(run, "config.yaml")):
        again = metaheur.run(config, overrides={"report": False}, workspace="again", **QUIET)
        assert again.table().objective.tolist() == [float(first.stdout)]


def test_an_experiment_from_python_resumes_from_its_saved_config():
    write("cost.py", COST)
    algorithms = {
        "class": {"initializer": "random", "constructor": Apply},
        "part": {"initializer": "random", "constructor": Apply(extra=np.arange(3))},
        "grid": {
            "initializer": "random",
            "constructor": Apply,
            "grid": {"constructor.operator": [np.sort, lambda x: x]},
        },
    }
    config = COMMON | {"name": "e", "instances": "cost.py", "algorithms": algorithms, "report": False}
    first = rows(metaheur.run(config, **QUIET))
    build = Apply.build
    again = metaheur.run("runs/e/config.yaml", **QUIET)
    assert again.reused == 4
    assert rows(again) == first
    assert Apply.build is build


def test_a_saved_part_of_a_plugin_counts_as_another_once_the_plugin_has_changed():
    given = PythonObject.of(Random(count=2))
    source = object_source(given)
    assert PythonObject.read(write(given.file_name, source)).version == given.version
    earlier = source.replace("'metaheur_search': '", "'metaheur_search': 'earlier ")
    assert PythonObject.read(write(given.file_name, earlier)).version != given.version


def test_a_cost_function_is_saved_as_it_was_before_the_search(workspace):
    noise = np.random.default_rng(1)
    first = metaheur.solve(lambda order: noise.random(), PROBLEM, "random-search", iterations=3)
    (function,) = first.folder.glob("*.py")
    assert solve(function, None, first.folder / "config.yaml").objective == first.objective


@pytest.mark.parametrize("extra", [(number for number in ()), "db://me:hunter2@host/x", {1: "db://me:hunter2@host/x"}])
def test_what_cannot_be_saved_is_named_and_can_be_passed_again(extra, workspace):
    hours = np.array([3.0, 1, 2])
    algorithm = {"initializer": "random", "constructor": {"name": Apply, "extra": extra}}
    first = metaheur.solve(hours, Hours, algorithm, iterations=1)
    config = first.folder / "config.yaml"
    assert config.read_text().startswith("# Not saved: ")
    with pytest.raises(InputError, match=r"Pass it again from Python, in overrides=\{'constructor.extra'"):
        metaheur.dry_run(config)
    assert solve(hours, None, config, overrides={"constructor.extra": extra}).solution == first.solution
    assert [path for path in workspace.rglob("*") if path.is_file() and b"hunter2" in path.read_bytes()] == []


def test_a_class_that_cannot_be_saved_can_be_passed_again(workspace):
    lock = threading.Lock()

    class Locked(Part):
        shift: int = 0

        def build(self, run):
            with lock:
                return [np.roll(np.arange(6), self.shift)]

    def cost(order):
        return float(abs(order - np.roll(np.arange(6), 2)).sum())

    first = metaheur.solve(cost, PROBLEM, {"initializer": "random", "constructor": Locked(shift=2)}, iterations=1)
    assert solve(cost, None, first.folder / "config.yaml", overrides={"constructor": Locked}).objective == 0


def test_scalars_with_two_meanings_are_saved_as_they_were_typed():
    write("cost.py", COST)
    write(
        "e.yaml",
        "problem: {name: permutation, items: 010, tour: no}\ninstances: cost.py\nreport: no\n"
        "algorithms: {1.10: random-search}\nbudget: {iterations: 1, target: -1e3}\n",
    )
    first = rows(metaheur.run("e.yaml", **QUIET))
    assert "{name: permutation, items: 010, tour: no}" in Path("runs/e/config.yaml").read_text()
    assert rows(metaheur.run("runs/e/config.yaml", **QUIET)) == first


def test_yaml_text_reads_back_the_same():
    texts = ["1e3", "08", "010", "1:30", "2025_01", "on", "no", "1.10", ".5", "0x1F", "null", "2025-01-31", "-1E-3"]
    document = {text: [text, 1e-7, 1e22, 10, True] for text in texts}
    assert read_settings(InputFile.open(write("saved.yaml", yaml_text(document)))) == document
    assert yaml.safe_load(yaml_text(document)) == document
