"""What the benchmarks share."""

import csv
import os
import subprocess
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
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
    return time.perf_counter() - started, int(process.stdout.split()[-1]) / 1024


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


def references(options: Namespace, problem: str) -> dict[Path, float]:
    """The instances of a problem in the data folder, with their best known values."""
    if not options.data:
        raise SystemExit("This benchmark needs --data, a folder of instances with a reference.csv.")
    with (options.data / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["problem"] == problem]
    return {options.data / row["file"]: float(row["objective"]) for row in rows}


def gap(objective: float, reference: float) -> float:
    """In percent, for a problem that minimises."""
    return 100 * (objective - reference) / reference


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print Markdown, each row as soon as it is measured."""
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
