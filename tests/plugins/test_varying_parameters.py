"""A parameter that is declared with `varies=True` promises that its part keeps nothing from its first value."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import get_args

import numpy as np
import pytest

import metaheur
from metaheur import Pheromone
from metaheur.api.check import _algorithm_around
from metaheur.config.run_config import RunConfig
from metaheur.core import registry
from metaheur.core.loop import search
from support import begin

VARYING = [
    pytest.param(plugin, parameter, id=f"{plugin['kind']}-{plugin['name']}-{parameter['name']}")
    for plugin in metaheur.plugins()
    for parameter in plugin.get("parameters", [])
    if parameter["varies"]
]

SHOWN_BY = {
    "annealing": {"budget.iterations": 60},
    "destroy-rebuild": {"budget.iterations": 40, "update.acceptance.temperature": 10},
    "edge-assembly": {"budget.iterations": 12, "budget.evaluations": None},
    "max-min": {"budget.iterations": 30},
    "real-portfolio": {"budget.iterations": None, "budget.evaluations": 1500},
    "robust-tabu": {"budget.iterations": 2, "budget.evaluations": None},
}
ALSO_SET = {
    "destroy-rebuild": {"segment": 2},
    "edge-assembly": {"kicking": 0},
    "max-min": {"rho": 0.1},
    "robust-tabu": {"steps": 1},
}
"""These are the budgets and parameters without which a short run would not depend on every parameter."""


def two_values(parameter, declared):
    if isinstance(parameter["tune"], dict):
        return parameter["tune"]["low"], parameter["tune"]["high"]
    if int in (declared, *get_args(declared)):
        return 1, 5
    if (parameter["default"] or 0) > 1:
        return parameter["default"] / 2, parameter["default"] * 10
    return 0.1, 0.9


def start_and_change(part, start, name, value, run):
    start(run)
    setattr(part, name, value)


def course(plugin, name, built_with, changed_to):
    """All that a short run shows, if a parameter is changed once its part has started."""
    problem = "permutation" if "permutation" in plugin["problems"] else plugin["problems"][0]
    if plugin["name"] in ("ants", "focused-ants"):  # β needs a visibility
        problem = "tsp"
    config = RunConfig.for_problem(problem, Path())
    settings, data = config.problem.load_class().examples()[0]
    if problem == "tsp":
        data = np.random.default_rng(1).integers(1000, size=(400 if plugin["name"] == "edge-assembly" else 120, 2))
    spec = {"name": plugin["name"], **ALSO_SET.get(plugin["name"], {}), name: built_with}
    algorithm = _algorithm_around(plugin["kind"], spec, config)
    overrides = {"budget.iterations": 8, "budget.evaluations": 1200, **SHOWN_BY.get(plugin["name"], {})}
    pipeline, run = begin(data, {"name": problem, **settings}, algorithm, overrides)

    kind = registry.load(registry.find(plugin["kind"], plugin["name"], problem))
    parts = [part for part in pipeline.all_parts() if type(part) is kind and getattr(part, name) == built_with]
    assert parts
    for part in parts:
        part.start = partial(start_and_change, part, part.start, name, changed_to)

    def level_pheromone(_):
        if run.iteration == 1 and isinstance(run.memory, Pheromone):
            run.memory.reset(0.01)  # the start level may depend on the first value

    seen = []

    def watch(run):
        tau = run.memory.tau.tolist() if isinstance(run.memory, Pheromone) else None
        seen.append((run.batch.solutions.tolist(), run.evaluations, run.stream.tolist(), tau))

    search(replace(pipeline, schedules=[SimpleNamespace(set=level_pheromone)]), run, watch)
    return seen


@pytest.mark.parametrize(("plugin", "parameter"), VARYING)
def test_a_changed_parameter_acts_as_if_it_had_been_given(plugin, parameter):
    name = parameter["name"]
    kind = registry.load(registry.find(plugin["kind"], plugin["name"], plugin["problems"][0]))
    first, second = two_values(parameter, kind.model_fields[name].annotation)
    changed = course(plugin, name, first, second)
    assert changed == course(plugin, name, second, second)
    assert changed != course(plugin, name, first, first)
