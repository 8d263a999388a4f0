"""Parts in sequence, operators in slots, and schedules: from a config to a run, and in a study's space."""

from abc import abstractmethod
from pathlib import Path

import pytest
import yaml

import metaheur
from metaheur import InputError, Operator, Part, param, slot
from metaheur.config.experiment import Experiment
from metaheur.config.job import Instance
from metaheur.config.single_run import single_job
from metaheur.config.space import Space
from support import GEARBOX, solve, untimed, write

NUMBERS = {"name": "integers", "items": 1, "low": 0, "high": 1000}
ARITHMETIC = """
from abc import abstractmethod
import numpy as np
from metaheur import Operator, Part, param, slot

class Step(Operator):
    operator_kind = "step"
    @abstractmethod
    def apply(self, number): ...

class Add(Step):
    amount: int = param(1, "What is added.", ge=0, le=100, tune=(0, 9), varies=True)
    def apply(self, number):
        return number + self.amount

class Double(Step):
    def apply(self, number):
        return 2 * number

class Calculate(Part):
    first: Step | None = slot(None, "The first step.")
    then: list[Step] = slot([], "The others.")
    seed: int = param(1, "The number to start from.", tune=(1, 5))
    def initialize(self, run):
        return [[0]]
    def build(self, run):
        number = self.seed
        for step in filter(None, [self.first, *self.then]):
            number = step.apply(number)
        run.metrics.setdefault("built", []).append(number)
        return [[number]]

class Shift(Part):
    by: int = param(1, "What is added.", tune=(1, 3))
    def improve(self, solutions, run):
        return solutions + self.by

class Triple(Part):
    def improve(self, solutions, run):
        return solutions * 3
"""


def highest(values):
    return -float(values[0])


@pytest.fixture
def algorithm():
    write("a.py", ARITHMETIC)

    def with_keys(improve=None, **constructor):
        return {
            "initializer": "a.py:Calculate",
            "constructor": {"name": "a.py:Calculate", **constructor},
            "improve": improve,
        }

    return with_keys


def answer(algorithm, **overrides):
    return solve(highest, NUMBERS, algorithm, overrides=overrides, iterations=1).solution["values"][0]


def config_of(algorithm, **overrides):
    overrides["budget.iterations"] = 4
    return single_job(Instance.of(highest), NUMBERS, algorithm, overrides, 1).run_config


def test_parts_in_sequence_take_their_turns_in_order(algorithm):
    assert answer(algorithm(["a.py:Shift", "a.py:Triple"])) == 6
    assert answer(algorithm(["a.py:Triple", "a.py:Shift"])) == 4
    assert answer(algorithm(["a.py:Triple", "a.py:Shift"]), **{"improve.1.by": 7}) == 10
    assert answer(algorithm(["a.py:Triple", "a.py:Shift"]), improve="a.py:Shift") == 2
    assert answer(algorithm("a.py:Triple"), **{"improve": ["a.py:Shift"] * 2, "improve.0.by": 5}) == 7
    assert answer(algorithm([])) == 1


def test_each_of_several_updates_is_started_given_the_batch_and_finished():
    class Witness(Part):
        label: str = ""

        def start(self, run):
            self.seen = 0

        def update(self, batch, run):
            self.seen += len(batch)

        def finish(self, run):
            run.metrics[self.label] = self.seen

    updates = [Witness(label="a"), Witness(label="b")]
    result = solve(highest, NUMBERS, {"preset": "random-search", "update": updates}, iterations=3)
    assert result.metrics == {"a": 60, "b": 60}


def test_slots_are_filled_edited_and_emptied(algorithm):
    filled = algorithm(first={"name": "a.py:Add", "amount": 4}, then=["a.py:Double", "a.py:Add"])
    assert answer(filled) == 11
    assert answer(filled, **{"constructor.first.amount": 9, "constructor.then.1.amount": 5}) == 25
    assert answer(filled, **{"constructor.first": "none"}) == 3
    assert answer(filled, **{"constructor.first": "a.py:Double", "constructor.then": "a.py:Double"}) == 4


def test_a_schedule_sets_its_parameter_in_each_iteration(algorithm):
    scheduled = algorithm(first={"name": "a.py:Add", "amount": {"first": 0, "last": 40}})
    assert solve(highest, NUMBERS, scheduled, iterations=4).metrics["built"] == [11, 21, 31, 41]

    geometric = {"constructor.first.amount": {"name": "geometric", "first": 5, "last": 80}}
    assert solve(highest, NUMBERS, scheduled, overrides=geometric, iterations=4).metrics["built"] == [11, 21, 41, 81]
    assert answer(scheduled, **{"constructor.first.amount.last": 7}) == 8
    assert answer(scheduled, **{"constructor.first.amount": 2}) == 3


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"constructor.seed": {"first": 1, "last": 2}}, "constructor.seed: cannot change during a run.*varies=True"),
        ({"constructor.first.amount": {"first": 1, "last": 200}}, "amount: should be less .* at 100% of the budget"),
        ({"constructor.first.amount": {"from": 1, "last": 2}}, "constructor.first.amount.from: unknown key"),
        ({"constructor.first.amount": {"first": 1, "last": 2}, "budget.stagnation": 5}, "a schedule needs a budget"),
        ({"constructor.first": "a.py:Shift"}, "constructor.first: Shift should be a subclass of Step"),
        ({"constructor.first": "a.py:Step"}, "constructor.first: Step has no method 'apply'"),
        ({"constructor.first": ["a.py:Add"]}, "constructor.first: takes one name or mapping, not a list"),
        ({"constructor": ["random"]}, "constructor: takes one name or mapping, not a list"),
        ({"improve.by": 2}, "improve.by: improve is a list, so give a position in it: improve.0 is Shift"),
        ({"improve.1.by": 2}, "improve.1: improve is a list, so give a position"),
        ({"improve.0": None}, "improve.0: cannot be empty"),
        ({"update": ["max-min", "accept"]}, "update.0: max-min writes the memory Pheromone"),
        ({"restart": {"starts": 2, "growth": 2}}, "restart: growth needs"),
        ({"restart": {}}, "restart: say when"),
        ({"restart.starts": 2, "budget.stagnation": 5}, "restart.starts: needs a budget"),
    ],
)
def test_what_cannot_work_is_refused(algorithm, overrides, cause):
    budget = {} if "budget.stagnation" in overrides else {"budget.iterations": 2}
    with pytest.raises(InputError, match=cause):
        solve(highest, NUMBERS, algorithm(["a.py:Shift"], first="a.py:Add"), overrides=overrides | budget)


