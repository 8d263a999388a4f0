"""Each fault is caused for real, in separate processes."""

import json
import os
import resource
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

import metaheur
from metaheur.storage.journal import Journal
from metaheur.storage.results_table import planned_runs
from support import COMMAND, GEARBOX, artifact, cli, mlflow_client, solve, tracked, write
from support.experiments import experiment
from support.servers import fetch, free_port, listens, running, wait_for

PART = """
import os, pathlib, time
from metaheur import Part

class Gate(Part):
    '''Holds a run for as long as the file `hold` exists, from the fourth run on. It can also go wrong.'''
    folder: str
    fault: str = ""

    def start(self, run):
        print("what a plugin prints is no result")
        folder = pathlib.Path(self.folder)
        (folder / f"started-{os.getpid()}-{time.time_ns()}").touch()
        while (folder / "hold").exists() and len(list(folder.glob("started-*"))) > 3:
            time.sleep(0.02)
        if self.fault == "raises" and not (folder / "mended").exists():
            raise RuntimeError("no luck")
        if self.fault == "crashes":
            os.abort()

    def improve(self, solutions, run):
        return solutions
"""
KILL_AT_FIRST_ARTIFACT = """
import os, sys

def kill_client_process_and_command(event, arguments):
    if event == "open" and "mlartifacts" in str(arguments[0]):
        os.kill(os.getppid(), 9)
        os.kill(os.getpid(), 9)

sys.addaudithook(kill_client_process_and_command)
"""
SEEDS = 8


@pytest.fixture
def config(tmp_path):
    write("gate.py", PART + "#" * 10**5)  # large enough to travel apart from the runs
    write("plant.yaml", GEARBOX.read_text())
    gated = {"preset": "ant-system", "improve": {"name": "gate.py:Gate", "folder": str(tmp_path)}}
    document = {
        "instances": "plant.yaml",
        "algorithms": {"a": gated},
        "seeds": SEEDS,
        "budget": {"iterations": 3},
        "report": False,
    }
    write("e.yaml", document)
    return document


@pytest.fixture(scope="module")
def expected():
    results = (solve(GEARBOX, None, "ant-system", iterations=3, seed=seed) for seed in range(1, SEEDS + 1))
    return [(result.seed, result.objective, result.solution, result.evaluations) for result in results]


def outcomes(workspace="runs"):
    return [
        (r.seed, r.objective, r.solution, r.evaluations)
        for r in metaheur.results("e", workspace=workspace).itertuples()
    ]


def launch(*options, **process):
    return running(
        [*COMMAND, "run", "e.yaml", "--json", *options],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **process,
    )


def started():
    return sorted(Path().glob("started-*"), key=lambda path: path.name.split("-")[2])


def journalled(workspace="runs"):
    journal = Path(workspace, "e/journal.jsonl")
    return journal.read_text().count('"kind":"run"') if journal.exists() else 0


def assert_each_run_once(place):
    assert sorted(int(run.data.params["seed"]) for run in tracked(place)) == list(range(1, SEEDS + 1))
    assert {run.info.status for run in tracked(place, kind=None)} == {"FINISHED"}


@pytest.mark.parametrize("workers", [1, 4])
def test_any_number_of_workers_gives_the_results_of_solve(workers, config, expected, workspace):
    metaheur.run("e.yaml", workers=workers)
    assert outcomes() == expected
    assert_each_run_once(workspace)


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
def test_an_experiment_that_is_stopped_resumes_without_loss(blow, config, expected, workspace):
    hold = write("hold", "")
    with launch("--workers", 1) as process:
        wait_for(lambda: journalled() == 3 and len(started()) == 4)
        workers = psutil.Process(process.pid).children()
        process.send_signal(blow)
        assert process.wait() == (130 if blow == signal.SIGINT else -blow)
        assert "Traceback" not in process.stderr.read()
        wait_for(lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers))
    hold.unlink()
    with (workspace / "e/journal.jsonl").open("a") as journal:
        journal.write('{"format":1,"kind":"run","id":"half a li')
    assert metaheur.run("e.yaml", workers=1).reused == 3
    assert outcomes() == expected
    assert all(map(json.loads, (workspace / "e/journal.jsonl").read_text().splitlines()))
    assert_each_run_once(workspace)


