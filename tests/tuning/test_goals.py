"""The goals of a study, and its further starts, on a part whose curves are known."""

import math
from pathlib import Path

import pytest
import yaml

import metaheur
from metaheur import InputError
from metaheur.analysis.reading.reference import read_reference
from metaheur.config.goals import Anytime, TimeToTarget
from metaheur.config.study import Study
from metaheur.tuning.identity import identity_of
from metaheur.tuning.scoring import Scorer
from metaheur.tuning.study import StudyRunner
from support import write

# Each style has the cost that it reaches after so many evaluations. The target of the tests is 50.
SCRIPT = """
from metaheur import Integers, Part, Problem, param

CURVES = {
    "plain": {20: 90, 30: 50},
    "sprinter": {2: 55, 90: 50},
    "hitter": {8: 50},
    "finisher": {95: 10},
    "idler": {},
}

class Level(Problem):
    def load(self, data):
        self.encoding, self.unit = Integers(1, 0, 100), data["unit"]

    def cost(self, solution):
        return self.unit * solution[0]

class Top(Part):
    def initialize(self, run):
        return [[100]]

class Scripted(Part):
    style: str = param("plain", "")
    idle: int = param(0, "", varies=True)

    def build(self, run):
        reached = [cost for effort, cost in CURVES[self.style].items() if effort <= run.evaluations + 1]
        return [[min(reached, default=100)]]
"""
STUDY = {
    "name": "s",
    "problem": "toy.py:Level",
    "instances": {"small": {"unit": 1}, "large": {"unit": 1000}},
    "algorithm": {"initializer": "toy.py:Top", "constructor": "toy.py:Scripted"},
    "space": {"constructor.style": ["plain", "sprinter", "hitter", "finisher", "idler"]},
    "budget": {"evaluations": 100},
    "sampler": "grid",
    "finalists": 1,
    "test_seeds": 2,
}
TO_TARGET = {"name": "time-to-target", "targets": {"small": 50, "large": 50_000}}


@pytest.fixture(autouse=True)
def toy(monkeypatch):
    write("toy.py", SCRIPT)
    monkeypatch.setattr("metaheur.tuning.conclusion.Conclusion._save_report", lambda *_: [])


def tune(**changes):
    return metaheur.tune(STUDY | changes, workers=1, track=False)


def scenario(**changes):
    return Study.load(STUDY | changes).scenario()


def result(*trace, maximize=False, violations=None):
    """A run's result, from the (evaluations, objective) of its improvements. None stands for an infeasible one."""
    points = [[0, effort, effort / 1000, objective or 0, objective is not None] for effort, objective in trace]
    return {
        "objective": points[-1][3],
        "feasible": points[-1][4],
        "violations": violations or {},
        "maximize": maximize,
        "evaluations": 1000,
        "seconds": 1.0,
        "trace": points,
    }


def figure(goal, run):
    return goal.measured(run, "a")["objective"]


@pytest.mark.parametrize(
    ("goal", "winner"),
    [
        pytest.param("objective", "finisher", marks=pytest.mark.slow),
        (TO_TARGET, "hitter"),
        pytest.param("anytime", "sprinter", marks=pytest.mark.slow),
    ],
)
def test_each_goal_has_its_own_winner(goal, winner):
    study = tune(goal=goal)
    assert study.best == {"constructor.style": winner}
    assert study.gain.mean > 0

    solved = metaheur.solve({"unit": 1}, problem="toy.py:Level", algorithm="runs/s/best.yaml", track=False)
    assert solved.evaluations == 100
    assert metaheur.tune("runs/s/config.yaml", workers=1, track=False).trials == study.trials


@pytest.mark.slow
def test_capping_saves_evaluations_in_the_race_alone():
    settings = {"starts": [{"constructor.style": "hitter"}], "budget": {"evaluations": 1000}, "finalists": 3}
    race = {}
    for name, cap in {"capped": 2, "uncapped": None}.items():
        study = tune(name=name, goal=TO_TARGET | {"cap": cap}, **settings)
        assert study.best == {"constructor.style": "hitter"}
        runs = metaheur.results(name)
        in_race = runs.algorithm.str.fullmatch(r"trial \d+")
        assert not runs.budget[~in_race].str.contains("cutoff").any()
        assert set(runs.evaluations[runs.algorithm == "trial 0"]) == {30}
        race[name] = runs.evaluations[in_race].sum()
    assert race["capped"] < race["uncapped"] / 3


def test_the_effort_to_a_target_is_that_of_the_first_hit_and_misses_rank_by_distance():
    goal = TimeToTarget("evaluations", 1000, {"a": 50}, cap=None)
    assert figure(goal, result((1, None), (7, 60), (40, 50), (45, 20))) == 40
    assert figure(goal, result((1, 10), (9, 70), maximize=True)) == 9
    assert figure(TimeToTarget("seconds", 1, {"a": 50}, cap=None), result((40, 50))) == 0.04

    infeasible = [result((1, None), violations={"load": size}) for size in (1, 9)]
    misses = [result((1, 51)), result((1, 5000)), *infeasible, result((1, None)) | {"objective": None}]
    figures = [figure(goal, miss) for miss in misses]
    assert figures == sorted(set(figures))
    assert 10_000 < figures[0] < figures[-1] == 20_000


