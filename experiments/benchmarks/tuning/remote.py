"""Tuners that need another interpreter or another metaheur. They ask the benchmark's process for each run.

The two sides exchange lines of JSON. A tuner's process serves many repeats, since its imports take seconds.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

from tuning.scenario import Task
from tuning.space import Parameter, Point

Tuner = Callable[[Task], list[Point]]
"""Returns its choice at each of the budgets."""


class RemoteTuner:
    """The benchmark's side. The module's `__main__` block calls `serve`, which ends with this process."""

    def __init__(self, python: str, module: str, paths: tuple[Path, ...] = ()) -> None:
        benchmarks = Path(__file__).parents[1]
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(map(str, [*paths, benchmarks])),
            "PYTHONHASHSEED": "0",  # SMAC's results depend on the order of sets
        }
        self.module = module
        self.seconds = 0.0
        """The processor time that the tuner's process has taken."""
        self.process = subprocess.Popen(
            [python, "-P", "-m", module], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
        )

    def __call__(self, task: Task) -> list[Point]:
        _send(self.process.stdin, [task.space, task.start, task.seed])
        for line in self.process.stdout:
            message = json.loads(line)
            if "chosen" in message:
                self.seconds = message["seconds"]
                return message["chosen"]
            _send(self.process.stdin, task.cost(*message["run"]))
        raise RuntimeError(f"{self.module} ended without an answer")


def serve(tuner: Tuner) -> None:
    """The tuner's side."""
    benchmark = sys.stdout
    sys.stdout = sys.stderr  # what the tuner prints is no message

    def cost(point: Point, instance: int, seed: int) -> float:
        _send(benchmark, {"run": [point, instance, seed]})
        return json.loads(sys.stdin.readline())

    for line in sys.stdin:
        parameters, start, seed = json.loads(line)
        space = tuple(Parameter(*fields) for fields in parameters)
        chosen = tuner(Task(space, start, seed, cost))
        _send(benchmark, {"chosen": chosen, "seconds": time.process_time()})


def _send(stream: TextIO, message: Any) -> None:
    print(json.dumps(message), file=stream, flush=True)
