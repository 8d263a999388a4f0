"""Large and asymmetric tours, the first beside Focused ACO and LKH."""

import json
import math
import re
import subprocess
import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import fmean
from typing import Any

from common import gap, listed_instances, on_one_core, print_header, print_row, seeds, solve

SECONDS = 10
PRESETS = ("default", "focused-ants")
TRIAL_ITERATIONS = 30


def _instances(options: Namespace, folder: str) -> dict[Path, float]:
    rows = [row for row in listed_instances(options, "more-references.csv") if row["file"].startswith(f"{folder}/")]
    return {options.data / row["file"]: float(row["objective"]) for row in rows}


@on_one_core
def large_tours(options: Namespace) -> None:
    """Mean % above the optimum in 10 s."""
    if not options.faco or not options.lkh:
        raise SystemExit("This benchmark needs --faco and --lkh, the programs of Focused ACO and LKH.")
    print_header("Instance", *(f"`{preset}`" for preset in PRESETS), "Focused ACO", "LKH")
    rows = []
    for path, optimum in _instances(options, "tsplib-large").items():
        lengths = []
        for seed in seeds(options):
            ours = [solve(path, None, preset, seconds=SECONDS, seed=seed).objective for preset in PRESETS]
            lengths.append([*ours, _focused_aco(options.faco, path, seed), _lkh(options.lkh, path, seed)])
        rows.append([gap(fmean(of_solver), optimum) for of_solver in zip(*lengths, strict=True)])
        print_row(path.stem, *map(_shown, rows[-1]))
    print_row("mean", *(_shown(fmean(gaps)) for gaps in zip(*rows, strict=True)))


def _shown(percent: float) -> str:
    return f"{percent:.3f}" if math.isfinite(percent) else "no tour in time"


def _focused_aco(program: Path, instance: Path, seed: int) -> float:
    """It has no time limit. So it runs for longer, and its record of improvements tells what it had in time."""
    iterations = TRIAL_ITERATIONS
    while True:
        record = _focused_aco_record(program, instance, seed, iterations)
        seconds = record["execution time"]
        if seconds >= SECONDS:
            improvements = zip(record["best sol cost times"], record["best sol cost values"], strict=True)
            return min((length for time, length in improvements if time <= SECONDS), default=math.inf)
        iterations = math.ceil(1.5 * iterations * SECONDS / seconds)


def _focused_aco_record(program: Path, instance: Path, seed: int, iterations: int) -> dict[str, Any]:
    arguments = f"--threads 1 --picture=false --seed {seed} --iterations {iterations}".split()
    # It crashes when it is pinned to one core, so it gets them all back, and uses one.
    command = ["taskset", "ffff", program.resolve(), "--problem", instance.resolve(), *arguments]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        (results,) = Path(folder, "results").glob("*.json")
        return json.loads(results.read_text())["executions"][0]


def _lkh(program: Path, instance: Path, seed: int) -> float:
    """Its time limit leaves out its preparation, so the length is the last that it reports within the time in all."""
    settings = {
        "PROBLEM_FILE": instance.resolve(),
        "CANDIDATE_SET_TYPE": "POPMUSIC",
        "INITIAL_PERIOD": 100,
        "MAX_TRIALS": 10**6,
        "RUNS": 1,
        "SEED": seed,
        "TIME_LIMIT": SECONDS,
    }
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "run.par")
        file.write_text("".join(f"{key} = {value}\n" for key, value in settings.items()))
        output = subprocess.run([program.resolve(), file], input="", check=True, capture_output=True, text=True).stdout
    (preparation,) = re.findall(r"Preprocessing time = ([\d.]+)", output)
    improvements = re.findall(r"\* \d+: Cost = (\d+),.*Time = ([\d.]+)", output)
    in_time = [float(length) for length, time in improvements if float(preparation) + float(time) <= SECONDS]
    return min(in_time, default=math.inf)


@on_one_core
def atsp(options: Namespace) -> None:
    """Mean / worst % above the optimum of asymmetric tours in 2 s. A run stops when it gets there."""
    print_header("Instance", "default", "Longest run, s")
    for path, optimum in _instances(options, "atsp").items():
        target = {"budget.target": optimum}
        results = [solve(path, seconds=2, seed=seed, overrides=target) for seed in seeds(options)]
        gaps = [gap(result.objective, optimum) for result in results]
        longest = max(result.seconds for result in results)
        print_row(path.stem, f"{fmean(gaps):.2f} / {max(gaps):.2f}", f"{longest:.2f}")
