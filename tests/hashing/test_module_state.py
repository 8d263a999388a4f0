"""A worker runs with the values that the user's modules had where the run was planned, or the run fails."""

import importlib
import sys

import pytest

import metaheur
from metaheur.config.experiment import Experiment
from metaheur.config.job import Instance, Job
from metaheur.execution.job_pickling import Packer
from metaheur.execution.worker_pool import WorkerPool
from support import write

pytestmark = pytest.mark.slow

CONFIG = {
    "name": "state",
    "instances": "cost.py",
    "problem": {"name": "permutation", "items": 2},
    "algorithms": {"a": {"initializer": "random", "constructor": "random"}},
    "budget": {"iterations": 0},
    "report": False,
}
LOADS = "import functools, numba, metaheur\nK = int(open('k.txt').read())\n"
# Each defines a `cost` that returns the number in k.txt.
USES = {
    "global": "def cost(x): return K",
    "default": "def cost(x, k=K): return k",
    "closure": "def make(k): return lambda x: k\ncost = make(K)",
    "class attribute": "class C:\n  k = K\ndef cost(x): return C.k",
    "object": "class C:\n  def f(self, x): return self.k\nc = C()\nc.k = K\ncost = c.f",
    "lru_cache": "@functools.cache\ndef k(k=K): return k\ndef cost(x): return k()",
    "import inside": "def cost(x):\n  from NAME import K as k\n  return k",
    "compiled on import": "@numba.njit('int64()')\ndef k(): return K\ndef cost(x): return k()",
    "kernel": "@metaheur.kernel\ndef k(): return K\ndef cost(x): return k()",
}


@pytest.fixture
def define(tmp_path, monkeypatch):
    """Writes a module, and imports it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    names = []

    def define(source):
        name = f"own_{len(names)}"
        names.append(name)
        write(f"{name}.py", source.replace("NAME", name))
        importlib.invalidate_caches()
        return importlib.import_module(name)

    yield define
    for name in names:
        sys.modules.pop(name)


@pytest.fixture
def pool():
    pool = WorkerPool()
    yield pool
    pool.dismiss()


def job_for(cost):
    write("cost.py", "def cost(x): return 0")
    (job,) = Experiment.load(CONFIG, None).plan().cells
    return Job(job.run_config, Instance.of(cost), 1, "a")


def objective(pool, cost, packer=None):
    """The objective of a run on a worker, or else its error."""
    outcome = pool.perform((packer or Packer()).pack(job_for(cost)), timeout=600)
    return outcome.error or outcome.result.objective


def test_a_file_that_changed_after_the_import_has_no_effect(define, pool):
    write("k.txt", "1")
    costs = {name: define(LOADS + source).cost for name, source in USES.items()}
    write("k.txt", "2")
    packer = Packer()
    assert {name: objective(pool, cost, packer) for name, cost in costs.items()} == dict.fromkeys(USES, 1)


def test_an_assignment_from_outside_holds_for_one_command_on_a_worker_that_outlives_it(define, pool):
    module = define("K = 0\ndef rate(): return K\ndef cost(x): return rate()")
    assert objective(pool, module.cost) == 0
    module.K = 5
    assert objective(pool, module.cost) == 5
    original = module.rate
    module.rate = lambda: 7
    assert objective(pool, module.cost) == 7
    module.rate = original
    assert objective(pool, module.cost) == 5


def test_edited_code_runs_only_once_it_is_imported_again(define, pool):
    module = define("def cost(x): return 1")
    write(module.__file__, "def cost(x): return 2")
    assert objective(pool, module.cost) == 1
    assert objective(pool, importlib.reload(module).cost) == 2


def test_a_difference_that_cannot_be_mended_fails_the_run_by_name(define, pool):
    write("k.txt", "1")
    module = define(LOADS + "class C(metaheur.Part):\n  k: int = K\ndef cost(x): return C().k")
    write("k.txt", "2")
    assert "own_0.C is not the same on the worker" in objective(pool, module.cost)
    assert objective(pool, importlib.reload(module).cost) == 2


def test_what_cannot_be_pickled_comes_from_the_workers_own_import(define, pool):
    module = define(
        "import sqlite3\nDB = sqlite3.connect('')\ndef cost(x): return DB.execute('select 3').fetchone()[0]"
    )
    assert objective(pool, module.cost) == 3


def test_a_function_that_travels_whole_needs_no_import_of_its_module(define, pool):
    module = define("K = 4\ndef make(): return lambda x: K")
    write(module.__file__, "raise ImportError")
    assert objective(pool, module.make()) == 4


def test_a_worker_has_the_arguments_of_the_program(define, pool, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["program", "1000", "1"])
    module = define("import sys\nK = int(sys.argv[1])\ndef cost(x): return K + int(sys.argv[2])")
    assert objective(pool, module.cost) == 1001


def test_a_script_keeps_the_data_that_it_was_planned_with():
    write("k.txt", "1")
    write("cost.py", "K = int(open('k.txt').read())\nopen('k.txt', 'w').write('2')\ndef cost(x): return K")
    assert metaheur.run(CONFIG, track=False, workers=1).table().objective[0] == 1
