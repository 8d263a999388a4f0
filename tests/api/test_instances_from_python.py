"""Arrays, data and functions as the instances of experiments and studies."""

import subprocess
import sys
from functools import partial
from pathlib import Path

import numba
import numpy as np
import pytest
from distributed import LocalCluster

import metaheur
from metaheur import InputError, Problem
from metaheur.common.command import as_command
from metaheur.config.experiment import Experiment
from metaheur.config.study import Study
from metaheur.execution import dask_worker
from metaheur.execution.job_pickling import Packer
from metaheur.storage.journal import Journal
from metaheur.storage.run_records import repeat_files
from support import write
from support.experiments import COST, saved_config

pytestmark = pytest.mark.usefixtures("no_figures")

QUIET = {"workers": 1, "track": False}
THREE_ITEMS = {"name": "permutation", "items": 3}


def schedule_problem():
    """A class that is made in a function travels by value, so no worker imports this file, with pytest and Dask."""

    class Schedule(Problem):
        """The sum of the completion times, which is least with the shortest job first."""

        delay: float = 0

        def load(self, data):
            if isinstance(data, dict):
                data = data["hours"]
            if len(data) < 2:
                raise InputError("needs two jobs")
            self.hours = np.asarray(data)[:3]
            self.size = len(self.hours)

        def cost(self, order):
            return self.delay + self.hours[order].cumsum().sum()

    return Schedule


Schedule = schedule_problem()


def first_item(order):
    return float(order[0])


def experiment(instances, problem=Schedule, **changes):
    return {
        "name": "e",
        "problem": problem,
        "instances": instances,
        "algorithms": ["random-search"],
        "budget": {"evaluations": 200},
        "report": False,
    } | changes


def objectives(result):
    return result.table().groupby("instance").objective.min().to_dict()


@as_command
def planned(config):
    return {job.instance.name: job for job in Experiment.load(config).plan().cells}


def test_data_of_every_kind_runs_under_its_name_and_is_reused_until_it_changes():
    hours = np.array([3.0, 1, 2])
    instances = {
        "array": hours,
        "equal": hours.copy(),
        "list": [5, 1],
        "dict": {"hours": [2, 2, 2], "name": "mine", "file": "origin.txt", "problem": "shop"},
        "path": write("hours.json", [4, 1]),
        "a/b.c": {"instance": hours, "problem": {"delay": 100}},
        7: (1, 1),
    }
    expected = {"array": 10, "equal": 10, "list": 7, "dict": 12, "path": 6, "a/b.c": 110, "7": 3}
    config = experiment(instances)
    assert objectives(metaheur.run(config, **QUIET)) == expected
    assert metaheur.dry_run(config)["missing"] == 0
    assert metaheur.dry_run("runs/e/config.yaml")["missing"] == 0

    hours[0] = 4
    assert metaheur.dry_run(config, overrides={"instances.equal": [9, 9]})["missing"] == 3
    again = metaheur.run("runs/e/config.yaml", overrides={"seeds": 2}, **QUIET)
    assert again.reused == 7
    assert again.table().groupby("instance").objective.max().to_dict() == expected


def test_a_config_file_maps_names_to_paths_and_to_data():
    write(
        "configs/e.yaml",
        "problem: {name: qap}\nalgorithms: [random-search]\ninstances:\n"
        "  1.10: data/*.dat\n  long: {file: data/b.dat}\n  no: [[[0, 1e1], [010, 0]], [[0, 2], [2, 0]]]\n",
    )
    write("configs/data/b.dat", "2\n0 1\n1 0\n0 3\n3 0\n")
    jobs = planned("configs/e.yaml")
    assert list(jobs) == ["1.10", "long", "no"]
    assert jobs["1.10"].instance.path == Path("configs/data/b.dat")
    assert jobs["long"].instance.path == Path("configs/data/b.dat")
    assert jobs["no"].instance.source == [[[0, 10], [10, 0]], [[0, 2], [2, 0]]]


