"""How near the presets come to the best known values."""

import json
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import fmean
from typing import Any

from common import gap, references, seeds, solve, table
from metaheur import Result


def confirmed(options: Namespace, plant: Path, result: Result) -> Result:
    """Stop unless the outside checker, where one is given, agrees with the result."""
    if options.checker:
        with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
            print(json.dumps(result.to_dict()), file=file, flush=True)
            subprocess.run([sys.executable, options.checker, plant, file.name], check=True, capture_output=True)
    return result


def gaps(results: list[Result], reference: float) -> str:
    found = [gap(result.objective, reference) for result in results if result.feasible]
    infeasible = f", {len(results) - len(found)} infeasible" if len(found) < len(results) else ""
    return f"{fmean(found):.2f} / {max(found):.2f}{infeasible}" if found else "infeasible"


def tagv(options: Namespace) -> None:
    """Mean / worst % above the reference, in 2 s (30 s above 200 machines)."""

    def row(plant: Path, reference: float) -> list[str]:
        seconds = 2 if len(json.loads(plant.read_text())["machines"]) <= 200 else 30
        runs = [confirmed(options, plant, solve(plant, seconds=seconds, seed=seed)) for seed in seeds(options)]
        return [plant.stem, f"{reference:,.0f}", gaps(runs, reference)]

    table(["Plant", "Reference", "default"], (row(*item) for item in references(options, "tagv").items()))


def tagv_parts(options: Namespace) -> None:
    """What each part adds to paper-aco: mean / worst % above the reference, in 1 s."""
    ladder = {
        "`paper-aco`": "paper-aco",
        "with `guided` repair": {"preset": "paper-aco", "repair": "guided"},
        "and `zones`, `max-min`": {"preset": "zone-ants", "improve": None},
        "and `local-search`": {"preset": "zone-ants", "improve": "local-search"},
        "`anneal` instead: `zone-ants`": "zone-ants",
        "`default`": "default",
    }
    names = ("kra30a", "sko64", "sko100a", "shop200", "shop200-unplaced")
    plants = {plant: value for plant, value in references(options, "tagv").items() if plant.stem in names}
    rows = (
        [label]
        + [gaps([solve(p, None, algorithm, seconds=1, seed=s) for s in seeds(options)], v) for p, v in plants.items()]
        for label, algorithm in ladder.items()
    )
    table(["Pipeline", *(plant.stem for plant in plants)], rows)


def tagv_exact(options: Namespace) -> None:
    """`exact` in 20 s, on the plants of up to 30 machines."""
    plants = [plant for plant in references(options, "tagv") if len(json.loads(plant.read_text())["machines"]) <= 30]
    results = (confirmed(options, plant, solve(plant, None, "exact", seconds=20)) for plant in plants)
    rows = (
        [r.instance, f"{r.objective:,.0f}", f"{r.metrics['bound']:,.0f}", r.stopped, f"{r.seconds:.1f}"]
        for r in results
    )
    table(["Plant", "Objective", "Bound", "Stopped by", "Seconds"], rows)


def _gap_table(options: Namespace, problem: str, small: int) -> None:
    def row(path: Path, reference: float) -> list[str]:
        (solution,) = solve(path, None, "random-search", iterations=0).solution.values()
        seconds = 2 if len(solution) <= small else 5
        # Nothing is below the reference, so a run may stop there.
        runs = [solve(path, seconds=seconds, seed=s, overrides={"budget.target": reference}) for s in seeds(options)]
        return [path.stem, str(seconds), gaps(runs, reference), f"{max(run.seconds for run in runs):.2f}"]

    table(
        ["Instance", "Budget, s", "default", "Longest run, s"], (row(*i) for i in references(options, problem).items())
    )


def tsp(options: Namespace) -> None:
    """Mean / worst % above the optimum. A run stops when it gets there."""
    _gap_table(options, "tsp", small=200)


def qap(options: Namespace) -> None:
    """Mean / worst % above the best known value. A run stops when it gets there."""
    _gap_table(options, "qap", small=30)


def cells(options: Namespace) -> None:
    """Runs of 2 s that reach the reference efficacy, which is given to four decimals."""
    runs = [
        solve(path, seconds=2, seed=seed, overrides={"budget.target": reference - 0.00005})
        for path, reference in references(options, "cells").items()
        for seed in seeds(options)
    ]
    missed = [f"{run.instance} seed {run.seed}: {run.objective:.4f}" for run in runs if run.stopped != "target"]
    slowest = max(runs, key=lambda run: run.seconds)
    row = [
        len(runs),
        len(runs) - len(missed),
        "; ".join(missed) or "none",
        f"{slowest.seconds:.2f} ({slowest.instance})",
    ]
    table(["Runs", "Reached", "Missed", "Longest run, s"], [row])


def presets(options: Namespace) -> None:
    """Mean % from the reference in 0.5 s, on one middle-sized instance of each problem."""
    chosen = {"tagv": "sko100a", "tsp": "pcb442", "qap": "sko72", "cells": "a33"}
    instances = [
        next(i for i in references(options, problem).items() if i[0].stem == name) for problem, name in chosen.items()
    ]
    ants = ("ant-system", "elitist", "rank-based", "mmas", "acs")
    algorithms: dict[str, Any] = {
        f"`{n}`": n for n in ("default", "memetic", "ils", "annealing", "tabu", "random-search", *ants)
    }
    algorithms |= {f"`{name}` + `local-search`": {"preset": name, "improve": "local-search"} for name in ants[3:]}

    def cell(path: Path, reference: float, algorithm: Any) -> str:
        runs = [solve(path, None, algorithm, seconds=0.5, seed=seed) for seed in seeds(options)]
        found = [gap(run.objective, reference) * (-1 if run.maximize else 1) for run in runs if run.feasible]
        return f"{fmean(found):.2f}" if len(found) == len(runs) else f"{len(runs) - len(found)} infeasible"

    rows = ([label, *(cell(*instance, algorithm) for instance in instances)] for label, algorithm in algorithms.items())
    table(["Preset", *(f"{problem} {name}" for problem, name in chosen.items())], rows)
