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
from common import print_header, print_row, references, seeds, solve, timed
from metaheur_tagv import generate_plant


def paper_cycles(options: Namespace) -> None:
    """10,000 cycles of paper-aco on 9 machines, with the stagnation stop off."""
    print_header("9 machines", "median s", "longest s")
    for label, placed in (("unplaced", False), ("placed", True)):
        times = []
        for seed in seeds(options):
            plant = generate_plant(9, 2, seed, placed)
            result = solve(plant, "tagv", "paper-aco", iterations=10_000, seed=seed)
            times.append(result.seconds)
        print_row(label, f"{median(times):.2f}", f"{max(times):.2f}")


class _Idle(metaheur.Part):
    """Returns the same 30 solutions at once in every role, so that all the time is the loop's."""

    def initialize(self, run: metaheur.Run) -> Any:
        self.solutions = run.problem.random_solutions(30, run.rng)
        objective, violation = run.problem.score(self.solutions)
        run.problem.score = lambda rows: (objective[: len(rows)], violation[: len(rows)])
        return self.solutions

    def build(self, run: metaheur.Run) -> Any:
        return run.batch.solutions

    def repair(self, solutions: Any, run: metaheur.Run) -> Any:
        return solutions

    def update(self, batch: metaheur.Batch, run: metaheur.Run) -> None:
        pass


def loop_cost(options: Namespace) -> None:
    """An iteration of paper-aco with 30 ants on 30 machines, against the loop with idle parts and scoring."""
    idle = dict.fromkeys(("initializer", "constructor", "repair", "update"), _Idle)
    whole = _microseconds_an_iteration(options, "paper-aco")
    loop = _microseconds_an_iteration(options, idle)
    print_header("Iteration, µs", "The loop, µs", "Share")
    print_row(f"{whole:.0f}", f"{loop:.1f}", f"{loop / whole:.1%}")


def _microseconds_an_iteration(options: Namespace, algorithm: Any) -> float:
    plant = generate_plant(30, 4, placed=False)
    iterations = 2000
    results = [solve(plant, "tagv", algorithm, iterations=iterations, seed=seed) for seed in seeds(options)]
    return 1e6 * median(result.seconds for result in results) / iterations


def start_up(options: Namespace) -> None:
    """Seconds for a whole command: with an empty cache of kernels, and then the median once they are compiled."""
    commands = {"`--help`": "--help"}
    cases = [("tagv", "default"), ("tagv", "paper-aco"), ("tsp", "default"), ("qap", "default"), ("cells", "default")]
    for problem, preset in cases:
        instance = next(iter(references(options, problem))).resolve()
        label = f"untracked 0.1 s `solve`: {problem}, `{preset}`"
        commands[label] = f"solve {instance} --algorithm {preset} --seconds 0.1 --no-track"

    print_header("Command", "First", "Compiled")
    for label, arguments in commands.items():
        with tempfile.TemporaryDirectory() as folder:
            first = _seconds_of_command(arguments, folder)
            compiled = median(_seconds_of_command(arguments, folder) for _ in seeds(options))
        print_row(label, f"{first:.1f}", f"{compiled:.2f}")


def _seconds_of_command(arguments: str, folder: str) -> float:
    command = [sys.executable, "-m", "metaheur", *arguments.split()]
    environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}
    started = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - started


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
    print_header("Runs", "Budget", "Seconds", "ms a run", "Coordinator, MB")
    for runs, budget in cases:
        seconds, megabytes = _timed_experiment(runs, budget)
        print_row(runs, budget, f"{seconds:.1f}", f"{1000 * seconds / runs:.0f}", f"{megabytes:.0f}")