@pytest.mark.parametrize(
    ("instances", "names"),
    [
        (first_item, ["first_item"]),
        ([first_item, "cost.py"], ["first_item", "cost"]),
        ({"file": "cost.py"}, ["cost"]),
        ({"file": "cost.py", "name": "mine", "problem": {"items": 4}}, ["mine"]),
        ({"instance": first_item}, ["instance"]),
        ([{"instance": lambda order: 0, "name": "flat"}], ["flat"]),
        (
            [{"instance": first_item, "problem": {"items": items}} for items in (4, 5)],
            ["first_item[items=4]", "first_item[items=5]"],
        ),
    ],
)
def test_files_and_functions_bring_their_own_names(instances, names):
    write("cost.py", COST)
    config = experiment(instances, THREE_ITEMS)
    assert list(planned(config)) == names
    assert list(planned(saved_config(config))) == names


@pytest.mark.parametrize(
    ("instances", "message"),
    [
        (np.eye(3), r"instances: a value of type ndarray needs a name. Give a mapping, as in instances=\{'small'"),
        ([[1, 2], [3, 4]], "type list needs a name"),
        ([lambda order: 0], "type function needs a name"),
        ([{"hours": [1, 2]}], "has no key `file`. If it is data, give it a name"),
        ([{"instance": [1, 2]}], r"instances\[0\]: needs a `name`"),
        ({}, "instances: .* at least 1 item"),
        ({"": [1, 2]}, "name cannot be empty"),
        ({1: [1, 2], "1": [3, 4]}, "2 instances have the name '1'"),
        ({"a": "*.json"}, r"instances.a: a name is for one instance, but \*.json matches 2 files"),
        ({"a": {"file": [1, 2], "problem": {}}}, "a: file: should be a path.* under the key `instance`"),
        ({"a": {"file": "1.json", "instance": [1, 2], "problem": {}}}, "a: needs either `file` or `instance`"),
        ({"a": {"file": "1.json", "name": "b"}}, "a: is named by its key"),
        ({"a": {"instance": [1, 2], "problem": {"dely": 1}}}, "instances.a: problem.dely: unknown key"),
        ({"a": [1, 2], "b": [1]}, "instances.b: needs two jobs"),
        ({"a": (hours for hours in [1, 2])}, "instances.a: cannot be pickled, so no worker can get it .*generator"),
    ],
)
def test_what_is_unclear_or_cannot_run_is_refused_before_any_run(instances, message):
    write("1.json", [1, 2])
    write("2.json", [1, 3])
    with pytest.raises(InputError, match=message):
        metaheur.run(experiment(instances), **QUIET)
    assert not Path("runs").exists()


@pytest.mark.parametrize("data", [{"hours": [1, 2], "problem": {"delay": 5}}, {"hours": [1, 2], "instance": "x"}])
def test_data_that_looks_like_an_entry_stays_data_with_a_warning(data, caplog):
    job = planned(experiment({"a": data}))["a"]
    assert job.instance.source is data
    assert job.run_config.problem.params == {"delay": 0}
    assert "The instance a is taken as data" in caplog.text


def test_a_study_trains_and_tests_on_data_and_resumes_from_its_saved_config(caplog):
    study = {
        "name": "s",
        "problem": Schedule,
        "instances": {"a": np.array([3, 1, 2]), "same": np.array([3, 1, 2]), "b": [5, 1, 9]},
        "test_instances": {"c": {"instance": [7, 1, 3], "problem": {"delay": 1}}},
        "algorithm": {"preset": "random-search", "constructor": {"count": 1}},
        "space": {"constructor.count": [1, 50]},
        "budget": {"iterations": 1},
        "seeds": 3,
        "trials": 2,
        "test_seeds": 2,
    }
    first = metaheur.tune(study, **QUIET)
    runs = metaheur.results("s")
    assert "same is the same instance as a" in caplog.text
    assert runs.groupby("instance").objective.min().to_dict() == {"a": 10, "b": 22, "c": 17}
    assert Study.load("runs/s/config.yaml").scenario().unseen
    assert metaheur.tune("runs/s/config.yaml", **QUIET).trials == first.trials
    assert metaheur.results("s").id.tolist() == runs.id.tolist()


