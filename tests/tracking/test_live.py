"""A long run shows in MLflow while it goes on. Each run here lasts until its test lets it end."""

import os
import signal
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

import metaheur
from metaheur.config.job import Instance
from metaheur.config.single_run import single_job
from metaheur.execution import snapshots
from metaheur.storage.journal import Journal
from metaheur.storage.records import Outcome, Snapshot, group_record
from metaheur.storage.run_records import run_record
from metaheur.tracking.delivery import Delivery
from support import solve, untimed, write
from support.experiments import experiment
from support.journals import a_parent, all_runs, journal, query
from support.problems import displacement
from support.servers import running, wait_for

PROBLEM = {"name": "permutation", "items": 12}
GATE = """
import os, pathlib, time
from metaheur import Part

class Gate(Part):
    '''Stays in the second iteration for as long as the file `hold` exists.'''
    folder: str

    def improve(self, solutions, run):
        folder = pathlib.Path(self.folder)
        (folder / "pid").write_text(str(os.getpid()))
        run.log(square=run.iteration**2)
        while run.iteration == 2 and (folder / "hold").exists():
            time.sleep(0.02)
        return solutions
"""
HASTY_COMMAND = """
from metaheur.cli.app import main
from metaheur.config.job import Instance
from metaheur.config.single_run import single_job
from metaheur.execution import snapshots

snapshots.FIRST_SECONDS = 0.05
main()
"""


@pytest.fixture(autouse=True)
def hasty(monkeypatch):
    monkeypatch.setattr(snapshots, "FIRST_SECONDS", 0.05)


@pytest.fixture
def gated(tmp_path):
    write("gate.py", GATE)
    write("hold", "")
    return {"preset": "random-search", "improve": {"name": "gate.py:Gate", "folder": str(tmp_path)}}


@pytest.fixture
def config(gated):
    return write("e.yaml", experiment(algorithms={"a": gated}, budget={"iterations": 4}))


def statuses(workspace):
    """The status of each run that is not deleted, by the first word of its name."""
    active = [run for run in all_runs(workspace) if run[4] == "active"]
    return sorted((name.split()[0], status) for _, name, _, status, _ in active)


def curve(workspace, key, status="RUNNING"):
    runs = f"SELECT run_uuid FROM runs WHERE status = '{status}' AND lifecycle_stage = 'active'"
    points = f"SELECT step, value FROM metrics WHERE key = '{key}' AND run_uuid IN ({runs}) ORDER BY step"
    return query(workspace / "mlflow.db", points)


def wait_until_shown(workspace):
    wait_for(lambda: 4 in dict(curve(workspace, "square")).values())
    (run_id,) = [run[0] for run in all_runs(workspace) if run[3] == "RUNNING" and "seed" in run[1]]
    return run_id


@contextmanager
def beside(function, *arguments, **options):
    """Call a function in another thread, and let its runs end with the block."""
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(function, *arguments, **options)
        try:
            yield future
        finally:
            Path("hold").unlink(missing_ok=True)
        future.result()


def launch(*arguments):
    return running([sys.executable, "-c", HASTY_COMMAND, *arguments])


def test_a_solve_shows_within_one_long_iteration_and_the_same_run_finishes(gated, workspace):
    with beside(metaheur.solve, displacement, PROBLEM, gated, iterations=4) as solving:
        run_id = wait_until_shown(workspace)
        assert query(workspace / "mlflow.db", "SELECT value FROM params WHERE key = 'budget.iterations'") == [("4",)]
        assert curve(workspace, "best_objective")
        assert not metaheur.sync()  # it passes over the solve, and ends nothing
        assert [run[3] for run in all_runs(workspace)] == ["RUNNING"]

    result = solving.result()
    assert [(run[0], run[3]) for run in all_runs(workspace)] == [(run_id, "FINISHED")]
    assert [value for _, value in curve(workspace, "square", "FINISHED")] == [0, 1, 4, 9, 16]
    best = curve(workspace, "best_objective", "FINISHED")
    assert max(Counter(step for step, _ in best).values()) == 1
    for step, value in best:
        assert value == min(point.objective for point in result.trace if point.evaluations <= step)
    assert untimed(result) == untimed(solve(displacement, PROBLEM, gated, iterations=4))

    points = query(workspace / "mlflow.db", "SELECT * FROM metrics")
    assert metaheur.sync()
    assert query(workspace / "mlflow.db", "SELECT * FROM metrics") == points
    assert not list(result.folder.glob(".running*"))


