"""What the toolkit itself costs."""

import json
import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import median

from common import seeds, solve, table, timed
from metaheur_tagv import generate_plant


def paper_cycles(options: Namespace) -> None:
    """10,000 cycles of paper-aco on 9 machines, with the stagnation stop off."""
    rows = []
    for placed in (False, True):
        plants = {seed: generate_plant(9, 2, seed, placed) for seed in seeds(options)}
        times = [solve(plant, "tagv", "paper-aco", iterations=10_000, seed=s).seconds for s, plant in plants.items()]
        rows.append(("placed" if placed else "unplaced", f"{median(times):.2f}", f"{max(times):.2f}"))
    table(["9 machines", "median s", "longest s"], rows)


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