@pytest.mark.slow
def test_a_kill_in_the_middle_of_delivery_leaves_no_run_doubled_or_running(config, workspace):
    metaheur.run("e.yaml", workers=1, track=False)
    hook = write("hook/sitecustomize.py", KILL_AT_FIRST_ARTIFACT).parent.absolute()
    dying = f"import sys, metaheur; sys.path.insert(0, {str(hook)!r}); metaheur.sync()"
    assert subprocess.run([sys.executable, "-c", dying]).returncode == -9
    assert "RUNNING" in {run.info.status for run in tracked(workspace, kind=None)}
    metaheur.solve(GEARBOX, iterations=1)  # any tracked command
    mlflow_client(workspace).delete_experiment(mlflow_client(workspace).get_experiment_by_name("solve").experiment_id)
    assert_each_run_once(workspace)


@pytest.mark.slow
def test_a_killed_worker_costs_nothing(config, expected):
    hold = write("hold", "")
    with launch("--workers", 1, "--no-track") as process:
        wait_for(lambda: len(started()) == 4)
        os.kill(int(started()[-1].name.split("-")[1]), signal.SIGKILL)
        hold.unlink()
        assert json.loads(process.communicate()[0])["failed"] == 0
    assert outcomes() == expected


def test_runs_that_raise_or_crash_are_recorded_and_the_others_go_on(config, workspace):
    write("e.yaml", config | {"seeds": 1, "grid": {"improve.fault": ["raises", "crashes", ""]}})
    outcome = cli("run", "e.yaml", "--workers", 2, "--json")
    assert outcome.exit_code == 1
    assert json.loads(outcome.stdout)["failed"] == 2
    assert metaheur.results("e").objective.isna().tolist() == [True, True, False]
    runs = {run.data.params["improve.fault"]: run for run in tracked(workspace)}
    for fault, cause in (("raises", "RuntimeError: no luck"), ("crashes", "worker died")):
        traceback = artifact(runs[fault], "traceback.txt").read_text()
        assert runs[fault].info.status == "FAILED"
        assert cause in traceback
        assert "gate.py" in traceback

    write("mended", "")
    assert cli("run", "e.yaml", "--set", "grid={improve.fault: [raises]}", "--workers", 1).exit_code == 0
    assert [run.info.status for run in tracked(workspace) if run.data.params["improve.fault"] == "raises"] == [
        "FINISHED"
    ]


def test_a_run_that_hangs_is_recorded_with_its_place_and_the_next_goes_on():
    hanging = write("hanging.py", "def cost(order):\n    while True:\n        pass\n")
    timeout = 0.5
    while True:  # a slow machine may need longer to get as far as the hang
        document = experiment(instances=[str(hanging)], seeds=2, timeout=timeout)
        result = metaheur.run(document, workers=1, track=False)
        errors = [record["error"] for record in planned_runs(Journal(result.folder))]
        if "hanging.py" in errors[0] or timeout > 60:
            break
        timeout *= 4
    assert "hanging.py" in errors[0]
    assert [f"timeout of {timeout:g} s" in error for error in errors] == [True, True]


@pytest.mark.slow
def test_a_journal_that_cannot_grow_stops_the_experiment_cleanly(config, expected):
    with launch(
        "--workers", 1, "--no-track", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (7000, 7000))
    ) as process:
        messages = process.communicate()[1]
    assert process.returncode == 1
    assert "journal.jsonl: File too large" in messages
    assert "Traceback" not in messages
    assert 0 < metaheur.run("e.yaml", workers=1, track=False).reused < SEEDS
    assert outcomes() == expected


@pytest.mark.slow
def test_a_full_disk_loses_no_finished_run(config, expected):
    os.mkdir("disk")
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", "disk"], capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root")
    try:
        hold = write("hold", "")
        with launch("--workers", 1, "--no-track", "--workspace", "disk") as process:
            wait_for(lambda: journalled("disk") == 3)
            subprocess.run("cat /dev/zero > disk/filler", shell=True, capture_output=True)
            hold.unlink()
            assert "No space left on device" in process.communicate()[1]
        assert process.returncode == 1
        assert journalled("disk") >= max(4, len(started()) - 1)  # all but the run that was still going
        os.remove("disk/filler")
        metaheur.run("e.yaml", workers=1, track=False, workspace="disk")
        assert outcomes("disk") == expected
    finally:
        subprocess.run(["umount", "--lazy", "disk"], check=True)


