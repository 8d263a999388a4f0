import json
import os
import subprocess
import sys

from support import write

HELPER = "from metaheur import inline\n\n@inline\ndef factor():\n    return {}\n"
PART = """
import time
from helper import factor
from metaheur import Part, kernel

@kernel
def scaled(number):
    return number * factor()

class Slow(Part):
    def initialize(self, run):
        before = time.perf_counter(), run.seconds
        run.metrics["value"] = scaled(7)
        run.metrics["waited"], run.metrics["charged"] = time.perf_counter() - before[0], run.seconds - before[1]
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


def test_compilation_is_announced_cached_off_the_clock_and_never_stale():
    write("part.py", PART)
    write("helper.py", HELPER.format(2))
    at_once = [finish(process) for process in [launch() for _ in range(6)]]  # six processes, one empty cache
    assert [metrics["value"] for metrics, _ in at_once] == [14] * 6
    metrics = next(metrics for metrics, compiled in at_once if compiled)
    assert metrics["charged"] < metrics["waited"] / 2
    assert not finish(launch())[1]

    write("helper.py", HELPER.format(3))
    # A file where the cache folder should be, and no home: as in a read-only installation.
    os.rename("__pycache__", "old")
    write("__pycache__", "")
    assert finish(launch(HOME="__pycache__", XDG_CACHE_HOME="__pycache__"))[0]["value"] == 21
    os.remove("__pycache__")
    os.rename("old", "__pycache__")
    assert finish(launch())[0]["value"] == 21