def test_a_figure_is_not_hidden_by_a_live_curve_of_its_name(workspace):
    def log_and_wait(run):
        run.log(heat=5)
        run.metrics["heat"] = 1
        wait_for(lambda: curve(workspace, "heat"))

    metaheur.solve(displacement, PROBLEM, "random-search", iterations=1, callback=log_and_wait)
    assert query(workspace / "mlflow.db", "SELECT value FROM latest_metrics WHERE key = 'heat'") == [(1,)]


def test_a_crashed_workers_run_gives_way_to_its_second_try_which_fails_in_place(config, workspace):
    with beside(metaheur.run, config, workers=1) as experimenting:
        first = wait_until_shown(workspace)
        assert statuses(workspace) == [("a", "RUNNING"), ("e", "RUNNING")]
        os.kill(int(Path("pid").read_text()), signal.SIGKILL)
        wait_for(lambda: (first, "KILLED", "deleted") in [(run[0], *run[3:]) for run in all_runs(workspace)])
        second = wait_until_shown(workspace)
        os.kill(int(Path("pid").read_text()), signal.SIGKILL)
        assert experimenting.result().failed == 1
    assert statuses(workspace) == [("a", "FAILED"), ("e", "FAILED")]
    assert (second, "FAILED") in [(run[0], run[3]) for run in all_runs(workspace)]


@pytest.mark.slow
def test_kill_9_of_an_experiment_leaves_nothing_running_and_resuming_shows_the_run_once(config, workspace):
    killed = [("a", "KILLED"), ("e", "KILLED")]
    with launch("run", config, "--workers", 1) as command:
        wait_until_shown(workspace)
        assert statuses(workspace) == [("a", "RUNNING"), ("e", "RUNNING")]
        command.kill()
        wait_for(lambda: statuses(workspace) == killed)
    assert metaheur.sync()
    assert statuses(workspace) == killed

    with beside(metaheur.run, config, workers=1):
        run_id = wait_until_shown(workspace)
    assert statuses(workspace) == [("a", "FINISHED"), ("e", "FINISHED")]
    assert (run_id, "FINISHED") in [(run[0], run[3]) for run in all_runs(workspace)]


@pytest.mark.slow
def test_the_next_command_ends_a_solve_whose_every_process_was_killed(gated, workspace):
    arguments = [write("cost.py", "cost = sum\n"), "--problem", "permutation", "--set", "problem.items=4"]
    with launch("solve", *arguments, "--algorithm", write("a.yaml", gated), "--iterations", 4) as command:
        wait_until_shown(workspace)
        command.send_signal(signal.SIGSTOP)
        for child in psutil.Process(command.pid).children():
            child.kill()
    assert statuses(workspace) == [("a", "RUNNING")]
    metaheur.solve(displacement, PROBLEM, "random-search", iterations=1)
    assert statuses(workspace) == [("a", "KILLED"), ("random-search", "FINISHED")]


def test_a_group_runs_only_while_a_run_in_it_does_and_a_resumed_one_is_no_longer_killed(workspace):
    job = single_job(Instance.of(displacement), PROBLEM, "random-search", {}, 1)
    journal(workspace / "e", a_parent(), group_record("test", "test", "test", parent="experiment"))

    @contextmanager
    def command():
        with Journal.writing(workspace / "e", "e") as opened, Delivery(workspace, opened) as delivery:
            delivery.live.begin("1", job, parent="test")
            yield delivery

    with pytest.raises(KeyboardInterrupt), command() as delivery:
        delivery.live.report("1", Snapshot(1.0, {}))
        wait_for(lambda: [status for _, status in statuses(workspace)] == ["RUNNING"] * 3)
        raise KeyboardInterrupt
    assert statuses(workspace) == [("parent", "KILLED"), ("random-search", "KILLED"), ("test", "KILLED")]

    with command() as delivery:
        delivery.add(delivery.journal.append(run_record("1", job, Outcome(2.0, error="no luck"), "test"))["id"])
        expected = [("parent", "RUNNING"), ("random-search", "FAILED"), ("test", "FINISHED")]
        wait_for(lambda: statuses(workspace) == expected)
        delivery.add(delivery.journal.append(a_parent())["id"])
    assert statuses(workspace)[0] == ("parent", "FINISHED")
