"""MLflow's database when it is old, new, replaced or shared."""

import shutil
from pathlib import Path

import pytest

import metaheur
from support import artifact, mlflow_client, tracked
from support.journals import a_parent, a_run, all_runs, journal, query


def make_older(database):
    """The stored schema may be the installed MLflow's own, so MLflow's migration takes it one step further back."""
    from alembic import command
    from mlflow.store.db.utils import _get_alembic_config

    command.downgrade(_get_alembic_config(f"sqlite:///{database}"), "-1")
    return database.read_bytes()


def solve(**options):
    return metaheur.solve(sum, {"name": "permutation", "items": 3}, "random-search", iterations=1, **options)


def test_an_older_database_is_migrated_and_each_old_file_is_kept(stored, caplog):
    database = stored / "mlflow.db"
    first = make_older(database)
    runs = all_runs(stored)
    assert metaheur.sync()
    assert "mlflow.db.before-upgrade" in caplog.text
    assert all_runs(stored) == runs

    database.write_bytes(first)
    query(database, "UPDATE experiments SET name = 'edited' WHERE name = 'study'")
    second = database.read_bytes()
    journal(stored / "later", a_run(1))
    assert metaheur.sync()
    assert len(all_runs(stored)) == len(runs) + 1
    backups = [path.read_bytes() for path in sorted(stored.glob("mlflow.db.before-upgrade*"))]
    assert backups == [first, second]


def test_an_older_database_outside_the_workspace_is_left_to_its_owner(stored, monkeypatch, caplog):
    shared = (stored / "mlflow.db").rename(Path("shared.db").absolute())
    before = make_older(shared)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{shared}")
    assert not metaheur.sync()
    assert "mlflow db upgrade" in caplog.text
    assert shared.read_bytes() == before


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("UPDATE alembic_version SET version_num = 'future'", "Upgrade MLflow"),
        ("DELETE FROM alembic_version", "cannot be migrated"),
    ],
)
def test_a_database_that_cannot_be_migrated_is_untouched(change, cause, workspace, caplog):
    query(workspace / "mlflow.db", change)
    before = (workspace / "mlflow.db").read_bytes()
    assert solve().objective == 3
    assert cause in caplog.text
    assert (workspace / "mlflow.db").read_bytes() == before


def test_tracking_goes_on_when_the_workspace_is_deleted_or_replaced(workspace):
    solve()
    shutil.copytree(workspace, "copy")
    shutil.rmtree(workspace)
    solve()
    assert len(all_runs(workspace)) == 1
    shutil.rmtree(workspace)
    Path("copy").rename(workspace)
    solve()
    assert len(all_runs(workspace)) == 2


def test_sync_fills_a_database_that_was_replaced(workspace, empty_database):
    journal(workspace / "e", a_parent(), a_run(1))
    assert metaheur.sync()
    shutil.copy(empty_database, workspace)
    assert metaheur.sync()
    assert len(all_runs(workspace)) == 2


def test_users_of_one_database_keep_their_artifacts_in_their_own_workspaces(workspace, tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{workspace}/mlflow.db")
    for seed, user in enumerate(["ann", "bo é"]):
        solve(seed=seed, workspace=tmp_path / user)
    client = mlflow_client(workspace)
    for run in tracked(workspace):
        user = ["ann", "bo é"][int(run.data.params["seed"])]
        assert run.info.artifact_uri.startswith((tmp_path / user).as_uri())
        assert "solution.json" in [file.path for file in client.list_artifacts(run.info.run_id)]
    assert len(list(tmp_path.glob("*/mlartifacts/*/artifacts/solution.json"))) == 2


def test_a_place_chosen_for_an_experiments_artifacts_is_used(workspace, tmp_path):
    mlflow_client(workspace).create_experiment("solve", (tmp_path / "team").as_uri())
    solve()
    assert list(tmp_path.glob("team/*/artifacts/solution.json")) == [artifact(tracked(workspace)[0], "solution.json")]


def test_the_user_can_name_the_experiment(workspace, monkeypatch):
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "theirs")
    solve()
    monkeypatch.setenv("METAHEUR_EXPERIMENT", "ours")
    solve()
    client = mlflow_client(workspace)
    assert {client.get_experiment(run.info.experiment_id).name for run in tracked(workspace)} == {"theirs", "ours"}
