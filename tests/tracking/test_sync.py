"""What `sync` does with awkward journals, and with runs that the user or a copy of the workspace has changed."""

import json
import shutil

import pytest

import metaheur
from metaheur.storage.journal import Journal
from metaheur.storage.records import group_record
from metaheur.tracking import sent_runs
from metaheur.tracking.delivery import Delivery, deliver_owed
from support import artifact, mlflow_client, tracked
from support.journals import a_parent, a_run, all_runs, journal, query, seeds
from support.servers import wait_for

FAILURE = {"result": None, "error": "Traceback\nRuntimeError: no luck"}


def test_text_that_is_not_utf_8_is_escaped(workspace):
    name = b"caf\xe9".decode(errors="surrogateescape")
    result = a_run(1)["result"] | {"instance": name}
    failure = FAILURE | {"error": f"OSError: {name}\0"}
    journal(workspace / name, a_run(1, instance=name, instance_file=f"/{name}", result=result), a_run(2, **failure))
    assert metaheur.sync()
    runs = {run.info.status: run for run in tracked(workspace)}
    assert runs["FINISHED"].data.params["instance"] == "caf\\udce9"
    assert json.loads(artifact(runs["FINISHED"], "solution.json").read_text())["instance"] == name
    assert runs["FAILED"].data.tags["error"] == "OSError: caf\\udce9\\x00"


def test_null_objectives_are_left_out(workspace):
    result = a_run(1)["result"]
    forbidden = [0.0, 1, 0, None, True]
    never = result | {"objective": None, "trace": [forbidden]}
    later = result | {"objective": 5.0, "evaluations": 9, "trace": [forbidden, [0.1, 4, 1, 5.0, True]]}
    journal(workspace / "e", a_run(1, result=never), a_run(2, result=later))
    assert metaheur.sync()
    runs = {run.data.params["seed"]: run for run in tracked(workspace)}
    assert "objective" not in runs["1"].data.metrics
    curve = mlflow_client(workspace).get_metric_history(runs["2"].info.run_id, "best_objective")
    assert {point.step: point.value for point in curve} == {4: 5.0, 9: 5.0}


def test_records_that_cannot_be_sent_are_named_and_the_rest_go_on(workspace, caplog):
    refuse = "WHEN NEW.name LIKE '%seed 2' BEGIN SELECT RAISE(ABORT, 'not this one'); END"
    query(workspace / "mlflow.db", f"CREATE TRIGGER refuse BEFORE INSERT ON runs {refuse}")
    journal(workspace / "a", a_run(1), a_run(2), a_run(3, result={}), a_run(4))
    journal(workspace / "b", a_run(5))
    assert not metaheur.sync()
    assert seeds(tracked(workspace)) == [1, 4, 5]
    assert "seed 2) is not in MLflow" in caplog.text
    assert "seed 3) is not in MLflow" in caplog.text

    caplog.clear()
    deliver_owed(workspace)
    assert not caplog.text
    query(workspace / "mlflow.db", "DROP TRIGGER refuse")
    assert not metaheur.sync()
    assert seeds(tracked(workspace)) == [1, 2, 4, 5]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [('"format":4', '"format":99', "Upgrade metaheur"), ('"kind":"header"', "?", "header"), ("uuid", "?", "header")],
)
def test_a_journal_that_cannot_be_read_blocks_no_other(old, new, cause, workspace, caplog):
    path = journal(workspace / "a", a_run(1)).path
    damaged = path.read_text().replace(old, new)
    path.write_text(damaged)
    journal(workspace / "b", a_run(2))
    assert not metaheur.sync()
    assert cause in caplog.text
    assert seeds(tracked(workspace)) == [2]
    assert path.read_text() == damaged


def test_a_damaged_line_is_not_said_to_be_in_mlflow(workspace):
    path = journal(workspace / "e", a_run(1), a_run(2)).path
    path.write_text(path.read_text().replace('"kind":"run"', "?", 1))
    assert not metaheur.sync()
    assert seeds(tracked(workspace)) == [2]


def test_a_folder_in_use_is_not_said_to_be_in_mlflow(workspace, caplog):
    journal(workspace / "e", a_run(1))
    with Journal.writing(workspace / "e", "e"):
        assert not metaheur.sync()
    assert "another command" in caplog.text


