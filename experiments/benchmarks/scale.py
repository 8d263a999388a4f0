"""Large synthetic instances."""

import json
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from common import on_one_core, solve, table, timed
from metaheur_tagv import generate_plant


def _write(folder: str, problem: str, size: int, placed: bool = True) -> Path:
    if problem == "tagv":
        text, suffix = json.dumps(generate_plant(size, round(size**0.5), placed=placed)), "json"
    else:
        points = np.random.default_rng(1).integers(1_000_000, size=(size, 2))
        head = f"TYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
        text, suffix = head + "".join(f"{city} {x} {y}\n" for city, (x, y) in enumerate(points, 1)), "tsp"
    (path := Path(folder, f"{size}-{placed}.{suffix}")).write_text(text)
    return path


@on_one_core
def scale(options: Namespace) -> None:
    """A whole untracked solve with a budget of 5 s, at 1 and 10 times the usual size."""

    def rows(folder: str) -> Iterator[list[str]]:
        for problem, algorithm, sizes in (
            ("tsp", "default", (2_000, 20_000)),
            ("tsp", "acs", (2_000, 20_000)),
            ("tagv", "default", (1_000, 10_000)),
        ):
            for size in sizes:
                path = _write(folder, problem, size)
                solve(path, None, algorithm, seconds=0.5)  # compiles
                code = "import json, metaheur\n"
                code += f"r = metaheur.solve({path.name!r}, None, {algorithm!r}, seconds=5, track=False)\n"
                seconds, megabytes = timed(code + "open('result', 'w').write(json.dumps(r.to_dict()))", folder)
                result = json.loads(Path(folder, "result").read_text())
                outcome = f"{result['objective']:,.0f}{'' if result['feasible'] else ', infeasible'}"
                yield [
                    problem,
                    f"`{algorithm}`",
                    f"{size:,}",
                    f"{seconds:.1f}",
                    f"{megabytes:.0f}",
                    f"{result['evaluations']:,}",
                    outcome,
                ]

    with tempfile.TemporaryDirectory() as folder:
        table(["Problem", "Preset", "Size", "Seconds in all", "Peak MB", "Evaluations", "Objective"], rows(folder))


@on_one_core
def overruns(options: Namespace) -> None:
    """Milliseconds beyond a budget of 1 s."""
    rng = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        instances: dict[str, tuple[Any, str]] = {
            "20,000 cities": (_write(folder, "tsp", 20_000), "tsp"),
            "1,000 machines": (_write(folder, "tagv", 1_000), "tagv"),
            "10,000 machines": (_write(folder, "tagv", 10_000), "tagv"),
            "10,000 unplaced": (_write(folder, "tagv", 10_000, placed=False), "tagv"),
            "256 facilities": (rng.integers(100, size=(2, 256, 256)), "qap"),
            "200 × 1,000 cells": (rng.random((200, 1000)) < 0.03, "cells"),
        }

        def overrun(preset: str, instance: Any, problem: str) -> str:
            if preset in ("paper-aco", "zone-ants") and problem != "tagv":
                return ""
            return f"{1000 * (solve(instance, problem, preset, seconds=1).seconds - 1):.0f}"

        presets = (
            "default",
            "annealing",
            "tabu",
            "ils",
            "memetic",
            "random-search",
            "mmas",
            "acs",
            "paper-aco",
            "zone-ants",
        )
        table(
            ["Preset", *instances], ([f"`{p}`", *(overrun(p, *case) for case in instances.values())] for p in presets)
        )
