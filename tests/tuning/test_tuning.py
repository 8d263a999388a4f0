import json
import signal
import subprocess
from pathlib import Path

import optuna
import pytest
import yaml
from optuna.storages.journal import JournalFileBackend, JournalStorage

import metaheur
from metaheur import InputError
from support import COMMAND, GEARBOX, artifact, cli, solve, tracked, write
from support.servers import running, wait_for

# A synthetic pipeline whose best setting is known: x = 3, y = 0.01, in the part Dial.
SCRIPT = """
import math, os, time
import numpy as np
from metaheur import Part, Problem, param

class Echo(Problem):
    def load(self, data):
        self.size, self.groups, self.unit, self.maximize = 1, 10**9, data["unit"], data.get("maximize", False)

    def cost(self, solution):
        return self.unit * (10**9 / solution[0] if self.maximize else solution[0] / 1000)

    def violations(self, solution):
        return {"low": 1.0} if solution[0] < 100 else {}

class Dial(Part):
    x: float = param(1.0, "", ge=0, le=10, tune=(0, 5))
    y: float = param(0.5, "", gt=0, tune=(1e-4, 1), log=True)
    noise: float = param(0.02, "")
    fault: str = param("", "")

    def initialize(self, run):
        while os.path.exists("hold") and self.x != 1 and run.rng.bit_generator.seed_seq.entropy > 10**6:
            time.sleep(0.02)
        if self.fault == "raises":
            raise RuntimeError("no luck")
        run.problem.unit *= math.nan if self.fault == "nan" else 1
        level = 1 + 0.1 * (self.x - 3) ** 2 + 0.05 * math.log10(self.y / 0.01) ** 2
        dice = np.random.default_rng([run.rng.integers(2**31), int(self.x * 1e6), hash(run.problem.unit) % 2**31])
        return [[50 if self.fault == "cheats" else int(10_000 * level * (1 + self.noise * dice.random()))]]

class Flat(Part):
    steps: int = param(1, "", ge=1)

    def initialize(self, run):
        return [[30_000 + self.steps]]
"""
STUDY = {
    "name": "s",
    "problem": "toy.py:Echo",
    "instances": "train/*.json",
    "algorithm": {"initializer": "toy.py:Dial", "constructor": "random"},
    "seeds": 2,
    "trials": 8,
    "budget": {"iterations": 0},
}


@pytest.fixture(autouse=True)
def scenario():
    write("toy.py", SCRIPT)
    for power in range(5):  # instances whose objectives differ ten-thousandfold
        write(f"train/{power}.json", {"unit": 10**power})
        write(f"test/{power}.json", {"unit": 3 * 10**power})


def tune(workers=1, track=False, workspace=None, **changes):
    config = {key: value for key, value in (STUDY | changes).items() if value is not None}
    return metaheur.tune(config, workers=workers, track=track, workspace=workspace)


def stored(folder):
    storage = JournalStorage(JournalFileBackend(str(folder / "optuna.log")))
    return [optuna.load_study(study_name=name, storage=storage) for name in optuna.get_all_study_names(storage)]


@pytest.mark.slow
def test_a_study_recovers_the_known_best_setting_and_proves_it_on_unseen_instances():
    result = tune(trials=50, test_instances="test/*.json")
    assert result.best["initializer.x"] == pytest.approx(3, abs=0.5)
    assert 0.002 < result.best["initializer.y"] < 0.05
    assert result.trials[0]["point"] == {"initializer.x": 1, "initializer.y": 0.5}
    assert result.verdict[0] == "Tuning helped."
    assert result.gain.unseen is True
    assert 30 < result.gain.low < result.gain.high < 100 * (1 - 1 / 1.5443) + 1
    assert result.runs_saved > 0.4 * 50 * 10

    runs = metaheur.results("s")
    raced, validated = (
        set(runs[runs.algorithm.str.fullmatch(label)].seed) for label in (r"trial \d+", r".*validation\)")
    )
    assert not raced & validated
    assert not (raced | validated) & set(runs[runs.algorithm == "tuned"].seed)
    finalists = [trial for trial in result.trials if trial["validation"] is not None]
    assert len(finalists) == 4
    assert min(finalists, key=lambda trial: trial["validation"])["number"] == result.best_trial

    (study,) = stored(result.folder)
    assert [trial.params for trial in study.trials] == [trial["point"] for trial in result.trials]
    assert {trial.state.name for trial in study.trials} == {"COMPLETE", "PRUNED"}
    assert {path.stem for path in result.folder.glob("figures/*")} == {
        "ablation",
        "test",
        "history",
        "importance",
        "slices",
        "contours",
    }


