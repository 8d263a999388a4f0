"""How near the presets come to the best known values."""

import json
from argparse import Namespace
from pathlib import Path
from statistics import fmean
from typing import Any

from common import confirm, gap, named_reference, print_header, print_row, references, solve, solve_each_seed
from metaheur import Result

HALF_A_LAST_DIGIT = 0.00005
"""The references of cell matrices have four decimals."""


def _machines(plant: Path) -> int:
    return len(json.loads(plant.read_text())["machines"])


def _mean_and_worst_gap(results: list[Result], reference: float) -> str:
    gaps = [gap(result.objective, reference) for result in results if result.feasible]
    if not gaps:
        return "infeasible"
    text = f"{fmean(gaps):.2f} / {max(gaps):.2f}"
    if len(gaps) < len(results):
        text += f", {len(results) - len(gaps)} infeasible"
    return text


def tagv(options: Namespace) -> None:
    """Mean / worst % above the reference, in 2 s (30 s above 200 machines)."""
    print_header("Plant", "Reference", "default")
    for plant, reference in references(options, "tagv").items():
        seconds = 2 if _machines(plant) <= 200 else 30
        results = solve_each_seed(options, plant, seconds=seconds)
        for result in results:
            confirm(options.checker, json.loads(plant.read_text()), result.to_dict())
        print_row(plant.stem, f"{reference:,.0f}", _mean_and_worst_gap(results, reference))


def tagv_parts(options: Namespace) -> None:
    """What each part adds to paper-aco: mean / worst % above the reference, in 1 s."""
    pipelines = {
        "`paper-aco`": "paper-aco",
        "with `guided` repair": {"preset": "paper-aco", "repair": "guided"},
        "and `zones`, `max-min`": {"preset": "zone-ants", "improve": None},
        "and `local-search`": {"preset": "zone-ants", "improve": "local-search"},
        "`anneal` instead: `zone-ants`": "zone-ants",
        "`default`": "default",
    }
    names = ("kra30a", "sko64", "sko100a", "shop200-unplaced", "shop200")
    print_header("Pipeline", *names)
    for label, algorithm in pipelines.items():
        cells = []
        for name in names:
            plant, reference = named_reference(options, "tagv", name)
            results = solve_each_seed(options, plant, algorithm, seconds=1)
            cells.append(_mean_and_worst_gap(results, reference))
        print_row(label, *cells)


def tagv_exact(options: Namespace) -> None:
    """`exact` in 20 s, on the plants of up to 30 machines."""
    print_header("Plant", "Objective", "Bound", "Stopped by", "Seconds")
    for plant in references(options, "tagv"):
        if _machines(plant) > 30:
            continue
        result = solve(plant, None, "exact", seconds=20)
        confirm(options.checker, json.loads(plant.read_text()), result.to_dict())
        bound = result.metrics["bound"]
        print_row(plant.stem, f"{result.objective:,.0f}", f"{bound:,.0f}", result.stopped, f"{result.seconds:.1f}")


def _gap_table(options: Namespace, problem: str, largest_small_size: int) -> None:
    print_header("Instance", "Budget, s", "default", "Longest run, s")
    for path, reference in references(options, problem).items():
        (solution,) = solve(path, None, "random-search", iterations=0).solution.values()
        seconds = 2 if len(solution) <= largest_small_size else 5
        # Nothing is below the reference, so a run may stop there.
        results = solve_each_seed(options, path, seconds=seconds, overrides={"budget.target": reference})
        longest = max(result.seconds for result in results)
        print_row(path.stem, seconds, _mean_and_worst_gap(results, reference), f"{longest:.2f}")


def tsp(options: Namespace) -> None:
    """Mean / worst % above the optimum. A run stops when it gets there."""
    _gap_table(options, "tsp", largest_small_size=200)


def qap(options: Namespace) -> None:
    """Mean / worst % above the best known value. A run stops when it gets there."""
    _gap_table(options, "qap", largest_small_size=30)


def cells(options: Namespace) -> None:
    """Runs of 2 s that reach the reference efficacy, which is given to four decimals."""
    results = []
    for path, reference in references(options, "cells").items():
        target = {"budget.target": reference - HALF_A_LAST_DIGIT}
        results += solve_each_seed(options, path, seconds=2, overrides=target)

    missed = [result for result in results if result.stopped != "target"]
    listed = "; ".join(f"{result.instance} seed {result.seed}: {result.objective:.4f}" for result in missed)
    slowest = max(results, key=lambda result: result.seconds)
    print_header("Runs", "Reached", "Missed", "Longest run, s")
    print_row(len(results), len(results) - len(missed), listed or "none", f"{slowest.seconds:.2f} ({slowest.instance})")


def presets(options: Namespace) -> None:
    """Mean % from the reference in 0.5 s, on one middle-sized instance of each problem."""
    instances = {"tagv": "sko100a", "tsp": "pcb442", "qap": "sko72", "cells": "a33"}
    searches = ("default", "memetic", "ils", "annealing", "tabu", "random-search")
    ants = ("ant-system", "elitist", "rank-based", "mmas", "acs")
    algorithms: dict[str, Any] = {f"`{name}`": name for name in searches + ants}
    for name in ("mmas", "acs"):
        algorithms[f"`{name}` + `local-search`"] = {"preset": name, "improve": "local-search"}
    algorithms |= {f"`{name}`": name for name in ("mmas-local-search", "acs-local-search", "focused-ants")}

    print_header("Preset", *(f"{problem} {name}" for problem, name in instances.items()))
    for label, algorithm in algorithms.items():
        cells = []
        for problem, name in instances.items():
            path, reference = named_reference(options, problem, name)
            results = solve_each_seed(options, path, algorithm, seconds=0.5)
            cells.append(_mean_gap(results, reference))
        print_row(label, *cells)


def _mean_gap(results: list[Result], reference: float) -> str:
    infeasible = sum(not result.feasible for result in results)
    if infeasible:
        return f"{infeasible} infeasible"
    mean = fmean(gap(result.objective, reference) for result in results)
    if results[0].maximize:
        mean = -mean
    return f"{mean:.2f}"
