"""Plugins that others write."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import metaheur
from metaheur import ConformanceError, Graph, InputError, Part, Pheromone, Problem, param
from metaheur_tagv import TandemLoops
from support import COMMAND, GEARBOX, cli, manual, solve, write


@pytest.mark.slow
def test_the_manuals_package_installs_and_runs_through_its_entry_points_beside_a_broken_one(tmp_path):
    manual.write_files("docs/plugins.md")
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-index",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        "site",
        ".",
    ]
    subprocess.run(pip, check=True, capture_output=True)
    for source in ("my_update.py", "my_problem.py"):
        os.remove(source)
    write("site/broken-1.0.dist-info/METADATA", "Name: broken\nVersion: 1.0\n")
    write("site/broken-1.0.dist-info/entry_points.txt", "[metaheur.updates]\nbroken = broken:Rule\n")
    write("site/broken.py", "raise RuntimeError('no luck')")

    def command(line):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.run(
            [*COMMAND, *line.split()], env=environment, capture_output=True, text=True, check=True
        ).stdout

    write("jobs.txt", "3 5 2 7 4 4 1 6 4")
    solved = command(
        "solve jobs.txt --problem shifts --algorithm mmas --set update=best-few --iterations 30 --no-track --json"
    )
    assert json.loads(solved)["objective"] == 12
    listed = {plugin["name"]: plugin for plugin in json.loads(command("plugins --json"))}
    assert "RuntimeError: no luck" in listed["broken"]["error"]
    assert listed["best-few"]["package"] == "my-parts 1.0"
    assert "shifts" in listed["mmas"]["problems"]


def test_a_script_part_is_found_beside_its_config_and_runs_in_workers():
    manual.write_files("docs/plugins.md")
    os.renames("my_update.py", "folder/my_update.py")
    algorithm = {"preset": "mmas", "update": {"name": "my_update.py:BestFew", "evaporation": 0.2}}
    config = {
        "instances": f"{GEARBOX}",
        "algorithms": {"mine": algorithm},
        "budget": {"iterations": 5},
        "report": False,
    }
    (row,) = metaheur.run(write("folder/e.yaml", config), workers=1, track=False).table().itertuples()
    assert row.solution == solve(GEARBOX, None, write("folder/a.yaml", algorithm), iterations=5).solution


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import metaheur\n1 / 0", "rule.py, line 2: fails on import: ZeroDivisionError"),
        ("def (", "rule.py, line 1: fails on import: SyntaxError"),
        ("class Rules: pass", "has no 'Rule'. Did you mean 'Rules'?"),
        ("import helper", "A part is one file"),
        ("from metaheur import Part\nclass Rule(Part):\n  def update(self, run, batch): pass", "last argument"),
        ("class Rule: pass", "should be a subclass of metaheur.Part"),
        ("from metaheur import Part\nclass Rule(Part): pass", "has no method 'update'"),
    ],
)
def test_a_faulty_script_is_refused_with_the_cause(source, cause):
    write("helper.py", "")
    write("rule.py", source)
    outcome = cli("solve", GEARBOX, "--algorithm", "mmas", "--set", "update=rule.py:Rule", "--no-track")
    assert outcome.exit_code == 2
    assert cause in outcome.stderr


@pytest.mark.parametrize(
    ("algorithm", "cause"),
    [
        ("paper-aco", "does not fit the problem tsp: it is for tagv"),
        ({"preset": "mmas", "initializer": "kmeans"}, "which has no 'features'"),
        ({"preset": "ils", "update": "max-min"}, "memory Pheromone, but the constructor kick keeps Incumbent"),
        ({"preset": "default", "update": "accept"}, "edge-assembly keeps Population"),
    ],
)
def test_pairs_that_do_not_fit_are_refused_when_the_config_loads(algorithm, cause):
    with pytest.raises(InputError, match=cause):
        solve(np.eye(5, 2), "tsp", algorithm)


def test_a_subclass_of_a_bundled_problem_keeps_its_default_repair():
    class Renamed(TandemLoops):
        pass

    inherited = solve(GEARBOX, Renamed, "mmas", iterations=3)
    original = solve(GEARBOX, "tagv", "mmas", iterations=3)
    assert inherited.solution == original.solution
    assert inherited.evaluations == original.evaluations


class Repeats(Part):
    def initialize(self, run):
        return np.zeros((1, run.problem.size), int)


class GlobalDice(Part):
    def build(self, run):
        return np.random.permutation(run.problem.size)[None]


class Worsens(Part):
    def improve(self, solutions, run):
        return run.problem.random_solutions(len(solutions), run.rng)


class Square(Part):
    memory = Pheromone

    def update(self, batch, run):
        run.memory.tau = np.ones((run.problem.size,) * 2)


class Returns(Part):
    memory = Pheromone

    def update(self, batch, run):
        return run.memory.tau / 2


class Overflows(Part):
    memory = Pheromone
    power: float = param(1, "Fine by default, and not at the end of its range.", tune=(1, 5000))

    def update(self, batch, run):
        with np.errstate(over="ignore"):
            run.memory.tau = (run.memory.tau + 2) ** self.power


@pytest.mark.parametrize(
    ("role", "plugin", "duty"),
    [
        ("initializer", Repeats, "each item exactly once"),
        ("constructor", GlobalDice, "run.rng"),
        ("improve", Worsens, "must not make a solution worse"),
        ("update", Square, r"tau has the shape \(30, 20\)"),
        ("update", Returns, "what it returns is not used"),
        ("update", Overflows, "5000.*finite"),
    ],
)
def test_the_conformance_checks_catch_faults(role, plugin, duty):
    with pytest.raises(ConformanceError, match=duty):
        metaheur.check(role, plugin, "tsp")


@pytest.mark.parametrize(
    ("candidates", "visibility", "rule"),
    [
        ([[0, 1]], [[1, 1]], "a row of candidates for each item"),
        ([[1, 2], [1, 2]], [[1, 1], [1, 1]], "from 0 to choices - 1"),
        ([[0, 1], [0, 1]], [[1], [1]], "a visibility for each candidate"),
        ([[0, 1], [0, 1]], [[np.inf, 1], [1, 1]], "finite and not negative"),
        ([[0, 1], [0, 1]], [[-1, 1], [1, 1]], "finite and not negative"),
    ],
)
def test_the_check_of_a_problem_catches_a_faulty_graph(candidates, visibility, rule):
    class Pair(Problem):
        def load(self, data):
            self.size = 2

        def cost(self, solution):
            return 1.0

        def graph(self, wanted):
            return Graph("matching", 2, np.array(candidates, np.int32), np.array(visibility, float))

    with pytest.raises(ConformanceError, match=rule):
        metaheur.check("problem", Pair, instance=[])
    if len(candidates) == 2:
        with pytest.raises(ValueError, match=rule):
            solve([], Pair, "mmas", iterations=1)


@pytest.mark.parametrize(("made", "line"), [("solutions.copy()", 7), ("solutions.copy().sum()", 4)])
def test_a_new_array_in_code_that_may_make_none_is_explained(made, line):
    script = f"""from metaheur import Part, inline, kernel
@inline
def copied(solutions):
    return {made}
@kernel
def first_item(solutions):
    return copied(solutions)
class Copier(Part):
    def repair(self, solutions, run):
        first_item(solutions)
        return solutions
"""
    write("copier.py", script)
    algorithm = {"preset": "random-search", "repair": "copier.py:Copier"}
    with pytest.raises(TypeError, match=rf"^copier.py, line {line}: this compiled code makes a new array"):
        solve(sum, {"name": "permutation", "items": 3}, algorithm, iterations=1)
