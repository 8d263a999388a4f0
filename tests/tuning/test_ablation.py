"""The ablation, on surfaces whose gains are known."""

import json
from collections import Counter
from itertools import islice
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import metaheur
from metaheur import InputError
from metaheur.analysis.ablation_steps import sources_of_gain
from metaheur.analysis.ablation_table import ablation_table
from metaheur.analysis.gain import Gain
from metaheur.cli import formatting
from metaheur.config.study import Study
from metaheur.tuning.ablation import ablate
from metaheur.tuning.final_test import FinalTest, seed_count
from metaheur.tuning.fresh_runs import FreshRuns
from metaheur.tuning.trials import Trial
from support import write

DIALS = "\n".join(f'    p{index}: float = param(0.0, "")' for index in range(30))
SCRIPT = f"""
from pydantic import model_validator
from metaheur import Part, Problem, param

class Echo(Problem):
    def load(self, data):
        self.size, self.groups = 1, 10**9

    def cost(self, solution):
        return solution[0]

class Dials(Part):
{DIALS}
    rule: str = param("", "")

    @model_validator(mode="after")
    def _check(self):
        first, second = self.p0 == 1, self.p1 == 1
        if self.rule == "ordered" and first > second or self.rule == "equal" and first != second:
            raise ValueError("these do not go together")
        return self

    def initialize(self, run):
        return [[int(1000 - 30 * self.p0 - 100 * self.p2)]]

class Other(Part):
    depth: int = param(1, "")

    def initialize(self, run):
        return [[1]]
"""
STUDY = {
    "name": "s",
    "problem": "toy.py:Echo",
    "instances": "one.json",
    "algorithm": {"initializer": "toy.py:Dials", "constructor": "random"},
    "seeds": 1,
    "budget": {"iterations": 0},
}


@pytest.fixture(autouse=True)
def files():
    write("toy.py", SCRIPT)
    write("one.json", {})


class Surface(FreshRuns):
    """Computes each run's objective from the initializer's parameters, in place of running it."""

    def __init__(self, study, cost, noise):
        scenario = study.scenario()
        scorer = SimpleNamespace(score=lambda result, _: result["objective"] / 100)
        race = SimpleNamespace(study=study, scenario=scenario, scorer=scorer)
        race.config_of = lambda trial: scenario.config_at(trial.point)
        super().__init__(race)
        self.cost = cost
        self.noise = noise
        self.rng = np.random.default_rng(1)
        self.seeds = {}

    def perform(self, phase, configs, steps):
        for label in configs:
            self.seeds.setdefault(label, []).extend(step.seed for step in steps)
        return {label: [self.record(config) for _ in steps] for label, config in configs.items()}

    def record(self, config):
        cost = self.cost(SimpleNamespace(**config.parts["initializer"].params))
        if cost is None:
            return {"instance": "one", "result": None}
        objective = cost + self.rng.normal(0, self.noise)
        result = {"objective": objective, "feasible": True, "violations": {}, "maximize": False}
        return {"instance": "one", "result": result}


def ablation_of(cost, dials=0, winner=None, noise=0, search_runs=300, rule="", **changes):
    """By default, the winner has turned the first `dials` parameters from 0 to 1."""
    winner = winner or {f"initializer.p{index}": 1.0 for index in range(dials)}
    config = STUDY | {"space": {name: {"low": 0, "high": 2} for name in winner}} | changes
    surface = Surface(Study.load(config, {"algorithm.initializer.rule": rule} if rule else None), cost, noise)
    test = FinalTest(surface, Trial(1, winner), search_runs)
    steps = ablate(surface, test, Trial(1, winner), search_runs)
    assert steps[-1]["cumulative"] == pytest.approx(test.gain.mean)
    assert sum(map(len, surface.seeds.values())) - 2 * test.gain.pairs <= search_runs + 2 * test.gain.pairs
    return steps, surface


def summary(steps):
    return [(step["parameter"].replace("initializer.", ""), round(step["gain"], 6)) for step in steps]


