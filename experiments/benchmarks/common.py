"""What the benchmarks share."""

import csv
from argparse import Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import metaheur


def solve(instance: Any, problem: Any = None, algorithm: Any = "default", **options: Any) -> metaheur.Result:
    return metaheur.solve(instance, problem, algorithm, track=False, **options)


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
