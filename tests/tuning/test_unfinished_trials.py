"""Trials that the study's budget cuts short, and runs that meet only forbidden solutions."""

from pathlib import Path
from types import SimpleNamespace

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

import metaheur
from metaheur.tuning.racing import Race
from support import write

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_figures")]

STUDY = {
    "name": "s",
    "problem": {"name": "permutation", "items": 12},
    "instances": "sorted.py",
    "algorithm": {"preset": "random-search", "constructor": {"count": 1}},
    "space": {"constructor.count": [1, 200]},
    "seeds": 6,
    "test_seeds": 2,
    "finalists": 1,
    "budget": {"iterations": 1},
}


@pytest.fixture(autouse=True)
def instance():
    write("sorted.py", "def cost(order):\n    return 1 + float(abs(order - range(len(order))).sum())\n")


def tune(workspace="runs", workers=1, **changes):
    return metaheur.tune(STUDY | changes, workers=workers, track=False, workspace=workspace)


def in_optuna(storage):
    (name,) = optuna.get_all_study_names(storage)
    trials = optuna.load_study(study_name=name, storage=storage).trials
    return [(trial.state.name, trial.value, trial.intermediate_values) for trial in trials]


def test_a_better_trial_that_is_cut_short_scores_better_and_racing_gets_no_credit():
    result = tune(runs=9)
    start, cut = result.trials
    assert cut["state"] == "unfinished"
    assert cut["runs"] == 3
    assert cut["score"] < start["score"]
    assert result.best_trial == 1
    assert result.runs_saved == 0
    assert "Racing" not in result.verdict[-1]
    assert "the budget cut short, and a larger one would resume: 1." in result.verdict[-1]


@pytest.mark.parametrize(("runs", "finalists"), [(40, 2), (20, 0)])
def test_a_small_budget_has_fewer_finalists_or_says_that_it_has_none(runs, finalists):
    result = tune(runs=runs, finalists=4, seeds=1, space={"constructor.count": {"low": 1, "high": 200}}, ablation=False)
    assert sum(trial["validation"] is not None for trial in result.trials) == finalists
    assert ("Too few runs were left" in result.verdict[-1]) == (not finalists)
    assert ("which made the choice" in result.report.read_text()) == bool(finalists)


def test_one_good_run_does_not_displace_the_leader():
    result = tune(runs=7)
    assert result.trials[1]["score"] < result.trials[0]["score"]
    assert result.best_trial == 0


def test_an_unfinished_trial_can_be_a_finalist():
    result = tune(runs=20, seeds=15, finalists=2)
    assert result.trials[1]["state"] == "unfinished"
    assert result.trials[1]["validation"] < result.trials[0]["validation"]


@pytest.mark.slow
def test_a_budget_of_time_cuts_short_in_the_same_way(monkeypatch):
    clock = SimpleNamespace(runs=0)
    take = Race._take

    def take_a_second(race, active, record):
        clock.runs += 1
        take(race, active, record)

    monkeypatch.setattr(Race, "_take", take_a_second)
    monkeypatch.setattr("metaheur.tuning.budget.time", SimpleNamespace(monotonic=lambda: clock.runs))
    assert tune(time=9).trials == tune("by-runs", runs=9).trials
    assert tune(time=99).trials[1]["state"] == "complete"


@pytest.mark.parametrize("database", [False, True])
@pytest.mark.slow
def test_the_same_budget_changes_nothing_and_a_larger_one_completes_the_trial(database):
    def storage(workspace):
        if database:
            return f"sqlite:///{workspace}.db"
        return JournalStorage(JournalFileBackend(str(Path(workspace, "s/optuna.log"))))

    def tune_in(workspace, runs):
        url = storage(workspace) if database else None
        return tune(workspace, runs=runs, storage=url, space={"constructor.count": [1, 200, 300]})

    first = tune_in("parts", 8)
    assert tune_in("parts", 8).trials == first.trials
    assert in_optuna(storage("parts"))[1][0] == "WAITING"
    assert tune_in("parts", 18).trials == tune_in("whole", 18).trials
    assert in_optuna(storage("parts")) == in_optuna(storage("whole"))
