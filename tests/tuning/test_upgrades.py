"""Studies that another release stored: when they go on, and when a new one begins."""

import time
from concurrent.futures import Future
from pathlib import Path

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

import metaheur
from metaheur.core.loop import search
from metaheur.execution.coordinator import Coordinator
from metaheur.storage.journal import Journal
from metaheur.storage.records import Outcome
from support import write

NOT_USED = "earlier trials are not used"
COST = "def cost(order):\n    return 1 + float(abs(order - range(len(order))).sum())\n"
STUDY = {
    "name": "study",
    "problem": {"name": "permutation", "items": 8},
    "instances": "sorted.py",
    "algorithm": "random-search",
    "space": {"constructor.count": {"low": 1, "high": 50}},
    "seeds": 3,
    "trials": 2,
    "racing": False,
    "finalists": 2,
    "test_seeds": 2,
    "budget": {"iterations": 1},
}


@pytest.fixture(autouse=True)
def no_report(monkeypatch):
    monkeypatch.setattr("metaheur.tuning.conclusion.Conclusion._save_report", lambda *_: [])


@pytest.fixture(autouse=True)
def runs_in_this_process(monkeypatch):
    """A worker would take long to start, and would know nothing of a pretended release."""

    def submit(coordinator, task):
        started = time.time()
        pipeline, run = task.job.begin()
        future = Future()
        future.set_result(Outcome(started, task.job.conclude(run, search(pipeline, run))))
        coordinator.running[future] = task

    monkeypatch.setattr(Coordinator, "submit", submit)


@pytest.fixture
def upgrade(monkeypatch):
    """A function after which metaheur says that it is another release."""

    def upgrade_to(release):
        monkeypatch.setattr("metaheur.config.run_config.__version__", release)
        monkeypatch.setattr("metaheur.core.registry.version", lambda _: f"metaheur {release}")
        for module in ("hashing.origins", "tuning.user_changes"):
            monkeypatch.setattr(f"metaheur.{module}.METAHEUR", f"metaheur {release}")

    return upgrade_to


def tune(config, **overrides):
    return metaheur.tune(config, overrides=overrides, workers=1, track=False)


def records(**wanted):
    journal = Journal(Path("runs/study"))
    return [journal[key] for key in journal.ids() if wanted.items() <= journal[key].items()]


def changes(caplog):
    (message,) = [message for message in caplog.messages if NOT_USED in message]
    return [line.strip() for line in message.splitlines()[1:]]


def test_a_study_of_the_first_release_extends_again_and_again(stored, caplog):
    old_runs = {run["id"] for run in records(kind="run")}

    for trials in (3, 4):
        caplog.clear()
        study = tune("study.yaml", trials=trials)
        assert "The first 2 trials were measured by metaheur 0.1.0" in caplog.text
        assert NOT_USED not in caplog.text

    assert study.trials[1]["point"] == {"constructor.alpha": 2.142, "constructor.beta": 2.031, "update.rho": 0.8795}
    table = metaheur.results("study")
    assert set(table[table.algorithm.isin(["trial 0", "trial 1"])].id) == old_runs
    assert len(records(kind="run", algorithm="trial 1")) == 1
    assert {trial["parent"] for trial in records(role="trial")} == {"study-1cc2f93f"}
    storage = JournalStorage(JournalFileBackend("runs/study/optuna.log"))
    assert len(optuna.load_study(study_name="study-1cc2f93f", storage=storage).trials) == 4


@pytest.mark.parametrize("stored", [1, 2, 3], indirect=True)
def test_a_study_that_names_no_sampler_keeps_the_one_that_it_began_with(stored):
    tune("study.yaml")

    assert len(records(role="study")) == 1
    assert records(kind="plan")[0]["study"]["sampler"] == "tpe"


@pytest.mark.parametrize(
    ("overrides", "named"),
    [
        ({"constructor.alpha": 2}, "start.constructor.alpha: 1.0 -> 2.0"),
        ({"update.ignore_constraints": False}, "start.update.ignore_constraints: None -> False"),
        ({"sampler": "random"}, "sampler: 'tpe' -> 'random'"),
    ],
)
def test_only_the_users_change_is_named(stored, caplog, overrides, named):
    tune("study.yaml", trials=1, **overrides)

    assert changes(caplog) == [named]
    assert len(records(role="study")) == 2


def test_an_edited_instance_begins_a_new_study_and_the_old_one_returns_with_it(stored, caplog):
    plant = Path("plant.yaml").read_text()
    write("plant.yaml", plant.replace("flow: 40", "flow: 41"))
    assert len(tune("study.yaml", trials=1).trials) == 1
    assert [line.partition(":")[0] for line in changes(caplog)] == ["instances.plant"]

    write("plant.yaml", plant)
    assert len(tune("study.yaml", trials=1).trials) == 2


def test_a_trial_that_was_left_running_keeps_its_runs_and_the_verdict_has_none_of_them(upgrade, monkeypatch, caplog):
    write("sorted.py", "import metaheur\n" + COST.replace("return 1", "return len(metaheur.solve.__name__)"))
    submit = Coordinator.submit

    def submit_four(coordinator, task):
        if len(records(kind="run")) == 4:
            raise KeyboardInterrupt
        submit(coordinator, task)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Coordinator, "submit", submit_four)
        tune(STUDY)
    old_runs = {run["id"] for run in records(kind="run")}

    upgrade("9.0.0")
    tune(STUDY)
    table = metaheur.results("study")
    in_race = table.algorithm.isin(["trial 0", "trial 1"])
    assert sorted(table[in_race].seed) == [1, 1, 2, 2, 3, 3]
    assert old_runs < set(table[in_race].id)
    releases = {records(id=run)[0]["plugins"]["permutation"] for run in table[~in_race].id}
    assert releases == {"metaheur 9.0.0"}

    upgrade("10.0.0")
    tune(STUDY, trials=3)
    assert len(records(role="study")) == 1
    assert NOT_USED not in caplog.text


def test_a_script_that_loads_data_begins_a_new_study(upgrade, caplog):
    write("weight.txt", "2")
    write("sorted.py", "import numpy as np\nWEIGHT = np.loadtxt('weight.txt')\n" + COST.replace("1 +", "WEIGHT *"))
    tune(STUDY, trials=1)

    write("weight.txt", "3")
    upgrade("9.0.0")
    tune(STUDY, trials=1)
    assert changes(caplog)[0].startswith("sorted.py: it reads data with `loadtxt`")
    assert len(records(role="study")) == 2


@pytest.mark.parametrize(
    ("file", "edited", "named"),
    [
        ("sorted.py", COST.replace("1 +", "2 +"), "instances.sorted"),
        ("mine.yaml", "preset: random-search", "start.initializer.count"),
    ],
)
def test_an_edited_file_is_not_put_down_to_the_release(upgrade, caplog, file, edited, named):
    write("sorted.py", COST)
    write("mine.yaml", "{preset: random-search, initializer: {count: 7}}")
    tune(STUDY, trials=1, algorithm="mine.yaml")

    write(file, edited)
    upgrade("9.0.0")
    tune(STUDY, trials=1, algorithm="mine.yaml")
    assert [line.partition(":")[0] for line in changes(caplog)] == [named]
