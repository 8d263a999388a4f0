"""A saved object does not depend on where metaheur and its plugins define what they export."""

import base64
import pickletools
import runpy
import sys

import numpy as np
import pytest

import metaheur
from metaheur import Batch, InputError, Pheromone, Problem, Update, below, kernel, param
from metaheur.config.python_objects import PythonObject
from metaheur.storage.object_files import object_source
from metaheur_aco import Ants
from support import write


class Weighted(Problem):
    weight: float = param(2.0, "The cost of each unit of the first item.", ge=0)

    def load(self, data):
        if data < 2:
            raise InputError("needs two items")
        self.size = data

    def cost(self, solution):
        return self.weight * solution[0]


class Idle(Update[Pheromone]):
    def update(self, batch: Batch, run):
        pass


class ReversedAnts(Ants):
    def build(self, run):
        return Ants.build(self, run)[:, ::-1]


@kernel
def coin(stream):
    return below(stream, 2)


def saved_file(value):
    given = PythonObject.of(value)
    return write(given.file_name, object_source(given))


def inner_modules_in(file):
    content = base64.b64decode(runpy.run_path(str(file))["PICKLE"])
    texts = {argument for _, argument, _ in pickletools.genops(content) if isinstance(argument, str)}
    modules = texts & sys.modules.keys()
    return sorted(name for name in modules if name.startswith("metaheur") and "." in name)


@pytest.mark.parametrize(
    "value",
    [Weighted, Weighted(weight=3), Idle(), ReversedAnts(alpha=2), Ants(alpha=2), Ants.build, coin],
    ids=["problem class", "problem", "typed role", "subclass of a plugin", "plugin", "method", "kernel"],
)
def test_a_saved_object_names_no_inner_module_and_loads(value):
    file = saved_file(value)
    assert inner_modules_in(file) == []
    assert PythonObject.read(file).failure == ""


def test_an_exported_class_loads_as_itself():
    loaded = PythonObject.read(saved_file(Ants(alpha=2))).value
    assert type(loaded) is Ants
    assert loaded.alpha == 2


def test_a_loaded_problem_still_counts_the_calls_of_its_cost():
    class Peeking(metaheur.Part):
        def build(self, run):
            for _ in range(7):
                run.problem.cost(np.arange(4))
            return [np.arange(4)]

    loaded = PythonObject.read(saved_file(Weighted)).value
    algorithm = {"initializer": "random", "constructor": Peeking}
    original = metaheur.solve(4, Weighted, algorithm, iterations=1, track=False)
    again = metaheur.solve(4, loaded, algorithm, iterations=1, track=False)
    assert loaded is not Weighted
    assert again.evaluations == original.evaluations
    assert again.objective == original.objective
