"""Our tuner against random search and irace, with the same space, start and number of runs."""

import json
import shutil
import subprocess
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean, stdev
from typing import Any, NamedTuple

import numpy as np

import metaheur
from common import gap, seeds, solve, table
from metaheur_tagv import generate_plant

RUNS = 1000
TRAINING, TEST, TEST_SEEDS = 12, 20, 8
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
    return f"{number}.json", json.dumps(generate_plant(24 + number % 4 * 2, 4, 1000 + number, placed=False))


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


def _irace(scenario: Scenario, instances: list[Path], seed: int) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        file, kinds = Path(folder, "parameters"), {key: "i" if key.endswith("ants") else "r" for key in scenario.space}
        file.write_text(
            "".join(f'{key} "" {kinds[key]} ({low}, {high})\n' for key, (low, high, _) in scenario.space.items())
        )
        Path(f"{file}.start").write_text(
            f"{' '.join(scenario.space)}\n{' '.join(str(v[2]) for v in scenario.space.values())}\n"
        )
        command = ["Rscript", Path(__file__).with_name("irace.R"), file, len(instances), RUNS, seed]
        with subprocess.Popen(
            list(map(str, command)), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as irace:
            for word, *values in filter(None, map(str.split, irace.stdout)):
                if word in ("RUN", "BEST"):
                    point = dict(zip(scenario.space, map(float, values[-len(scenario.space) :]), strict=True))
                    if word == "BEST":
                        return point
                    result = _run(scenario, instances[int(values[0]) - 1], point, int(values[1]))
                    penalty = 0 if result.feasible else 1e6 * (1 + sum(result.violations.values()))
                    print(result.objective + penalty, file=irace.stdin, flush=True)
    raise RuntimeError("irace ended without an answer")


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

    def gaps(point: dict[str, Any]) -> Iterator[float]:
        for instance, reference in test.items():
            for result in (_run(scenario, instance, point, 10_000 + 10 * seed + s) for s in range(TEST_SEEDS)):
                yield gap(result.objective, reference) if result.feasible else INFEASIBLE_GAP

    racing = sum(trial["runs"] for trial in ours.trials)
    return {tuner: fmean(gaps(point)) for tuner, point in points.items()} | {
        "runs saved, %": 100 * ours.runs_saved / (racing + ours.runs_saved)
    }


def tuners(options: Namespace) -> None:
    """Mean (and deviation over repeats) % above `default` on unseen instances, after 1,000 runs. Needs irace."""
    if not shutil.which("Rscript"):
        raise SystemExit("This benchmark needs R with irace, such as Debian's r-cran-irace.")
    rows, columns = [], []
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(2) as pool:  # no run has a time budget
        for name, scenario in SCENARIOS.items():
            paths = []
            for file_name, text in map(scenario.instance, range(TRAINING + TEST)):
                paths.append(Path(folder, file_name))
                paths[-1].write_text(text)
            test = {path: solve(path, scenario.problem, iterations=100).objective for path in paths[TRAINING:]}
            repeats = [
                f.result() for f in [pool.submit(_repeat, name, paths[:TRAINING], test, s) for s in seeds(options)]
            ]
            columns = list(repeats[0])
            rows.append(
                [name] + [f"{fmean(r[c] for r in repeats):.2f} ({stdev(r[c] for r in repeats):.2f})" for c in columns]
            )
    table(["Scenario", *columns], rows)