def test_large_data_is_packed_and_saved_once_and_the_config_of_one_run_finds_it():
    config = experiment({"large": np.arange(1.0, 10**5)}, grid={"problem.delay": [0, 1]})
    packer = Packer()
    packed = [packer.pack(job) for job in planned(config).values()]
    assert max(len(job.pickled) for job in packed) < 10**5
    assert packed[0].parcels[0] is packed[1].parcels[0]

    result = metaheur.run(config, **QUIET)
    assert len(list(result.folder.glob("large*.py"))) == 1
    record = Journal(result.folder).run(result.table().id[1])
    artifacts = repeat_files(record, result.folder)
    assert [name for name in artifacts if name.startswith("large")] == []

    for name, content in artifacts.items():
        write(f"runs/mlartifacts/1/artifacts/{name}", content)
    Path("runs").rename("moved")
    assert planned("moved/mlartifacts/1/artifacts/config.yaml")["large[delay=1]"].instance.source[-1] == 10**5 - 1


def test_data_too_large_to_save_can_be_passed_again(monkeypatch):
    monkeypatch.setattr("metaheur.storage.object_files.MAX_PICKLE_BYTES", 10**5)
    large = np.arange(1.0, 10**5)
    config = experiment({"large": large, "small": [1, 2]})
    saved = saved_config(config)
    with pytest.raises(InputError, match=r"Pass it again from Python, in overrides=\{'instances.large': ...\}"):
        metaheur.dry_run(saved)
    again = Experiment.load(saved, {"instances.large": large}).plan()
    assert list(again.ids()) == list(Experiment.load(config).plan().ids())


COMPILED = """
import functools, sys, numba, numpy, metaheur

@numba.njit
def weighted(weights, order):
    return weights[0] * order[0] + weights[1] * order[1] + OFFSET

class Compilations(metaheur.Problem):
    def load(self, data):
        self.function = data
        self.size = 2
    def cost(self, order):
        return self.function(order)
    def metrics(self, order):
        compiled = self.function.func
        compiled.runs = getattr(compiled, "runs", 0) + 1
        return {"runs": compiled.runs, "compilations": sum(compiled.stats.cache_misses.values())}

OFFSET = 10
instances = {str(first): functools.partial(weighted, numpy.array([first, 5.0])) for first in (1, 2)}
config = {"name": "e", "problem": Compilations, "instances": instances, "algorithms": ["random-search"],
          "seeds": 2, "budget": {"evaluations": 30}, "report": False}
runs = metaheur.run(config, workers=1, track=False).table()
print(runs.groupby("instance").objective.max().to_dict(), max(runs.metrics, key=lambda metrics: metrics["runs"]))
"""


@pytest.mark.slow
def test_a_compiled_function_of_the_main_script_is_compiled_once_in_a_worker():
    printed = subprocess.run([sys.executable, "-c", COMPILED], check=True, stdout=subprocess.PIPE, text=True).stdout
    assert printed.strip() == "{'1': 11.0, '2': 12.0} {'runs': 4, 'compilations': 1}"


@pytest.mark.slow
def test_a_cluster_runs_a_compiled_function_as_it_is_now_and_a_saved_one_as_it_was(monkeypatch):
    offset = 10

    @numba.njit
    def shifted(weight, order):
        return weight * order[0] + offset

    instances = {"partial": partial(shifted, 1.0), "lambda": {"instance": lambda x: len(x), "problem": {"items": 6}}}
    monkeypatch.setattr(dask_worker, "_pool", dask_worker.WorkerPool())
    addresses = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **addresses) as cluster:
        run = partial(metaheur.run, scheduler=cluster.scheduler_address, track=False)
        try:
            before = objectives(run(experiment(instances, THREE_ITEMS)))
            offset = 20
            after = objectives(run(experiment(instances, THREE_ITEMS, name="later")))
            saved = objectives(run("runs/e/config.yaml", overrides={"seeds": [2]}))
        finally:
            dask_worker._pool.dismiss()
    assert before == {"partial": 10, "lambda": 6}
    assert after == {"partial": 20, "lambda": 6}
    assert saved == before
