"""The tuners by name, and the measurement of one of them."""

import os
import sys
from argparse import Namespace
from functools import cache

from tuning import optuna_arms, study_arms
from tuning.cache import Measurement
from tuning.irace_arm import irace
from tuning.remote import RemoteTuner, Tuner
from tuning.scenario import BUDGETS, Scenario, Task, relative_to_start, task_of
from tuning.space import Point

HEADINGS = {
    "start": "start",
    "ours": "ours",
    "random": "random search",
    "racing": "random, raced",
    "tpe": "Optuna TPE",
    "smac": "SMAC",
    "irace": "irace",
    "released": "0.1.0",
}
"""Each arm's heading in the tables, by its name."""
_AVERAGE_RAW_COSTS = ("random", "tpe", "smac")


def _keep_start(task: Task) -> list[Point]:
    return [task.start for _ in BUDGETS]


_IN_PROCESS: dict[str, Tuner] = {
    "start": _keep_start,
    "ours": study_arms.ours,
    "random": optuna_arms.random_search,
    "racing": study_arms.racing,
    "tpe": optuna_arms.tpe,
    "irace": irace,
}
_remote = cache(RemoteTuner)


def check_options(options: Namespace) -> None:
    if "smac" in options.arms and not options.smac_python:
        raise SystemExit("The arm smac needs --smac-python, the interpreter of an environment with SMAC.")
    if "released" in options.arms and not options.released:
        raise SystemExit("The arm released needs --released, a checkout of release 0.1.0.")


def measure(scenario: Scenario, arm: str, repeat: int, options: Namespace) -> Measurement:
    tuner = _tuner(arm, options)
    began = _processor_seconds(tuner)
    task = task_of(scenario, repeat)
    if scenario.scales_differ and arm in _AVERAGE_RAW_COSTS:
        task = relative_to_start(task)
    runs = 0

    def counted_cost(point: Point, instance: int, seed: int) -> float:
        nonlocal runs
        runs += 1
        return task.cost(point, instance, seed)

    points = tuner(task._replace(cost=counted_cost))
    figures: list[float] = []
    for index, point in enumerate(points):
        if point in points[:index]:
            figures.append(figures[points.index(point)])
        else:
            figures.append(scenario.judge(point, repeat))
    return Measurement(points, figures, runs, _processor_seconds(tuner) - began)


def _tuner(arm: str, options: Namespace) -> Tuner:
    if arm == "smac":
        return _remote(options.smac_python, "tuning.smac_arm")
    if arm == "released":
        return _remote(sys.executable, "tuning.study_arms", (options.released, options.released / "plugins"))
    return _IN_PROCESS[arm]


def _processor_seconds(tuner: Tuner) -> float:
    times = os.times()
    seconds = times.user + times.system + times.children_user + times.children_system
    if isinstance(tuner, RemoteTuner):
        seconds += tuner.seconds
    return seconds