def test_a_run_that_is_cut_anywhere_never_scores_better():
    scorer = Scorer(TimeToTarget("evaluations", 1000, {"a": 50}, cap=2))
    scorer.set_scales([("a", result((100, 50)))])
    trace = [(1, 90), (7, 70), (300, 51), (999, 50)]
    scores = [scorer.score(result(*trace[:length]), "a") for length in range(1, 5)]
    assert scores == sorted(set(scores), reverse=True)


def test_the_cutoff_is_a_multiple_of_the_best_trials_effort():
    start = scenario().start
    scorer = Scorer(TimeToTarget("evaluations", 100, {"a": 50, "b": 50, "lucky": 50}, cap=2))
    scorer.set_scales([("a", result((80, 50))), ("b", result((50, 50))), ("lucky", result((2, 50)))])
    four_times_faster = scorer.score(result((20, 50)), "a")

    assert scorer.capped(start, "a", four_times_faster).budget == {"evaluations": 100, "cutoff_evaluations": 40}
    assert scorer.capped(start, "lucky", four_times_faster).budget["cutoff_evaluations"] == 10  # ∛(80·50·2) = 20
    assert scorer.capped(start, "a", 0.0) == start
    assert scorer.capped(start, "a", None) == start


@pytest.mark.parametrize("restart", [None, {"name": "regular", "iterations": 7}])
def test_a_cutoff_ends_a_run_without_changing_it(restart):
    def run(**limits):
        constructor = {"name": "toy.py:Scripted", "idle": {"name": "linear", "first": 0, "last": 1000}}
        algorithm = STUDY["algorithm"] | {"constructor": constructor, "restart": restart, "budget": limits}
        return metaheur.solve({"unit": 1}, problem="toy.py:Level", algorithm=algorithm, track=False)

    write("toy.py", SCRIPT.replace("min(reached, default=100)", "100 - self.idle // 10"))
    whole = run(evaluations=100)
    cut = run(evaluations=100, cutoff_evaluations=20)
    assert cut.stopped == "cutoff"
    assert cut.evaluations == 20
    early = [(point.evaluations, point.objective) for point in whole.trace if point.evaluations <= 20]
    assert [(point.evaluations, point.objective) for point in cut.trace] == early
    assert len(early) > 3


def test_the_anytime_curve_is_averaged_over_log_effort():
    goal = Anytime("evaluations", 1, 1000, {"a": 90}, is_worst_given=True)
    assert figure(goal, result((1, 60), (10, 30), (100, 15))) == pytest.approx(35)
    assert figure(goal, result((1, None), (10, 30))) == pytest.approx(50)
    assert figure(goal, result((1, 5000), (10, 30))) == pytest.approx(50)  # a poor solution is no worse than none
    assert figure(goal, result((1, 30), (1001, 1))) == pytest.approx(30)
    assert figure(goal, result((10, 120), (100, 150), maximize=True)) == pytest.approx(120)
    assert not goal.measured(result((1, None)), "a")["feasible"]


def test_the_worst_objective_follows_from_each_instance():
    worst = scenario(goal="anytime").goal.worst
    assert 80 < worst["small"] <= 100
    assert worst["large"] == 1000 * worst["small"]


def test_without_random_feasible_solutions_the_worst_objective_is_the_first_that_the_start_finds():
    constraint = """
    def violations(self, solution):
        return {"other": 1.0} if self.unit == 1 and solution[0] not in ALLOWED else {}

class Top"""
    wide = SCRIPT.replace("0, 100), data", "0, 10**9), data").replace("\nclass Top", constraint)
    write("toy.py", wide.replace("ALLOWED", "(90, 50)"))
    assert scenario(goal="anytime").goal.worst["small"] == 90

    write("toy.py", wide.replace("ALLOWED", "(10,)"))
    with pytest.raises(InputError, match="feasible solution of small, so give `worst`"):
        scenario(goal="anytime")


