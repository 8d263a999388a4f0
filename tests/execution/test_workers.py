"""Local worker processes: how they start, what they are sent, and what comes back."""

import functools
import json
import os
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import metaheur
from metaheur.config.experiment import Experiment
from metaheur.config.job import Instance
from metaheur.execution import job_pickling, worker_pool
from metaheur.execution.coordinator import Task, coordinating
from metaheur.execution.core_count import usable_cores
from support import write
from support.experiments import experiment


def run(document):
    return metaheur.run(document, workers=1, track=False).table()


@pytest.fixture
def at_start(monkeypatch):
    """Gives workers a `sitecustomize` with the given code."""

    def install(code):
        monkeypatch.syspath_prepend(write("site/sitecustomize.py", code).parent.absolute())

    return install


def test_what_python_prints_or_reads_at_its_start_has_no_effect(at_start, capfd):
    at_start(
        "import os, sys\nprint('hello', flush=True)\nos.write(1, b'hello')\nprint('hello')\n"
        "sys.stdin.read()\nopen('started', 'w').close()"
    )
    assert run(experiment(seeds=2)).error.isna().tolist() == [True, True]
    assert Path("started").exists()
    assert "hello" not in capfd.readouterr().out


def test_a_worker_that_cannot_start_fails_the_run_with_the_cause(at_start):
    at_start("import os\nos.write(2, b'no licence')\nos._exit(7)")
    assert run(experiment()).error[0] == "The worker could not start, and ended with status 7: no licence"


def test_a_worker_that_hangs_at_its_start_fails_the_run(at_start, monkeypatch):
    at_start("import threading\nthreading.Event().wait()")
    monkeypatch.setattr(worker_pool, "_START_SECONDS", 0.1)
    assert "did not start within" in run(experiment()).error[0]


def test_a_missing_interpreter_fails_the_run(monkeypatch):
    monkeypatch.setattr(sys, "executable", "no-such-python")
    assert "could not start" in run(experiment()).error[0]


class Unloadable:
    def __reduce__(self):
        return int, ("cannot be unpickled",)


def perform(jobs):
    """The records of jobs that have not been through a plan's checks."""
    with coordinating(Experiment.load(experiment(), None), Path("runs"), 1, None, False) as coordinator:
        tasks = [Task(str(number), job, "experiment") for number, job in enumerate(jobs)]
        return sorted(coordinator.perform(tasks), key=lambda record: record["id"])


def reporter(check):
    class Reporter(metaheur.Part):
        value: object = None

        def improve(self, solutions, run):
            return solutions

        def finish(self, run):
            run.metrics["seen"] = check(self.value)

    return Reporter


def job_with(value, check=lambda value: None):
    """A job whose improver has `value` as a parameter, and reports what `check` makes of it."""
    algorithm = {"preset": "random-search", "improve": reporter(check)}
    (job,) = Experiment.load(experiment(algorithms={"a": algorithm}), None).plan().cells
    parts = {**job.run_config.parts, "improve": replace(job.run_config.parts["improve"], params={"value": value})}
    return replace(job, run_config=replace(job.run_config, parts=parts))


def test_no_value_that_resists_pickle_or_json_ends_the_experiment():
    def odd_metrics(_):
        class Word(str):
            pass

        return {"lock": threading.Lock(), "set": {2, 1}, "word": Word("a"), "raw": b"x", "long": 10**5000}

    generator = (number for number in [1])
    jobs = [job_with(generator), job_with(Unloadable()), job_with(1, odd_metrics), job_with({3j})]
    unsent, unloaded, odd_result, odd_config = perform(jobs)
    assert "cannot be sent to a worker" in unsent["error"]
    assert "cannot be unpickled" in unloaded["error"]
    assert odd_result["result"]["metrics"]["seen"]["set"] == [1, 2]
    assert odd_result["result"]["metrics"]["seen"]["word"] == "a"
    assert odd_config["error"] is None
    assert len(list(map(json.loads, Path("runs/e/journal.jsonl").read_text().splitlines()))) == 5


def test_a_large_piece_is_pickled_once_and_each_run_has_its_own_copy():
    pickled = []

    class Counted:
        def __reduce__(self):
            pickled.append(True)
            return bytearray, (bytes(10**6),)

    def spoil(array):
        array[0] += 1
        return array[0]

    job = job_with(Counted(), spoil)
    records = perform([job] * 3)
    assert [record["result"]["metrics"]["seen"] for record in records] == [1, 1, 1]
    assert len(pickled) == 2  # once to look for the modules that it uses, and once to send it


def test_a_worker_is_sent_again_what_it_had_no_room_for(monkeypatch):
    monkeypatch.setattr(job_pickling, "_SHELF_BYTES", 1)
    jobs = [job_with(bytes([number]) * 10**5, lambda content: content[0]) for number in (1, 2)]
    assert [record["result"]["metrics"]["seen"] for record in perform(jobs * 2)] == [1, 2, 1, 2]


def test_data_in_a_cost_function_travels_apart_from_the_job():
    table = np.arange(10**5)
    job = replace(job_with(None), instance=Instance.of(lambda order: table[order[0]]))
    assert len(job_pickling.Packer().pack(job).pickled) < table.nbytes / 10


TABLE = np.arange(10**5)


def cost_from_table(order):
    return TABLE[order[0]]


def test_data_in_a_module_travels_apart_from_the_job():
    job = replace(job_with(None), instance=Instance.of(cost_from_table))
    packed = job_pickling.Packer().pack(job)
    assert len(packed.pickled) < TABLE.nbytes / 10
    assert len(packed.parcels) == 1


def test_code_with_the_decorators_of_functools_reaches_a_worker():
    @functools.singledispatch
    def weight(value):
        return 0

    weight.register(int, lambda value: 10)

    @functools.cache
    def factorial(number):
        return number * factorial(number - 1) if number else 1

    class Decorated:
        @functools.cached_property
        def total(self):
            return weight(1) + factorial(3) + self.half(200)

        @functools.singledispatchmethod
        def half(self, number):
            return number // 2

    (record,) = perform([job_with(Decorated, lambda kind: kind().total)])
    assert record["error"] is None
    assert record["result"]["metrics"]["seen"] == 116


V1 = {"cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("membership", "folder", "files", "cores"),
    [
        ("0::/", "", {"cpu.max": "200000 100000\n"}, 2),
        ("0::/", "", {"cpu.max": "50000 100000\n"}, 1),
        ("0::/", "", {"cpu.max": "max 100000\n"}, 64),
        ("0::/", "", {"cpu.max": "9900000 100000\n"}, 64),
        ("0::/pod/app", "pod", {"cpu.max": "250000 100000\n"}, 3),
        ("3:cpu,cpuacct:/docker/abc", "cpu,cpuacct", V1 | {"cpu.cfs_quota_us": "400000\n"}, 4),
        ("4:memory:/x\n1:cpu:/job\n0::/", "cpu/job", V1 | {"cpu.cfs_quota_us": "500000\n"}, 5),
        ("1:cpu:/", "cpu", V1 | {"cpu.cfs_quota_us": "-1\n"}, 64),
    ],
)
def test_a_cpu_quota_limits_the_cores(membership, folder, files, cores, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    write("proc/self/cgroup", membership + "\n")
    for name, content in files.items():
        write(Path("sys/fs/cgroup", folder, name), content)
    assert usable_cores(tmp_path) == cores
