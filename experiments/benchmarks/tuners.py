"""Our tuner against random search and irace, with the same space, start and number of runs."""

import json
import shutil
import subprocess
import tempfile
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean, stdev
from typing import Any, NamedTuple

import numpy as np

import metaheur
from common import gap, print_header, print_row, seeds, solve
from metaheur_tagv import generate_plant

RUNS = 1000
TRAINING_INSTANCES = 12
TEST_INSTANCES = 20
TEST_SEEDS = 8
INFEASIBLE_GAP = 25.0


class Scenario(NamedTuple):
    problem: str
    preset: str
    evaluations: int
    space: dict[str, tuple[float, float, float]]
    """Each parameter's low, high and starting value."""
    instance: Callable[[int], tuple[str, str]]
    """A synthetic instance's file name and text, by number."""


def _plant(number: int) -> tuple[str, str]:
    machines = 24 + 2 * (number % 4)
    plant = generate_plant(machines, loops=4, seed=1000 + number, placed=False)
    return f"{number}.json", json.dumps(plant)


def _cities(number: int) -> tuple[str, str]:
    points = np.random.default_rng(number).integers(10_000, size=(100, 2))
    return f"{number}.csv", "".join(f"{x},{y}\n" for x, y in points)


SCENARIOS = {
    "tandem": Scenario(
        "tagv",
        "paper-aco",
        700,
        {"constructor.alpha": (0, 5, 1), "constructor.beta": (0, 5, 1), "update.rho": (0.3, 0.999, 0.5)},
        _plant,
    ),
    "TSP": Scenario(
        "tsp",
        "mmas",
        2000,
        {
            "constructor.alpha": (0, 5, 1),
            "constructor.beta": (0, 10, 2),
            "update.rho": (0.1, 0.99, 0.98),
            "constructor.ants": (5, 100, 25),
        },
        _cities,
    ),
}


def _run(scenario: Scenario, instance: Path, point: dict[str, Any], seed: int) -> metaheur.Result:
    return solve(
        instance, scenario.problem, scenario.preset, overrides=point, evaluations=scenario.evaluations, seed=seed
    )


def _ours(scenario: Scenario, instances: list[Path], seed: int, **changes: Any) -> metaheur.StudyResult:
    config = {
        "name": "benchmark",
        "problem": scenario.problem,
        "instances": instances,
        "algorithm": scenario.preset,
        "space": {key: {"low": low, "high": high} for key, (low, high, _) in scenario.space.items()},
        "budget": {"evaluations": scenario.evaluations},
        "runs": RUNS,
        "seeds": [100 * seed],
        "sampler_seed": seed,
    }
    with tempfile.TemporaryDirectory() as workspace:
        return metaheur.tune(config | changes, workers=1, workspace=workspace, track=False)


def _write_irace_space(scenario: Scenario, file: Path) -> None:
    """Write irace's file of parameters, and beside it the starting configuration."""
    lines = []
    starts = []
    for key, (low, high, start) in scenario.space.items():
        kind = "i" if key.endswith("ants") else "r"
        lines.append(f'{key} "" {kind} ({low}, {high})\n')
        starts.append(str(start))
    file.write_text("".join(lines))
    Path(f"{file}.start").write_text(f"{' '.join(scenario.space)}\n{' '.join(starts)}\n")


def _irace(scenario: Scenario, instances: list[Path], seed: int) -> dict[str, Any]:
    """irace prints "RUN instance seed values..." for each run that it wants, and at last "BEST values..."."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "parameters")
        _write_irace_space(scenario, file)
        arguments = [Path(__file__).with_name("irace.R"), file, len(instances), RUNS, seed]
        command = ["Rscript", *map(str, arguments)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as irace:
            for line in irace.stdout:
                words = line.split()
                if words[:1] == ["BEST"]:
                    return _point(scenario, words)
                if words[:1] == ["RUN"]:
                    instance = instances[int(words[1]) - 1]
                    result = _run(scenario, instance, _point(scenario, words), seed=int(words[2]))
                    print(_penalised(result), file=irace.stdin, flush=True)
    raise RuntimeError("irace ended without an answer")


def _point(scenario: Scenario, words: list[str]) -> dict[str, Any]:
    values = words[-len(scenario.space) :]
    return dict(zip(scenario.space, map(float, values), strict=True))


def _penalised(result: metaheur.Result) -> float:
    if result.feasible:
        return result.objective
    return result.objective + 1e6 * (1 + sum(result.violations.values()))


def _mean_gap(scenario: Scenario, point: dict[str, Any], test: dict[Path, float], seed: int) -> float:
    gaps = []
    for instance, reference in test.items():
        for offset in range(TEST_SEEDS):
            result = _run(scenario, instance, point, 10_000 + 10 * seed + offset)
            gaps.append(gap(result.objective, reference) if result.feasible else INFEASIBLE_GAP)
    return fmean(gaps)


def _repeat(name: str, training: list[Path], test: dict[Path, float], seed: int) -> dict[str, float]:
    """Each tuner's mean gap on the test instances, and the share of runs that racing saved."""
    scenario = SCENARIOS[name]
    ours = _ours(scenario, training, seed)
    blind = _ours(scenario, training, seed, sampler="random", racing=False, finalists=1)
    points = {
        "untuned": {},
        "random search": blind.best,
        "irace": _irace(scenario, training, seed),
        "metaheur": ours.best,
    }
    figures = {tuner: _mean_gap(scenario, point, test, seed) for tuner, point in points.items()}
    runs_raced = sum(trial["runs"] for trial in ours.trials)
    figures["runs saved, %"] = 100 * ours.runs_saved / (runs_raced + ours.runs_saved)
    return figures


def tuners(options: Namespace) -> None:
    """Mean (and deviation over repeats) % above `default` on unseen instances, after 1,000 runs. Needs irace."""
    if not shutil.which("Rscript"):
        raise SystemExit("This benchmark needs R with irace, such as Debian's r-cran-irace.")
    columns = ("untuned", "random search", "irace", "metaheur", "runs saved, %")
    print_header("Scenario", *columns)
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(2) as pool:  # no run has a time budget
        for name, scenario in SCENARIOS.items():
            paths = _write_instances(scenario, folder)
            training = paths[:TRAINING_INSTANCES]
            test = {}
            for path in paths[TRAINING_INSTANCES:]:
                test[path] = solve(path, scenario.problem, iterations=100).objective

            repeats = list(pool.map(partial(_repeat, name, training, test), seeds(options)))
            cells = []
            for column in columns:
                values = [repeat[column] for repeat in repeats]
                cells.append(f"{fmean(values):.2f} ({stdev(values):.2f})")
            print_row(name, *cells)


def _write_instances(scenario: Scenario, folder: str) -> list[Path]:
    paths = []
    for number in range(TRAINING_INSTANCES + TEST_INSTANCES):
        file_name, text = scenario.instance(number)
        path = Path(folder, file_name)
        path.write_text(text)
        paths.append(path)
    return paths