def test_a_long_journal_is_compared_with_mlflow_page_by_page(workspace):
    opened = journal(workspace / "e", a_run(0))
    record = opened[a_run(0)["id"]]
    assert metaheur.sync()
    with opened.path.open("a") as file:
        for seed in range(1, 1202):
            print(json.dumps(record | {"id": f"{seed:032x}", "seed": seed}), file=file)
    numbers = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1200)"
    copies = "runs (run_uuid, experiment_id, status, lifecycle_stage) SELECT i, 1, 'FINISHED', 'active' FROM n"
    query(workspace / "mlflow.db", f"{numbers} INSERT INTO {copies}")
    copies = "tags (key, value, run_uuid) SELECT key, iif(key = 'metaheur.id', printf('%032x', i), value), i"
    query(workspace / "mlflow.db", f"{numbers} INSERT INTO {copies} FROM n, tags WHERE key LIKE 'metaheur.%'")
    assert metaheur.sync()
    assert len(all_runs(workspace)) == 1202


def test_a_search_by_pages_finds_runs_that_started_together(workspace, monkeypatch):
    monkeypatch.setattr(sent_runs, "_RUNS_A_PAGE", 2)
    monkeypatch.setattr(sent_runs, "_EXPERIMENTS_A_PAGE", 1)
    records = [a_run(seed, started=started) for seed, started in enumerate([1, 2, 2, 2, 2, 2, 3, 4])]
    header = journal(workspace / "e", *records)["header"]
    assert metaheur.sync()
    pages = sent_runs.pages_on_server(mlflow_client(workspace), {sent_runs.JOURNAL_TAG: header["uuid"]})
    assert {run.record_id for page in pages for run in page} == {record["id"] for record in records}


class TestEdits:
    @pytest.fixture
    def client(self, workspace):
        journal(workspace / "e", a_parent(), a_run(1), a_run(2, **FAILURE))
        assert metaheur.sync()
        return mlflow_client(workspace)

    def test_later_runs_follow_a_renamed_experiment(self, client, workspace):
        client.rename_experiment("1", "renamed")
        client.set_tag(tracked(workspace, "experiment")[0].info.run_id, "mlflow.runName", "mine")
        journal(workspace / "e", a_run(3), a_parent(metrics={"runs": 3}))
        assert metaheur.sync()
        assert seeds(tracked(workspace)) == [1, 2, 3]
        assert {experiment.name for experiment in client.search_experiments()} == {"Default", "renamed"}
        (parent,) = tracked(workspace, "experiment")
        assert parent.info.run_name == "mine"
        assert parent.data.metrics == {"runs": 3}

    def test_a_deleted_experiment_stays_deleted(self, client, workspace):
        client.delete_experiment("1")
        assert metaheur.sync()
        assert [experiment.name for experiment in client.search_experiments()] == ["Default"]
        journal(workspace / "e", a_run(3))
        assert metaheur.sync()
        assert seeds(tracked(workspace)) == [3]

    def test_deleted_runs_and_parents_stay_deleted(self, client, workspace):
        for run in tracked(workspace, kind=None):
            client.delete_run(run.info.run_id)
        journal(workspace / "e", a_parent(metrics={"runs": 2}))
        assert metaheur.sync()
        assert not tracked(workspace, kind=None)

    def test_an_experiment_can_be_deleted_while_runs_arrive(self, client, workspace):
        with Journal.writing(workspace / "e", "e") as opened, Delivery(workspace, opened) as delivery:
            delivery.add(opened.append(a_run(3))["id"])
            wait_for(lambda: [run for run in tracked(workspace) if run.data.params.get("seed") == "3"])
            client.delete_experiment("1")
            delivery.add(opened.append(a_run(4))["id"])
            delivery.add(opened.append(a_parent(metrics={"runs": 4}))["id"])
        assert delivery.complete
        assert seeds(tracked(workspace)) == [4]


def test_copies_of_a_workspace_neither_double_nor_delete_each_others_runs(workspace, tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{workspace}/mlflow.db")
    first = tmp_path / "first"
    journal(first / "e", a_parent(), a_run(1), a_run(2, **FAILURE))
    assert metaheur.sync(first)
    second = shutil.copytree(first, tmp_path / "second")
    for copy, alpha in ((first, 1), (second, 2)):
        trial = group_record("trial 0", "trial", "trial 0", params={"alpha": alpha})
        journal(copy / "e", a_run(3), a_run(3 + alpha), trial, a_parent(metrics={"copy": alpha}))
    journal(second / "e", a_run(2))
    assert metaheur.sync(first)
    assert metaheur.sync(second)
    before = all_runs(workspace)
    assert metaheur.sync(first)
    assert metaheur.sync(second)
    assert all_runs(workspace) == before
    assert seeds(tracked(workspace)) == [1, 2, 3, 4, 5]
    assert {run.info.status for run in tracked(workspace)} == {"FINISHED"}
    assert [parent.data.metrics for parent in tracked(workspace, "experiment")] == [{"copy": 2}]
    assert sorted(trial.data.params["alpha"] for trial in tracked(workspace, "trial")) == ["1", "2"]