def test_targets_come_from_values_a_table_with_a_gap_or_the_budget():
    write("best.csv", "instance,objective\nsmall,-40\nlarge,40000\n")
    study = Study.load(STUDY | {"goal": {"name": "time-to-target", "reference": "best.csv", "gap_percent": 25}})
    cases = study.scenario(read_reference).training
    assert [case.job(case.start, 1, "").run_config.budget["target"] for case in cases] == [-30, 50_000]

    goal = scenario(goal="time-to-target", budget={"seconds": 2, "target": 0}).goal
    assert goal.noun == "the seconds to the target"
    assert goal.targets == {"small": 0, "large": 0}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"goal": "any-time"}, "goal: 'any-time' is unknown. Did you mean 'anytime'"),
        ({"goal": "time-to-target"}, "goal: needs `targets`"),
        ({"goal": TO_TARGET | {"targets": {"small": 1}}}, "goal.targets: has no value for the instance large"),
        ({"goal": TO_TARGET | {"targets": math.nan}}, "goal.targets: should be a number"),
        ({"goal": TO_TARGET | {"effort": "seconds"}}, "needs a `budget` of seconds"),
        ({"goal": TO_TARGET | {"gap_percent": 1}}, "needs a `reference`"),
        ({"goal": TO_TARGET, "test_instances": {"small": {"unit": 2}}}, "both named small"),
        ({"goal": {"name": "anytime", "cap": 2}}, "goal.cap: unknown key"),
        ({"goal": {"name": "anytime", "after": 100}}, "goal.after: should be below"),
        ({"algorithm": ["mmas", "acs"]}, "under `starts`"),
        ({"starts": [{"constructor.idle": 3}]}, r"starts\[0\]: differs .* not vary there: constructor.idle = 3\."),
        ({"starts": [{"constructor": "random"}]}, r"starts\[0\]: "),
        ({"starts": [{"budget.evaluations": 5}]}, "budget.evaluations = 5"),
        ({"starts": [{"constructor.stile": "idler"}]}, r"starts\[0\]: constructor.stile: unknown key"),
        ({"starts": [{"constructor.style": "idler"}], "trials": 1}, "alone are 2 trials"),
        ({"starts": [{"constructor.style": "idler"}], "runs": 3}, "alone take 4 runs"),
        (
            {"starts": [{"constructor.style": "idler"}], "forbidden": [{"constructor.style": "idler"}]},
            r"starts\[0\]: is ruled out by forbidden\[0\]",
        ),
        ({"forbidden": ["constructor.style == 'plain'"]}, r"algorithm: is ruled out by forbidden\[0\]"),
    ],
)
def test_bad_input_is_refused_before_any_run(changes, cause):
    with pytest.raises(InputError, match=cause):
        tune(**changes)
    assert not Path("runs/s").exists()


def test_starts_are_the_next_trials_and_run_whole_while_forbidden_points_never_run(caplog):
    earlier = {"initializer": "toy.py:Top", "constructor": {"name": "toy.py:Scripted", "idle": 7}}
    write("earlier.yaml", yaml.safe_dump(earlier | {"budget": {"seconds": 9}}))
    study = tune(
        space={"constructor.style": ["plain", "hitter", "idler"], "constructor.idle": [0, 1]},
        starts=[{"constructor.style": "idler"}, {"constructor.idle": 0}, "earlier.yaml"],
        forbidden=["constructor.idle == 1 and constructor.style != 'hitter'"],
        budget={"evaluations": 25},
        seeds=3,
    )
    points = [tuple(trial["point"].values()) for trial in study.trials]
    assert points[:3] == [("plain", 0), ("idler", 0), ("plain", 7)]
    assert sorted(points[3:]) == [("hitter", 0), ("hitter", 1)]
    assert study.trials[1]["runs"] >= 6
    assert "starts[1] is the same configuration as algorithm" in caplog.text
    assert "starts[2] has constructor.idle = 7, outside the space. It is trial 2" in caplog.text


def test_the_new_keys_enter_the_identity_only_where_they_are_set():
    def identity(**changes):
        study = Study.load(STUDY | changes)
        return identity_of(study, study.scenario())

    plain = identity()
    assert identity(goal="objective", starts=[], forbidden=[]) == plain
    idler = {"constructor.style": "idler"}
    for key, value in {"goal": "anytime", "starts": [idler], "forbidden": [idler]}.items():
        assert identity(**{key: value}).keys() - plain.keys() == {key}


def test_the_verdict_counts_the_runs_that_missed_the_target():
    algorithm = STUDY["algorithm"] | {"constructor": {"name": "toy.py:Scripted", "style": "idler"}}
    study = tune(goal=TO_TARGET, algorithm=algorithm, space={"constructor.style": ["idler", "hitter"]})
    assert "Runs that reached the target: 0 of 4 at the start, 4 of 4 tuned. A miss counts as 10 to 20" in str(study)


def test_null_means_no_test_instances():
    assert scenario(test_instances=None).test == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"instances": None}, "^instances: is empty"),
        ({"test_instances": "no*.json"}, "^test_instances: no file matches"),
        ({"time": "10m"}, "^time: should be a number of seconds"),
        ({"timeout": "1h"}, "^timeout: should be a number of seconds"),
        ({"zzz": 1}, "time, timeout, trials"),
    ],
)
def test_a_slip_in_a_study_is_explained(changes, message):
    with pytest.raises(InputError, match=message):
        scenario(**changes)


def test_two_numbers_that_leave_out_the_start_get_the_form_of_a_range(caplog):
    StudyRunner(Study.load(STUDY | {"space": {"constructor.idle": [1, 5]}}))
    assert "[1, 5] is two choices. For a range, write {low: 1, high: 5}." in caplog.text