def test_a_saved_config_gives_the_same_run_and_every_edit_another(algorithm):
    composed = algorithm(
        ["a.py:Shift", "a.py:Triple"], first={"name": "a.py:Add", "amount": {"first": 1, "last": 9}}, then="a.py:Add"
    )
    composed["restart"] = {"starts": 2}
    config = config_of(composed)
    saved = write("saved.yaml", config.document())
    assert config_of(saved).identity() == config.identity()

    edits = ["improve.0.by", "constructor.first.amount.last", "constructor.then.0.amount", "restart.starts"]
    identities = [config_of(saved, **{key: 3}).identity() for key in edits]
    assert len({str(identity) for identity in [config.identity(), *identities]}) == 5


def test_a_space_reaches_every_place(algorithm):
    start = config_of(
        algorithm(["a.py:Shift"], first={"name": "a.py:Add", "amount": {"first": 1, "last": 9}}, then="a.py:Add")
    )
    assert list(Space.parse(None, start, Path()).describe()) == [
        "initializer.seed",
        "constructor.seed",
        "constructor.first.amount.first",
        "constructor.first.amount.last",
        "constructor.then.0.amount",
        "improve.0.by",
    ]

    written = {"constructor.then.0": {"a.py:Add": {"amount": [2, 3]}, "a.py:Double": None}, "improve.0.by": [1, 2]}
    space = Space.parse(written, start, Path())
    assert space.locate(start) == {
        "constructor.then.0": "a.py:Add",
        "constructor.then.0.a.py:Add.amount": 1,
        "improve.0.by": 1,
    }
    answers = [answer(space.apply(start, point).algorithm_config()) for point in space.grid()]
    assert answers == [13, 14, 14, 15, 21, 22]


class Step(Operator):
    operator_kind = "step"

    @abstractmethod
    def apply(self, number): ...


class Plus(Step):
    amount: int = param(1, "What is added.")

    def apply(self, number):
        return number + self.amount


class Count(Part):
    steps: list[Step] = slot([], "The steps.")

    def build(self, run):
        return [[sum(step.apply(400) for step in self.steps)]]


def test_operators_from_python_are_tuned_on_workers_and_the_best_runs_again(no_figures):
    config = {
        "name": "s",
        "problem": NUMBERS,
        "instances": {"highest": highest},
        "algorithm": {"initializer": "random", "constructor": Count(steps=[Plus(amount=190), Plus]), "repair": None},
        "space": {"constructor.steps.1.amount": [1, 10, 5]},
        "sampler": "grid",
        "budget": {"iterations": 1},
        "test_seeds": 2,
    }
    study = metaheur.tune(config, workers=1, track=False)
    assert study.best == {"constructor.steps.1.amount": 10}
    assert len(yaml.safe_load(study.best_file.read_text())["constructor"]["steps"]) == 2
    assert untimed(solve(highest, NUMBERS, study.best_file))["objective"] == -1000


def test_an_experiments_observers_join_each_algorithms_own():
    own = {"preset": "mmas", "observe": ["entropy", {"name": "branching-factor", "cutoff": 0.5}]}
    config = {"name": "e", "instances": [GEARBOX], "algorithms": {"own": own, "bare": "mmas"}}
    cells = Experiment.load(config | {"observe": ["branching-factor", "batch"]}).plan().cells
    with_own, bare = [cell.run_config.algorithm_config()["observe"] for cell in cells]
    assert with_own == [{"name": "entropy"}, {"name": "branching-factor", "cutoff": 0.5}, {"name": "batch"}]
    assert [observer["name"] for observer in bare] == ["branching-factor", "batch"]


class Halfway(metaheur.Schedule):
    def value(self, progress):
        return 50 * progress


class Forgetful(metaheur.Schedule):
    def value(self, progress): ...


def test_a_schedule_may_be_a_class_and_an_object_may_be_edited(algorithm):
    assert answer(algorithm(first={"name": "a.py:Add", "amount": Halfway})) == 51
    edited = {"constructor": Count, "constructor.steps": [Plus(amount=7)], "constructor.steps.0.amount": 590}
    assert answer(algorithm(), **edited) == 990


def test_a_part_with_an_init_of_its_own_works(algorithm):
    class Plain(Part):
        def __init__(self, by=2):
            self.by = by

        def improve(self, solutions, run):
            return solutions + self.by

    assert answer(algorithm(Plain)) == 3


def test_a_schedule_that_returns_nothing_is_named(algorithm):
    with pytest.raises(InputError, match=r"amount: Forgetful\.value should return a number, not"):
        answer(algorithm(first={"name": "a.py:Add", "amount": Forgetful}))


def test_a_population_without_an_update_is_doubted(caplog):
    solve(highest, NUMBERS, {"preset": "ga", "update": None}, iterations=1)
    assert "There is no update" in caplog.text
