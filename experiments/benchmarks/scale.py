"""Large synthetic instances."""

import json
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from common import on_one_core, print_header, print_row, solve, timed
from metaheur_tagv import generate_plant

SOLVE_AND_SAVE = """
import json, metaheur
result = metaheur.solve({file!r}, None, {preset!r}, seconds=5, track=False)
open("result.json", "w").write(json.dumps(result.to_dict()))
"""
GENERAL_PRESETS = ("default", "annealing", "tabu", "ils", "memetic", "random-search", "mmas", "acs", "focused-ants")
PLANT_PRESETS = ("paper-aco", "zone-ants")


def _write_plant(folder: str, machines: int, placed: bool = True) -> Path:
    plant = generate_plant(machines, loops=round(machines**0.5), placed=placed)
    path = Path(folder, f"{machines}-{placed}.json")
    path.write_text(json.dumps(plant))
    return path


def _write_cities(folder: str, cities: int) -> Path:
    points = np.random.default_rng(1).integers(1_000_000, size=(cities, 2))
    lines = ["TYPE: TSP", f"DIMENSION: {cities}", "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION"]
    lines += [f"{city} {x} {y}" for city, (x, y) in enumerate(points, 1)]
    path = Path(folder, f"{cities}.tsp")
    path.write_text("\n".join(lines) + "\n")
    return path


@on_one_core
def scale(options: Namespace) -> None:
    """A whole untracked solve with a budget of 5 s, at 1 and 10 times the usual size."""
    cases = [
        ("tsp", "default", _write_cities, 2_000),
        ("tsp", "acs", _write_cities, 2_000),
        ("tagv", "default", _write_plant, 1_000),
    ]
    print_header("Problem", "Preset", "Size", "Seconds in all", "Peak MB", "Evaluations", "Objective")
    with tempfile.TemporaryDirectory() as folder:
        for problem, preset, write_instance, usual_size in cases:
            for size in (usual_size, 10 * usual_size):
                figures = _whole_solve(write_instance(folder, size), preset)
                print_row(problem, f"`{preset}`", f"{size:,}", *figures)


def _whole_solve(path: Path, preset: str) -> list[str]:
    solve(path, None, preset, seconds=0.5)  # compiles
    program = SOLVE_AND_SAVE.format(file=path.name, preset=preset)
    seconds, megabytes = timed(program, str(path.parent))
    result = json.loads(path.with_name("result.json").read_text())
    objective = f"{result['objective']:,.0f}"
    if not result["feasible"]:
        objective += ", infeasible"
    return [f"{seconds:.1f}", f"{megabytes:.0f}", f"{result['evaluations']:,}", objective]


@on_one_core
def overruns(options: Namespace) -> None:
    """Milliseconds beyond a budget of 1 s."""
    rng = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        instances: dict[str, tuple[Any, str]] = {
            "20,000 cities": (_write_cities(folder, 20_000), "tsp"),
            "100,000 cities": (_write_cities(folder, 100_000), "tsp"),
            "1,000 machines": (_write_plant(folder, 1_000), "tagv"),
            "10,000 machines": (_write_plant(folder, 10_000), "tagv"),
            "10,000 unplaced": (_write_plant(folder, 10_000, placed=False), "tagv"),
            "256 facilities": (rng.integers(100, size=(2, 256, 256)), "qap"),
            "200 × 1,000 cells": (rng.random((200, 1000)) < 0.03, "cells"),
        }
        print_header("Preset", *instances)
        for preset in GENERAL_PRESETS + PLANT_PRESETS:
            cells = [_overrun(preset, instance, problem) for instance, problem in instances.values()]
            print_row(f"`{preset}`", *cells)


def _overrun(preset: str, instance: Any, problem: str) -> str:
    if preset in PLANT_PRESETS and problem != "tagv":
        return ""
    result = solve(instance, problem, preset, seconds=1)
    return f"{1000 * (result.seconds - 1):.0f}"
