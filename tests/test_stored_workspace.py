"""What a release stored has to open in every later one."""

import math
import shutil

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

import metaheur
from metaheur import InputError
from support import artifact, mlflow_client, solve, tracked
from support.journals import all_runs


@pytest.mark.parametrize("stored", [1, 2, 3, 4], indirect=True)
def test_experiments_open_whole(stored, no_figures):
    runs = metaheur.results("experiment")
    assert runs[["algorithm", "seed"]].to_numpy().tolist() == [
        ["paper", 1],
        ["paper", 2],
        ["default", 1],
        ["default", 2],
    ]
    for run in runs.itertuples():
        assert (
            metaheur.score("plant.yaml", run.solution, track=False).objective
            == run.objective
            == run.trace[-1].objective
        )
        assert run.curves == run.files == {}
    assert len(metaheur.compare("experiment", track=False).pairs) == 1
    assert metaheur.dry_run("experiment.yaml")["runs"] == 4


def test_studies_open_whole(stored, no_figures):
    storage = JournalStorage(JournalFileBackend(str(stored / "study/optuna.log")))
    (name,) = optuna.get_all_study_names(storage)
    assert len(optuna.load_study(study_name=name, storage=storage).trials) == 2
    assert metaheur.results("study").algorithm.tolist()[:2] == ["trial 0", "trial 1"]
    assert solve("plant.yaml", None, stored / "study/best.yaml").iterations == 2
    assert len(metaheur.tune("study.yaml", overrides={"trials": 3}, workers=1, track=False).trials) == 3


def test_runs_of_an_earlier_release_are_not_mixed_with_new_ones(stored, caplog):
    assert metaheur.run("experiment.yaml", workers=1, track=False).reused == 0
    assert "metaheur: None -> " in caplog.text
    assert len(metaheur.results("experiment")) == 4


@pytest.mark.parametrize("stored", [2], indirect=True)
def test_what_format_2_added_opens_whole(stored):
    (forbidden,) = metaheur.results("forbidden").itertuples()
    assert forbidden.stopped == "evaluations"
    assert not forbidden.feasible
    assert '"unfinished"' in (stored / "study/journal.jsonl").read_text()
    assert metaheur.results("study").algorithm.tolist()[6] == "trial 2"
    assert metaheur.dry_run(stored / "experiment/config.yaml")["runs"] == 4
    assert metaheur.sync()
    assert len(tracked(stored, "experiment")) == 2


@pytest.mark.parametrize("stored", [3], indirect=True)
def test_what_format_3_added_opens_whole(stored, empty_database):
    (run,) = metaheur.results("composed").itertuples()
    assert [point.value for point in run.curves["level"]] == [0, 0.5, 1, 0, 0.5, 1]
    assert math.isnan(run.curves["undefined"][0].value)
    assert run.files["calls.csv"].read_text() == "iteration\n2\n"
    assert all(curves["entropy"] for curves in metaheur.results("study").curves)
    assert metaheur.dry_run(stored / "composed/config.yaml")["runs"] == 1

    shutil.copy(empty_database, stored)  # so that the journal's run is sent again
    shutil.rmtree(stored / "experiment")
    shutil.rmtree(stored / "study")
    assert metaheur.sync()
    (sent,) = tracked(stored)
    history = mlflow_client(stored).get_metric_history(sent.info.run_id, "level")
    assert sorted((metric.step, metric.value) for metric in history) == [
        (point.evaluations, point.value) for point in run.curves["level"]
    ]
    assert sent.data.metrics["calls"] == 2
    assert artifact(sent, "calls.csv").read_text() == "iteration\n2\n"


@pytest.mark.parametrize("stored", [4], indirect=True)
def test_what_format_4_added_opens_whole(stored, no_figures):
    before = metaheur.results("study")
    raced = before[before.algorithm.str.fullmatch(r"trial \d+")]
    assert raced.seed.max() > 1
    assert "cutoff_evaluations" in (stored / "study/journal.jsonl").read_text()

    result = metaheur.tune("study.yaml", overrides={"runs": len(raced) + 1}, workers=1, track=False)
    assert [trial["runs"] for trial in result.trials] == [1] * (len(raced) + 1)
    assert metaheur.results("study").seconds.tolist()[: len(raced)] == raced.seconds.tolist()


def test_mlflow_runs_open_and_are_not_sent_again(stored):
    assert metaheur.sync()
    runs = tracked(stored)
    assert len(runs) == len(metaheur.results("experiment")) + len(metaheur.results("study"))
    assert len(solve("plant.yaml", None, artifact(runs[0], "config.yaml")).solution["loops"]) == 2


def test_edits_to_its_mlflow_runs_stand(stored):
    assert metaheur.sync()
    client = mlflow_client(stored)
    client.rename_experiment(client.get_experiment_by_name("experiment").experiment_id, "renamed")
    client.delete_run(tracked(stored, "experiment")[0].info.run_id)
    client.delete_experiment(client.get_experiment_by_name("study").experiment_id)
    before = all_runs(stored)
    assert metaheur.sync()
    assert all_runs(stored) == before
    assert {experiment.name for experiment in client.search_experiments()} == {"Default", "renamed"}


def test_a_journal_from_a_later_release_is_refused_and_a_damaged_line_is_passed_over(stored, caplog):
    journal = stored / "experiment/journal.jsonl"
    text = journal.read_text()
    journal.write_text(text.replace('"kind":"run"', "?", 1))
    assert len(metaheur.results("experiment")) == 3
    assert "is damaged" in caplog.text
    journal.write_text(text.replace('"format":1', '"format":99'))
    with pytest.raises(InputError, match="Upgrade metaheur"):
        metaheur.results("experiment")
