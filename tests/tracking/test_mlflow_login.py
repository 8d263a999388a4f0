"""Two users of an MLflow server with basic auth."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import requests

import metaheur
from metaheur.tracking.delivery import deliver_owed
from support import mlflow_client, tracked, write
from support.journals import a_parent, a_run, journal, seeds
from support.servers import fetch, free_port, running, wait_for

PASSWORD = "only for this test"
AUTH = """[mlflow]
default_permission = READ
database_uri = sqlite:///users.db
admin_username = ann
auth_cache_ttl_seconds = 600
"""


@pytest.fixture
def server(workspace, monkeypatch):
    pytest.importorskip("flask_wtf", reason="MLflow's basic auth needs Flask-WTF")
    port = free_port()
    uri = f"http://127.0.0.1:{port}"
    settings = {
        "MLFLOW_AUTH_CONFIG_PATH": str(write("auth.ini", AUTH).absolute()),
        "MLFLOW_AUTH_ADMIN_PASSWORD": PASSWORD,
        "MLFLOW_FLASK_SERVER_SECRET_KEY": PASSWORD,
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    }
    command = [sys.executable, "-m", "mlflow", "server", "--app-name", "basic-auth", "--workers", 1]
    command += ["--host", "127.0.0.1", "--port", port, "--backend-store-uri", f"sqlite:///{workspace}/mlflow.db"]
    with running(command, env=os.environ | settings, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: fetch(f"{uri}/health") or process.poll() is not None, seconds=600)
        user = {"username": "bo", "password": PASSWORD}
        requests.post(f"{uri}/api/2.0/mlflow/users/create", json=user, auth=("ann", PASSWORD)).raise_for_status()
        monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
        monkeypatch.setenv("MLFLOW_TRACKING_PASSWORD", PASSWORD)
        yield


@pytest.mark.slow
def test_a_refusal_names_its_cause_and_the_way_out(server, workspace, monkeypatch, caplog):
    journal(Path("ann/e"), a_parent(), a_run(1))
    journal(Path("bo/e"), a_parent(), a_run(2))
    journal(Path("bo/f"), a_run(3))
    assert not metaheur.sync("ann")
    assert "MLFLOW_TRACKING_USERNAME" in caplog.text

    monkeypatch.setenv("MLFLOW_TRACKING_USERNAME", "ann")
    assert metaheur.sync("ann")
    monkeypatch.setenv("MLFLOW_TRACKING_USERNAME", "bo")
    assert not metaheur.sync("bo")
    assert "(403) for the experiment 'e'" in caplog.text
    assert "MLFLOW_EXPERIMENT_NAME" in caplog.text
    assert seeds(tracked(workspace)) == [1, 3]
    caplog.clear()
    deliver_owed(Path("bo"))
    assert not caplog.text

    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "bo's")
    assert metaheur.sync("bo")
    assert seeds(tracked(workspace)) == [1, 2, 3]

    client = mlflow_client(workspace)
    client.rename_experiment(client.get_experiment_by_name("bo's").experiment_id, "renamed")
    client.delete_experiment(client.get_experiment_by_name("f").experiment_id)
    assert metaheur.sync("bo")
    assert seeds(tracked(workspace)) == [1, 2]