def test_on_a_noisy_additive_surface_the_gains_come_in_order_and_the_idle_parameter_has_none():
    steps, surface = ablation_of(lambda at: 100 - 3 * at.p0 - 8 * at.p2 + 2 * at.p3, dials=4, noise=0.5)
    assert [name for name, _ in summary(steps)] == ["p2", "p0", "p1", "p3"]
    for step, true_gain in zip(steps, [8, 3, 0, -2], strict=True):
        assert step["low"] < step["gain"] < step["high"] < step["low"] + 1
        assert step["gain"] == pytest.approx(true_gain, abs=0.4)
    (sentence,) = sources_of_gain(steps, helped=True)
    assert sentence.startswith("The gain came from initializer.p2 (")
    assert "A loss came from initializer.p3" in sentence
    assert "p1" not in sentence

    ordering = {seed for label, seeds in surface.seeds.items() if "order" in label for seed in seeds}
    assert surface.seeds["ablation 1"] == surface.seeds["start"]
    assert ordering and not ordering & set(surface.seeds["start"])


def test_each_step_is_the_best_after_those_before_it():
    steps, _ = ablation_of(lambda at: 100 - max(9 * at.p0, 8 * at.p1) - 2 * at.p2, dials=3)
    assert summary(steps) == [("p0", 9), ("p2", 2), ("p1", 0)]


def test_of_thirty_changes_those_that_gain_nothing_share_the_last_step():
    steps, _ = ablation_of(lambda at: 100 - 5 * at.p29 - 9 * at.p17, dials=30, search_runs=1000)
    assert summary(steps[:2]) == [("p17", 9), ("p29", 5)]
    assert len(steps) == 3
    assert steps[2]["from"] == {f"initializer.p{index}": 0 for index in range(30) if index not in (17, 29)}


@pytest.mark.parametrize("search_runs", [2, 30, 200])
def test_a_small_study_keeps_to_its_runs_and_names_every_change_once(search_runs):
    steps, _ = ablation_of(lambda at: 100 - sum(list(vars(at).values())[:11]), 11, noise=1, search_runs=search_runs)
    names = Counter(name for step in steps for name in step["parameters"])
    assert names == Counter(f"initializer.p{index}" for index in range(11))


def test_a_part_comes_with_its_defaults_and_its_parameters_change_later():
    steps, _ = ablation_of(
        lambda at: 90 - at.depth if hasattr(at, "depth") else 100,
        winner={"initializer": "toy.py:Other", "initializer.toy.py:Other.depth": 30},
        space={"initializer": {"toy.py:Dials": {"p0": [0, 1]}, "toy.py:Other": {"depth": [20, 30]}}},
    )
    assert [(step["from"], step["to"]) for step in steps] == [("toy.py:Dials", "toy.py:Other"), (1, 30)]
    assert [step["gain"] for step in steps] == pytest.approx([11, 29])


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("ordered", [("p2", 2), ("p1", 1), ("p0", 9)]), ("equal", [("p0, p1", 10), ("p2", 2)])],
)
def test_an_invalid_configuration_is_avoided_by_another_order_or_a_joint_step(rule, expected):
    steps, _ = ablation_of(lambda at: 100 - 9 * at.p0 - at.p1 - 2 * at.p2, dials=3, rule=rule)
    assert summary(steps) == expected


def test_a_part_whose_defaults_won_is_a_single_change():
    steps, _ = ablation_of(
        lambda at: 90 if hasattr(at, "depth") else 100,
        winner={"initializer": "toy.py:Other", "initializer.toy.py:Other.depth": 1},
        space={"initializer": {"toy.py:Dials": None, "toy.py:Other": {"depth": [1, 30]}}},
    )
    assert sources_of_gain(steps, helped=True) == ["The only change is that of initializer."]


@pytest.mark.parametrize(
    ("forbidden", "expected"),
    [
        ([], [("p2", 3), ("p0", 1), ("p1", 9)]),
        (["initializer.p1 == 0"], [("p0, p1", 10), ("p2", 3)]),
        (["initializer.p2 == 1 and initializer.p0 == 0"], [("p0", 1), ("p1", 9), ("p2", 3)]),
    ],
)
def test_a_conditional_parameter_waits_for_its_parent_and_no_step_is_forbidden(forbidden, expected):
    child = {"low": 0, "high": 1, "when": "initializer.p0 == 1"}
    space = {"initializer.p0": [0.0, 1.0], "initializer.p1": child, "initializer.p2": [0.0, 1.0]}
    steps, _ = ablation_of(lambda at: 100 - at.p0 - 9 * at.p1 - 3 * at.p2, dials=3, space=space, forbidden=forbidden)
    assert summary(steps) == expected


def test_a_configuration_whose_runs_fail_is_avoided():
    steps, _ = ablation_of(lambda at: None if at.p0 > at.p1 else 100 - 9 * at.p0 - at.p1, dials=2)
    assert summary(steps) == [("p1", 1), ("p0", 9)]


