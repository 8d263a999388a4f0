"""What the toolkit itself costs."""

import json
import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from statistics import median
from typing import Any

import metaheur
from common import references, seeds, solve, table, timed
from metaheur_tagv import generate_plant


def paper_cycles(options: Namespace) -> None:
    """10,000 cycles of paper-aco on 9 machines, with the stagnation stop off."""
    rows = []
    for placed in (False, True):
        plants = {seed: generate_plant(9, 2, seed, placed) for seed in seeds(options)}
        times = [solve(plant, "tagv", "paper-aco", iterations=10_000, seed=s).seconds for s, plant in plants.items()]
        rows.append(("placed" if placed else "unplaced", f"{median(times):.2f}", f"{max(times):.2f}"))
    table(["9 machines", "median s", "longest s"], rows)


class _Idle(metaheur.Part):
    """Returns the same 30 solutions at once in every role, so that all the time is the loop's."""

    def initialize(self, run: metaheur.Run) -> Any:
        self.solutions = run.problem.random_solutions(30, run.rng)
        scores = run.problem.score(self.solutions)
        run.problem.score = lambda _: scores
        return self.solutions

    def build(self, run: metaheur.Run) -> Any:
        return run.batch.solutions

    def repair(self, solutions: Any, run: metaheur.Run) -> Any:
        return solutions

    def update(self, batch: metaheur.Batch, run: metaheur.Run) -> None:
        pass


def loop_cost(options: Namespace) -> None:
    """An iteration of paper-aco with 30 ants on 30 machines, against the loop with idle parts and scoring."""
    plant, idle = (
        generate_plant(30, 4, placed=False),
        dict.fromkeys(("initializer", "constructor", "repair", "update"), _Idle),
    )
    whole, loop = (
        median(solve(plant, "tagv", algorithm, iterations=2000, seed=seed).seconds for seed in seeds(options))
        / 2000
        * 1e6
        for algorithm in ("paper-aco", idle)
    )
    table(["Iteration, µs", "The loop, µs", "Share"], [[f"{whole:.0f}", f"{loop:.1f}", f"{loop / whole:.1%}"]])


def start_up(options: Namespace) -> None:
    """Seconds for a whole command: with an empty cache of kernels, and then the median once they are compiled."""

    def seconds(arguments: str, folder: str) -> float:
        started, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}
        subprocess.run(
            [sys.executable, "-m", "metaheur", *arguments.split()],
            cwd=folder,
            env=environment,
            check=True,
            capture_output=True,
        )
        return time.perf_counter() - started

    def row(label: str, arguments: str) -> list[str]:
        with tempfile.TemporaryDirectory() as folder:
            first = seconds(arguments, folder)
            return [label, f"{first:.1f}", f"{median(seconds(arguments, folder) for _ in seeds(options)):.2f}"]

    commands = {"`--help`": "--help"}
    for problem, preset in (
        ("tagv", "default"),
        ("tagv", "paper-aco"),
        ("tsp", "default"),
        ("qap", "default"),
        ("cells", "default"),
    ):
        instance = next(iter(references(options, problem))).resolve()
        commands[f"untracked 0.1 s `solve`: {problem}, `{preset}`"] = (
            f"solve {instance} --algorithm {preset} --seconds 0.1 --no-track"
        )
    table(["Command", "First", "Compiled"], (row(*item) for item in commands.items()))


def _timed_experiment(runs: int, budget: dict[str, float]) -> tuple[float, float]:
    """The seconds and the coordinator's peak megabytes of a tracked experiment on 2 workers, in a new workspace."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plant.json").write_text(json.dumps(generate_plant(30, 4)))
        solve(Path(folder, "plant.json"), iterations=9)  # compiles
        config = {"name": "load", "instances": "plant.json", "algorithms": ["default"], "seeds": runs, "budget": budget}
        return timed(f"import metaheur; metaheur.run({config!r}, workers=2, workspace='runs')", folder)


def throughput(options: Namespace) -> None:
    """Tracked experiments on 2 workers, from a new workspace to the end of the command."""
    cases = ((100, {"seconds": 2}), (300, {"iterations": 1}), (3000, {"iterations": 1}))
    measured = ((runs, budget, *_timed_experiment(runs, budget)) for runs, budget in cases)
    rows = ([runs, budget, f"{s:.1f}", f"{1000 * s / runs:.0f}", f"{mb:.0f}"] for runs, budget, s, mb in measured)
    table(["Runs", "Budget", "Seconds", "ms a run", "Coordinator, MB"], rows)