def test_alpha_beta_and_rho_by_default_nested_in_mlflow(workspace):
    write(
        "s.yaml",
        {
            "instances": str(GEARBOX),
            "algorithm": "paper-aco",
            "trials": 3,
            "test_seeds": 2,
            "finalists": 1,
            "budget": {"iterations": 3},
        },
    )
    result = json.loads(cli("tune", "s.yaml", "--workers", 2, "--json").stdout)
    assert set(result["best"]) == {"constructor.alpha", "constructor.beta", "update.rho"}
    assert yaml.safe_load((workspace / "s/best.yaml").read_text())["update"]["rho"] == result["best"]["update.rho"]
    assert solve(GEARBOX, algorithm=workspace / "s/best.yaml").iterations == 3
    (study,), trials = tracked(workspace, "study"), tracked(workspace, "trial")
    assert [trial.data.tags["mlflow.parentRunId"] for trial in trials] == [study.info.run_id] * 3
    parents = {run.data.tags["mlflow.parentRunId"] for run in tracked(workspace) if "objective" in run.data.metrics}
    assert parents >= {trial.info.run_id for trial in trials}
    assert [t.info.run_name for t in trials if t.data.tags["chosen"] == "True"] == [f"trial {result['best_trial']}"]
    assert artifact(study, "report.html").exists()


@pytest.mark.usefixtures("no_figures")
class TestSpaces:
    def test_the_study_can_choose_the_part_and_its_own_parameters(self):
        parts = {"toy.py:Flat": {"steps": {"low": 1, "high": 3}}, "toy.py:Dial": {"x": [1, 3]}}
        result = tune(
            space={"initializer": parts},
            sampler="grid",
            trials=None,
            algorithm=STUDY["algorithm"] | {"initializer": "toy.py:Flat"},
        )
        assert [len(trial["point"]) for trial in result.trials] == [2] * 5
        assert result.best == {"initializer": "toy.py:Dial", "initializer.toy.py:Dial.x": 3}
        assert "fresh seeds" in result.verdict[1]

    @pytest.mark.parametrize("sampler", ["gp", "tpe", "random", "grid"])
    def test_no_configuration_is_paid_for_twice(self, sampler):
        result = tune(
            space={"initializer.x": {"low": 1, "high": 4, "step": 1}}, sampler=sampler, trials=30, finalists=1
        )
        assert sorted(trial["point"]["initializer.x"] for trial in result.trials) == [1, 2, 3, 4]
        assert "no further setting" in result.verdict[-1]

    def test_a_start_outside_the_space_is_named_and_is_still_trial_0(self, caplog):
        result = tune(space={"initializer.x": {"low": 6, "high": 9}}, trials=4)
        assert "initializer.x = 1.0, outside the space" in caplog.text
        assert result.best_trial == 0
        assert result.verdict[0] == "No gain was shown."
        assert stored(result.folder)[0].trials[0].params == {}

    @pytest.mark.parametrize(
        ("changes", "cause"),
        [
            ({"space": {"initializer.x": {"low": 0, "high": 11}}}, "less than or equal to 10"),
            ({"space": {"initializer.z": [1, 2]}}, "unknown key"),
            ({"space": {"initializer.y": {"low": 0, "high": 1, "log": True}}}, "a low above 0"),
            ({"space": {"budget.iterations": [1, 2]}}, "do not compare"),
            ({"space": {"update": ["max-min"]}}, "the memory Pheromone"),
            ({"space": {"x": [1, 2]}}, "Did you mean 'initializer.x'"),
            ({"space": {"initializer.x": {"min": 0, "max": 1}}}, "low: 0, high: 5"),
            ({"iterations": 5}, "under `budget`"),
            ({"runs": 5}, "trial 0 alone takes 10 runs"),
        ],
    )
    def test_a_bad_study_is_refused_before_any_run(self, changes, cause):
        with pytest.raises(InputError, match=cause):
            tune(**changes)
        assert not Path("runs").exists()