def test_the_start_may_lie_outside_the_space():
    space = {"initializer.p0": [1.0, 2.0], "initializer.p1": {"low": 0.5, "high": 2}}
    steps, _ = ablation_of(lambda at: 100 - at.p0 - 4 * at.p1, dials=2, space=space)
    assert summary(steps) == [("p1", 4), ("p0", 1)]


@pytest.mark.parametrize(
    ("changes", "instances", "search_runs", "seeds"),
    [({}, 1, 16, 30), ({}, 12, 1000, 9), ({}, 1, 10**5, 300), ({}, 99, 16, 2), ({"test_seeds": 3}, 1, 1000, 3)],
)
def test_the_test_grows_with_the_study(changes, instances, search_runs, seeds):
    assert seed_count(Study.load(STUDY | changes), instances, search_runs) == seeds


@pytest.mark.slow
def test_a_study_shows_its_ablation_and_resumes_it_and_can_do_without(no_figures):
    space = {"initializer.p0": [0.0, 1.0], "initializer.p2": [0.0, 1.0]}
    config = STUDY | {"space": space, "sampler": "grid", "finalists": 1, "test_seeds": 5}
    without = metaheur.tune(config | {"ablation": False}, workers=1, track=False)
    assert without.ablation == []
    assert not metaheur.results("s").algorithm.str.startswith("ablation").any()

    result = metaheur.tune(config, workers=1, track=False)
    assert summary(json.loads(json.dumps(result.to_dict()))["ablation"]) == [("p2", 10), ("p0", 3)]
    assert result.runs == without.runs == 4
    assert result.verdict[2] == "The gain came from initializer.p2 (10.00%) and initializer.p0 (3.00%)."
    page = result.report.read_text()
    for text in (formatting.study(result), result._repr_html_(), page):
        assert "3.00 to 3.00" in text
    assert page.index("Where the gain came from") < page.index("The choice") < page.index("The test<")

    journal = Path(result.folder, "journal.jsonl")
    run_count = journal.read_text().count('"objective"')
    assert metaheur.tune(config, workers=1, track=False).ablation == result.ablation
    assert journal.read_text().count('"objective"') == run_count


def test_a_study_without_importance_says_why_it_has_no_such_figure():
    figures = SimpleNamespace(drawings={"ablation": None})
    result = metaheur.StudyResult("s", Path(), [], None, None, None, [], 0, 0, 0, _figures=figures)
    with pytest.raises(InputError, match=r"cannot tell the importance\. Choose from: ablation"):
        result.plot("importance")


def test_a_choice_is_credited_with_the_parameter_that_it_enables():
    child = {"low": 0, "high": 1, "when": "initializer.p0 == 1"}
    space = {"initializer.p0": [0.0, 1.0], "initializer.p1": child, "initializer.p2": [0.0, 1.0]}
    steps, _ = ablation_of(lambda at: 100 + 2 * at.p0 - 10 * at.p1 - 3 * at.p2, dials=3, space=space)
    assert summary(steps) == [("p2", 3), ("p0", -2), ("p1", 10)]
    assert sources_of_gain(steps, helped=True) == [
        "The gain came from initializer.p0 with initializer.p1 (8.00%) and initializer.p2 (3.00%)."
    ]
    assert ablation_table(steps).caption.startswith("Step 2 enables initializer.p1.")


def test_every_step_after_the_race_has_a_seed_of_its_own():
    def seeds_of(purpose, **changes):
        fresh_runs = FreshRuns(SimpleNamespace(study=Study.load(STUDY | changes)))
        steps = list(islice(fresh_runs.steps(list("abc"), purpose), 300))
        assert [step.case for step in steps] == list("abc") * 100
        return [step.seed for step in steps]

    own = seeds_of("test")[:2]
    seeds = [seed for purpose in ("validation", "test", "ablation order") for seed in seeds_of(purpose, seeds=own)]
    assert len({*seeds, *own}) == 902
    assert 10**8 < min(seeds) < max(seeds) < 2**31


@pytest.mark.parametrize(("high", "is_advised"), [(-1, False), (1, True)])
def test_a_worse_configuration_is_not_advised(high, is_advised):
    gain = Gain(-2, -3, high, "%", True, 5, 30, (30, 30))
    result = metaheur.StudyResult("s", Path(), ["verdict"], None, 1, gain, [], 0, 0, 0, Path("best.yaml"))
    assert ("not shown to beat the start. To try it" in formatting.study(result)) == is_advised
    assert "Use it with" not in formatting.study(result)
    assert ("Best settings" in result._repr_html_()) == is_advised
