import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numba
import pytest

from metaheur import inline, kernel, specialise
from metaheur.jit import clock
from metaheur.jit.cache import refresh_compiled
from support import write

HELPER = "from metaheur import inline\n\n@inline\ndef factor():\n    return {}\n"
PART = """
from helper import factor
from metaheur import Part, kernel

@kernel
def scaled(number):
    return number * factor()

class Slow(Part):
    def initialize(self, run):
        run.metrics["value"] = scaled(7)
        return [[0, 1]]

"""
MAIN = """
import json, logging, metaheur, part
logging.basicConfig(level=logging.INFO)
algorithm = {"initializer": part.Slow, "constructor": "random"}
result = metaheur.solve(sum, {"name": "permutation", "items": 2}, algorithm, iterations=0, track=False)
print(json.dumps(result.metrics))
"""


def launch(**environment):
    command = [sys.executable, "-B", "-c", MAIN]
    return subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"NUMBA_CACHE_DIR": ""} | environment,
    )


def finish(process):
    output, messages = process.communicate()
    assert process.returncode == 0, messages
    return json.loads(output), "Compiling" in messages


@pytest.mark.slow
def test_compilation_is_announced_cached_and_never_stale():
    write("part.py", PART)
    write("helper.py", HELPER.format(2))
    at_once = [finish(process) for process in [launch() for _ in range(3)]]  # three processes, one empty cache
    assert [metrics["value"] for metrics, _ in at_once] == [14] * 3
    assert any(compiled for _, compiled in at_once)
    assert not finish(launch())[1]

    write("helper.py", HELPER.format(3))
    # A file where the cache folder should be, and no home: as in a read-only installation.
    os.rename("__pycache__", "old")
    write("__pycache__", "")
    assert finish(launch(HOME="__pycache__", XDG_CACHE_HOME="__pycache__"))[0]["value"] == 21
    os.remove("__pycache__")
    os.rename("old", "__pycache__")
    assert finish(launch())[0]["value"] == 21


def test_compilation_is_off_the_clock(monkeypatch):
    wall = [0.0]
    monkeypatch.setattr(clock, "perf_counter", lambda: wall[0])
    monkeypatch.setattr(clock, "_compiling", clock._Compiling())

    def slow_to_compile():
        pass

    @numba.extending.overload(slow_to_compile)
    def compile_slowly():
        wall[0] += 100
        return lambda: None

    numba.njit(lambda: slow_to_compile())()
    assert wall[0] > 0
    assert clock.now() == 0


def define(source):
    """Run a module anew, as another process would, with only the cache on disk in common."""
    path = Path(write("module.py", source)).absolute()
    names = {"__name__": "__main__", "inline": inline, "kernel": kernel, "NamedTuple": NamedTuple}
    exec(compile(source, path, "exec"), names)
    return names


@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
def test_a_truncated_cache_file_is_replaced(suffix, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    source = "@kernel\ndef twice(x):\n    return 2 * x\n"
    define(source)["twice"](1)
    (file,) = Path("__pycache__").glob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    assert define(source)["twice"](4) == 8
    again = define(source)["twice"]
    again(4)
    assert again.stats.cache_hits


def test_kernels_that_differ_only_in_a_closure_keep_apart():
    make = define("def make(k):\n    @inline\n    def f():\n        return k\n    return kernel(lambda: f())\n")["make"]
    assert [make(k)() for k in (1, 2, 1, 2)] == [1, 2, 1, 2]


def test_a_constant_in_any_method_of_a_neighbourhood_is_followed():
    names = define(
        "class Moves(NamedTuple):\n    k: int\n    @inline\n    def standing(self):\n        return self.k + K\n"
        "def search(moves):\n    return moves.standing()\n"
    )
    moves = names["Moves"](10)
    found = []
    for names["K"] in (1, 2):
        refresh_compiled()
        found.append(specialise(names["search"], moves)(moves))
    assert found == [11, 12]


@pytest.mark.parametrize("signature", ["", "'int64(int64)', "])
def test_a_function_in_numbas_own_cache_follows_its_helper(signature):
    write("helper.py", "import numba\n@numba.njit\ndef factor():\n    return 2\n")
    write(
        "own.py", f"import helper, numba\n@numba.njit({signature}cache=True)\ndef cost(x):\n    return helper.factor()"
    )
    main = "import own; from metaheur.jit.cache import refresh_compiled as r; r(own.cost); print(own.cost(1))"
    command = [sys.executable, "-B", "-c", main]
    assert subprocess.check_output(command, text=True) == "2\n"
    write("helper.py", "import numba\n@numba.njit\ndef factor():\n    return 3\n")
    assert subprocess.check_output(command, text=True) == "3\n"


def test_an_installed_kernel_follows_its_helper_under_one_version():
    write("site/mine-1.0.dist-info/RECORD", "mine/__init__.py,,\n")
    source = "from mine.helper import factor\nimport metaheur\n@metaheur.kernel\ndef f():\n    return factor()\n"
    write("site/mine/__init__.py", source)
    command = [sys.executable, "-B", "-c", "import sys; sys.path.append('site'); import mine; print(mine.f())"]
    for factor in (2, 3):
        write("site/mine/helper.py", HELPER.format(factor))
        assert subprocess.check_output(command, text=True) == f"{factor}\n"


class Truck(NamedTuple):
    load: float
    delta: float


def test_other_named_tuples_keep_fields_with_the_names_of_a_neighbourhoods_methods():
    assert numba.njit(lambda truck: truck.load + truck.delta)(Truck(1.0, 2.5)) == 3.5


IN_PLAIN_PYTHON = """
import metaheur
from metaheur.core import registry
for name, entry in registry.entries("problem").items():
    settings, data = entry.load().examples()[0]
    for preset in ("default", "annealing"):
        metaheur.solve(data, {"name": name, **settings}, preset, evaluations=300, track=False)
    print(name)
"""


@pytest.mark.slow
def test_every_problem_is_solved_without_warnings_when_compilation_is_turned_off():
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", IN_PLAIN_PYTHON]
    solved = subprocess.check_output(command, text=True, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert {"cells", "qap", "tagv", "tsp"} <= set(solved.split())
