"""Tracking leaves the user's own MLflow alone, and its faults leave the search alone."""

import logging
import os
import select
import socket
import sys

import psutil
import pytest

import metaheur
from metaheur.execution import snapshots
from metaheur.tracking import client_process, location, marker
from support import tracked, write
from support.journals import a_run, journal


def solve(**options):
    return metaheur.solve(sum, {"name": "permutation", "items": 3}, "random-search", iterations=1, **options)


def client_processes():
    children = [child for child in psutil.Process().children() if child.status() != psutil.STATUS_ZOMBIE]
    return [child for child in children if "metaheur.tracking.client_process_main" in child.cmdline()]


def test_a_program_that_uses_mlflow_keeps_its_settings_and_its_run(workspace, monkeypatch):
    import mlflow

    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{workspace}/mlflow.db")
    monkeypatch.setenv("MLFLOW_ACTIVE_MODEL_ID", "m-theirs")
    monkeypatch.setenv("MLFLOW_ENABLE_ASYNC_LOGGING", "true")
    for name in ("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "MLFLOW_HTTP_REQUEST_TIMEOUT"):
        monkeypatch.delenv(name, raising=False)
    solve()  # what the search's own libraries set as they load is not in question
    levels = [logging.getLogger(name).level for name in ("mlflow", "alembic")]
    changed = []
    watching = True

    def watch(event, arguments):
        if watching and event in ("os.putenv", "os.unsetenv") and b"MLFLOW" in os.fsencode(arguments[0]):
            changed.append(arguments[0])

    with mlflow.start_run() as theirs:
        sys.addaudithook(watch)
        solve()
        watching = False
        assert mlflow.active_run() is theirs
    assert not changed
    assert "MLFLOW_HTTP_REQUEST_MAX_RETRIES" not in os.environ
    assert [logging.getLogger(name).level for name in ("mlflow", "alembic")] == levels
    assert [run.data.metrics["objective"] for run in tracked(workspace)] == [3, 3]


def test_our_own_calls_are_bounded_and_send_no_telemetry(monkeypatch):
    monkeypatch.delenv("MLFLOW_DISABLE_TELEMETRY")
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "9")
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "600")
    environment = location.mlflow_environment()
    assert environment["MLFLOW_DISABLE_TELEMETRY"] == "true"
    assert environment["MLFLOW_HTTP_REQUEST_MAX_RETRIES"] == "0"
    assert environment["MLFLOW_HTTP_REQUEST_TIMEOUT"] == "30"


@pytest.mark.slow
def test_one_process_serves_every_solve_and_is_replaced_if_it_dies(workspace, monkeypatch):
    solve()
    (first,) = client_processes()
    solve()
    assert client_processes() == [first]
    first.kill()
    first.wait()
    monkeypatch.syspath_prepend(write("site/sitecustomize.py", "print('hello', end='', flush=True)").parent.absolute())
    solve()
    assert len(tracked(workspace)) == 3


@pytest.mark.slow
def test_a_server_that_never_answers_does_not_hold_back_the_result(monkeypatch, caplog):
    monkeypatch.setattr(client_process, "_CALL_SECONDS", 0.5)
    monkeypatch.setattr(snapshots, "FIRST_SECONDS", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{silent.getsockname()[1]}")
        # The search goes on until MLflow has been called, which shows that it does not wait for the answer.
        assert solve(callback=lambda _: select.select([silent], [], [], 300)).objective == 3
    assert "no answer" in caplog.text


@pytest.mark.slow
def test_another_folders_damage_does_not_hide_the_result(workspace, caplog):
    result = solve()
    path = journal(workspace / "e", a_run(1)).path
    path.write_text(path.read_text().replace('"format":4', '"format":99'))
    write(workspace / "e/.undelivered", marker.destination())
    write(result.folder / ".undelivered", b"\xff")
    assert solve().objective == 3
    assert "Upgrade metaheur" in caplog.text


def test_a_damaged_database_does_not_hide_the_result(caplog):
    write("runs/mlflow.db", "not a database")
    assert solve().objective == 3
    assert "file is not a database" in caplog.text
