"""Every space that is accepted can be sampled and stored, from any start. No search runs here."""

import json
import math
from pathlib import Path
from random import Random
from types import SimpleNamespace
from typing import Any

import pytest

from metaheur import InputError, InputFile, Part, param
from metaheur.config.dimensions import Range
from metaheur.config.run_config import RunConfig
from metaheur.config.space import Space
from metaheur.tuning.model.sampler import ModelSampler
from metaheur.tuning.optuna_storage import Storage
from metaheur.tuning.tpe import TpeSampler
from metaheur.tuning.trials import Trial

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning", "ignore:Choices for a")

NUMBERS = [0, 1, 2, 5, 2.5, -1, -0.3, 0.1, 1 / 3, 1 + 1e-9, 1 + 1e-15, 1e-15, 1e-290, 5e-324, 1e6, 1e15, 1e18, 1e300]
STEPS = [1, 2, 3, 0.1, 0.3, 1 / 3, 2 / 3, 1 / 7, 1e-9, 1e-16, 1e5, 1e299]
CHOICES = [None, True, False, 0, 1, 2.5, "a", "", math.nan, (1, 2), Path("a")]


class Knobs(Part):
    x: Any = param(None, "")
    count: int = param(1, "")
    evaporation: float = param(0.1, "", tune=(0.01, 0.5))

    def initialize(self, run):
        return []


def start_with(algorithm="mmas", **values):
    config = RunConfig.for_problem({"name": "permutation", "items": 4}, Path()).with_algorithm(algorithm, Path())
    return config.with_layer({"initializer": {"name": Knobs, **values}}, Path()).resolved()


def random_values(random):
    if random.random() < 0.15:
        return random.sample(CHOICES, 3)
    low, high = sorted(random.sample([*NUMBERS, -1e308, 1e308], 2))
    step = {"step": random.choice(STEPS)}
    return {"low": low, "high": high} | random.choice([{}, {"log": True}, step, step]) | {"int": random.random() < 0.3}


def accepted_spaces(count):
    random = Random(1)
    while count:
        start = start_with(x=random.choice([*NUMBERS, *CHOICES[:4], [1], InputFile(Path("a.csv"), b"1")]))
        try:
            space = Space.parse({"initializer.x": random_values(random)}, start, Path())
        except InputError:
            continue
        count -= 1
        yield space, start


@pytest.mark.parametrize(
    ("name", "kind"), [("tpe", TpeSampler), pytest.param("gp", ModelSampler, marks=pytest.mark.slow)]
)
def test_the_samplers_and_optuna_take_every_space_that_is_accepted(tmp_path, name, kind):
    study = SimpleNamespace(sampler=name, sampler_seed=1, racing=False)
    for number, (space, start) in enumerate(accepted_spaces(40)):
        (dimension,) = space.dimensions
        sampler = kind(study, SimpleNamespace(space=space, other_starts=[], training=["one"], config_at=dict))
        points = [space.locate(start), *({dimension.name: value} for value in dimension.extremes())]
        trials = [Trial(index, point, "complete", {0: index % 3}) for index, point in enumerate(points)]
        while len(trials) < 10:  # past the opening trials, to those that it has learnt
            trials.append(Trial(len(trials), next(sampler.proposals(trials)), "complete", {0: -len(trials)}))
        drawn = [point[dimension.name] for point in [trial.point for trial in trials[1:]] + sampler.grid[:20]]
        assert all(map(dimension.holds, drawn)), dimension
        storage = Storage(None, tmp_path, f"s{number}", space)
        storage.catch_up(trials)
        assert json.dumps([t.params for t in storage.study.trials[1:]]) == json.dumps([t.point for t in trials[1:]])
        (tmp_path / "optuna.log").unlink()


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ({"low": 0, "high": 1, "step": 1 / 3}, [0, 0.333333333333, 0.666666666667, 1]),
        ({"low": -0.3, "high": 0.05, "step": 0.1}, [-0.3, -0.2, -0.1, 0]),
        ({"low": 1, "high": 9, "step": 3, "int": True}, [1, 4, 7]),
        ({"low": 0, "high": 2e-15, "step": 1e-15}, [0, 1e-15, 2e-15]),
    ],
)
def test_steps_count_from_low(written, values):
    assert list(Range.checked(written).grid()) == values


@pytest.mark.parametrize("start", [2.5, None, True, 6])
def test_a_start_that_is_no_whole_number_of_the_range_is_outside_it(start):
    assert not Range.checked({"low": 1, "high": 5, "int": True}).holds(start)


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ({"initializer.x": [True, 1]}, "True and 1 count as one"),
        ({"initializer.x": {"low": -1e308, "high": 1e308}}, "within"),
        ({"initializer.x": {"low": 0, "high": 1, "step": 1e-20}}, "too fine"),
        ({"initializer.count": {"low": 1, "high": 5, "int": False}}, "whole numbers only"),
        ({"update.rho": [0.5], "update.evaporation": [0.1]}, "not both"),
    ],
)
def test_a_space_that_cannot_work_is_refused(written, cause):
    with pytest.raises(InputError, match=cause):
        Space.parse(written, start_with(), Path())


def test_evaporation_is_a_parts_own_parameter_or_else_one_minus_rho():
    start = start_with({"preset": "mmas", "update": {"rho": 0.75}})
    space = Space.parse({"initializer.evaporation": [0.2], "update.evaporation": [0.2]}, start, Path())
    assert space.locate(start) == {"initializer.evaporation": 0.1, "update.evaporation": 0.25}
    tuned = space.apply(start, {"initializer.evaporation": 0.2, "update.evaporation": 0.2})
    assert tuned.parts["initializer"].params["evaporation"] == 0.2
    assert tuned.parts["update"].params["rho"] == 0.8