@pytest.mark.slow
def test_two_commands_in_one_workspace_share_the_work(config, expected, workspace):
    hold = write("hold", "")
    with launch("--workers", 1) as first:
        wait_for(lambda: len(started()) == 4)
        with launch("--workers", 1) as second:
            assert "Another command" in second.stderr.readline()
            hold.unlink()
            assert [json.loads(process.communicate()[0])["reused"] for process in (first, second)] == [0, SEEDS]
    assert outcomes() == expected
    assert len(started()) == SEEDS
    assert_each_run_once(workspace)


@pytest.mark.slow
def test_runs_reach_an_mlflow_server_once_it_is_back(config, workspace, monkeypatch, tmp_path):
    port, store = free_port(), workspace.rename(tmp_path / "server")
    uri = f"http://127.0.0.1:{port}"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri.replace("//", "//user:hunter2@"))
    server = [sys.executable, "-m", "mlflow", "server", "--host", "127.0.0.1", "--port", port, "--workers", 1]
    server += ["--backend-store-uri", f"sqlite:///{store}/mlflow.db", "--artifacts-destination", store / "files"]
    with launch("--workers", 1, "--set", "seeds=2") as process:
        messages = process.communicate()[1]
    assert process.returncode == 0
    assert messages.count("does not take runs") == 1
    assert "hunter2" not in messages

    hold = write("hold", "")
    with launch("--workers", 1) as process:
        wait_for(lambda: "does not take runs" in process.stderr.readline())
        with running(
            server, env=os.environ | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}, stderr=subprocess.DEVNULL
        ):
            wait_for(lambda: fetch(f"{uri}/health"))
            wait_for(lambda: len(tracked(uri)) == 3)  # while the experiment is still going
            hold.unlink()
            output, messages = process.communicate()
            assert json.loads(output)["runs"] == SEEDS
            assert "does not take runs" not in messages
            assert_each_run_once(uri)
    assert len(list(store.glob("files/**/solution.json"))) == SEEDS
    assert not any(b"hunter2" in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())


@pytest.mark.slow
def test_dask_gives_the_same_results_without_shared_files_and_survives_a_dead_worker(
    config, expected, workspace, tmp_path
):
    port, dask, hold = free_port(), [sys.executable, "-m", "dask"], write("hold", "")
    address, quiet = (
        f"tcp://127.0.0.1:{port}",
        {"stderr": subprocess.DEVNULL, "cwd": write("elsewhere/.keep", "").parent},
    )
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        scheduler = stack.enter_context(running([*dask, "scheduler", "--port", port, *local], **quiet))
        wait_for(lambda: listens(port))
        process = stack.enter_context(launch("--scheduler", address))
        wait_for(lambda: (workspace / "e/journal.jsonl").exists())
        for name in ("gate.py", "plant.yaml"):  # the workers will not find them anywhere
            os.rename(name, f"{name}.away")
        worker = [*dask, "worker", address, "--nthreads", 1, "--no-nanny", *local]
        workers = [stack.enter_context(running(worker, **quiet)) for _ in range(2)]
        wait_for(lambda: len(started()) >= 4 and len({path.name.split("-")[1] for path in started()}) == 2)
        workers[0].kill()
        hold.unlink()
        assert json.loads(process.communicate()[0])["failed"] == 0
        assert outcomes() == expected
        assert_each_run_once(workspace)

        for name in ("gate.py", "plant.yaml"):
            os.rename(f"{name}.away", name)
        hold.touch()
        before = len(started())
        process = stack.enter_context(launch("--scheduler", address, "--no-track", "--set", "seeds=9"))
        wait_for(lambda: len(started()) > before)
        scheduler.kill()
        assert "the Dask scheduler is gone" in process.communicate()[1]
        assert process.returncode == 1
