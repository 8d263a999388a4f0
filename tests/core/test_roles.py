"""The typed bases of the roles, at run time and for a type checker."""

import re
import subprocess
import sys

import pytest

import metaheur
from metaheur import Constructor, Incumbent, InputError, Part, Pheromone, Problem, Update
from support import solve, write
from support.problems import displacement

PROBLEM = {"name": "permutation", "items": 4}

PLUGIN = """
import metaheur
from metaheur import Batch, Improver, Ints, Part, Pheromone, Population, Problem, Run, Update
from metaheur import Pheremone  # error
from metaheur_aco import Ants
from metaheur_aco import Aunts  # error

metaheur.solve("a.tsp", seconds=1).objective
metaheur.tun("a.yaml")  # error
metaheur.solve("a.tsp", seconds="1")  # error


class Jobs(Problem):
    def longest(self) -> float:
        return 1.0


class Plain(Part):
    def update(self, batch: Batch, run: Run) -> None:
        run.memory.evaporate(run.problem.size / 100)
        run.memory.evaporated(0.5)  # error
        run.problem.length  # error

    def build(self, run: Run) -> str:  # error
        return ""


class Keep(Update[Population]):
    def update(self, batch: Batch, run: Run[Problem, Population]) -> None:
        run.memory.members = batch
        run.memory.evaporate(0.5)  # error


class Confused(Update[Population]):
    def update(self, batch: Batch, run: Run[Problem, Pheromone]) -> None:  # error
        pass


class Shorten(Improver[Jobs]):
    def improve(self, solutions: Ints, run: Run[Jobs]) -> Ints:
        run.problem.longest()
        run.problem.shortest()  # error
        return solutions


class MyAnts(Ants):
    gamma: float = 1.0
"""

# Reading these libraries would take most of a minute, and they have no bearing on a plugin's types.
UNREAD = "distributed filelock jinja2 matplotlib mlflow numba optuna ortools pandas rich scipy sklearn sqlalchemy yaml"
MYPY_CONFIG = f"""
[mypy]
follow_imports = silent
ignore_missing_imports = true

[mypy-{",".join(f"{library}.*" for library in UNREAD.split())}]
follow_imports = skip
follow_imports_for_stubs = true
"""


@pytest.mark.slow
def test_a_type_checker_finds_the_errors_in_a_plugin_and_nothing_else():
    write("plugin.py", PLUGIN)
    write("mypy.ini", MYPY_CONFIG)
    report = subprocess.run([sys.executable, "-m", "mypy", "plugin.py"], capture_output=True, text=True)
    named = {int(line) for line in re.findall(r"plugin\.py:(\d+): error", report.stdout)}
    marked = {number for number, line in enumerate(PLUGIN.splitlines(), 1) if line.endswith("# error")}
    assert named == marked, report.stdout


class Forget(Update[Pheromone]):
    def update(self, batch, run):
        run.memory.evaporate(0.5)
        run.metrics["level"] = run.memory.tau.max()


def test_the_type_argument_is_the_memory():
    class Stateless(Constructor[None, Problem]):
        def build(self, run):
            return run.best.solutions

    class Overruled(Update[Pheromone]):
        memory = Incumbent

    assert Stateless.memory is None
    assert Overruled.memory is Incumbent
    assert solve(displacement, PROBLEM, {"preset": "mmas", "update": Forget}, iterations=2).metrics == {"level": 0.25}
    with pytest.raises(InputError, match="writes the memory Pheromone, but the constructor Stateless keeps none"):
        solve(displacement, PROBLEM, {"preset": "mmas", "constructor": Stateless, "update": Forget})


def test_a_base_without_its_method_is_refused():
    class Idle(Update[Pheromone]):
        pass

    with pytest.raises(InputError, match="has no method 'update'"):
        solve(displacement, PROBLEM, {"preset": "mmas", "update": Idle})


def test_a_typed_part_runs_on_workers_and_resumes():
    class Local(Update[Pheromone]):
        def update(self, batch, run):
            run.memory.evaporate(0.5)

    write("first.py", "def cost(order):\n    return 1 + order[0]\n")
    algorithms = {"mine": {"preset": "mmas", "update": Local}}
    config = {"name": "e", "problem": PROBLEM, "instances": "first.py", "algorithms": algorithms, "report": False}
    config["budget"] = {"iterations": 2}
    assert metaheur.run(config, workers=1, track=False).failed == 0
    assert metaheur.dry_run(config)["missing"] == 0


def test_problems_and_roles_are_parts():
    assert issubclass(Problem, Part)
    assert issubclass(Forget, Part)