@pytest.mark.usefixtures("no_figures")
@pytest.mark.slow
class TestRaces:
    def test_a_trial_that_raises_or_scores_nan_fails_and_an_infeasible_one_is_pruned(self):
        result = tune(
            space={"initializer.fault": ["", "raises", "nan", "cheats"], "initializer.x": [1, 3]}, sampler="grid"
        )
        states = {
            trial["point"]["initializer.fault"]: trial["state"]
            for trial in result.trials
            if trial["point"]["initializer.x"] == 3
        }
        assert states == {"": "complete", "raises": "failed", "nan": "failed", "cheats": "pruned"}
        assert result.best == {"initializer.fault": "", "initializer.x": 3}
        assert result.failed == 4

    def test_maximising_in_parallel_within_a_budget_of_runs(self):
        for power in range(5):
            write(f"train/{power}.json", {"unit": 10**power, "maximize": True})
        result = tune(workers=2, space={"initializer.x": {"low": 0, "high": 5}}, trials=None, runs=150)
        assert result.best["initializer.x"] == pytest.approx(3, abs=0.6)
        assert result.verdict[0] == "Tuning helped."
        assert 120 <= result.runs <= 150

    def test_test_instances_that_were_trained_on_do_not_count_as_unseen(self, caplog):
        assert "not on unseen" in tune(space={"initializer.x": [1, 3]}, test_instances="train/0.json").verdict[1]
        assert "among the instances too" in caplog.text

    def test_a_budget_of_time_ends_a_study(self):
        assert len(tune(trials=None, time=0.001).trials) == 1

    def test_a_study_repeats_exactly_and_extends_without_repeating_itself(self):
        whole = tune(trials=10, workspace="whole")
        tune(trials=4, workspace="parts")
        moved = Path("parts").rename("moved")
        assert tune(trials=10, workspace=moved).trials == whole.trials
        assert len({str(trial["point"]) for trial in whole.trials}) == 10

    def test_short_trials_extend_exactly_and_make_no_run_twice(self):
        space = {
            "initializer.x": {"low": 0, "high": 5, "step": 0.5},
            "initializer.y": [0.005 * n for n in range(1, 11)],
        }
        short = {"space": space, "trials": None, "ablation": False, "test_seeds": 2}
        whole = tune(runs=90, workspace="whole", **short)
        tune(runs=50, **short)
        extended = tune(runs=90, **short)
        assert extended.trials == whole.trials
        assert extended.best == {"initializer.x": 3, "initializer.y": 0.01}
        assert extended.runs <= 90

        assert [trial["runs"] for trial in whole.trials[:3]] == [10, 1, 1]
        assert len({str(trial["point"]) for trial in whole.trials}) < len(whole.trials)
        finalists = [str(trial["point"]) for trial in whole.trials if trial["validation"] is not None]
        assert len(set(finalists)) == 4
        runs = metaheur.results("s")
        raced = runs[runs.algorithm.str.fullmatch(r"trial \d+")]
        points = [str(whole.trials[int(label.split()[1])]["point"]) for label in raced.algorithm]
        assert len(set(zip(points, raced.instance, raced.seed, strict=True))) == 81

    def test_a_study_of_short_trials_goes_on_with_whole_ones_and_past_failures(self):
        space = {"initializer.x": {"low": 0, "high": 5}, "initializer.fault": ["", "raises"]}
        first = tune(space=space, trials=None, runs=60, ablation=False, workers=2)
        assert {trial["state"] for trial in first.trials} == {"complete", "failed"}
        result = tune(space=space, trials=len(first.trials) + 4, ablation=False)
        assert result.best == {"initializer.x": pytest.approx(3, abs=0.5), "initializer.fault": ""}
        assert max(trial["runs"] for trial in result.trials[-4:]) >= 3

    def test_random_draws_find_the_little_that_is_not_forbidden(self):
        forbidden = ["initializer.x > 1.05 or initializer.x < 0.99"]
        assert len(tune(sampler="random", forbidden=forbidden, trials=5, ablation=False, seeds=1).trials) == 5

    def test_a_killed_study_resumes_as_if_nothing_had_happened(self):
        whole = tune(trials=12, workspace="whole")
        write("s.yaml", STUDY | {"trials": 12})
        journal, hold = Path("runs/s/journal.jsonl"), write("hold", "")
        with running([*COMMAND, "tune", "s.yaml", "--workers", 1, "--no-track"], stdout=subprocess.DEVNULL) as process:
            wait_for(lambda: journal.exists() and "trial 3" in journal.read_text())
            process.send_signal(signal.SIGKILL)
        hold.unlink()
        write("runs/s/optuna.log.lock", "")
        with Path("runs/s/optuna.log").open("a") as log:
            log.write('{"op_code": 4, "half a li')
        resumed = tune(trials=12)
        assert resumed.trials == whole.trials
        assert resumed.best == whole.best
        assert [trial.state.is_finished() for trial in stored(resumed.folder)[0].trials] == [True] * 12

    @pytest.mark.parametrize(
        ("changes", "named"),
        [
            ({"space": {"initializer.x": [1, 3, 2]}}, "space.initializer.x: [1, 2, 3] -> [1, 3, 2]"),
            ({"space": {"initializer.x": {"low": 0, "high": 9}}}, "space.initializer.x.high"),
            (
                {"algorithm": STUDY["algorithm"] | {"initializer": {"name": "toy.py:Dial", "y": 0.1}}},
                "start.initializer.y",
            ),
            ({"instances": "test/*.json"}, "instances.0"),
        ],
    )
    def test_a_changed_scenario_is_named_and_begins_a_new_study(self, changes, named, caplog):
        first = {"space": {"initializer.x": [1, 2, 3]}, "trials": 3, "finalists": 1, "test_seeds": 2}
        tune(**first)
        result = tune(**first | changes)
        assert named in caplog.text
        assert [len(study.trials) for study in stored(result.folder)] == [3, 3]

    def test_a_database_can_hold_the_study_and_its_password_shows_nowhere(self):
        tune(trials=3, storage="sqlite:///optuna.db")
        (name,) = optuna.get_all_study_names("sqlite:///optuna.db")
        assert len(optuna.load_study(study_name=name, storage="sqlite:///optuna.db").trials) == 3
        with pytest.raises(InputError, match="storage") as refusal:
            tune(storage="nodriver://me:hunter2@127.0.0.1/db")
        assert "hunter2" not in str(refusal.value) + "".join(path.read_text() for path in Path("runs/s").glob("*.*"))
