"""What the benchmarks share."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import metaheur


def solve(instance: Any, problem: Any = None, algorithm: Any = "default", **options: Any) -> metaheur.Result:
    return metaheur.solve(instance, problem, algorithm, track=False, **options)


def timed(code: str, folder: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of a new Python process, on Linux."""
    report = "\nprint(next(line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line))"
    started = time.perf_counter()
    process = subprocess.run([sys.executable, "-c", code + report], cwd=folder, check=True, stdout=subprocess.PIPE)
    seconds = time.perf_counter() - started
    kilobytes = int(process.stdout.split()[-1])
    return seconds, kilobytes / 1024


def on_one_core(benchmark: Callable[[Namespace], None]) -> Callable[[Namespace], None]:
    """Pin this process, and those that it starts, to one core for the length of a benchmark."""

    @wraps(benchmark)
    def pinned(options: Namespace) -> None:
        cores = os.sched_getaffinity(0)
        os.sched_setaffinity(0, {max(cores)})
        try:
            benchmark(options)
        finally:
            os.sched_setaffinity(0, cores)

    return pinned


def seeds(options: Namespace) -> range:
    return range(1, options.seeds + 1)


def listed_instances(options: Namespace, listing: str) -> list[dict[str, str]]:
    """The rows of one of the data folder's lists of instances."""
    if not options.data:
        raise SystemExit(f"This benchmark needs --data, a folder of instances with a {listing}.")
    with (options.data / listing).open() as file:
        return list(csv.DictReader(file))


def references(options: Namespace, problem: str) -> dict[Path, float]:
    """The instances of a problem in the data folder, with their best known values."""
    rows = [row for row in listed_instances(options, "reference.csv") if row["problem"] == problem]
    return {options.data / row["file"]: float(row["objective"]) for row in rows}


def named_reference(options: Namespace, problem: str, name: str) -> tuple[Path, float]:
    """The instance of this name in the data folder, and its best known value."""
    for path, reference in references(options, problem).items():
        if path.stem == name:
            return path, reference
    raise SystemExit(f"The data folder lacks the instance {name}.")


def solve_each_seed(
    options: Namespace, instance: Path, algorithm: Any = "default", **settings: Any
) -> list[metaheur.Result]:
    return [solve(instance, None, algorithm, seed=seed, **settings) for seed in seeds(options)]


def confirm(checker: str | None, plant: dict[str, Any], result: dict[str, Any]) -> None:
    """Stop unless the outside checker, where one is given, agrees with the result."""
    if not checker:
        return
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, "plant.json"), Path(folder, "result.json")]
        for file, content in zip(files, (plant, result), strict=True):
            file.write_text(json.dumps(content))
        subprocess.run([sys.executable, checker, *files], check=True, stdout=subprocess.DEVNULL)


def gap(objective: float, reference: float) -> float:
    """In percent, for a problem that minimises."""
    return 100 * (objective - reference) / reference


def print_header(*names: str) -> None:
    """Begin a Markdown table."""
    print()
    print_row(*names)
    print("|" + "---|" * len(names), flush=True)


def print_row(*cells: Any) -> None:
    """Print a row of a Markdown table, as soon as it is measured."""
    text = " | ".join(map(str, cells))
    print(f"| {text} |", flush=True)
