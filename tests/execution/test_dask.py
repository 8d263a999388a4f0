"""Runs on a real Dask cluster on loopback. Its scheduler and workers live in this process, so that tests see inside."""

import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from distributed import Client, LocalCluster

import metaheur
from metaheur.execution import dask_worker, snapshots
from metaheur.execution.job_pickling import Shelf
from support import COMMAND, tracked, write
from support.experiments import COST, experiment
from support.servers import running, wait_for

HELD_COST = """
import os, pathlib, time

def cost(order):
    folder = pathlib.Path({folder!r})
    (folder / f"started-{{os.getpid()}}").touch()
    while (folder / "hold").exists():
        time.sleep(0.02)
    return float(order[0])
"""


@pytest.fixture
def cluster(monkeypatch):
    monkeypatch.setattr(dask_worker, "_pool", dask_worker.WorkerPool())
    monkeypatch.setattr(dask_worker, "_shelf", Shelf())
    addresses = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **addresses) as cluster:
        yield cluster
    dask_worker._pool.dismiss()


def held_instance(padding=""):
    """An instance whose runs last for as long as the file `hold` exists."""
    write("hold", "")
    return str(write("held.py", HELD_COST.format(folder=os.getcwd()) + padding))


def started():
    return [int(path.name.removeprefix("started-")) for path in Path().glob("started-*")]


def launch(document, cluster):
    write("e.yaml", document)
    command = [*COMMAND, "run", "e.yaml", "--no-track", "--scheduler", cluster.scheduler_address]
    return running(command, stderr=subprocess.PIPE, text=True)


@pytest.mark.slow
def test_an_adaptive_cluster_sees_a_bounded_queue_and_grows_from_nothing(cluster):
    with launch(experiment(instances=[held_instance()], seeds=5000), cluster) as process:
        wait_for(lambda: len(cluster.scheduler.tasks) >= 1000)
        cluster.adapt(minimum=0, maximum=2, interval="50ms")
        wait_for(lambda: len(started()) == 2)
        assert len(cluster.scheduler.tasks) < 1100
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=120)[1]
    wait_for(lambda: not any(map(psutil.pid_exists, started())))


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.slow
def test_runs_stop_with_their_coordinator_and_the_cluster_serves_others(blow, cluster):
    cluster.scale(1)
    with Client(cluster, set_as_default=False) as other:
        with launch(experiment(instances=[held_instance("#" * 10**5)], seeds=5), cluster) as process:
            (pid,) = wait_for(started)
            waiting = other.submit(abs, -3)
            process.send_signal(blow)
            assert process.wait(120) == (-blow if blow == signal.SIGKILL else 130)
        wait_for(lambda: not psutil.pid_exists(pid))
        assert waiting.result(timeout=120) == 3
    wait_for(lambda: not cluster.scheduler.tasks)
    assert not cluster.scheduler.plugins[dask_worker.ParcelStore.name].contents


@pytest.mark.slow
def test_a_large_instance_is_sent_once_a_worker_and_outlives_the_first(cluster, monkeypatch):
    size = 12 * 10**6
    instance = held_instance("#" * size)
    fetched = []
    sent = []
    fetch = dask_worker._fetch
    submit = Client.submit

    def counted_fetch(worker, *arguments):
        fetched.append(worker.address)
        return fetch(worker, *arguments)

    def measured_submit(client, *arguments, **options):
        sent.append(len(repr(arguments)))
        return submit(client, *arguments, **options)

    monkeypatch.setattr(dask_worker, "_fetch", counted_fetch)
    monkeypatch.setattr(Client, "submit", measured_submit)
    cluster.scale(1)
    with ThreadPoolExecutor(1) as thread:
        document = experiment(instances=[instance], seeds=6)
        result = thread.submit(metaheur.run, document, scheduler=cluster.scheduler_address, track=False)
        try:
            (pid,) = wait_for(started)
            cluster.scale(0)
            wait_for(lambda: not psutil.pid_exists(pid) and not cluster.workers)
            monkeypatch.setattr(dask_worker, "_shelf", Shelf())  # a real worker takes its memory with it
        finally:
            cluster.scale(1)
            os.remove("hold")
        assert result.result().failed == 0
    assert len(fetched) == 2
    assert len(set(fetched)) == 2
    assert sum(sent) < size


def test_a_study_runs_on_a_cluster(cluster):
    cluster.scale(1)
    study = {
        "name": "s",
        "problem": {"name": "permutation", "items": 5},
        "instances": [str(write("cost.py", COST))],
        "algorithm": "random-search",
        "space": {"constructor.count": [1, 2]},
        "budget": {"iterations": 1},
        "seeds": 2,
        "trials": 2,
    }
    assert metaheur.tune(study, scheduler=cluster.scheduler_address, track=False).failed == 0


def test_a_long_run_on_a_cluster_shows_in_mlflow_while_it_goes_on(cluster, workspace, monkeypatch):
    monkeypatch.setattr(snapshots, "FIRST_SECONDS", 0.05)
    cluster.scale(1)
    with ThreadPoolExecutor(1) as thread:
        document = experiment(instances=[held_instance()])
        thread.submit(metaheur.run, document, scheduler=cluster.scheduler_address)
        try:
            (shown,) = wait_for(lambda: tracked(workspace))
        finally:
            Path("hold").unlink()
    assert shown.info.status == "RUNNING"
    assert [(run.info.run_id, run.info.status) for run in tracked(workspace)] == [(shown.info.run_id, "FINISHED")]
